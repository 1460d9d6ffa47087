"""What the user says about one track: the same keys in a job file, on the command line and in Python."""

import math
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from railclear.model.document import Settings

Side = Literal["left", "right"]
CantSign = Literal["outer-up", "left-up", "right-up"]


def _infinite_if_zero(radius_m: float) -> float:
    if math.isnan(radius_m):
        raise ValueError("must be a number, or inf")
    return math.inf if radius_m == 0 or math.isinf(radius_m) else radius_m


Radius = Annotated[float, Field(allow_inf_nan=True), AfterValidator(_infinite_if_zero)]


class TrackOptions(Settings):
    radius_m: Radius | None = None
    """Positive turns right; inf or 0 is straight."""
    cant_mm: float | None = None
    """Positive raises the outer rail. With track data it can only be 0, for curves whose cant is missing."""
    low_rail: Side | None = None
    speed_kmh: Annotated[float, Field(ge=0)] | None = None
    cant_deficiency_mm: Annotated[float, Field(ge=0)] | None = None
    vertical_radius_m: Radius | None = None
    track_gauge_mm: float | None = None

    track_data: Path | None = None
    """A table, a LandXML file, or a DXF of the two rails."""
    alignment: str | None = None
    """The alignment's name in LandXML, or the rails' layer in DXF."""
    vertical_alignment: str | None = None
    """The name of the vertical alignment, where LandXML holds several."""
    track_rows: Literal["samples", "elements"] | None = None
    radius_sign: Side | None = None
    """The way that a positive radius in a table turns."""
    cant_sign: CantSign | None = None
    """The rail that a positive cant in the track data raises."""
    track_chainage_unit: Literal["m", "km"] | None = None
    start_chainage_m: float | None = None
    """Of the first point, for axis points or rails without chainage."""
    heights: Literal["axis", "low-rail"] | None = None
    """What the heights in the track data belong to."""
