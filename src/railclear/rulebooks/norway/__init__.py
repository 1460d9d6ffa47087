"""The Norwegian minimum cross-sections. Bare clause numbers are those of JD 520, chapter 5."""

from railclear.gauge import running
from railclear.gauge.plan import Plan
from railclear.gauge.rulebook import DesignRules, Rulebook
from railclear.gauge.standard_gauge import TIGHT_VERTICAL_RADIUS_M, flangeways, refuse_implausible
from railclear.model.notices import Notices
from railclear.rulebooks.norway import formulas
from railclear.rulebooks.norway.limit import limit_zone
from railclear.rulebooks.norway.overhead import overhead_zones
from railclear.rulebooks.norway.settings import Outline, Parameters
from railclear.rulebooks.norway.shunting import shunting_zone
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
    else:
        notices.assume("flangeway-not-checked")
    if parameters.shunting:
        zones.append(shunting_zone(outline, parameters, sites))
    else:
        notices.assume("shunting-not-checked.no")
    lacking = running.where_lacking_vertical_radius(sites, formulas.WAGON_LENGTH_M)
    move_mm = formulas.vertical_throw_mm(1 / TIGHT_VERTICAL_RADIUS_M)
    return Plan(tuple(zones), vertical_doubt_mm=move_mm * lacking)


RULEBOOK = Rulebook(
    "JD 520, chapter 5 (Minste tverrsnitt)",
    Outline,
    Parameters,
    plan,
    cant_base_mm=lambda _: formulas.CANT_BASE_MM,
    kinds=lambda outline: (
        "wire",
        "track-fixed",
        *(("platform", "equipment") if outline.line == "new" else ()),
    ),
    design=DesignRules("no", formulas.CANT_BASE_MM, rank=3),
)
