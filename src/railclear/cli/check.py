"""`railclear check`, and `railclear demo`, which checks a survey of its own."""

from collections.abc import Sequence
from pathlib import Path

import click

from railclear.cli.command import JOB, FlagVoice, Given, command_of, json_option, surveys_argument
from railclear.cli.console import print_errors, print_notices, progress_bar, stderr, stdout
from railclear.messages import say, speaking


@command_of("check", "Hold surveyed sections or point clouds against a gauge.", JOB)
@surveys_argument
@json_option
def command(inputs: Sequence[Path], as_json: bool, **arguments: Given) -> int:
    """Hold surveyed sections (DXF, tables) or point clouds against a gauge.

    \b
      railclear check tunnel.dxf --profile en-gc --radius 450 --cant 100 --speed 80 --out reports
      railclear check job.toml

    A flag overrides what a job file says, in its ranges too.
    """
    return _check(inputs, arguments, as_json)


@command_of("demo", "Write a synthetic tunnel, check it and write its reports.")
@click.argument(
    "folder", metavar="[DIR]", default="railclear-demo", type=click.Path(file_okay=False, path_type=Path)
)
@json_option
def demo(folder: Path, as_json: bool) -> None:
    """Write a synthetic masonry tunnel to DIR (default: railclear-demo), check it, and write its reports."""
    from railclear.job.demo import write_demo

    job_file = write_demo(folder)
    with speaking(FlagVoice(command)):  # the user goes on with `check`
        _check([job_file], {"output": {"folder": folder / "reports"}}, as_json)
    click.echo(say("cli:demo", report=folder / "reports" / "report.html", job=job_file), err=True)


def _check(inputs: Sequence[Path], arguments: dict[str, Given], as_json: bool) -> int:
    from railclear.job.prepare import prepare
    from railclear.job.run import run, write_outcome

    with progress_bar() as progress:
        prepared = prepare(inputs, arguments, progress, working_for_reports_only=True)
        outcome = run(prepared, progress)
        written = write_outcome(outcome, prepared, progress)
    results = outcome.results
    if as_json:
        click.echo(results.to_json(), nl=False)  # adding the newline would copy a long text
        click.echo()
        print_errors(results)
    elif any(section.results for section in results.sections):
        from railclear.report.writers.terminal.check import print_results, print_verdict

        print_results(results, stdout())
        print_notices(results)
        print_verdict(results, stdout())
    else:
        print_errors(results)
    announce(written, prepared.job.output.folder)
    return results.exit_status


def announce(written: list[Path], folder: Path | None) -> None:
    if written:
        stderr().print(say("cli:reports-in", folder=folder), soft_wrap=True)
    elif folder is not None and folder.is_dir() and any(folder.iterdir()):
        stderr().print(say("cli:no-reports", folder=folder), soft_wrap=True)
