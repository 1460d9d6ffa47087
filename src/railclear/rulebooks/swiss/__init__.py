"""Swiss metre-gauge profiles, built from the blocks of R RTE 20512, 5.6. Bare clause numbers are its own."""

from functools import partial

import numpy as np

from railclear.gauge.plan import Part, Plan, Side, ZonePlan, both_sides
from railclear.gauge.rulebook import DesignRules, Rulebook
from railclear.gauge.running import where_lacking_vertical_radius
from railclear.messages import Message
from railclear.model.gauge import SIDES
from railclear.model.kinds import ALL_KINDS
from railclear.model.notices import Notices
from railclear.rulebooks.swiss import formulas, lines, walkways
from railclear.rulebooks.swiss.conditions import conditions, deficiency_mm
from railclear.rulebooks.swiss.pantograph import electrification
from railclear.rulebooks.swiss.settings import Outline, Parameters
from railclear.track.sites import Sites

_WARNING_SIGN = Message("warning-sign-due")
_LESS_THAN_ZONE_II = Message("approval-needed.ch-zone-i")


def plan(outline: Outline, parameters: Parameters, sites: Sites, notices: Notices) -> Plan:
    track = conditions(outline, parameters, sites, notices)
    if "lift_reserve_mm" not in parameters.model_fields_set:
        notices.assume("lift-reserve-not-checked.ch")
    notices.assume("flangeway-not-checked.ch")
    walkways.list_missing_walkways(parameters, notices)
    mechanical, electrical, overhead = electrification(track, notices)
    footings = {
        side: walkways.footing(track, side, notices, sites.measured_floor_mm.get(side)) for side in SIDES
    }
    floors = {side: stand.floor_mm[:, 0] for side, stand in footings.items()}

    limit = tuple(lines.limit_parts(track))
    zone_i = (*limit, *lines.door_parts(track), *lines.platform_door_parts(track), *electrical)
    zone_i_s = (
        *zone_i,
        *lines.overhang_parts(track, walkways.KEEP_ESCAPE_PATH),
        *(walkways.escape_path(track, side, stand) for side, stand in footings.items()),
    )
    zone_ii = (
        *zone_i_s,
        *lines.window_parts(track, lines.PERMANENT),
        *(part for side in SIDES for part in walkways.walkways(track, side, footings[side], notices)),
        *overhead,
    )
    pantographs = {"pantograph": mechanical, "pantograph-electrical": electrical}
    wire_mm = parameters.wire_height_mm
    nominal = partial(ZonePlan, nominal=True, wire_height_mm=wire_mm)
    zones = (
        ZonePlan("limit", limit, is_absolute=True),
        nominal("zone-i", zone_i),
        nominal("zone-i-s", zone_i_s, standing_height_mm=floors),
        nominal("zone-ii", zone_ii, standing_height_mm=floors, waiver=_LESS_THAN_ZONE_II),
        ZonePlan("window", tuple(lines.window_parts(track, ALL_KINDS)), nominal=True, advice=_WARNING_SIGN),
        *(
            ZonePlan(name, tuple(parts), required=True, wire_height_mm=wire_mm)
            for name, parts in pantographs.items()
            if parts
        ),
        *_cogwheel_zones(parameters, notices),
    )
    # Table 6-9 corrects the heights of EBV B only.
    move_mm = formulas.vertical_curve_mm(
        1 / outline.transporters.least_vertical_radius_m if outline.transporters else 0
    )
    lacking = where_lacking_vertical_radius(sites, formulas.VEHICLE_REACH_M)
    footways = {side: walkways.footway(track, side, stand) for side, stand in footings.items()}
    return Plan(
        zones,
        deficiency_mm(outline, parameters, sites.here),
        vertical_doubt_mm=move_mm * lacking,
        footways=footways,
    )


def _cogwheel_zones(parameters: Parameters, notices: Notices) -> list[ZonePlan]:
    """For railways that admit rack vehicles (A1.1). It reaches up into the limit zone, to have no top."""
    if parameters.cogwheel_half_width_mm is None and parameters.cogwheel_underside_mm is None:
        notices.assume("cogwheel-not-checked.ch")
        return []
    half_width, underside = parameters.stated(
        Message("ch:cogwheel-space"), "cogwheel_half_width_mm", "cogwheel_underside_mm"
    )
    side = Side(np.array([(half_width, underside), (half_width, formulas.LOWER_AREA_TOP_MM)]))
    part = Part("space for cogwheels", both_sides(lambda _: side), binds_platforms=True)
    return [ZonePlan("cogwheel", (part,), required=True, below_rails=True)]


RULEBOOK = Rulebook(
    "R RTE 20512 (advance print of 2023)",
    Outline,
    Parameters,
    plan,
    cant_base_mm=lambda _: formulas.CANT_BASE_MM,
    kinds=lambda _: ("platform", "temporary", "wire", "short", "isolated", "step-over", "track-fixed"),
    design=DesignRules("ch", formulas.CANT_BASE_MM, rank=2),
)
