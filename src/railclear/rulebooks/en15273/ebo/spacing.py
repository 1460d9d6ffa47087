"""The least distance between track centres (EBO annex 4), and that for new work (§ 10)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from railclear.gauge.design import Sheet
from railclear.geometry.arrays import Floats
from railclear.rulebooks.en15273 import formulas
from railclear.rulebooks.en15273.conditions import Conditions
from railclear.rulebooks.en15273.ebo.tables import SHOULDER_MM, body_allowances_mm
from railclear.rulebooks.en15273.settings import Outline, Parameters

CLAUSE = "EBO annex 4"
_LEAST_MM = 3500
_SPEEDS_KMH = (160, 140, 120, 100, 80, 70, 60, 50, 40, 30)
_TABLE = {
    180: (60, 3800, 3740, 3690, 3680),
    200: (60, 3710, 3660, 3620, 3620),
    225: (60, 3630, 3580, 3560),
    250: (70, 3600, 3550, 3510),
    300: (80, 3610, 3560, 3520),
    400: (80, 3550, 3520),
    450: (100, 3610, 3540),
    500: (100, 3590, 3520),
    600: (120, 3620, 3550),
    700: (120, 3590, 3530),
    850: (140, 3610, 3550),
    950: (140, 3590, 3530),
    1100: (160, 3610, 3560, 3510),
    1300: (160, 3580, 3530),
    1600: (160, 3540),
    2100: (160,),
}
"""By radius: the highest speed, then the spacings from that speed down until they are the least."""
_NEW_WORK_MM = {"": 4000, " on suburban-only tracks": 3800, " in stations": 4500}
_NEW_WORK_WIDENING_MM = {150: 305, 170: 215, 180: 180, 200: 120, 225: 55, 250: 0}

Facing = Sequence[tuple[Parameters, Conditions]]
"""Two tracks, each on the side where the other lies."""


def applies(outline: Outline) -> bool:
    """The annex is drawn up for G2, which a profile that extends `de-ebo` may have replaced."""
    return outline.national_rules == "ebo" and max(outline.upper.points) == SHOULDER_MM


def plain_spacing_mm(tracks: Facing, speed_kmh: ArrayLike) -> Floats:
    """(n, 1), without a difference in cant. The annex allows the sum of the limit lines or its table."""
    return np.fmin(_sum_mm(tracks), _tabulated_mm(tracks, speed_kmh))


def closing_mm(cant_difference_mm: ArrayLike) -> Floats:
    return SHOULDER_MM[1] / formulas.CANT_BASE_MM * np.maximum(cant_difference_mm, 0.0)


def work_spacing(sheet: Sheet, tracks: Facing, speed_kmh: float, more_cant_mm: float) -> float:
    """The inner track comes first. The outer one has that much more cant."""
    sheet.step("two reference half-widths", 2 * SHOULDER_MM[0], CLAUSE, height_mm=SHOULDER_MM[1])
    for track, each in zip(("inner", "outer"), tracks, strict=True):
        for name, value in body_allowances_mm(*each).items():
            sheet.step(f"{name}, {track} track", value, "EBO annex 2")
    sheet.result("sum of the limit lines", _sum_mm(tracks), CLAUSE)
    if np.isfinite(tabulated := _tabulated_mm(tracks, speed_kmh)).all():
        sheet.result("tabulated spacing", tabulated, CLAUSE, speed_kmh=speed_kmh)
    closing = sheet.step("difference in cant", closing_mm(more_cant_mm), CLAUSE)
    return sheet.result("spacing by the gauges", plain_spacing_mm(tracks, speed_kmh) + closing, CLAUSE)


def new_work_mm(sheet: Sheet, tracks: Facing) -> float:
    """On the open line. The other minima are only shown."""
    radii, widenings = zip(*_NEW_WORK_WIDENING_MM.items(), strict=True)
    wider = sheet.step("widening for new work", np.interp(_radius_m(tracks), radii, widenings), "EBO § 10")
    minima = [
        sheet.result(f"minimum for new work{where}", least + wider, "EBO § 10")
        for where, least in _NEW_WORK_MM.items()
    ]
    return minima[0]


def _radius_m(tracks: Facing) -> Floats:
    return np.minimum(tracks[0][1].radius_m, tracks[1][1].radius_m)


def _sum_mm(tracks: Facing) -> Floats:
    allowances = [value for each in tracks for value in body_allowances_mm(*each).values()]
    return np.maximum(2 * SHOULDER_MM[0] + sum(allowances), _LEAST_MM)


def _tabulated_mm(tracks: Facing, speed_kmh: ArrayLike) -> Floats:
    """At the next smaller radius and the next higher speed. NaN where the table does not hold."""
    cells = np.full((len(_TABLE) + 1, len(_SPEEDS_KMH) + 1), np.nan)
    for row, (fastest, *spacings) in zip(cells[1:], _TABLE.values(), strict=True):
        first = _SPEEDS_KMH.index(fastest) + 1
        row[first:] = _LEAST_MM
        row[first : first + len(spacings)] = spacings
    rows = np.searchsorted(list(_TABLE), _radius_m(tracks) * (1 + 1e-12), side="right")
    columns = (np.reshape(speed_kmh, (-1, 1)) <= _SPEEDS_KMH).sum(axis=1, keepdims=True)
    ordinary = [
        (track.cant_mm <= formulas.GREATEST_CANT_MM)
        & (track.deficiency_mm <= formulas.GREATEST_DEFICIENCY_MM)
        & (track.track_gauge_mm <= 1470)
        for _, track in tracks
    ]
    return np.where(ordinary[0] & ordinary[1], cells[rows, columns], np.nan)
