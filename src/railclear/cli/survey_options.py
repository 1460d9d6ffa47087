"""The flags that say how to read a survey. Each fills the key of its name in a job's `[survey]` table."""

import math
from typing import Any

import click

from railclear.cli.folding import together


def _patterns(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> tuple[str, ...]:
    # CAD allows no comma in a layer name, so it can separate them.
    return tuple(part.strip() for value in values for part in value.split(",") if part.strip())


def _origin(context: click.Context, option: click.Parameter, text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    try:
        x, y = map(float, text.split(","))
    except ValueError:
        x = y = math.nan
    if not (math.isfinite(x) and math.isfinite(y)):
        raise click.BadParameter(f"'{text}' is not X,Y. Write two numbers with decimal points, as in 12.5,0.")
    return x, y


def _option(flag: str, help: str, key: str | None = None, **more: Any) -> Any:
    name = key or flag.removeprefix("--").replace("-", "_")
    return click.option(flag, f"survey__{name}", default=None, help=help, **more)


def _layers_option(flag: str, help: str) -> Any:
    return _option(flag, help, multiple=True, callback=_patterns, metavar="PATTERN,...")


_POSITIVE: dict[str, Any] = {"type": click.FloatRange(min=0, min_open=True), "metavar": "N"}

survey_options = together(
    _option("--units", "Units of the survey.", type=click.Choice(["mm", "cm", "m", "ft", "in"])),
    _layers_option("--layers", "Take only these layers as structure; * and ? are wildcards."),
    _layers_option("--ignore-layers", "Leave these layers out: grids, an old gauge outline."),
    _layers_option("--label-layers", "Look for chainage texts only on these layers."),
    _option("--rails-layer", "Place the track by the rails on this layer.", metavar="PATTERN"),
    _option("--axis-layer", "Place the track by the axis mark on this layer.", metavar="PATTERN"),
    _option("--origin", "The track centre at rail level, in drawing units.", callback=_origin, metavar="X,Y"),
    _option("--track-from-left", "Which of several marked tracks.", type=click.IntRange(min=1), metavar="N"),
    _option(
        "--survey-frame",
        "Whether the survey's axes are level (default) or tilt with the track.",
        key="frame",
        type=click.Choice(["level", "track"]),
    ),
    _option(
        "--split",
        "How a drawing holds its sections (default: auto).",
        type=click.Choice(["auto", "none", "position", "layer", "block", "z"]),
    ),
    _option("--chainage-unit", "Unit of chainages written without one.", type=click.Choice(["m", "km"])),
    _option("--scale", "The drawing is at 1:N.", **_POSITIVE),
    _option("--vertical-scale", "Its heights are at 1:N, if that differs.", **_POSITIVE),
    _option("--looking-back", "The sections look towards falling chainage.", is_flag=True),
    _option("--join-points", "Join a table's points in their order.", is_flag=True),
    _option("--stray-mm", "Leave out points with no neighbour within N mm.", **_POSITIVE),
)
