"""The flags that describe a track, ready for `TrackOptions(**given(flags, "track"))`."""

from pathlib import Path
from typing import Any

import click

from railclear.cli.folding import together


def _option(flag: str, key: str, kind: Any, metavar: str | None, text: str) -> Any:
    kind = click.Choice(kind, case_sensitive=False) if isinstance(kind, list) else kind
    return click.option(flag, f"track__{key}", type=kind, metavar=metavar, default=None, help=text)


_SIDES = ["left", "right"]

track_reading_options = together(
    _option("--cant", "cant_mm", float, "MM", "Cant; positive raises the outer rail."),
    _option("--low-rail", "low_rail", _SIDES, None, "The low rail, for negative cant or on straight track."),
    _option("--speed", "speed_kmh", float, "KM/H", "Line speed."),
    _option("--cant-deficiency", "cant_deficiency_mm", float, "MM", "Else it follows from the speed."),
    _option("--vertical-radius", "vertical_radius_m", float, "M", "Radius of the vertical curve."),
    _option("--track-gauge", "track_gauge_mm", float, "MM", "Distance between the running edges."),
    _option("--alignment", "alignment", str, "NAME", "The alignment in LandXML, or the rails' layer in DXF."),
    _option("--vertical-alignment", "vertical_alignment", str, "NAME", "Where LandXML holds several."),
    _option("--track-rows", "track_rows", ["samples", "elements"], None, "What a track table's rows are."),
    _option("--radius-sign", "radius_sign", _SIDES, None, "The way a table's positive radius turns."),
    _option(
        "--cant-sign",
        "cant_sign",
        ["outer-up", "left-up", "right-up"],
        None,
        "The rail that a positive cant in the track data raises.",
    ),
    _option("--track-chainage-unit", "track_chainage_unit", ["m", "km"], None, "If the table names none."),
    _option("--start-chainage", "start_chainage_m", float, "M", "For axis points or rails without chainage."),
    _option("--heights", "heights", ["axis", "low-rail"], None, "What the track data's heights belong to."),
)
"""All but `--radius` and `--track-data`."""

track_options = together(
    _option("--radius", "radius_m", float, "M", "Curve radius: positive turns right, inf is straight."),
    _option(
        "--track-data",
        "track_data",
        click.Path(dir_okay=False, path_type=Path),
        "FILE",
        "The track along the line: a table, LandXML, or a DXF of the two rails.",
    ),
    track_reading_options,
)
