"""`railclear demo`."""

from pathlib import Path

import click

from railclear.cli.check import announce, show
from railclear.cli.console import progress_bar
from railclear.cli.profile_options import json_option


@click.command("demo", short_help="Write a synthetic tunnel, check it and write its reports.")
@click.argument(
    "folder", metavar="[DIR]", default="railclear-demo", type=click.Path(file_okay=False, path_type=Path)
)
@json_option
def command(folder: Path, as_json: bool) -> None:
    """Write a synthetic masonry tunnel to DIR (default: railclear-demo), check it, and write its reports."""
    from railclear.job.demo import write_demo
    from railclear.job.prepare import prepare
    from railclear.job.run import run, write_outcome
    from railclear.job.spec import make_job

    job_file = write_demo(folder)
    with progress_bar() as progress:
        prepared = prepare(
            make_job([job_file], {"output": {"folder": folder / "reports"}}), job_file, progress
        )
        outcome = run(prepared, progress)
        written = write_outcome(outcome, prepared, progress)
    show(outcome.results, as_json)
    announce(written, prepared.job.output.folder)
    click.echo(
        f"Open {folder / 'reports' / 'report.html'}. To repeat this: railclear check {job_file}", err=True
    )
