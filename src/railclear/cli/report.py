"""`railclear report`, and the options that say which reports to write."""

from pathlib import Path

import click

from railclear.cli.command import Given, command_of, json_option, options_of
from railclear.cli.console import progress_bar, stderr, stdout
from railclear.messages import say


@command_of("report", "Write the reports again from saved results.", "output")
@click.argument("results_file", metavar="RESULTS.json", type=click.Path(path_type=Path))
@json_option
def command(results_file: Path, as_json: bool, output: Given) -> None:
    """Write the reports again from saved results.

    Without --out, they go into the folder of RESULTS.json.
    """
    from railclear.formats.results_file import load_results
    from railclear.report.write import Written, write_reports

    results = load_results(results_file)
    if results.sections and not any(section.survey for section in results.sections):
        stderr().print(say("cli:no-geometry", file=results_file), soft_wrap=True)
    options = options_of("output", output)
    folder = options.folder or results_file.parent
    with progress_bar() as progress:
        written = write_reports(results, folder, inputs=[results_file], progress=progress, **options.choices)
    if as_json:
        click.echo(Written(status=results.status, folder=str(folder), files=[*map(str, written)]).to_json())
    else:
        stdout().print(say("cli:wrote-files", count=len(written), folder=folder), soft_wrap=True)
