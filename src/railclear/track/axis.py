"""The track centre in grid coordinates, as cubics between close nodes."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from railclear.geometry.arrays import Floats
from railclear.track.line import AxisPoints
from railclear.track.runs import Run

Complexes = NDArray[np.complex128]
"""Places in plan, as east + i north."""


class Cubics:
    """Through given values with given slopes, and straight on beyond the ends. A repeated node is a kink.

    scipy's `PPoly` would do, but importing it adds a quarter to the time of a small check.
    """

    def __init__(self, nodes_m: Floats, values: NDArray[Any], slopes: NDArray[Any]) -> None:
        first = np.flatnonzero(np.diff(nodes_m) > 0)
        last = first + 1
        length = nodes_m[last] - nodes_m[first]
        mean = (values[last] - values[first]) / length
        self.ends_m = nodes_m[0], nodes_m[-1]
        self._edges_m = np.r_[nodes_m[first], nodes_m[-1]]
        self._origins_m = np.r_[nodes_m[0], self._edges_m]
        self._terms = (
            np.r_[values[0], values[first], values[-1]],
            np.r_[slopes[0], slopes[first], slopes[-1]],
            np.r_[0, (3 * mean - 2 * slopes[first] - slopes[last]) / length, 0],
            np.r_[0, (slopes[first] + slopes[last] - 2 * mean) / length**2, 0],
        )

    def at(self, distance_m: Floats) -> tuple[NDArray[Any], NDArray[Any]]:
        """Values and slopes."""
        piece = np.searchsorted(self._edges_m, distance_m, side="right")
        t = distance_m - self._origins_m[piece]
        a, b, c, d = (term[piece] for term in self._terms)
        return a + t * (b + t * (c + t * d)), b + t * (2 * c + 3 * t * d)


@dataclass(frozen=True, eq=False)
class Heights:
    cubics: Cubics
    start_m: float
    end_m: float


@dataclass(frozen=True, eq=False)
class CubicAxis:
    place: Cubics
    heading: Cubics
    heights: Heights | None = None
    lift_mm: Run = field(default_factory=lambda: Run.level(0.0))
    """From the given heights up to the track centre. The grade stays that of the given heights."""

    def locate(self, distance_m: Floats) -> AxisPoints:
        distance_m = np.asarray(distance_m, dtype=np.float64)
        place = self.place.at(distance_m)[0]
        heading = self.heading.at(np.clip(distance_m, *self.heading.ends_m))[0]
        height = grade = np.full(distance_m.shape, np.nan)
        if self.heights:
            known = (distance_m >= self.heights.start_m) & (distance_m <= self.heights.end_m)
            height, grade = (np.where(known, part, np.nan) for part in self.heights.cubics.at(distance_m))
            height = height + self.lift_mm.after(distance_m) / 1000
        return AxisPoints(place.real.copy(), place.imag.copy(), height, heading, grade)
