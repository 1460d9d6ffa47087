"""An operator's own outlines, with no allowance but the widening that their file gives."""

import numpy as np

from railclear.gauge.outlines import admitted_kinds, off_axis, outline_parts
from railclear.gauge.plan import Allowance, Plan, ZonePlan, per_site
from railclear.gauge.rulebook import Rulebook
from railclear.gauge.running import (
    cant_towards,
    note_near_ends,
    radius_m,
    refuse_outside,
    refuse_tight_radius,
)
from railclear.geometry.arrays import Floats
from railclear.messages import Message
from railclear.model.document import Settings
from railclear.model.gauge import SIGN, SideName
from railclear.model.notices import Notices
from railclear.rulebooks.fixed.settings import Outline
from railclear.track.sites import Sites


class Parameters(Settings):
    pass


def plan(outline: Outline, parameters: Parameters, sites: Sites, notices: Notices) -> Plan:
    rule = Message("gauge:this-profile")
    refuse_tight_radius(sites, outline.least_radius_m, rule, outline.vehicle_length_m)
    note_near_ends(sites, outline.vehicle_length_m, notices)
    refuse_outside(sites, "cant", abs(sites.here.tilt_mm), (0, outline.cant_base_mm / 5), rule)

    def widening(side: SideName, reference_mm: Floats) -> tuple[Allowance, ...]:
        reach = outline.vehicle_length_m
        curve = sites.worst(lambda state: _curve_widening_mm(outline, SIGN[side] * state.curvature), reach)
        allowances = [Allowance("curve widening", "profile file", per_site(curve))]
        if outline.cant_widening or outline.cant_lean:
            cant = per_site(sites.worst(lambda state: cant_towards(state, side), reach))
            lean = outline.cant_lean * np.maximum(reference_mm[:, 1], 0) / outline.cant_base_mm
            value = cant * (outline.cant_widening + lean)
            allowances.append(Allowance("cant widening", "profile file", value, inputs={"cant_mm": cant}))
        return tuple(each.times(off_axis(reference_mm)) for each in allowances)

    parts = {name: outline_parts(name, zone, widening) for name, zone in outline.zones.items()}
    limit = parts.pop("limit")
    # An area never opens the limit zone, so zones with areas hold it as their last part.
    others = [
        ZonePlan(name, (*own, *(limit if outline.zones[name].areas else ())), nominal=True)
        for name, own in parts.items()
    ]
    return Plan((ZonePlan("limit", tuple(limit)), *others))


def _curve_widening_mm(outline: Outline, curvature: Floats) -> Floats:
    """The curvature is positive where the side is the inside. A table's widest radius holds for any wider curve."""
    value = np.maximum(outline.inside_widening_mm_m * curvature, -outline.outside_widening_mm_m * curvature)
    if outline.widening is None:
        return value
    radii, *columns = np.array(sorted(outline.widening)).T
    inside, outside = (np.interp(radius_m(curvature), radii, column) for column in columns)
    return value + np.select([curvature > 0, curvature < 0], [inside, outside])


RULEBOOK = Rulebook(
    "Fixed outlines",
    Outline,
    Parameters,
    plan,
    cant_base_mm=lambda outline: outline.cant_base_mm,
    kinds=lambda outline: admitted_kinds(outline.zones),
)
