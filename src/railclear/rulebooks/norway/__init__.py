"""The Norwegian minimum cross-sections. Bare clause numbers are those of JD 520, chapter 5."""

from railclear.gauge import running
from railclear.gauge.plan import Plan
from railclear.gauge.rulebook import DesignRules, Rulebook
from railclear.gauge.standard_gauge import flangeways, refuse_implausible
from railclear.model.notices import Notices
from railclear.rulebooks.norway import formulas
from railclear.rulebooks.norway.limit import limit_zone
from railclear.rulebooks.norway.overhead import overhead_zones
from railclear.rulebooks.norway.settings import Outline, Parameters
from railclear.rulebooks.norway.throw import OUTSIDE_RAMP
from railclear.rulebooks.norway.underside import flangeway_width_mm
from railclear.track.sites import Sites


def review(sites: Sites) -> None:
    refuse_implausible(sites, sites.worst(running.cant_mm), formulas.RULE)


def plan(outline: Outline, parameters: Parameters, sites: Sites, notices: Notices) -> Plan:
    review(sites)
    running.note_near_ends(sites, OUTSIDE_RAMP.lead_m, notices)
    zones = [limit_zone(outline, parameters, sites, notices)]
    zones += overhead_zones(outline, parameters, sites, notices)
    if parameters.flangeway:
        zones.append(flangeways(sites, flangeway_width_mm(parameters, sites, notices), "2.5.1"))
    return Plan(tuple(zones))


RULEBOOK = Rulebook(
    "JD 520, chapter 5 (Minste tverrsnitt)",
    Outline,
    Parameters,
    plan,
    cant_base_mm=lambda _: formulas.CANT_BASE_MM,
    kinds=lambda _: ("wire", "track-fixed"),
    design=DesignRules("no", formulas.CANT_BASE_MM, rank=3),
)
