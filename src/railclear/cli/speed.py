"""`railclear speed`."""

from typing import Any

import click

from railclear.cli.job_options import job_options
from railclear.cli.remedy import margin_option, number_option, run_remedy


@click.command("speed", short_help="Find the highest speed at which a structure is clear.")
@margin_option
@number_option("--max-speed", "max_speed_kmh", "KM/H", "Search down from this, in place of the line speed.")
@job_options
def command(**flags: Any) -> int:
    """Find the highest speed, up to the line speed, at which each section and the whole structure pass.

    \b
      railclear speed tunnel.toml --max-speed 120

    It takes the arguments of check. Exit status 1 says that no speed passes.
    """
    from railclear.model.settings.studies import SpeedOptions
    from railclear.studies.speed import highest_speeds

    return run_remedy(highest_speeds, SpeedOptions, flags)
