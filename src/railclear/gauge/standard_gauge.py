"""What holds for standard-gauge track under any rulebook: plausible values, and the flangeways as a zone."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from railclear.gauge.plan import Allowance, Part, Side, ZonePlan, per_site
from railclear.gauge.running import Rule, refuse_outside
from railclear.geometry.arrays import Floats
from railclear.model.gauge import SIDES
from railclear.track.sites import Sites

STANDARD_GAUGE_MM = 1435.0
WIDEST_TRACK_GAUGE_MM = 1470.0
RUNNING_EDGE_MM = STANDARD_GAUGE_MM / 2
PLAUSIBLE_VERTICAL_RADIUS_M = (200.0, np.inf)
TIGHT_VERTICAL_RADIUS_M = 500.0
"""The least that is reckoned with where none is given: that of R RTE 20512, as the others name none."""
_DEPTH_MM = 38.0  # EBO annex 1


def refuse_implausible(sites: Sites, cant_mm: Floats, rule: Rule) -> None:
    """These limits are no rulebook's. They only catch a wrong unit or the wrong kind of track."""
    refuse_outside(sites, "cant", cant_mm, (0.0, 200.0), rule)
    refuse_outside(sites, "track gauge", sites.here.track_gauge_mm, (1400.0, 1500.0), rule)


def running_edge_allowance(sites: Sites, clause: str) -> Allowance:
    """From the running edge of standard track to the actual one, or the widest where that is not known."""
    gauge = _track_gauge_mm(sites, WIDEST_TRACK_GAUGE_MM)
    return Allowance("track gauge", clause, gauge / 2 - RUNNING_EDGE_MM, inputs={"track_gauge_mm": gauge})


def flangeway_reach_mm(sites: Sites, width_mm: Callable[[Floats], ArrayLike]) -> Floats:
    """(n, 1): inwards from that edge, given the width by track gauge. An unknown one may be any in its range."""
    gauges = [_track_gauge_mm(sites, each) for each in (STANDARD_GAUGE_MM, WIDEST_TRACK_GAUGE_MM)]
    return np.max([(gauges[-1] - gauge) / 2 + np.asarray(width_mm(gauge)) for gauge in gauges], axis=0)


def _track_gauge_mm(sites: Sites, unknown_mm: float) -> Floats:
    return per_site(np.nan_to_num(sites.here.track_gauge_mm, nan=unknown_mm))


def flangeways(sites: Sites, width_mm: ArrayLike, clause: str) -> ZonePlan:
    # It reaches up into the limit gauge, so that a depth is never measured to its top.
    heights = np.array([-_DEPTH_MM, -_DEPTH_MM, 130.0, 130.0])
    side = Side(
        np.column_stack([np.full(4, RUNNING_EDGE_MM), heights]),
        (
            running_edge_allowance(sites, clause),
            Allowance("flangeway", clause, np.multiply(width_mm, [-1, 0, 0, -1])),
        ),
    )
    parts = tuple(Part("flangeway", {name: side}, binds_platforms=True) for name in SIDES)
    return ZonePlan("flangeway", parts, required=True, below_rails=True)
