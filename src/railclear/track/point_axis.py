"""An axis through given points."""

from collections.abc import Callable

import numpy as np

from railclear.errors import InputError
from railclear.files import Place
from railclear.geometry.arrays import Floats, Ints
from railclear.messages import Message
from railclear.model.notices import Notices
from railclear.model.settings.track import TrackOptions
from railclear.track.axis import Complexes, CubicAxis, Cubics, Heights
from railclear.track.runs import CHORD_M, Run

_CLOSEST_M = 0.5
"""Closer points would only turn their rounding into bends."""
_WIDEST_QUIET_M = 10.01
_WIDEST_M = 25.01
_SHARPEST_TURN_RAD = 0.5
_SAMPLE_M = 1.0


def distances_along(place: Complexes) -> Floats:
    """From the first point, in plan, with each chord lengthened to its arc."""
    steps = np.diff(place)
    chords = np.abs(steps)
    long = np.flatnonzero(chords >= _CLOSEST_M)
    if len(long) > 1:
        turn_per_m = np.gradient(np.unwrap(np.angle(steps[long])), (np.cumsum(chords) - chords / 2)[long])
        chords[long] *= 1 + np.minimum(np.abs(turn_per_m * chords[long]), _SHARPEST_TURN_RAD) ** 2 / 24
    return np.r_[0, np.cumsum(chords)]


def axis_through(
    distance_m: Floats, place: Complexes, height_m: Floats, where: Callable[[int], Message], notices: Notices
) -> CubicAxis:
    """A cubic spline. `where` names a point for messages."""
    from scipy.interpolate import CubicSpline

    kept = _spaced(distance_m)
    if len(kept) < 2:
        raise InputError.of("axis-points.short", place=where(0), least_m=_CLOSEST_M)
    at_m, steps = distance_m[kept], np.diff(place[kept])
    turns = np.abs(np.angle(steps[1:] * steps[:-1].conj()))
    if (turns > _SHARPEST_TURN_RAD).any():
        raise InputError.of(
            "axis-points.turn", place=where(kept[turns.argmax() + 1]), angle_deg=np.degrees(turns.max())
        )
    off_chord_m = np.abs(((place - place[0]) * np.exp(-1j * np.angle(place[-1] - place[0]))).imag)
    if (gap_m := np.abs(steps).max()) > _WIDEST_QUIET_M and not off_chord_m.max() < 1e-3:
        before_gap = where(kept[np.abs(steps).argmax()])
        if gap_m > _WIDEST_M:
            raise InputError.of("axis-points.gap", place=before_gap, gap_m=gap_m)
        notices.warn("axis-points-sparse", place=before_gap, gap_m=gap_m)
    spline = CubicSpline(at_m, place[kept] - place[0])
    slopes = spline(at_m, 1)
    heading = Cubics(at_m, np.unwrap(np.angle(slopes)), (spline(at_m, 2) / slopes).imag)
    heights, known = None, np.flatnonzero(np.isfinite(height_m[kept]))
    if (np.diff(known) > 1).any():
        point = kept[known[np.diff(known).argmax()] + 1]
        raise InputError.of("axis-points.height", place=where(point))
    if len(known) > 1:
        own_m, values = at_m[known], height_m[kept[known]]
        cubics = Cubics(own_m, values, CubicSpline(own_m, values)(own_m, 1))
        heights = Heights(cubics, own_m[0] - _CLOSEST_M, own_m[-1] + _CLOSEST_M)
    return CubicAxis(Cubics(at_m, place[kept], slopes), heading, heights)


def _spaced(distance_m: Floats) -> Ints:
    kept = [0]
    for point, distance in enumerate(distance_m):
        if distance - distance_m[kept[-1]] >= _CLOSEST_M:
            kept.append(point)
    if len(kept) > 1:
        kept[-1] = len(distance_m) - 1
    return np.array(kept)


def curvatures_of(axis: CubicAxis, start_m: float, end_m: float, chord_m: float = CHORD_M) -> tuple[Run, Run]:
    """In plan and in height, from the versine on a vehicle's length, which evens out the points' noise."""
    half_m = min(chord_m, end_m - start_m) / 2
    at_m = np.unique(np.linspace(start_m + half_m, end_m - half_m, int((end_m - start_m) / _SAMPLE_M) + 1))
    back, here, ahead = (axis.place.at(at_m + shift)[0] for shift in (-half_m, 0, half_m))
    plan = -2 * np.sin(np.angle((ahead - here) / (here - back))) / np.abs(ahead - back)
    plan[np.abs(plan) < 1e-6] = 0  # 0.05 mm of versine
    if axis.heights is None:
        return Run(at_m, plan), Run.level()
    back, here, ahead = (axis.heights.cubics.at(at_m + shift)[0] for shift in (-half_m, 0, half_m))
    known = (at_m >= axis.heights.start_m) & (at_m <= axis.heights.end_m)
    return Run(at_m, plan), Run(at_m, np.where(known, np.abs(back - 2 * here + ahead) / half_m**2, np.nan))


def start_chainage_m(source: Place, options: TrackOptions, notices: Notices) -> float:
    if options.start_chainage_m is None:
        notices.assume("chainage-assumed.track", source=source)
    return options.start_chainage_m or 0.0
