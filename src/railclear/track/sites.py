"""The places on a line for which a rule is asked, and what lies around them."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from railclear.geometry.arrays import Floats, Ints
from railclear.track.line import Line, TrackState


@dataclass(frozen=True, eq=False)
class Sites:
    line: Line
    distance_m: Floats
    measured_tilt_mm: Floats | None = None
    """From surveyed rails; NaN where there are none."""

    @classmethod
    def on(cls, line: Line, distance_m: ArrayLike = 0.0) -> "Sites":
        return cls(line, np.atleast_1d(np.asarray(distance_m, dtype=np.float64)))

    def __len__(self) -> int:
        return len(self.distance_m)

    @cached_property
    def here(self) -> TrackState:
        """The state at the sites, with the measured cant where there is one."""
        state = self.line.at(self.distance_m)
        if self.measured_tilt_mm is None:
            return state
        return _with_tilt(replace(state, tilt_mm=self.measured_tilt_mm), state.tilt_mm)

    def worst(self, quantity: Callable[[TrackState], Floats], reach_m: float = 0.0) -> Floats:
        """The greatest value of `quantity` within `reach_m` of each site.

        It covers both sides of a step, and both the designed and the measured cant. NaN is passed on.
        """
        line = self.line
        low, high = self.distance_m - reach_m, self.distance_m + reach_m
        first, end = np.searchsorted(line.knots_m, low), np.searchsorted(line.knots_m, high, side="right")
        if np.isnan(line.state.tilt_mm).any():
            # Where the line has no cant, each site's own stands in for it, so knots are taken site by site.
            site = np.repeat(np.arange(len(self)), end - first)
            knot = np.arange(len(site)) - np.searchsorted(site, site) + first[site]
            near = TrackState(*(getattr(line.state, each.name)[knot] for each in fields(TrackState)))
            at_knots = np.full(len(self), -np.inf)
            np.maximum.at(at_knots, site, quantity(_with_tilt(near, self.here.tilt_mm[site])))
        else:
            at_knots = _range_max(np.asarray(quantity(line.state), dtype=np.float64), first, end)
        at_ends = (quantity(_with_tilt(line.at(each), self.here.tilt_mm)) for each in (low, high))
        return np.max([quantity(self.here), *at_ends, at_knots], axis=0)


def _with_tilt(state: TrackState, tilt_mm: Floats) -> TrackState:
    """Fill in the tilt where the state has none."""
    return replace(state, tilt_mm=np.where(np.isnan(state.tilt_mm), tilt_mm, state.tilt_mm))


def _range_max(values: Floats, first: Ints, end: Ints) -> Floats:
    """`values[first:end].max()` for each pair, and -inf for an empty range, by doubling windows."""
    result = np.full(len(first), -np.inf)
    length, width = end - first, 1
    while (length >= width).any():
        fits = (length >= width) & (length < 2 * width)
        result[fits] = np.maximum(values[first[fits]], values[end[fits] - width])
        values, width = np.maximum(values[:-width], values[width:]), 2 * width
    return result
