"""The Norwegian minimum cross-sections. Bare clause numbers are those of JD 520, chapter 5."""

import numpy as np

from railclear.gauge import running
from railclear.gauge.flangeway import flangeways
from railclear.gauge.plan import Plan
from railclear.gauge.rulebook import DesignRules, Rulebook
from railclear.model.notices import Notices
from railclear.rulebooks.norway import formulas
from railclear.rulebooks.norway.limit import limit_zone
from railclear.rulebooks.norway.overhead import overhead_zones
from railclear.rulebooks.norway.settings import Outline, Parameters
from railclear.rulebooks.norway.throw import OUTSIDE_RAMP
from railclear.rulebooks.norway.underside import flangeway_width_mm
from railclear.track.sites import Sites


def review(sites: Sites) -> None:
    """JD 520 sets no limits to these, so they only catch a wrong unit or the wrong kind of track."""
    for values, limits, quantity, unit in (
        (sites.worst(lambda state: np.abs(state.tilt_mm)), formulas.PLAUSIBLE_CANT_MM, "cant", "mm"),
        (sites.here.track_gauge_mm, formulas.PLAUSIBLE_TRACK_GAUGE_MM, "track gauge", "mm"),
    ):
        running.refuse_outside(sites, values, limits, quantity, unit, "the Norwegian profiles")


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
