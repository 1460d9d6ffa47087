"""`railclear space`."""

from typing import Any

import click

from railclear.cli.job_options import job_options
from railclear.cli.remedy import margin_option, run_remedy


@click.command("space", short_help="Give the outline that is free along a whole structure.")
@margin_option
@click.option("--track", "remedy__track", metavar="NAME", help="Whose frame it is (default: the first).")
@job_options
def command(**flags: Any) -> int:
    """Give the outline that is free in every section, in the track frame.

    \b
      railclear space tunnel.toml --margin 50 --out space

    It takes the arguments of check; the profile decides only whether every side is surveyed.
    """
    from railclear.model.settings.studies import SpaceOptions
    from railclear.studies.space import free_space

    return run_remedy(free_space, SpaceOptions, flags)
