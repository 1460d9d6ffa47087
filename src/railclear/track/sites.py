"""The places on a line for which a rule is asked, and what lies around them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from railclear.geometry.arrays import Floats, Ints
from railclear.model.gauge import SideName
from railclear.track.line import Line, TrackState


@dataclass(frozen=True, eq=False)
class Sites:
    line: Line
    distance_m: Floats
    measured_tilt_mm: Floats | None = None
    """From surveyed rails; NaN where there are none."""
    measured_gauge_mm: Floats | None = None
    """Likewise. It stands in where the line has no track gauge."""
    measured_floor_mm: Mapping[SideName, Floats] = field(default_factory=dict)
    """The surveyed bench under a walkway, in the level frame; NaN where the stated floor holds."""

    @classmethod
    def on(cls, line: Line, distance_m: ArrayLike = 0.0) -> "Sites":
        return cls(line, np.atleast_1d(np.asarray(distance_m, dtype=np.float64)))

    def __len__(self) -> int:
        return len(self.distance_m)

    def taken(self, indices: list[int]) -> "Sites":
        tilt, gauge = (
            None if each is None else each[indices]
            for each in (self.measured_tilt_mm, self.measured_gauge_mm)
        )
        floors = {side: each[indices] for side, each in self.measured_floor_mm.items()}
        return Sites(self.line, self.distance_m[indices], tilt, gauge, floors)

    @cached_property
    def here(self) -> TrackState:
        """The state at the sites, with the measured cant where there is one."""
        state = self.line.at(self.distance_m)
        if self.measured_gauge_mm is not None:
            state = replace(state, track_gauge_mm=_or_else(state.track_gauge_mm, self.measured_gauge_mm))
        if self.measured_tilt_mm is None:
            return state
        return replace(state, tilt_mm=_or_else(self.measured_tilt_mm, state.tilt_mm))

    def worst(self, quantity: Callable[[TrackState], Floats], reach_m: float = 0.0) -> Floats:
        """The greatest value of `quantity` within `reach_m` of each site.

        It covers both sides of a step, and both the designed and the measured cant. NaN is passed on.
        """
        if reach_m not in self._surroundings:
            self._surroundings[reach_m] = self._around(reach_m)
        state, first, end = self._surroundings[reach_m]
        values, count = np.asarray(quantity(state), dtype=np.float64), 3 * len(self)
        return np.maximum(values[:count].reshape(3, -1).max(axis=0), _range_max(values[count:], first, end))

    @cached_property
    def _surroundings(self) -> dict[float, tuple[TrackState, Ints, Ints]]:
        return {}

    def _around(self, reach_m: float) -> tuple[TrackState, Ints, Ints]:
        """The state at the sites, at both ends of their reach, and at the knots; and which knots each site has."""
        line = self.line
        low, high = self.distance_m - reach_m, self.distance_m + reach_m
        first, end = np.searchsorted(line.knots_m, low), np.searchsorted(line.knots_m, high, side="right")
        lacks_gauge = self.measured_gauge_mm is not None and np.isnan(line.state.track_gauge_mm).any()
        if lacks_gauge or np.isnan(line.state.tilt_mm).any():
            # Where the line lacks a value, each site's own stands in for it, so knots are taken site by site.
            site = np.repeat(np.arange(len(self)), counts := end - first)
            knot = np.arange(len(site)) - np.searchsorted(site, site) + first[site]
            near = self._filled(TrackState(*(each[knot] for each in vars(line.state).values())), site)
            first, end = np.cumsum(counts) - counts, np.cumsum(counts)
        else:
            start = first.min(initial=len(line.knots_m))
            near = TrackState(*(each[start : end.max(initial=0)] for each in vars(line.state).values()))
            first, end = first - start, end - start
        states = (self.here, *(self._filled(line.at(each), slice(None)) for each in (low, high)), near)
        columns = zip(*(vars(each).values() for each in states), strict=True)
        return TrackState(*map(np.concatenate, columns)), first, end

    def _filled(self, state: TrackState, sites: Ints | slice) -> TrackState:
        """With what was measured at the sites where it has no value."""
        if self.measured_gauge_mm is not None:
            state = replace(
                state, track_gauge_mm=_or_else(state.track_gauge_mm, self.measured_gauge_mm[sites])
            )
        return replace(state, tilt_mm=_or_else(state.tilt_mm, self.here.tilt_mm[sites]))


def _or_else(values: Floats, others: Floats) -> Floats:
    return np.where(np.isnan(values), others, values)


def _range_max(values: Floats, first: Ints, end: Ints) -> Floats:
    """`values[first:end].max()` for each pair, and -inf for an empty range, by doubling windows."""
    result = np.full(len(first), -np.inf)
    length, width = end - first, 1
    while (length >= width).any():
        fits = (length >= width) & (length < 2 * width)
        result[fits] = np.maximum(values[first[fits]], values[end[fits] - width])
        values, width = np.maximum(values[:-width], values[width:]), 2 * width
    return result
