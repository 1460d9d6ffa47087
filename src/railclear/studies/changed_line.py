"""The line after a move of the track, or under a speed limit."""

from dataclasses import fields, replace

import numpy as np

from railclear.geometry.arrays import Floats
from railclear.track.line import Line, TrackState

_GRAVITY = 9.81
_BEYOND_M = 1000.0


def with_speed_limit(line: Line, limit_kmh: float, cant_base_mm: float) -> Line:
    state = line.state
    slower = replace(
        state,
        speed_kmh=np.minimum(state.speed_kmh, limit_kmh),
        low_speed_kmh=np.minimum(state.low_speed_kmh, limit_kmh),
    )
    return replace(line, state=_restated(state, slower, cant_base_mm))


def with_line_speed(line: Line, speed_kmh: float, cant_base_mm: float) -> Line:
    """A cant deficiency that was stated for no known speed gives way to the one from this speed."""
    state, speed = line.state, np.full(len(line.knots_m), speed_kmh)
    state = replace(state, deficiency_mm=np.where(np.isnan(state.speed_kmh), np.nan, state.deficiency_mm))
    return replace(
        line, state=_restated(state, replace(state, speed_kmh=speed, low_speed_kmh=speed), cant_base_mm)
    )


def bent_throughout(line: Line, curvature: float, cant_base_mm: float) -> Line:
    bent = replace(line.state, curvature=line.state.curvature + curvature)
    return replace(line, state=_restated(line.state, bent, cant_base_mm))


def with_curvature(
    line: Line, knots_m: Floats, plan: Floats, vertical: Floats, cant_base_mm: float, checked_m: Floats
) -> Line:
    """Add curvatures (1/m) that are linear between `knots_m`. A repeated knot is a step.

    A constant line gets ends by that, which lie beyond all of `checked_m`.
    """
    ends = np.sort(np.r_[knots_m, checked_m])[[0, -1]] + (-_BEYOND_M, _BEYOND_M)
    own = ends if line.is_constant else line.knots_m
    places = np.union1d(own, knots_m)
    state = TrackState(
        *(_both_sides(places, line.knots_m, getattr(line.state, f.name)) for f in fields(TrackState))
    )
    changed = replace(
        state,
        curvature=state.curvature + _both_sides(places, knots_m, plan),
        # The line does not say whether its vertical curves are sags or crests, so the two add up.
        vertical_curvature=state.vertical_curvature + np.abs(_both_sides(places, knots_m, vertical)),
    )
    changed = _restated(state, changed, cant_base_mm)
    values = np.array([getattr(changed, f.name) for f in fields(TrackState)])
    needed = np.ones(values.shape[1], dtype=bool)
    needed[1::2] = ~np.isclose(values[:, ::2], values[:, 1::2], rtol=0, atol=0, equal_nan=True).all(axis=0)
    return replace(line, knots_m=np.repeat(places, 2)[needed], state=TrackState(*values[:, needed]))


def with_measured_cant(line: Line, distance_m: Floats, tilt_mm: Floats) -> Line:
    """A line that leaves its cant to the surveyed rails, with that cant filled in.

    Rules look along a line only where they know its cant, and after a slew they have to.
    """
    if not np.isnan(line.state.tilt_mm).any():
        return line
    order = np.argsort(distance_m)
    knots = np.r_[distance_m.min() - _BEYOND_M, distance_m[order], distance_m.max() + _BEYOND_M]
    state = replace(line.at(knots), tilt_mm=np.pad(tilt_mm[order], 1, mode="edge"))
    return replace(line, knots_m=knots, state=state)


def _both_sides(places: Floats, knots: Floats, values: Floats) -> Floats:
    """The value just before and just after each place, in turn."""
    before, after = np.interp(-places, -knots[::-1], values[::-1]), np.interp(places, knots, values)
    return np.column_stack([np.where(np.isin(places, knots), before, after), after]).ravel()


def _restated(old: TrackState, new: TrackState, cant_base_mm: float) -> TrackState:
    """A stated cant deficiency follows speed and curvature as the cant for equilibrium does."""
    old_mm, new_mm = (
        cant_base_mm * (state.speed_kmh / 3.6) ** 2 * np.abs(state.curvature) / _GRAVITY
        for state in (old, new)
    )
    return replace(new, deficiency_mm=np.maximum(old.deficiency_mm + np.nan_to_num(new_mm - old_mm), 0.0))
