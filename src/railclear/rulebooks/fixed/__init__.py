"""An operator's own outlines, with no allowance but an optional curve widening."""

from typing import Self

from pydantic import Field, model_validator

from railclear.errors import InputError
from railclear.gauge.outlines import AreaOutline, admitted_kinds, off_axis, outline_parts
from railclear.gauge.plan import Allowance, Plan, ZonePlan, per_site
from railclear.gauge.rulebook import Rulebook
from railclear.gauge.running import note_near_ends, refuse_outside, refuse_tight_radius
from railclear.geometry.arrays import Floats
from railclear.messages import Message
from railclear.model.document import Settings
from railclear.model.gauge import SIGN, SideName
from railclear.model.notices import Notices
from railclear.track.sites import Sites


class Outline(Settings):
    cant_base_mm: float = Field(ge=500, le=2000)
    least_radius_m: float = Field(gt=0)
    inside_widening_mm_m: float = Field(ge=0)
    outside_widening_mm_m: float = Field(ge=0)
    vehicle_length_m: float = Field(ge=0)
    zones: dict[str, AreaOutline]

    @model_validator(mode="after")
    def _has_limit(self) -> Self:
        if "limit" not in self.zones or self.zones["limit"].areas:
            raise InputError.of("key-invalid.fixed-limit")
        return self


class Parameters(Settings):
    pass


def plan(outline: Outline, parameters: Parameters, sites: Sites, notices: Notices) -> Plan:
    rule = Message("gauge:this-profile")
    refuse_tight_radius(sites, outline.least_radius_m, rule, outline.vehicle_length_m)
    note_near_ends(sites, outline.vehicle_length_m, notices)
    refuse_outside(sites, "cant", abs(sites.here.tilt_mm), (0, outline.cant_base_mm / 5), rule)

    def widening(side: SideName, reference_mm: Floats) -> tuple[Allowance, ...]:
        value = sites.worst(
            lambda state: (outline.inside_widening_mm_m * SIGN[side] * state.curvature).clip(
                min=-outline.outside_widening_mm_m * SIGN[side] * state.curvature
            ),
            outline.vehicle_length_m,
        )
        return (Allowance("curve widening", "profile file", per_site(value) * off_axis(reference_mm)),)

    parts = {name: outline_parts(name, zone, widening) for name, zone in outline.zones.items()}
    limit = parts.pop("limit")
    # An area never opens the limit zone, so zones with areas hold it as their last part.
    others = [
        ZonePlan(name, (*own, *(limit if outline.zones[name].areas else ())), nominal=True)
        for name, own in parts.items()
    ]
    return Plan((ZonePlan("limit", tuple(limit)), *others))


RULEBOOK = Rulebook(
    "Fixed outlines",
    Outline,
    Parameters,
    plan,
    cant_base_mm=lambda outline: outline.cant_base_mm,
    kinds=lambda outline: admitted_kinds(outline.zones),
)
