"""The `[outline]` and `[parameters]` tables of Swiss profiles."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from railclear.errors import InputError, SettingError
from railclear.gauge.fields import optional
from railclear.geometry.arrays import Floats
from railclear.messages import Message
from railclear.model.document import Settings
from railclear.rulebooks.swiss import formulas

Correction = Literal["e", "e_ai", "hr", "f", "-f", "H", "H50", "door"]
StandingHeight = Annotated[float | None, Field(ge=-1000, le=formulas.HIGHEST_STANDING_MM)]


class Point(Settings):
    name: str
    height_mm: NonNegativeFloat
    half_width_mm: list[PositiveFloat] = Field(min_length=1)
    """One for all columns, or one a column."""
    corrections: list[Correction]

    @model_validator(mode="after")
    def _widens_in_curves(self) -> Self:
        if ("e" in self.corrections) == ("e_ai" in self.corrections):
            raise InputError.of("key-invalid.ch-corrections")
        return self


class Columns(Settings):
    """The heads of a table's columns. The first is the most that the table covers."""

    cant_mm: list[NonNegativeFloat] = Field(min_length=1)
    deficiency_mm: list[NonNegativeFloat] = Field(min_length=1)

    @model_validator(mode="after")
    def _falling(self) -> Self:
        if len(self.cant_mm) != len(self.deficiency_mm):
            raise InputError.of("key-invalid.ch-column-count")
        if (np.diff([self.cant_mm, self.deficiency_mm]) >= 0).any():
            raise InputError.of("key-invalid.ch-column-order")
        return self

    def look_up(self, row: Sequence[float], cant_mm: Floats, deficiency_mm: Floats) -> Floats:
        """5.8: interpolated, for the less favourable of cant and deficiency."""
        values = np.broadcast_to(row, len(self.cant_mm))[::-1]
        return np.maximum(
            np.interp(cant_mm, self.cant_mm[::-1], values),
            np.interp(deficiency_mm, self.deficiency_mm[::-1], values),
        )


class Table(Columns):
    clause: str
    points: list[Point] = Field(min_length=3)

    @property
    def widest_mm(self) -> float:
        """The limit line's greatest half-width in the first column."""
        return max(
            point.half_width_mm[0] - formulas.DOOR_MM * ("door" in point.corrections) for point in self.points
        )

    @model_validator(mode="after")
    def _is_outline(self) -> Self:
        heights = [point.height_mm for point in self.points]
        if heights != sorted(heights) or heights[-1] < formulas.HIGHEST_STANDING_MM + formulas.HEADROOM_MM:
            raise InputError.of("key-invalid.ch-points")
        for point in self.points:
            if len(point.half_width_mm) not in (1, len(self.cant_mm)):
                raise InputError.of("key-invalid.ch-half-widths", point=point.name)
        return self


class Widening(Settings):
    e: NonNegativeFloat
    inside: NonNegativeFloat
    outside: NonNegativeFloat

    @model_validator(mode="after")
    def _upper_part_governs(self) -> Self:
        if self.e > min(self.inside, self.outside):
            raise InputError.of("key-invalid.ch-widening")
        return self


class NeighbourReduction(Settings):
    straight: NonNegativeFloat
    curve: NonNegativeFloat


class Traffic(Settings):
    """What one reference line needs: that of the metre-gauge vehicles, or that of wagons on transporters."""

    least_radius_m: PositiveFloat
    least_vertical_radius_m: PositiveFloat
    widening: Widening
    neighbour_reduction_mm: NeighbourReduction
    standard: Table
    special: Table | None = None
    exact: Table | None = None


class PantographTable(Columns):
    sway_mm: list[NonNegativeFloat]

    @model_validator(mode="after")
    def _one_a_column(self) -> Self:
        if len(self.sway_mm) != len(self.cant_mm):
            raise InputError.of("key-invalid.ch-sway")
        return self


class Outline(Settings):
    vehicles: Traffic
    transporters: Traffic | None = None
    pantograph: PantographTable

    @property
    def governing(self) -> Traffic:
        """The traffic whose outline is the limit line."""
        return self.transporters or self.vehicles

    @model_validator(mode="after")
    def _has_window(self) -> Self:
        for table in filter(None, (self.vehicles.standard, self.vehicles.special, self.vehicles.exact)):
            if not set(formulas.WINDOW_HEIGHTS_MM) <= {point.height_mm for point in table.points}:
                raise InputError.of("key-invalid.ch-window")
        return self


class Parameters(Settings):
    value: Literal["standard", "special", "exact", "depot"] = optional(
        "standard (5.7), special (6.3), exact special (A7), or depot (6.15.1)", "standard"
    )
    walkway: Literal["both", "left", "right", "none"] = optional(
        "the sides with a walkway: both, left, right or none (6.6)", "both"
    )
    standing_height_mm: StandingHeight = optional(
        "floor of walkway and escape path above the running plane; default: any from 0 to 420"
    )
    left_standing_height_mm: StandingHeight = optional("the same, for the left side only")
    right_standing_height_mm: StandingHeight = optional("the same, for the right side only")
    narrow_walkway_foot: bool = optional("take 100 mm off the lowest metre of the walkway (table 5-3)", False)
    lift_reserve_mm: float = optional(
        "reserve for lifting the track: 100 on ballast, 20 to 60 on slab (5.6.6)", 0, ge=0, le=500
    )
    transporter_height_mm: float = optional(
        "EBV B: height H of the standard-gauge rails on the transporter",
        formulas.HIGHEST_TRANSPORTER_MM,
        ge=formulas.LOWEST_TRANSPORTER_MM,
        le=formulas.HIGHEST_TRANSPORTER_MM,
    )
    transporter: Literal["pair", "single", "bogies"] = optional(
        "EBV B: a wagon rides on a pair of transporter wagons or a single one (table 6-10)", "pair"
    )
    wire_height_mm: float | None = optional(
        "nominal contact wire height; turns on the pantograph space", ge=3500, le=6500
    )
    voltage_kv: float | None = optional("nominal voltage; turns on the pantograph space", gt=0, le=50)
    uplift_mm: float | None = optional("highest position of the wire above its nominal height", ge=0, le=500)
    pantograph_head_mm: float | None = optional("length of the head, 2 bw", ge=800, le=2400)
    overhead_height_mm: float | None = optional(
        "height hk of the overhead-line space (5.5.10)", ge=0, le=3000
    )
    overhead_half_width_mm: float | None = optional(
        "half-width bk of the overhead-line space", ge=50, le=3000
    )
    overhead_tilts: bool = optional(
        "the overhead-line space tilts with the track, as for a tilted conductor rail", False
    )
    cogwheel_half_width_mm: float | None = optional(
        "rack railways: half-width of the space for cogwheels", ge=10, le=450
    )
    cogwheel_underside_mm: float | None = optional(
        "rack railways: its underside above the running plane", ge=-200, lt=50
    )

    def stated(self, purpose: Message, *names: str) -> list[float]:
        """The values of parameters that the rulebook leaves to the railway."""
        if missing := [name for name in names if getattr(self, name) is None]:
            raise SettingError.of("parameter-missing.ch-own-figures", purpose=purpose, names=missing)
        return [getattr(self, name) for name in names]
