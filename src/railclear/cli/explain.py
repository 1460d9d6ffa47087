"""`railclear explain`."""

from typing import Any

import click

from railclear.cli.console import print_notices, stdout
from railclear.cli.folding import given
from railclear.cli.outline import gauge_options


@click.command("explain", short_help="Show every allowance at every point, with its clause.")
@gauge_options
def command(
    profile: str, settings: dict[str, str], chainage_m: float | None, as_json: bool, **flags: Any
) -> None:
    """Show, for each point and side of a gauge, the reference value, each allowance and the sum.

    \b
      railclear explain en-gc --radius 450 --cant 100 --speed 80
    """
    from railclear.job.outlines import Where, explanation_of, place_profile

    explanation = explanation_of(
        place_profile(profile, settings, given(flags, "track"), Where(chainage_m=chainage_m))
    )
    if as_json:
        click.echo(explanation.to_json())
        return
    from railclear.report.writers.terminal.gauges import print_explanation

    print_explanation(explanation, stdout())
    print_notices(explanation)
