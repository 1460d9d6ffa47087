"""Slew and lift along the line: cubic B-splines, so that the change of curvature is linear between nodes.

A spline stays within its control points, and its slope within their differences, so limits on those hold everywhere.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from railclear.geometry.arrays import Bools, Floats, Ints

STEP_M = 5.0
Span = tuple[float, float]


class Between(NamedTuple):
    """Places among the nodes. A value there is `weights` times the control points, then the bends, of two nodes."""

    node: Ints
    weights: Floats
    """(n, 4), and zero outside the spans."""


@dataclass(frozen=True, eq=False)
class Nodes:
    """The spans in which the track may move. At both ends of each it keeps its place and direction."""

    distance_m: Floats
    starts: Bools
    """Whether a node is the first of its span."""

    @classmethod
    def over(cls, spans: Sequence[Span]) -> "Nodes":
        own = [np.linspace(low, high, int(np.ceil((high - low) / STEP_M - 1e-9)) + 1) for low, high in spans]
        starts = [np.arange(len(each)) == 0 for each in own]
        return cls(np.concatenate([np.empty(0), *own]), np.concatenate([np.empty(0, dtype=bool), *starts]))

    def __len__(self) -> int:
        return len(self.distance_m)

    @cached_property
    def ends(self) -> Bools:
        return np.roll(self.starts, -1)

    @cached_property
    def step_m(self) -> Floats:
        """That of each node's span."""
        steps = np.diff(self.distance_m, append=0.0)
        return np.where(self.ends, np.roll(steps, 1), steps)

    def between(self, distance_m: Floats) -> Between:
        node = (np.searchsorted(self.distance_m, distance_m, side="right") - 1).clip(0, len(self) - 2)
        share = (distance_m - self.distance_m[node]) / self.step_m[node]
        inside = ~self.ends[node] & (share >= 0) & (share < 1)
        shares = np.column_stack([1 - share, share])
        weights = np.hstack([shares, shares**3 * self.step_m[node, np.newaxis] ** 2 / 6])
        return Between(node, weights * inside[:, np.newaxis])

    def within(self, distance_m: Floats, reach_m: float) -> tuple[Ints, Ints]:
        """For each place, the first node whose bend is felt within reach, and the one after the last."""
        reach_m += STEP_M - 1e-6
        first, end = np.searchsorted(self.distance_m, [distance_m - reach_m, distance_m + reach_m])
        return first, end


@dataclass(frozen=True, eq=False)
class Schedule:
    """The arrays are (nodes, 2): for the slew and the lift."""

    nodes: Nodes
    control_mm: Floats
    bend_per_km: Floats

    @classmethod
    def none(cls) -> "Schedule":
        return cls(Nodes.over([]), np.empty((0, 2)), np.empty((0, 2)))

    @property
    def value_mm(self) -> Floats:
        return self.control_mm + self.bend_per_km * self.nodes.step_m[:, np.newaxis] ** 2 / 6

    @property
    def slope_permille(self) -> Floats:
        across = np.roll(self.control_mm, -1, axis=0) - np.roll(self.control_mm, 1, axis=0)
        return across * (~(self.nodes.starts | self.nodes.ends) / (2 * self.nodes.step_m))[:, np.newaxis]

    def at(self, distance_m: Floats) -> Floats:
        """(n, 2): the moves."""
        if not len(self.nodes):
            return np.zeros((len(distance_m), 2))
        node, weights = self.nodes.between(distance_m)
        terms = [each[node + by] for each in (self.control_mm, self.bend_per_km) for by in (0, 1)]
        return np.einsum("nk,knd->nd", weights, np.array(terms))

    def curvatures(self) -> tuple[Floats, Floats, Floats]:
        """Knots, and the change of curvature in plan and in height (1/m), stepping from 0 at each span."""
        edge = self.nodes.starts | self.nodes.ends
        node = np.repeat(np.arange(len(self.nodes)), 1 + edge)
        repeated = np.r_[False, np.diff(node) == 0]
        outside = np.where(repeated, self.nodes.ends[node], self.nodes.starts[node])
        plan, vertical = (self.bend_per_km[node] * ~outside[:, np.newaxis]).T / 1000
        return self.nodes.distance_m[node], plan, vertical


def spans_around(distance_m: Floats, reach_m: float, extent: Span, holds: Sequence[Span]) -> list[Span]:
    """What lies within reach of the places and inside the extent, cut at the holds."""
    places = np.sort(distance_m)
    groups = np.split(places, np.flatnonzero(np.diff(places) > 2 * reach_m) + 1)
    spans = [(max(each[0] - reach_m, extent[0]), min(each[-1] + reach_m, extent[1])) for each in groups]
    for start, end in holds:
        spans = [part for low, high in spans for part in ((low, min(high, start)), (max(low, end), high))]
        spans = [(low, high) for low, high in spans if high > low]
    return [(low, high) for low, high in spans if high - low > STEP_M]
