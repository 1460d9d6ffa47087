"""What the user says about one track: the same keys in a job file, on the command line and in Python."""

import math
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from railclear.errors import InputError
from railclear.model.document import Settings
from railclear.model.settings.declaration import Topic

TRACK, DATA = Topic("The track"), Topic("Track data along the line")
Side = Literal["left", "right"]
CantSign = Literal["outer-up", "left-up", "right-up"]


def _infinite_if_zero(radius_m: float) -> float:
    if math.isnan(radius_m):
        raise InputError.of("key-invalid.radius-nan")
    return math.inf if radius_m == 0 or math.isinf(radius_m) else radius_m


Radius = Annotated[float, Field(allow_inf_nan=True), AfterValidator(_infinite_if_zero)]


class TrackOptions(Settings):
    radius_m: Radius | None = TRACK(
        "--radius", "The curve's radius. Positive turns right; inf or 0 is straight."
    )
    cant_mm: float | None = TRACK(
        "--cant", "The cant. Positive raises the outer rail. With track data, 0 fills in where it lacks cant."
    )
    low_rail: Side | None = TRACK("--low-rail", "The low rail, for negative cant or cant on straight track.")
    speed_kmh: float | None = TRACK("--speed", "The line speed.", ge=0)
    cant_deficiency_mm: float | None = TRACK(
        "--cant-deficiency", "The cant deficiency.", unset="from the speed", ge=0
    )
    vertical_radius_m: Radius | None = TRACK(
        "--vertical-radius", "The vertical curve's radius; inf or 0 for none."
    )
    track_gauge_mm: float | None = TRACK("--track-gauge", "The distance between the running edges.")

    track_data: Path | None = DATA(
        "--track-data",
        "A table, LandXML, IFC or a DXF of the two rails, in place of one radius.",
        form="file",
    )
    alignment: str | None = DATA(
        "--alignment", "The alignment in LandXML or IFC, or the rails' layer in DXF."
    )
    vertical_alignment: str | None = DATA("--vertical-alignment", "Its name, if the alignment has several.")
    track_rows: Literal["samples", "elements"] | None = DATA(
        "--track-rows", "Whether a table's rows give values at chainages, or the alignment's elements."
    )
    radius_sign: Side | None = DATA(
        "--radius-sign", "The way a table's positive radius turns.", unset="right"
    )
    cant_sign: CantSign | None = DATA("--cant-sign", "The rail that a positive cant in the file raises.")
    track_chainage_unit: Literal["m", "km"] | None = DATA(
        "--track-chainage-unit", "The unit of a table's chainages, if it names none."
    )
    start_chainage_m: float | None = DATA(
        "--start-chainage", "The chainage at which axis points, rails or a scan's tracks start.", unset="0"
    )
    rough_axis: Path | None = DATA(
        "--rough-axis", "Points near the track to find in a scan, in the order of its chainage.", form="file"
    )
    chainage_towards: Literal["north", "east", "south", "west"] | None = DATA(
        "--chainage-towards", "The way in which the chainage of a scan's tracks rises.", unset="north or east"
    )
    heights: Literal["axis", "low-rail"] | None = DATA("--heights", "What the file's heights belong to.")
