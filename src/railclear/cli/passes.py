"""`railclear passes`."""

from typing import Any

import click

from railclear.cli.job_options import job_options
from railclear.cli.remedy import margin_option, run_remedy


@click.command("passes", short_help="Say which of several profiles pass the whole route.")
@margin_option
@job_options
def command(**flags: Any) -> int:
    """Say which profiles pass the whole route, and which section stops each of the others.

    \b
      railclear passes tunnel.toml --profile en-ga --profile en-gb --profile en-gc

    It takes the arguments of check. Exit status 0 says that at least one profile passes.
    """
    from railclear.model.settings.studies import Wanted
    from railclear.studies.passing import passing_profiles

    return run_remedy(passing_profiles, Wanted, flags)
