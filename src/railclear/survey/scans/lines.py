"""Lines from what the scan shows: a guide along a trail, and a line moved onto its measured rails."""

from dataclasses import fields, replace

import numpy as np

from railclear.geometry.arrays import Floats
from railclear.geometry.frames import cant_angle, to_level
from railclear.survey.scans.following import STEP_M, Trail
from railclear.survey.scans.measuring import Rails
from railclear.survey.scans.smoothing import stiff_curve
from railclear.survey.scans.stations import CANT, HEIGHT, OFFSET, STATION_M
from railclear.track.axis import Complexes, CubicAxis, Cubics, Heights
from railclear.track.draft import runs_of
from railclear.track.line import Axis, Line, TrackState
from railclear.track.point_axis import curvatures_of, distances_along
from railclear.track.runs import CHORD_M, Run, merge

_GUIDE_REACH_M, _TREND_REACH_M = 3.0, 2.0
_RUN_ON = 3
"""Steps by which a guide goes on past its trail."""
_NODE_M = 2.0
_STRAIGHT = (1 / 20_000, 1 / 3000)
"""Curvature under the first is always taken for noise, and over the second never."""
_LEAST_NOISE_MM = 0.5
_NOTABLE_BEND = 1 / 2000
_SHORT_CHORD_M = 8.0


def guide_along(trail: Trail, base_mm: float) -> tuple[Line, CubicAxis]:
    """Smooth, and within some centimetres of the rails."""
    weights, reach = np.pad(trail.seen, _RUN_ON), _GUIDE_REACH_M / STEP_M
    place = stiff_curve(np.pad(trail.place, _RUN_ON), weights, reach, 3 if trail.seen.sum() > 4 else 2)
    height_m, roll = (stiff_curve(np.pad(each, _RUN_ON), weights, 2 * reach, 2) for each in trail[1:3])
    distance_m = distances_along(place)
    axis = _axis_through(distance_m, place, height_m)
    state = TrackState(*np.zeros((len(fields(TrackState)), len(place))))
    return Line(distance_m, replace(state, tilt_mm=base_mm * np.sin(np.arctan(roll))), axis=axis), axis


def _axis_through(distance_m: Floats, place: Complexes, height_m: Floats) -> CubicAxis:
    def slopes(values: Floats | Complexes) -> Floats:
        return np.gradient(values - values[0], distance_m, edge_order=2)

    return _axis(distance_m, place, np.unwrap(np.angle(slopes(place))), height_m, slopes(height_m))


def _axis(
    distance_m: Floats, place: Complexes, heading: Floats, height_m: Floats, grade: Floats
) -> CubicAxis:
    known = np.isfinite(height_m)
    ends_m = distance_m[known][[0, -1]] + (-_NODE_M, _NODE_M)
    heights = Heights(Cubics(distance_m[known], height_m[known], grade[known]), *ends_m)
    turning = Cubics(distance_m, heading, np.gradient(heading, distance_m))
    return CubicAxis(Cubics(distance_m, place, np.exp(1j * heading)), turning, heights)


def moved_axis(
    line: Line, axis: Axis, rails: Rails, base_mm: float, at_m: Floats, shift_m: float = 0.0
) -> CubicAxis:
    """The line's axis on the rails, through nodes `at_m`. Its distances are the line's plus `shift_m`."""
    here, angle = axis.locate(at_m), cant_angle(line.at(at_m).tilt_mm, base_mm)
    # Past the last station the rails keep their way for a little, and then run beside the line.
    beyond_m = at_m - np.clip(at_m, *rails.distance_m[[0, -1]])
    values, slopes = (
        np.array([np.interp(at_m, rails.distance_m, each[row]) for row in (OFFSET, HEIGHT)])
        for each in (rails.values, rails.slopes)
    )
    rates = slopes / 1000 * (np.abs(beyond_m) <= _NODE_M)
    right_m, up_m = to_level((values + slopes * beyond_m.clip(-_NODE_M, _NODE_M)).T, angle).T / 1000
    place = here.east_m + 1j * here.north_m - 1j * right_m * np.exp(1j * here.heading_rad)
    height_m = here.height_m + up_m * np.hypot(1, here.grade)
    return _axis(at_m + shift_m, place, here.heading_rad - rates[0], height_m, here.grade + rates[1])


def measured_tilt(line: Line, rails: Rails, at_m: Floats) -> Floats:
    return line.at(at_m).tilt_mm + np.interp(at_m, rails.distance_m, rails.values[CANT])


def nodes_m(rails: Rails, start_m: float, end_m: float) -> Floats:
    """Every few metres, and at each station where the rails jump."""
    near_jump = np.convolve(rails.is_broken, np.ones(3))[1:-1] > 0
    inner_m = np.union1d(
        np.arange(np.ceil(start_m / _NODE_M), end_m / _NODE_M) * _NODE_M, rails.distance_m[near_jump]
    )
    return np.r_[
        start_m, inner_m[(inner_m > start_m + STATION_M / 4) & (inner_m < end_m - STATION_M / 4)], end_m
    ]


def on_rails(line: Line, axis: Axis, rails: Rails, base_mm: float) -> Line:
    """An alignment with the place and the cant of the rails, and their curvature where that is sharper."""
    start_m, end_m = line.knots_m[[0, -1]]
    at_m = nodes_m(rails, start_m, end_m)
    scanned_m = at_m[(at_m >= rails.distance_m[0] - _NODE_M) & (at_m <= rails.distance_m[-1] + _NODE_M)]
    more_tilt = Run(scanned_m, np.interp(scanned_m, rails.distance_m, rails.values[CANT]))
    knots_m, (*values, more_mm) = merge(start_m, end_m, [*runs_of(line), more_tilt])
    state = TrackState(*values)
    plan, vertical = (
        np.interp(knots_m, rails.distance_m, _bend(rails, row), 0, 0) for row in (OFFSET, HEIGHT)
    )
    is_sharper = np.abs(state.curvature + plan) > np.abs(state.curvature)
    state = replace(
        state,
        tilt_mm=state.tilt_mm + more_mm,
        curvature=state.curvature + plan * is_sharper,
        vertical_curvature=state.vertical_curvature + np.abs(vertical),
    )
    return replace(line, knots_m=knots_m, state=state, axis=moved_axis(line, axis, rails, base_mm, at_m))


def _bend(rails: Rails, row: int) -> Floats:
    """The curvature that the rails have beyond their line's, where it is more than a rough track's."""
    ahead, back = (
        np.interp(rails.distance_m + each, rails.distance_m, rails.slopes[row])
        for each in (CHORD_M / 4, -CHORD_M / 4)
    )
    bend = (ahead - back) / 1000 / (CHORD_M / 2)
    return np.where(np.abs(bend) > _NOTABLE_BEND, bend, 0.0)


def curvatures(axis: CubicAxis, distance_m: Floats, rails: Rails) -> tuple[Run, Run]:
    """In plan and in height, from the trusted stations, which lie at `distance_m`. Noise counts as straight."""
    here = axis.locate(distance_m)
    weights = np.where(rails.is_trusted, 1.0, 0.02)
    place, height_m = (
        stiff_curve(each, weights, _TREND_REACH_M / STATION_M)
        for each in (here.east_m + 1j * here.north_m, here.height_m)
    )
    trend = _axis_through(distance_m, place, height_m)
    plan, vertical = curvatures_of(trend, distance_m[0], distance_m[-1])
    plan_noise, vertical_noise = (
        np.clip(3 * curvature_error(rails, row), *_STRAIGHT) for row in (OFFSET, HEIGHT)
    )
    at_m = np.linspace(distance_m[0], distance_m[-1], len(distance_m) // 2 + 2)

    # A vehicle's length evens out a curve that is shorter, or that begins near an end of the scan.
    short_noise = max(4 * curvature_error(rails, chord_m=_SHORT_CHORD_M), _NOTABLE_BEND)
    short_run = curvatures_of(axis, distance_m[0], distance_m[-1], _SHORT_CHORD_M)[0]
    long, short = (np.interp(at_m, run.knots_m, run.values) for run in (plan, short_run))
    # Only in a transition do both chords foretell a sharper end. Smoothing halves the short one's gain.
    most = np.abs(short + 2 * (_on_to_the_ends(short_run, at_m, plan_noise) - short))
    at_ends = _on_to_the_ends(plan, at_m, plan_noise).clip(-most, most)
    long = np.where(np.abs(at_ends) > np.abs(long), at_ends, long)
    doubted = np.r_[0, np.cumsum(~rails.is_trusted)]
    first, last = (distance_m.searchsorted(at_m + each) for each in (-_SHORT_CHORD_M / 2, _SHORT_CHORD_M / 2))
    is_sharper = (np.abs(short) > np.abs(long) + short_noise) & (doubted[first] == doubted[last])
    values = np.where(is_sharper, short, long)
    return (
        Run(at_m, np.where(np.abs(values) < plan_noise, 0.0, values)),
        Run(vertical.knots_m[::2], np.where(vertical.values < vertical_noise, 0.0, vertical.values)[::2]),
    )


def _on_to_the_ends(run: Run, at_m: Floats, noise: float) -> Floats:
    """A versine stops half a chord before each end. A curve that clearly tightens there goes on doing so."""
    values, half_m = np.interp(at_m, run.knots_m, run.values), run.knots_m[0] - at_m[0]
    back_m = min(CHORD_M / 4, np.ptp(run.knots_m))
    for end, sign in ((0, -1), (-1, 1)) if back_m >= _NODE_M / 2 else ():
        last = run.values[end]
        gain = last - np.interp(run.knots_m[end] - sign * back_m, run.knots_m, run.values)
        if gain * last > 0 and abs(gain) * half_m / back_m > noise:
            values += gain / back_m * (sign * (at_m - run.knots_m[end])).clip(0)
    return values


def curvature_error(rails: Rails, row: int = OFFSET, chord_m: float = CHORD_M) -> float:
    """The standard deviation, in 1/m, of a curvature that comes from a versine."""
    chord_m = min(chord_m, float(np.ptp(rails.distance_m)) + STATION_M)
    return float(8 * 1.5**0.5 * max(rails.noise_mm[row], _LEAST_NOISE_MM) / 1000 / chord_m**2)
