"""A track with its line as it is after a move, or under a speed limit."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from railclear.check.setup import Track
from railclear.geometry.arrays import Floats
from railclear.track.line import Axis, AxisPoints, Line, TrackState

_GRAVITY = 9.81
_BEYOND_M = 1000.0


@dataclass(frozen=True, eq=False)
class _MovedAxis:
    """Each place keeps its chainage."""

    axis: Axis
    move: Callable[[Floats], Floats]
    """Slew and lift (n, 2) in mm, by distance."""

    def locate(self, distance_m: Floats) -> AxisPoints:
        east, north, height, heading, grade = self.axis.locate(distance_m)
        slew, lift = self.move(distance_m).T / 1000
        turn, rise = (self.move(distance_m + 0.05) - self.move(distance_m - 0.05)).T / 100
        east, north = east + slew * np.sin(heading), north - slew * np.cos(heading)
        return AxisPoints(east, north, height + lift, heading - turn, grade + rise)


def moved_line(before: Line, bent: Line, move: Callable[[Floats], Floats]) -> Line:
    """With its position, and only as far as that is known: a run-in may reach beyond the track data."""
    known = (bent.knots_m >= before.knots_m[0]) & (bent.knots_m <= before.knots_m[-1])
    state = TrackState(*(each[known] for each in vars(bent.state).values()))
    return replace(
        bent, knots_m=bent.knots_m[known], state=state, axis=before.axis and _MovedAxis(before.axis, move)
    )


def with_speed_limit(track: Track, limit_kmh: float) -> Track:
    state = track.line.state
    speed, low = np.minimum(state.speed_kmh, limit_kmh), np.minimum(state.low_speed_kmh, limit_kmh)
    return _with_line(track, state=_restated(track, state, speed_kmh=speed, low_speed_kmh=low))


def with_line_speed(track: Track, speed_kmh: float) -> Track:
    """A cant deficiency that was stated for no known speed gives way to the one from this speed."""
    state, speed = track.line.state, np.full(len(track.line.knots_m), speed_kmh)
    state = replace(state, deficiency_mm=np.where(np.isnan(state.speed_kmh), np.nan, state.deficiency_mm))
    return _with_line(track, state=_restated(track, state, speed_kmh=speed, low_speed_kmh=speed))


def bent_throughout(track: Track, curvature: float) -> Track:
    state = track.line.state
    return _with_line(track, state=_restated(track, state, curvature=state.curvature + curvature))


def with_curvature(track: Track, knots_m: Floats, plan: Floats, vertical: Floats, checked_m: Floats) -> Track:
    """Add curvatures (1/m) that are linear between `knots_m`. A repeated knot is a step.

    A constant line gets ends by that, which lie beyond all of `checked_m`.
    """
    line, ends = track.line, np.sort(np.r_[knots_m, checked_m])[[0, -1]] + (-_BEYOND_M, _BEYOND_M)
    own = ends if line.is_constant else line.knots_m
    places = np.union1d(own, knots_m)
    state = TrackState(
        *(_both_sides(places, line.knots_m, getattr(line.state, f.name)) for f in fields(TrackState))
    )
    changed = _restated(
        track,
        state,
        curvature=state.curvature + _both_sides(places, knots_m, plan),
        # The line does not say whether its vertical curves are sags or crests, so the two add up.
        vertical_curvature=state.vertical_curvature + np.abs(_both_sides(places, knots_m, vertical)),
    )
    values = np.array([getattr(changed, f.name) for f in fields(TrackState)])
    needed = np.ones(values.shape[1], dtype=bool)
    needed[1::2] = ~np.isclose(values[:, ::2], values[:, 1::2], rtol=0, atol=0, equal_nan=True).all(axis=0)
    return _with_line(track, knots_m=np.repeat(places, 2)[needed], state=TrackState(*values[:, needed]))


def with_measured_cant(track: Track, distance_m: Floats, tilt_mm: Floats) -> Track:
    """A line that leaves its cant to the surveyed rails, with that cant filled in.

    Rules look along a line only where they know its cant, and after a slew they have to.
    """
    if not np.isnan(track.line.state.tilt_mm).any():
        return track
    order = np.argsort(distance_m)
    knots = np.r_[distance_m.min() - _BEYOND_M, distance_m[order], distance_m.max() + _BEYOND_M]
    state = replace(track.line.at(knots), tilt_mm=np.pad(tilt_mm[order], 1, mode="edge"))
    return _with_line(track, knots_m=knots, state=state)


def _with_line(track: Track, **changes: Any) -> Track:
    return replace(track, line=replace(track.line, **changes))


def _both_sides(places: Floats, knots: Floats, values: Floats) -> Floats:
    """The value just before and just after each place, in turn."""
    before, after = np.interp(-places, -knots[::-1], values[::-1]), np.interp(places, knots, values)
    return np.column_stack([np.where(np.isin(places, knots), before, after), after]).ravel()


def _restated(track: Track, old: TrackState, **changes: Floats) -> TrackState:
    """A stated cant deficiency follows speed and curvature as the cant for equilibrium does."""
    new, base_mm = replace(old, **changes), track.profiles[0].cant_base_mm
    old_mm, new_mm = (base_mm * (s.speed_kmh / 3.6) ** 2 * np.abs(s.curvature) / _GRAVITY for s in (old, new))
    return replace(new, deficiency_mm=np.maximum(old.deficiency_mm + np.nan_to_num(new_mm - old_mm), 0.0))
