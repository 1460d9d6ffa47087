"""The `[outline]` and `[parameters]` tables of Spanish profiles."""

from typing import Literal, Self

from pydantic import model_validator

from railclear.errors import InputError
from railclear.gauge.fields import optional
from railclear.gauge.outlines import HalfOutline
from railclear.model.document import Settings
from railclear.model.results import Grade
from railclear.rulebooks.spain.formulas import LOWER_PART_TOP_MM, NETWORKS, Network, NetworkName


class UpperPart(Settings):
    points: HalfOutline
    """The last one is the top corner, PT."""
    k_between_mm: tuple[float, float] | None = None
    """The heights between which k rises from 0 to 1."""

    @model_validator(mode="after")
    def _rises_from_lower_part(self) -> Self:
        heights = [height for _, height in self.points]
        if heights[0] != LOWER_PART_TOP_MM or heights != sorted(heights) or self.points[-1][0] == 0:
            raise InputError.of("key-invalid.es-upper")
        if self.k_between_mm and self.k_between_mm[0] >= self.k_between_mm[1]:
            raise InputError.of("key-invalid.es-k")
        return self


class LowerPart(Settings):
    points: HalfOutline
    grade: Grade = "single-source"

    @model_validator(mode="after")
    def _ends_at_upper_part(self) -> Self:
        widths, heights = map(list, zip(*self.points, strict=True))
        if heights[-1] != LOWER_PART_TOP_MM or min(heights) < 0 or widths != sorted(widths):
            raise InputError.of("key-invalid.es-lower")
        return self


class Outline(Settings):
    track: NetworkName
    upper: UpperPart
    lower: dict[str, LowerPart]
    wheel_zone_mm: tuple[float, float] | None = None
    """How far it reaches from the running edge, inwards and outwards."""

    @property
    def network(self) -> Network:
        return NETWORKS[self.track]


class Parameters(Settings):
    lower_part: str | None = optional("GI1 to GI3, or GEI1 to GEI3; default: the profile's first")
    track_form: Literal["ballast", "slab"] = optional("ballast or slab (table 3.8)", "ballast")
    track_quality: Literal["other", "well-kept"] = optional("of ballast: other or well-kept", "other")
    vehicle_length_m: float = optional(
        "the worst track geometry within this distance decides", 26.4, ge=0, le=200
    )
    flangeway: Literal["check-rail", "level-crossing", "plain"] | None = optional(
        "check the flangeways, which are alike for check-rail, level-crossing and plain"
    )
    wire_height_mm: float | None = optional(
        "contact wire height; turns on the pantograph gauges", ge=4000, le=6500
    )
    voltage_kv: float | None = optional(
        "3 or 25, and 1.5 on metre gauge; default: a pass has to hold for each"
    )
    pantograph_head_mm: float | None = optional("1600 or 1950, and 1700 on metre gauge; default: the widest")
    horn_mm: float = optional("insulated horn: 200 on existing lines (3.10.4.2)", 0, ge=0, le=200)
    uplift_mm: float = optional("uplift of the wire under a running train (table 3.6)", 195, ge=0, le=500)
    standing_uplift_mm: float = optional("the same under a standing one, if that is less", 78, ge=0, le=500)
