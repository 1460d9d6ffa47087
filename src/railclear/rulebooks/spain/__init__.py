"""The Spanish Instrucción ferroviaria de gálibos, Orden FOM/1630/2015, whose clause numbers these are."""

from railclear.gauge.plan import Plan
from railclear.gauge.rulebook import DesignRules, Rulebook
from railclear.gauge.running import where_lacking_vertical_radius
from railclear.model.notices import Notices
from railclear.rulebooks.spain import formulas
from railclear.rulebooks.spain.conditions import courses, deficiency_mm, review
from railclear.rulebooks.spain.pantograph import pantograph_zones
from railclear.rulebooks.spain.settings import Outline, Parameters
from railclear.rulebooks.spain.zones import flangeway_zone, limit_zone, lower_points, nominal_zone
from railclear.track.sites import Sites


def plan(outline: Outline, parameters: Parameters, sites: Sites, notices: Notices) -> Plan:
    review(outline.network, parameters, sites, notices)
    track, lower = courses(outline.network, parameters, sites), lower_points(outline, parameters, notices)
    zones = [limit_zone(outline, lower, track), nominal_zone(outline, lower, track)]
    overhead, unknowns = pantograph_zones(outline, parameters, track, notices)
    zones += overhead
    if parameters.flangeway:
        zones.append(flangeway_zone(outline, track[0]))
    else:
        notices.assume("flangeway-not-checked" if outline.wheel_zone_mm else "flangeway-not-checked.es")
    tightest, usual = formulas.vertical_curve_mm([1 / formulas.LEAST_VERTICAL_RADIUS_M, float("nan")])
    doubt_mm = (tightest - usual) * where_lacking_vertical_radius(sites, parameters.vehicle_length_m)
    return Plan(tuple(zones), deficiency_mm(outline.network, sites.here), unknowns, doubt_mm)


RULEBOOK = Rulebook(
    "Orden FOM/1630/2015 (Instrucción ferroviaria de gálibos)",
    Outline,
    Parameters,
    plan,
    cant_base_mm=lambda outline: outline.network.cant_base_mm,
    kinds=lambda _: {"platform", "wire"},
    speed_steps_kmh=(formulas.FINER_CROSS_LEVEL_ABOVE_KMH,),
    design=DesignRules("es", formulas.NETWORKS["iberian"].cant_base_mm, rank=4),
)
