"""The room for staff between the cross-section and tall objects, where there is shunting (3.1)."""

import numpy as np

from railclear.gauge.plan import NOT_LIVE, Allowance, Part, Side, ZonePlan, per_site
from railclear.model.gauge import SIDES, SIGN, SideName
from railclear.rulebooks.norway.limit import widening
from railclear.rulebooks.norway.settings import Outline, Parameters
from railclear.track.sites import Sites

ROOM_FOR_STAFF = Allowance("room for staff", "3.1", 400.0)
_HEIGHTS_MM = (1500.0, 3500.0)


def lean(sites: Sites, side: SideName) -> Allowance:
    towards = per_site(sites.worst(lambda state: SIGN[side] * state.tilt_mm))
    name = "lean towards the mast, 2.3 h" if (towards > 0).any() else "lean away from the mast, -h"
    return Allowance(name, "eq. 5.5", np.maximum(2.3 * towards, towards), inputs={"cant_mm": abs(towards)})


def shunting_zone(outline: Outline, parameters: Parameters, sites: Sites) -> ZonePlan:
    """Upright, as eq. 5.5 gives a level distance. Each side reaches in to the axis."""
    half_width, (low, high) = max(outline.points(parameters.track_class))[0], _HEIGHTS_MM
    reference = np.array([(0, low), (half_width, low), (half_width, high), (0, high)])
    parts = []
    for side in SIDES if parameters.shunting == "both" else [s for s in SIDES if s == parameters.shunting]:
        added = (each.times(reference[:, 0] > 0) for each in (ROOM_FOR_STAFF, lean(sites, side)))
        rail = Allowance("nearer rail", "3.1", per_site(-SIGN[side] * sites.here.tilt_mm / 2), "height")
        ring = Side(reference, (*widening(outline, parameters, sites, side, reference), *added, rail))
        parts.append(Part("room for staff", {side: ring}, upright=True, kinds=NOT_LIVE))
    return ZonePlan("shunting", tuple(parts), nominal=True, required=True)
