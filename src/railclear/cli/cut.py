"""`railclear cut`."""

from typing import Any

import click

from railclear.cli.job_options import job_options
from railclear.cli.remedy import margin_option, run_remedy


@click.command("cut", short_help="Measure the rock to remove for a margin.")
@margin_option
@job_options
def command(**flags: Any) -> int:
    """Give the area and depth to remove in each section, and the volume by run of sections.

    \b
      railclear cut tunnel.toml --margin 100

    It takes the arguments of check.
    """
    from railclear.model.settings.studies import Wanted
    from railclear.studies.cut import rock_to_cut

    return run_remedy(rock_to_cut, Wanted, flags)
