"""What may stand above the running plane, between and beside the rails (2.5)."""

import numpy as np

from railclear.gauge.outlines import Points
from railclear.gauge.plan import Allowance, Part, Side
from railclear.gauge.standard_gauge import RUNNING_EDGE_MM, flangeway_reach_mm, running_edge_allowance
from railclear.geometry.arrays import Bools, Floats
from railclear.model.gauge import SIDES
from railclear.model.kinds import ALL_KINDS, Kind
from railclear.model.notices import Notices
from railclear.rulebooks.norway import formulas
from railclear.rulebooks.norway.settings import Parameters
from railclear.track.sites import Sites

_TRACK_FIXED: frozenset[Kind] = frozenset({"track-fixed"})
_FREE_BESIDE_RAIL_MM = 150.0
_BELOW_OUTLINE_MM = -10.0


def flangeway_width_mm(parameters: Parameters, sites: Sites, notices: Notices) -> Floats:
    if np.isnan(sites.here.track_gauge_mm).any():
        notices.assume("track-gauge-assumed.no")
    is_timber = parameters.flangeway == "timber-crossing"
    return flangeway_reach_mm(sites, lambda gauge_mm: formulas.flangeway_mm(gauge_mm, is_timber))


def raised_underside(
    outline: Points, parameters: Parameters, sites: Sites, allowed: Bools, notices: Notices
) -> list[Part]:
    """The exceptions of 2.5.2, as parts to cut out of the outline at the sites where they are `allowed`."""
    if parameters.track_class == "open-line":
        exceptions = [("crossing panels and check rails", 20.0, _TRACK_FIXED)]
    else:
        exceptions = [("fixed structures in a station", 45.0, ALL_KINDS)]
    if parameters.slip_crossing:
        exceptions.append(("check rails of a slip", 60.0, _TRACK_FIXED))

    edge, far = RUNNING_EDGE_MM, max(width for width, _ in outline)
    gauge = running_edge_allowance(sites, "2.5.2")
    free = Allowance("free beside the rail", "2.5.2", _FREE_BESIDE_RAIL_MM * np.array([1, 0, 0, 1]))
    parts = []
    for name, height, kinds in exceptions:
        if height <= outline[0][1]:
            continue
        low = _BELOW_OUTLINE_MM
        flangeway = Allowance("flangeway", "2.5.1", -flangeway_width_mm(parameters, sites, notices))
        between = Side(np.array([(edge, low), (edge, height)]), (gauge, flangeway))
        beside = Side(np.array([(edge, low), (far, low), (far, height), (edge, height)]), (gauge, free))
        shapes = [dict.fromkeys(SIDES, between), *({side: beside} for side in SIDES)]
        parts += [Part(name, sides, kinds=kinds, cut=True, present=allowed) for sides in shapes]
    return parts
