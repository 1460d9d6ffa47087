"""`railclear check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from railclear.cli.console import print_errors, print_notices, progress_bar, stderr, stdout
from railclear.cli.job_options import job_options, prepare_from_flags

if TYPE_CHECKING:
    from railclear.model.results import Results


@click.command("check", short_help="Hold surveyed sections or point clouds against a gauge.")
@job_options
def command(as_json: bool, **flags: Any) -> int:
    """Hold surveyed sections (DXF, tables) or point clouds against a gauge.

    \b
      railclear check tunnel.dxf --profile en-gc --radius 450 --cant 100 --speed 80 --out reports
      railclear check job.toml

    Flags go before the keys of a job file.
    """
    from railclear.job.run import run, write_outcome

    with progress_bar() as progress:
        prepared = prepare_from_flags(flags, progress)
        outcome = run(prepared, progress)
        written = write_outcome(outcome, prepared, progress)
    show(outcome.results, as_json)
    announce(written, prepared.job.output.folder)
    return outcome.results.exit_status


def show(results: "Results", as_json: bool) -> None:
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
        stderr().print(f"Reports are in {folder}", soft_wrap=True)
    elif folder is not None and folder.is_dir() and any(folder.iterdir()):
        stderr().print(f"No reports were written: what {folder} holds is not from this run.", soft_wrap=True)
