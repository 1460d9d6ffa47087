"""What holds for standard-gauge track under any rulebook: plausible values, and the flangeways as a zone."""

import numpy as np
from numpy.typing import ArrayLike

from railclear.gauge.plan import Allowance, Part, Side, ZonePlan, per_site
from railclear.gauge.running import Rule, refuse_outside
from railclear.geometry.arrays import Floats
from railclear.model.gauge import SIDES
from railclear.track.sites import Sites

STANDARD_GAUGE_MM = 1435.0
RUNNING_EDGE_MM = STANDARD_GAUGE_MM / 2
PLAUSIBLE_VERTICAL_RADIUS_M = (200.0, np.inf)
_DEPTH_MM = 38.0  # EBO annex 1


def refuse_implausible(sites: Sites, cant_mm: Floats, rule: Rule) -> None:
    """These limits are no rulebook's. They only catch a wrong unit or the wrong kind of track."""
    refuse_outside(sites, "cant", cant_mm, (0.0, 200.0), rule)
    refuse_outside(sites, "track gauge", sites.here.track_gauge_mm, (1400.0, 1500.0), rule)


def track_gauge_mm(sites: Sites) -> Floats:
    """(n, 1): the given track gauge, else the standard one."""
    return per_site(np.nan_to_num(sites.here.track_gauge_mm, nan=STANDARD_GAUGE_MM))


def running_edge_allowance(sites: Sites, clause: str) -> Allowance:
    """From the running edge of standard track to the actual one."""
    gauge = track_gauge_mm(sites)
    return Allowance("track gauge", clause, gauge / 2 - RUNNING_EDGE_MM, inputs={"track_gauge_mm": gauge})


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
    parts = tuple(Part("flangeway", {name: side}) for name in SIDES)
    return ZonePlan("flangeway", parts, required=True, below_rails=True)
