"""EN 15273-3 kinematic gauges. Bare clause numbers are those of TSPI PGV.10.301:2025."""

from railclear.gauge.outlines import admitted_kinds
from railclear.gauge.plan import Plan
from railclear.gauge.rulebook import DesignRules, InspectionRule, Rulebook
from railclear.gauge.running import where_lacking_vertical_radius
from railclear.gauge.standard_gauge import TIGHT_VERTICAL_RADIUS_M
from railclear.model.gauge import SIDES
from railclear.model.notices import Notices
from railclear.rulebooks.en15273.conditions import conditions, deficiency_mm, review
from railclear.rulebooks.en15273.ebo.overhead import overhead_zones
from railclear.rulebooks.en15273.formulas import CANT_BASE_MM, FINER_CROSS_LEVEL_ABOVE_KMH, vertical_curve_mm
from railclear.rulebooks.en15273.limit import flangeway_zone, limit_zone
from railclear.rulebooks.en15273.nominal import nominal_zones
from railclear.rulebooks.en15273.pantograph import pantograph_zones
from railclear.rulebooks.en15273.settings import Outline, Parameters
from railclear.track.sites import Sites


def plan(outline: Outline, parameters: Parameters, sites: Sites, notices: Notices) -> Plan:
    review(parameters, sites, notices)
    track = {side: conditions(parameters, sites, side) for side in SIDES}
    limit = limit_zone(outline, parameters, track)
    nominal = nominal_zones(outline, parameters, track, limit, notices)
    if outline.national_rules == "ebo":
        overhead, unknowns = overhead_zones(parameters, sites, track, notices)
    else:
        overhead, unknowns = pantograph_zones(parameters, track, notices)
    if not nominal:
        notices.assume("nominal-not-checked.en")
    if not parameters.flangeway:
        notices.assume("flangeway-not-checked")
    zones = (
        limit,
        *nominal,
        *overhead,
        *([flangeway_zone(parameters, sites)] if parameters.flangeway else []),
    )
    move_mm = vertical_curve_mm(1 / TIGHT_VERTICAL_RADIUS_M) - vertical_curve_mm(float("nan"))
    lacking = where_lacking_vertical_radius(sites, parameters.vehicle_length_m)
    return Plan(zones, deficiency_mm(sites.here), unknowns, move_mm * lacking)


RULEBOOK = Rulebook(
    "TSPI PGV.10.301:2025 (EN 15273-3, kinematic method)",
    Outline,
    Parameters,
    plan,
    cant_base_mm=lambda _: CANT_BASE_MM,
    kinds=lambda outline: {"platform", "wire", *admitted_kinds(outline.nominal)},
    speed_steps_kmh=(FINER_CROSS_LEVEL_ABOVE_KMH,),
    inspection=InspectionRule(
        limit_mm=100.0, nominal_mm=50.0, source="TSPI PGV.10.301, chapter 10", has_typical_sections=True
    ),
    design=DesignRules("en", CANT_BASE_MM, rank=1),
)
