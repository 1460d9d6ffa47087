"""The `[outline]` and `[parameters]` tables of EN 15273 profiles."""

from typing import Literal, Self

from pydantic import Field, model_validator

from railclear.errors import InputError
from railclear.gauge.fields import optional
from railclear.gauge.outlines import AreaOutline, HalfOutline
from railclear.model.document import Settings

LOWER_PART_TOP_MM = 400.0


class UpperPart(Settings):
    points: HalfOutline
    overthrow: Literal["G", "GA", "GB"]

    @model_validator(mode="after")
    def _rises_from_lower_part(self) -> Self:
        heights = [height for _, height in self.points]
        if heights[0] != LOWER_PART_TOP_MM or heights != sorted(heights):
            raise InputError.of("key-invalid.en-upper")
        return self


class LowerPart(Settings):
    points: HalfOutline
    overthrow: Literal["GI", "GI3"]

    @model_validator(mode="after")
    def _ends_at_upper_part(self) -> Self:
        if self.points[-1][1] != LOWER_PART_TOP_MM:
            raise InputError.of("key-invalid.en-lower")
        return self


class DesignCase(Settings):
    radius_m: float = Field(ge=150)
    cant_mm: float = Field(ge=0)
    deficiency_mm: float = Field(ge=0)
    track_gauge_mm: float = Field(ge=1435)


class NominalWidening(Settings):
    clause: str
    rows: list[tuple[float, float, float]] = Field(min_length=2)
    """Radius in m, then the widening inside and outside in mm. The largest radius has none."""

    @model_validator(mode="after")
    def _covers_every_radius(self) -> Self:
        if max(self.rows)[1:] != (0, 0) or not 0 < min(self.rows)[0] <= 150:
            raise InputError.of("key-invalid.en-widening")
        return self


class Outline(Settings):
    upper: UpperPart
    lower: dict[str, LowerPart]
    nominal: dict[str, AreaOutline] = {}  # noqa: RUF012
    """By track class."""
    nominal_widening: NominalWidening | None = None
    areas_end_at: DesignCase | None = None
    """The track for which the limit line that bounds the areas is drawn, if not only the actual one."""
    national_rules: Literal["ebo"] | None = None
    """Whose pantograph gauges and track spacing apply, if not the Slovenian ones."""


class Parameters(Settings):
    lower_part: str = optional("lower part: GI1, GI2 or GI3", "GI2")
    track_form: Literal["ballast", "slab"] = optional("ballast or slab (annex 1)", "ballast")
    track_quality: Literal["other", "well-kept"] = optional("other or well-kept (annex 1)", "other")
    vehicle_length_m: float = optional(
        "the worst track geometry within this distance decides", 26.4, ge=0, le=200
    )
    platform_height_mm: float = optional("platform edge above the running plane", 550, ge=200, le=1170)
    coping_height_mm: float | None = optional(
        "thickness of the platform coping, if there is one (eq. 8.3)", gt=0, le=1170
    )
    flangeway: Literal["check-rail", "level-crossing", "plain"] | None = optional(
        "check the flangeways: check-rail, level-crossing or plain (annex 7)"
    )
    track_class: str | None = optional("which nominal outline applies; default: the first")
    nominal_side_mm: float | None = optional(
        "operator's addition to each side, for a nominal gauge", ge=0, le=3000
    )
    nominal_top_mm: float | None = optional("operator's addition to the top", ge=0, le=3000)
    wire_height_mm: float | None = optional(
        "contact wire height; turns on the pantograph gauges", ge=4500, le=6500
    )
    voltage_kv: float | None = optional("3, 15 or 25, and 1.5 under the EBO; turns on the pantograph gauges")
    pantograph_head_mm: float = optional("length of the head: 1450, 1600 or 1950", 1950)
    horn_mm: float | None = optional("insulated horn; default 200, and 0 for the 1950 head", ge=0, le=500)
    uplift_mm: float | None = optional(
        "uplift of the wire; default 100 for 3 kV, required otherwise", ge=0, le=500
    )
    static_distance_mm: float | None = optional(
        "electrical distance, standing; default by voltage (table 9.1)", ge=0, le=600
    )
    dynamic_distance_mm: float | None = optional(
        "electrical distance, running; default by voltage (table 9.1)", ge=0, le=600
    )
    chamfer_width_mm: float = optional("chamfer of the pantograph gauges' corners", 0, ge=0, le=600)
    chamfer_height_mm: float = optional("the chamfer's height", 0, ge=0, le=600)

    @model_validator(mode="after")
    def _known_system(self) -> Self:
        if self.voltage_kv not in (None, 1.5, 3, 15, 25):
            raise InputError.of("key-invalid.en-voltage")
        if self.pantograph_head_mm not in (1450, 1600, 1950):
            raise InputError.of("key-invalid.en-head")
        return self
