"""The pantograph's free profile (2.6) and profile E (2.7). Neither gets any throw."""

import numpy as np

from railclear.errors import SettingError
from railclear.gauge import running
from railclear.gauge.plan import Allowance, Part, Side, ZonePlan, per_site
from railclear.geometry.arrays import Floats
from railclear.model.gauge import SIDES
from railclear.model.kinds import ALL_KINDS
from railclear.model.notices import Notices
from railclear.rulebooks.norway import formulas
from railclear.rulebooks.norway.formulas import Catenary
from railclear.rulebooks.norway.limit import only_at
from railclear.rulebooks.norway.settings import OVERHEAD_FOOT_MM, AtWire, Outline, Parameters
from railclear.track.sites import Sites

_NARROWING_BEYOND_M = 30.0


def overhead_zones(
    outline: Outline, parameters: Parameters, sites: Sites, notices: Notices
) -> list[ZonePlan]:
    wire = parameters.wire_height_mm
    if wire is None:
        if given := sorted({"catenary", "system_height_mm", "narrowing_mm"} & parameters.model_fields_set):
            raise SettingError(
                f"{given[0]} is for profile E, which needs the wire's height. Add --set wire_height_mm=...",
                "parameter-missing",
            )
        notices.assume("pantograph-not-checked", "Pantograph and profile E not checked: set wire_height_mm.")
        return []
    for key, title in (("free_profile", "the pantograph's free profile"), ("profile_e", "profile E")):
        if getattr(outline, key).grade == "unverified":
            notices.warn(
                "profile-unverified",
                f"The points of {title} are unverified. To supply those of JD 520, figure 5.9, write a profile "
                f"file that extends this one, with 'points' and 'grade' under [outline.{key}].",
            )
    note_wire_height(wire, parameters.catenary, notices)
    system_height = system_height_allowance(parameters.catenary, parameters.system_height_mm, sites, notices)
    sides = {
        "pantograph": _side(outline.free_profile, wire),
        "pantograph-electrical": _profile_e(
            outline.profile_e, wire, system_height, parameters, sites, notices
        ),
    }
    return [
        ZonePlan(name, (Part(title, dict.fromkeys(SIDES, side), kinds=ALL_KINDS - {"wire"}),), required=True)
        for (name, side), title in zip(sides.items(), ("free profile", "profile E"), strict=True)
    ]


def note_wire_height(wire_height_mm: float, catenary: Catenary | None, notices: Notices) -> None:
    low, high = formulas.WIRE_HEIGHTS_MM[catenary or "system-35"]
    if not low <= wire_height_mm <= high:
        span = f"{low:g}" if low == high else f"{low:g} to {high:g}"
        notices.warn("wire-height-unusual", f"For tunnels, JD 520 table 5.5 has a wire height of {span} mm.")


def system_height_allowance(
    catenary: Catenary | None, stated_mm: float | None, sites: Sites, notices: Notices
) -> Allowance:
    """C of eq. 5.4: the stated one, else that of table 5.6."""
    if stated_mm is not None:
        return Allowance("system height", "eq. 5.4", stated_mm, "height")
    if catenary is None:
        notices.assume(
            "system-height-assumed",
            "No catenary or system_height_mm given: the greatest system height of table 5.6, 1400 mm, is used.",
        )
    speed = sites.worst(lambda state: state.speed_kmh)
    if catenary == "system-35":
        limits = (0.0, formulas.SYSTEM_35_TOP_SPEED_KMH)
        running.refuse_outside(sites, speed, limits, "speed", "km/h", "system 35 in JD 520 table 5.6")
        if np.isnan(speed).any():
            notices.assume("speed-assumed", "No speed given: the system height is that for 160 km/h, 880 mm.")
    values = per_site(formulas.system_height_mm(catenary or "system-25", speed))
    return Allowance("system height", "eq. 5.4, table 5.6", values, "height", {"speed_kmh": per_site(speed)})


def _side(shape: AtWire, wire_height_mm: float) -> Side:
    reference = np.array([(shape.points[0][0], OVERHEAD_FOOT_MM), *shape.points])
    at_wire = np.arange(len(reference)) > 0
    return Side(reference, (Allowance("wire height", "figure 5.9", wire_height_mm * at_wire, "height"),))


def _profile_e(
    shape: AtWire,
    wire_height_mm: float,
    system_height: Allowance,
    parameters: Parameters,
    sites: Sites,
    notices: Notices,
) -> Side:
    """From its last point it goes straight up to the height of eq. 5.4."""
    side = _side(
        shape.model_copy(update={"points": [*shape.points, (shape.points[-1][0], 0.0)]}), wire_height_mm
    )
    is_top = np.arange(len(side.reference_mm)) == len(side.reference_mm) - 1
    allowances = [*side.allowances, only_at(system_height, is_top)]
    if parameters.narrowing_mm:
        notices.assume(
            "narrowing-assumed",
            "Profile E is narrowed on straights, assuming that no turnout or other curve lies within 30 m.",
        )
        allowances.append(Allowance("narrowing", "2.7", -parameters.narrowing_mm * _far_from_curves(sites)))
    return Side(side.reference_mm, tuple(allowances))


def _far_from_curves(sites: Sites) -> Floats:
    """1 where the track is known to be straight for more than 30 m each way, else 0."""
    reach, knots = _NARROWING_BEYOND_M + 1e-6, sites.line.knots_m
    known = (sites.distance_m - reach >= knots[0]) & (sites.distance_m + reach <= knots[-1])
    return per_site(known & (sites.worst(lambda state: np.abs(state.curvature), reach) == 0))
