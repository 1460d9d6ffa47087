"""`railclear fit`."""

from typing import Any

import click

from railclear.cli.job_options import Chainage, job_options
from railclear.cli.remedy import margin_option, number_option, run_remedy


def _holds(
    context: click.Context, option: click.Parameter, texts: tuple[str, ...]
) -> list[list[float]] | None:
    ends = [
        [Chainage().convert(end.strip(), option, context) for end in text.split("..", 1)] for text in texts
    ]
    return [[each[0], each[-1]] for each in ends] or None


@click.command("fit", short_help="Find the slew and lift that clear a structure.")
@margin_option
@number_option("--max-slew", "max_slew_mm", "MM", "To either side (default 100).")
@number_option("--max-lower", "max_lower_mm", "MM", "Greatest lowering (default 100).")
@number_option("--max-lift", "max_lift_mm", "MM", "Greatest lift (default 50).")
@number_option("--slew-radius", "slew_radius_m", "M", "The curvature changes by at most 1/M (default 5000).")
@number_option("--lift-radius", "lift_radius_m", "M", "The same for the vertical curvature (default 10000).")
@number_option(
    "--max-grade-change", "max_grade_change_permille", "PERMILLE", "From the present grade (default 2)."
)
@click.option(
    "--hold",
    "remedy__hold_m",
    multiple=True,
    callback=_holds,
    metavar="M[..M]",
    help="The track stays at this chainage, or over this range; repeats.",
)
@number_option(
    "--run-in",
    "run_in_m",
    "M",
    "How far beyond the outermost sections the track may move (default: as needed).",
)
@click.option(
    "--track", "remedy__track", metavar="NAME", help="The one to move (default: the first that falls short)."
)
@number_option(
    "--min-spacing", "min_spacing_mm", "MM", "To a neighbouring track's centre (default: as it is)."
)
@job_options
def command(**flags: Any) -> int:
    """Find a smooth slew and lift of the track that give every section a margin, and check it.

    \b
      railclear fit tunnel.toml --margin 50 --max-slew 80 --max-lower 100 --hold 12300 --out remedy

    It takes the arguments of check. Slew is positive to the right, in the level frame. Exit status 1 says that
    no schedule was found which reaches the margin.
    """
    from railclear.model.settings.studies import FitOptions
    from railclear.studies.fit.answer import fit_track

    return run_remedy(fit_track, FitOptions, flags)
