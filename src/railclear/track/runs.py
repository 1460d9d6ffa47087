"""One quantity along the line, and the merging of several onto common knots."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from railclear.geometry.arrays import Floats
from railclear.track.transitions import Shape

SAME_PLACE_M = 1e-3
CHORD_M = 20.0
"""About a vehicle's length. Curvature that is not given is judged by the versine on this chord."""


@dataclass(frozen=True, eq=False)
class Run:
    """Linear between knots and level beyond the ends. A repeated knot is a step; NaN is 'not given'."""

    knots_m: Floats
    values: Floats

    @classmethod
    def level(cls, value: float = np.nan) -> "Run":
        return cls(np.zeros(1), np.full(1, value))

    @classmethod
    def of_spans(
        cls, edges_m: Floats, starts: Floats, ends: Floats | None = None, shapes: Sequence[Shape] = ()
    ) -> "Run":
        """From the values at both ends of each span between `edges_m`. A span with a NaN is NaN all along."""
        values = np.column_stack([starts, starts if ends is None else ends]).astype(np.float64)
        values[np.isnan(values).any(axis=1)] = np.nan
        knots: list[Floats] = list(np.column_stack([edges_m[:-1], edges_m[1:]]))
        pieces: list[Floats] = list(values)
        for span, shape in enumerate(shapes):
            if shape.pieces > 1 and abs(change := values[span, 1] - values[span, 0]) > 0:
                knots[span] = np.linspace(edges_m[span], edges_m[span + 1], shape.pieces + 1)
                shares = shape.share(np.linspace(0, 1, shape.pieces + 1))
                pieces[span] = np.r_[values[span, 0] + change * shares[:-1], values[span, 1]]
        return cls(np.concatenate(knots), np.concatenate(pieces))

    @classmethod
    def of_boxes(cls, starts_m: Floats, ends_m: Floats, heights: Floats) -> "Run":
        """The sum of stretches that each have one value, and 0 elsewhere."""
        if not len(heights):
            return cls.level(0.0)
        edges = np.unique(np.r_[starts_m, ends_m, starts_m.min() - 1, ends_m.max() + 1])
        sums = np.zeros(len(edges) - 1)
        for first, end, height in zip(*np.searchsorted(edges, [starts_m, ends_m]), heights, strict=True):
            sums[first:end] += height
        return cls.of_spans(edges, sums)

    def after(self, distance_m: ArrayLike) -> Floats:
        return np.interp(np.asarray(distance_m, dtype=np.float64), self.knots_m, self.values)

    def before(self, distance_m: ArrayLike) -> Floats:
        return np.interp(-np.asarray(distance_m, dtype=np.float64), -self.knots_m[::-1], self.values[::-1])

    def scaled(self, factor: float) -> "Run":
        return Run(self.knots_m, factor * self.values)

    def magnitude(self) -> "Run":
        run = self.with_zeros()
        return Run(run.knots_m, np.abs(run.values))

    def with_zeros(self) -> "Run":
        """With a knot wherever the sign changes."""
        crossings = np.flatnonzero(self.values[:-1] * self.values[1:] < 0)
        share = self.values[crossings] / (self.values[crossings] - self.values[crossings + 1])
        zeros_m = self.knots_m[crossings] + share * np.diff(self.knots_m)[crossings]
        return Run(np.insert(self.knots_m, crossings + 1, zeros_m), np.insert(self.values, crossings + 1, 0))


def kink_curvature(angle_rad: Floats) -> Floats:
    """The curvature that has the same versine on `CHORD_M` as a kink in the middle of that chord."""
    return 2 * angle_rad / CHORD_M


def merge(start_m: float, end_m: float, runs: Sequence[Run]) -> tuple[Floats, Floats]:
    """Common knots, and the values (runs, knots) there.

    Knots within `SAME_PLACE_M` of those of an earlier run move onto them, so that rounding leaves no slivers.
    """
    places = np.array([start_m, end_m])
    moved = []
    for run in runs:
        nearest = places[np.searchsorted((places[:-1] + places[1:]) / 2, run.knots_m)]
        knots = np.where(np.abs(nearest - run.knots_m) < SAME_PLACE_M, nearest, run.knots_m)
        moved.append(Run(knots, run.values))
        if len(knots) > 1:
            places = np.union1d(places, knots[(knots > start_m) & (knots < end_m)])
    before = np.array([run.before(places) for run in moved])
    after = np.array([run.after(places) for run in moved])
    steps = ~np.isclose(before, after, rtol=1e-9, atol=1e-13, equal_nan=True).all(axis=0)
    keep = np.column_stack([steps, np.ones_like(steps)])
    keep[0], keep[-1] = (False, True), (True, False)
    values = np.stack([before, after], axis=-1).reshape(len(runs), -1)
    return np.repeat(places, 2)[keep.ravel()], values[:, keep.ravel()]


def close_joints(starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """Curvatures of elements, with each transition meeting a neighbour that it misses only by rounding.

    A step, however small, would start a widening ramp of its own.
    """
    starts, ends = starts.copy(), ends.copy()
    varies = starts != ends
    for joint in np.flatnonzero(np.isclose(ends[:-1], starts[1:], rtol=1e-3, atol=1e-8)):
        if varies[joint]:
            ends[joint] = starts[joint + 1]
        elif varies[joint + 1]:
            starts[joint + 1] = ends[joint]
    return starts, ends
