"""`railclear check`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from railclear.cli.command import JOB, Given, command_of, json_option, surveys_argument
from railclear.cli.console import print_errors, print_notices, progress_bar, stderr, stdout
from railclear.messages import say

if TYPE_CHECKING:
    from railclear.model.results import Results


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
    return check_and_show(inputs, arguments, as_json)


def check_and_show(inputs: Sequence[Path], arguments: dict[str, Given], as_json: bool) -> int:
    from railclear.job.prepare import prepare
    from railclear.job.run import run, write_outcome

    with progress_bar() as progress:
        prepared = prepare(inputs, arguments, progress, working_for_reports_only=True)
        outcome = run(prepared, progress)
        written = write_outcome(outcome, prepared, progress)
    _show(outcome.results, as_json)
    announce(written, prepared.job.output.folder)
    return outcome.results.exit_status


def _show(results: "Results", as_json: bool) -> None:
    if as_json:
        click.echo(results.to_json())
        print_errors(results)
    elif any(section.results for section in results.sections):
        from railclear.report.writers.terminal.check import print_results, print_verdict

        print_results(results, stdout())
        print_notices(results)
        print_verdict(results, stdout())
    else:
        print_errors(results)


def announce(written: list[Path], folder: Path | None) -> None:
    if written:
        stderr().print(say("cli:reports-in", folder=folder), soft_wrap=True)
    elif folder is not None and folder.is_dir() and any(folder.iterdir()):
        stderr().print(say("cli:no-reports", folder=folder), soft_wrap=True)
