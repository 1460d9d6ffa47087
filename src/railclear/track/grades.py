"""Heights along the line, from the points where grades meet."""

import math

import numpy as np

from railclear.errors import InputError
from railclear.files import Place
from railclear.formats.landxml import GradePoint
from railclear.geometry.arrays import Floats
from railclear.model.notices import Notices
from railclear.track.axis import Cubics, Heights
from railclear.track.runs import CHORD_M, SAME_PLACE_M, Run, kink_curvature

_OVERRUN_M = 0.5
"""How far the heights are carried past their ends, which rounding leaves a little short."""
_MOST_OVERLAP_M = 1.0
_SHORTEST_CURVE_M = 2.0
"""Shorter than a bogie, so to a vehicle it is a break of grade."""
LEAST_BREAK = 2e-5  # 0.1 mm of versine

_Box = tuple[float, float, float]


def heights_and_curvature(
    points: list[GradePoint], source: Place, notices: Notices
) -> tuple[Heights | None, Run]:
    points = _without_repeats(points, source)
    if len(points) < 2:
        return None, Run.level()
    stations, heights = np.array([(point.station_m, point.height_m) for point in points]).T
    grades = np.diff(heights) / np.diff(stations)
    nodes: list[Floats] = [np.array([[stations[0], heights[0], grades[0]]])]
    curves: list[_Box] = []
    breaks: list[_Box] = []
    for point, before, after in zip(points[1:-1], grades, grades[1:], strict=False):
        own, boxes = (_circle if point.radius_m else _parabolas)(point, before, after)
        if len(nodes) > 1 and own[0, 0] < nodes[-1][-1, 0] - _MOST_OVERLAP_M:
            raise InputError.of("landxml-invalid.overlap", source=source, station_m=point.station_m)
        nodes.append(own)
        if own[-1, 0] - own[0, 0] >= _SHORTEST_CURVE_M:
            curves += boxes
        elif abs(after - before) > LEAST_BREAK:
            breaks.append((point.station_m - CHORD_M / 2, point.station_m + CHORD_M / 2, abs(after - before)))
    nodes.append(np.array([[stations[-1], heights[-1], grades[-1]]]))
    if breaks:
        notices.assume(
            "grade-break", source=source, count=len(breaks), shortest_m=_SHORTEST_CURVE_M, chord_m=CHORD_M
        )
    rows = np.concatenate(nodes)
    rows = rows[rows[:, 0] >= np.maximum.accumulate(rows[:, 0])]
    start_m, end_m = stations[0] - _OVERRUN_M, stations[-1] + _OVERRUN_M
    for n in range(1, len(curves)):  # curves that touch must not add up where rounding overlaps them
        curves[n] = (min(max(curves[n][0], curves[n - 1][1]), curves[n][1]), *curves[n][1:])
    starts, ends, sizes = np.array(curves + breaks).reshape(-1, 3).T
    sizes[len(curves) :] = kink_curvature(sizes[len(curves) :])
    unknown = np.array([[start_m - 1e8, end_m], [start_m, end_m + 1e8], [np.nan, np.nan]])
    curvature = Run.of_boxes(*np.hstack([[starts, ends, sizes], unknown]))
    return Heights(Cubics(*rows.T), start_m, end_m), curvature


def _without_repeats(points: list[GradePoint], source: Place) -> list[GradePoint]:
    kept = points[:1]
    for point in points[1:]:
        step_m = point.station_m - kept[-1].station_m
        if step_m > SAME_PLACE_M:
            kept.append(point)
        elif math.hypot(step_m, point.height_m - kept[-1].height_m) > 2 * SAME_PLACE_M:
            raise InputError.of("landxml-invalid.order", source=source, station_m=point.station_m)
        elif point.radius_m or point.before_m:
            kept[-1] = point
    return kept


def _circle(point: GradePoint, before: float, after: float) -> tuple[Floats, list[_Box]]:
    """Rows of station, height and grade; and the stretch with its curvature."""
    first, last = math.atan(before), math.atan(after)
    tangent_m = point.radius_m * math.tan(abs(last - first) / 2)
    radius_m = math.copysign(point.radius_m, last - first)
    angles = np.linspace(first, last, 9)
    stations = point.station_m - tangent_m * math.cos(first) + radius_m * (np.sin(angles) - math.sin(first))
    heights = point.height_m - tangent_m * math.sin(first) - radius_m * (np.cos(angles) - math.cos(first))
    keep = slice(None) if tangent_m > SAME_PLACE_M else slice(0, 1)
    rows = np.column_stack([stations, heights, np.tan(angles)])[keep]
    return rows, [(stations[0], stations[-1], 1 / point.radius_m)]


def _parabolas(point: GradePoint, before: float, after: float) -> tuple[Floats, list[_Box]]:
    station, height, back, on = point.station_m, point.height_m, point.before_m, point.after_m
    if min(back, on) < SAME_PLACE_M:
        return np.array([[station, height, before], [station, height, after]]), []
    middle = (before * back + after * on) / (back + on)
    rows = [
        [station - back, height - before * back, before],
        [station, height + (middle - before) * back / 2, middle],
        [station + on, height + after * on, after],
    ]
    boxes = [
        (station - back, station, abs(middle - before) / back),
        (station, station + on, abs(after - middle) / on),
    ]
    return np.array(rows), boxes
