"""The allowances of EBO annexes 2 and 3, by their tables. Lengths in mm, radii in m."""

import numpy as np
from numpy.typing import ArrayLike

from railclear.gauge.running import radius_m
from railclear.geometry.arrays import Floats
from railclear.rulebooks.en15273.conditions import Conditions
from railclear.rulebooks.en15273.formulas import ROLL_CENTRE_MM
from railclear.rulebooks.en15273.settings import Parameters

FASTEST_KMH = 160.0
"""Up to which the tables hold."""
SHOULDER_MM = (1645.0, 3530.0)
"""The top of the upright side of G2."""

_RADII_M = (250, 300, 400, 500, 600, 800, 1000, 2000, 3000)
_BODY = ((20, 18, 14, 13, 11, 10, 9, 7, 6), (33, 30, 27, 25, 24, 22, 21, 20, 19))
_PANTOGRAPH = ((15, 13, 11, 10, 9, 8, 8, 6, 6), (28, 26, 24, 23, 22, 21, 20, 19, 18))
"""These two by track gauge: up to 1445 mm, and up to 1470."""
_STRAIGHT = (5, 18)
_TIGHT_INSIDE = {150: 165, 170: 130, 180: 110, 190: 95, 200: 85, 225: 55}
_TIGHT_OUTSIDE = {150: 195, 170: 145, 180: 130, 190: 110, 200: 95, 225: 60}
_TIGHT_PANTOGRAPH = {150: 34, 200: 30}
_SHOULDER_LEAN = {50: 0, 75: 21, 100: 41, 130: 65, 150: 81, 160: 89}
_BODY_RANDOM = {
    400: ((30, 31), (6, 6), (2, 3)),
    1170: ((37, 40), (21, 25), (14, 19)),
    3530: ((84, 104), (78, 100), (57, 84)),
    3835: ((91, 114), (85, 110), (62, 93)),
    4680: ((110, 140), (106, 137), (78, 116)),
}
"""By height, then by `_fixing`: inside and outside."""
_PANTOGRAPH_LEAN = {5000: (0, 23, 44, 57, 64), 6500: (0, 31, 58, 76, 85)}
_PANTOGRAPH_RANDOM = ((79, 85, 92, 99), (73, 80, 87, 95), (25, 27, 29, 32))


def body_allowances_mm(
    parameters: Parameters, track: Conditions, heights_mm: ArrayLike = SHOULDER_MM[1]
) -> dict[str, Floats]:
    """Annex 2. A side is at least as wide as on straight track, which counts as outside."""
    randoms = np.array(list(_BODY_RANDOM.values()))[:, _fixing(parameters)]
    inside, outside = (_extended(heights_mm, list(_BODY_RANDOM), column) for column in randoms.T)
    arm = np.maximum(np.subtract(heights_mm, ROLL_CENTRE_MM), 0) / (SHOULDER_MM[1] - ROLL_CENTRE_MM)
    stands, runs = (
        arm * _extended(each, list(_SHOULDER_LEAN), list(_SHOULDER_LEAN.values()))
        for each in (track.cant_mm, track.deficiency_mm)
    )
    may_be_straight = np.where(track.inside_curvature > 0, inside, outside)
    standing = stands + may_be_straight > runs + outside
    return {
        "overthrow": np.maximum(
            _overthrow_mm(track, track.inside_curvature, _BODY, _TIGHT_INSIDE),
            _overthrow_mm(track, track.outside_curvature, _BODY, _TIGHT_OUTSIDE),
        ),
        "quasi-static lean": np.where(standing, stands, runs),
        "random": np.where(standing, may_be_straight, outside),
    }


def pantograph_allowances_mm(
    parameters: Parameters, track: Conditions, working_mm: float
) -> dict[str, Floats]:
    """Annex 3, for a pantograph that works at that height."""
    curvature = np.maximum(track.inside_curvature, track.outside_curvature)
    unbalanced = np.maximum(track.cant_mm, track.deficiency_mm)
    low, high = (_extended(unbalanced, (66, 100, 130, 150, 160), row) for row in _PANTOGRAPH_LEAN.values())
    share = _extended(working_mm, list(_PANTOGRAPH_LEAN), (0, 1))
    return {
        "pantograph displacement": 110 + 60 * share,
        "overthrow": _overthrow_mm(track, curvature, _PANTOGRAPH, _TIGHT_PANTOGRAPH),
        "quasi-static lean": low + share * (high - low),
        "random": _extended(working_mm, (5000, 5500, 6000, 6500), _PANTOGRAPH_RANDOM[_fixing(parameters)]),
    }


def _fixing(parameters: Parameters) -> int:
    """0 for track that is not fixed, 1 for fixed track, and 2 if its cant is also within 5 mm."""
    return 0 if parameters.track_form == "ballast" else 2 if parameters.track_quality == "well-kept" else 1


def _overthrow_mm(
    track: Conditions, curvature: Floats, rows: tuple[tuple[int, ...], ...], tight: dict[int, int]
) -> Floats:
    radius, gauge = radius_m(curvature), track.track_gauge_mm
    narrow = np.where(curvature > 0, np.interp(radius, _RADII_M, rows[0]), _STRAIGHT[0])
    wide = np.interp(radius, (*tight, *_RADII_M), (*tight.values(), *rows[1]))
    wide = np.where(curvature > 0, wide, _STRAIGHT[1]) + np.maximum(gauge - 1470, 0) / 2
    return np.where((gauge <= 1445) & (radius >= _RADII_M[0]), narrow, wide)


def _extended(x: ArrayLike, known: ArrayLike, values: ArrayLike) -> Floats:
    """Interpolated. Beyond its end, a table goes on at its last slope."""
    xs, ys = np.asarray(known, dtype=np.float64), np.asarray(values, dtype=np.float64)
    beyond = np.maximum(np.subtract(x, xs[-1]), 0) * (ys[-1] - ys[-2]) / (xs[-1] - xs[-2])
    return np.interp(np.asarray(x, dtype=np.float64), xs, ys) + beyond
