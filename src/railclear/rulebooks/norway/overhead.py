"""The pantograph's free profile (2.6) and profile E (2.7). Neither gets any throw."""

import numpy as np

from railclear.errors import SettingError
from railclear.gauge import running
from railclear.gauge.outlines import Points
from railclear.gauge.plan import NOT_LIVE, Allowance, Part, Side, ZonePlan, per_site
from railclear.geometry.arrays import Floats
from railclear.messages import Message
from railclear.model.gauge import SIDES
from railclear.model.notices import Notices
from railclear.rulebooks.norway import formulas
from railclear.rulebooks.norway.formulas import Catenary
from railclear.rulebooks.norway.settings import OVERHEAD_FOOT_MM, Outline, Parameters
from railclear.track.sites import Sites

_NARROWING_BEYOND_M = 30.0


def overhead_zones(
    outline: Outline, parameters: Parameters, sites: Sites, notices: Notices
) -> list[ZonePlan]:
    wire = parameters.wire_height_mm
    if wire is None:
        if given := sorted({"catenary", "system_height_mm", "narrowing_mm"} & parameters.model_fields_set):
            raise SettingError.of("parameter-missing.no-wire", name=given[0])
        notices.assume("pantograph-not-checked.no")
        return []
    if outline.free_profile.grade == "unverified":
        notices.warn("profile-unverified.no-free-profile")
    if outline.profile_e.grade == "unverified":
        notices.warn("profile-unverified.no-profile-e")
    note_wire_height(wire, parameters.catenary, notices)
    system_height = system_height_allowance(parameters.catenary, parameters.system_height_mm, sites, notices)
    profile_e = _profile_e(outline.profile_e.points, wire, system_height, parameters, sites, notices)
    return [
        _zone("pantograph", "free profile", _side(outline.free_profile.points, wire), wire),
        _zone("pantograph-electrical", "profile E", profile_e),
    ]


def note_wire_height(wire_height_mm: float, catenary: Catenary | None, notices: Notices) -> None:
    low, high = formulas.WIRE_HEIGHTS_MM[catenary or "system-35"]
    if not low <= wire_height_mm <= high:
        notices.warn(
            "wire-height-unusual.no-one" if low == high else "wire-height-unusual.no",
            low_mm=low,
            high_mm=high,
        )


def system_height_allowance(
    catenary: Catenary | None, stated_mm: float | None, sites: Sites, notices: Notices
) -> Allowance:
    """C of eq. 5.4: the stated one, else that of table 5.6."""
    if stated_mm is not None:
        return Allowance("system height", "eq. 5.4", stated_mm, "height")
    if catenary is None:
        notices.assume("system-height-assumed.no")
    speed = sites.worst(lambda state: state.speed_kmh)
    if catenary == "system-35":
        limits = (0.0, formulas.SYSTEM_35_TOP_SPEED_KMH)
        running.refuse_outside(sites, "speed", speed, limits, Message("no:system-35"))
        if np.isnan(speed).any():
            notices.assume("speed-assumed.no")
    values = per_site(formulas.system_height_mm(catenary or "system-25", speed))
    return Allowance("system height", "eq. 5.4, table 5.6", values, "height", {"speed_kmh": per_site(speed)})


def _zone(name: str, title: str, side: Side, wire_height_mm: float | None = None) -> ZonePlan:
    part = Part(title, dict.fromkeys(SIDES, side), kinds=NOT_LIVE)
    return ZonePlan(name, (part,), required=True, wire_height_mm=wire_height_mm)


def _side(points: Points, wire_height_mm: float) -> Side:
    reference = np.array([(points[0][0], OVERHEAD_FOOT_MM), *points])
    at_wire = np.arange(len(reference)) > 0
    return Side(reference, (Allowance("wire height", "figure 5.9", wire_height_mm * at_wire, "height"),))


def _profile_e(
    points: Points,
    wire_mm: float,
    system_height: Allowance,
    parameters: Parameters,
    sites: Sites,
    notices: Notices,
) -> Side:
    """From its last point it goes straight up to the height of eq. 5.4."""
    side = _side([*points, (points[-1][0], 0.0)], wire_mm)
    is_top = np.arange(len(side.reference_mm)) == len(side.reference_mm) - 1
    side = side.plus(system_height.times(is_top))
    if parameters.narrowing_mm:
        notices.assume("narrowing-assumed.no")
        return side.plus(Allowance("narrowing", "2.7", -parameters.narrowing_mm * _far_from_curves(sites)))
    return side


def _far_from_curves(sites: Sites) -> Floats:
    """1 where the track is known to be straight for more than 30 m each way, else 0."""
    reach, knots = _NARROWING_BEYOND_M + 1e-6, sites.line.knots_m
    known = (sites.distance_m - reach >= knots[0]) & (sites.distance_m + reach <= knots[-1])
    return per_site(known & (sites.worst(running.curvature, reach) == 0))
