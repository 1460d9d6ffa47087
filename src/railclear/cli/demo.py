"""`railclear demo`."""

from pathlib import Path

import click

from railclear.cli.check import check_and_show
from railclear.cli.command import command_of, json_option
from railclear.messages import say


@command_of("demo", "Write a synthetic tunnel, check it and write its reports.")
@click.argument(
    "folder", metavar="[DIR]", default="railclear-demo", type=click.Path(file_okay=False, path_type=Path)
)
@json_option
def command(folder: Path, as_json: bool) -> None:
    """Write a synthetic masonry tunnel to DIR (default: railclear-demo), check it, and write its reports."""
    from railclear.job.demo import write_demo

    job_file = write_demo(folder)
    check_and_show([job_file], {"output": {"folder": folder / "reports"}}, as_json)
    click.echo(say("cli:demo", report=folder / "reports" / "report.html", job=job_file), err=True)
