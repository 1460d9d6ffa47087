"""The `[outline]` table of an operator's own profile."""

from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from railclear.errors import InputError
from railclear.gauge.outlines import AreaOutline, valid_half
from railclear.model.document import Settings
from railclear.rulebooks.fixed.arcs import flattened

_Corner = Annotated[list[float], Field(min_length=2, max_length=3)]
_CurvedHalf = Annotated[
    list[_Corner], Field(min_length=2), AfterValidator(lambda corners: valid_half(flattened(corners)))
]


class CurvedOutline(AreaOutline):
    """Once read, it holds plain points, as its base does."""

    points: _CurvedHalf  # type: ignore[assignment]
    left_points: _CurvedHalf | None = None  # type: ignore[assignment]


class Outline(Settings):
    cant_base_mm: float = Field(ge=500, le=2000)
    least_radius_m: float = Field(gt=0)
    inside_widening_mm_m: float = Field(0, ge=0)
    outside_widening_mm_m: float = Field(0, ge=0)
    widening: Annotated[list[tuple[float, float, float]], Field(min_length=1)] | None = None
    """Radius in m, then the widening inside and outside in mm."""
    cant_widening: float = Field(0, ge=0, le=10)
    """On the low side, in mm per mm of cant."""
    cant_lean: float = Field(0, ge=0, le=2)
    """On the low side, as a share of cant x height / cant base."""
    vehicle_length_m: float = Field(ge=0)
    zones: dict[str, CurvedOutline]

    @model_validator(mode="after")
    def _has_limit(self) -> Self:
        if "limit" not in self.zones or self.zones["limit"].areas:
            raise InputError.of("key-invalid.fixed-limit")
        return self

    @model_validator(mode="after")
    def _widens_at_every_radius(self) -> Self:
        if self.widening is None:
            if missing := {"inside_widening_mm_m", "outside_widening_mm_m"} - self.model_fields_set:
                raise InputError.of("key-invalid.fixed-no-widening", keys=sorted(missing))
            return self
        rows = np.array(sorted(self.widening))
        steps = np.diff(rows, axis=0)
        if not 0 < rows[0, 0] <= self.least_radius_m:
            raise InputError.of("key-invalid.fixed-table-short", least_m=self.least_radius_m)
        if rows.min() < 0 or (steps[:, 0] == 0).any() or (steps[:, 1:] > 0).any():
            raise InputError.of("key-invalid.fixed-table-order")
        if 0 < rows[:, 1:].max() < 2:
            raise InputError.of("key-invalid.fixed-table-metres")
        return self
