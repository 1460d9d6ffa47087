"""The vertical segments of an IFC alignment, as the points where grades meet.

Curves follow from their two gradients, since exporters differ in the sign of the radius or leave it out.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from railclear.errors import InputError
from railclear.formats.ifc import IfcAlignment, Vertical
from railclear.formats.landxml import GradePoint
from railclear.messages import Message
from railclear.track.draft import Draft
from railclear.track.grades import LEAST_BREAK, heights_and_curvature
from railclear.track.plan import report_misfit

_KINDS = ("CONSTANTGRADIENT", "CIRCULARARC", "PARABOLICARC", "CLOTHOID")
_ROUNDING_M = 0.05
_LEAST_ORIGIN_HEIGHT_M = 50.0
"""From here on, a wrong guess at whether the heights include it makes a scan miss the track altogether."""


def add_heights(draft: Draft, alignment: IfcAlignment) -> None:
    segments = [each for each in alignment.vertical if abs(each.length_m) >= _ROUNDING_M / 5]
    if not segments or draft.axis is None:
        return
    shift_m, rise_m = _shift_m(draft, segments), _rise_m(draft, alignment)
    for each, following in zip(segments, [*segments[1:], None], strict=True):
        gap_m = following.start_m - each.start_m - each.length_m if following else 0
        is_odd = each.kind == _KINDS[0] and abs(each.grades[1] - each.grades[0]) * each.length_m > _ROUNDING_M
        if (
            each.kind not in _KINDS
            or each.length_m < 0
            or max(map(abs, each.grades)) > 1
            or is_odd
            or abs(gap_m) > 10 * _ROUNDING_M
        ):
            raise InputError.of("ifc-invalid.vertical", source=draft.source, distance_m=each.start_m)
    segments = [
        each._replace(start_m=each.start_m + shift_m, height_m=each.height_m + rise_m) for each in segments
    ]
    points = list(_grade_points(list(_without_clothoids(segments))))
    heights, draft.vertical_curvature = heights_and_curvature(points, draft.source, draft.notices)
    if heights is None:
        return
    draft.axis = replace(draft.axis, heights=heights)
    at_m, stated_m = np.array([(each.start_m, each.height_m) for each in segments]).T
    ends_m = [_end_height_m(each, after.start_m) for each, after in pairwise(_without_clothoids(segments))]
    steps_m = np.subtract(ends_m, [each.height_m for each in _without_clothoids(segments)][1:])
    misfit_m = max(np.abs(heights.cubics.at(at_m)[0] - stated_m).max(), np.abs(steps_m).max(initial=0))
    report_misfit(misfit_m, "track:misses-height", Message("track:profile"), draft.source, draft.notices)


def _shift_m(draft: Draft, segments: list[Vertical]) -> float:
    """From the file's distances to the line's. Where they span just the line's stations, they are those."""
    ends_m = segments[0].start_m, segments[-1].start_m + segments[-1].length_m
    for shift_m in (0.0, 2 * draft.start_m) if abs(draft.start_m) > 2 * _ROUNDING_M else ():
        if np.allclose(np.add(ends_m, shift_m), (draft.start_m, draft.end_m), rtol=0, atol=_ROUNDING_M):
            draft.notices.warn("heights-shifted", source=draft.source, shift_m=shift_m - draft.start_m)
            return shift_m
    return draft.start_m


def _rise_m(draft: Draft, alignment: IfcAlignment) -> float:
    origin_m, height_m = alignment.map_height_m, np.median([each.height_m for each in alignment.vertical])
    if origin_m > _LEAST_ORIGIN_HEIGHT_M and height_m > origin_m / 2:
        draft.notices.warn("heights-absolute", source=draft.source, origin_m=origin_m, height_m=height_m)
        return 0.0
    return origin_m


def _is_straight(segment: Vertical) -> bool:
    return segment.kind == _KINDS[0] or abs(segment.grades[1] - segment.grades[0]) < 1e-9


def _without_clothoids(segments: list[Vertical]) -> Iterator[Vertical]:
    """Each as a few parabolas. The next height, or else the segment before, shows which end is straight."""
    for n, each in enumerate(segments):
        if each.kind != "CLOTHOID":
            yield each
            continue
        (first, last), count = each.grades, min(max(int(each.length_m / 2.5), 1), 16)
        tightens = n == 0 or _is_straight(segments[n - 1])
        if n + 1 < len(segments):
            mean = (segments[n + 1].height_m - each.height_m) / each.length_m
            tightens = abs(mean - first) < abs(mean - last)
        t = np.linspace(0, 1, count + 1)
        share, area = (t**2, t**3 / 3) if tightens else (2 * t - t**2, t**2 - t**3 / 3)
        grades = first + (last - first) * share
        heights = each.height_m + each.length_m * (first * t + (last - first) * area)
        for k in range(count):
            start_m = each.start_m + each.length_m * t[k]
            yield Vertical(
                "PARABOLICARC", start_m, each.length_m / count, heights[k], (grades[k], grades[k + 1])
            )


def _meeting_m(segment: Vertical) -> float:
    """From its start to where its end tangents meet."""
    first, last = (math.cos(math.atan(grade)) for grade in segment.grades)
    return segment.length_m * (first / (first + last) if segment.kind == "CIRCULARARC" else 0.5)


def _end_height_m(segment: Vertical, end_m: float) -> float:
    before_m = _meeting_m(segment)
    return (
        segment.height_m
        + segment.grades[0] * before_m
        + segment.grades[1] * (end_m - segment.start_m - before_m)
    )


def _grade_points(segments: list[Vertical]) -> Iterator[GradePoint]:
    for before, each in pairwise([None, *segments]):
        assert each is not None
        if (
            before is None
            or (_is_straight(before) and _is_straight(each))
            or abs(before.grades[1] - each.grades[0]) > LEAST_BREAK
        ):
            yield GradePoint(each.start_m, each.height_m)
        if not _is_straight(each):
            before_m = _meeting_m(each)
            point = GradePoint(each.start_m + before_m, each.height_m + each.grades[0] * before_m)
            if each.kind == "CIRCULARARC":
                first, last = (math.sin(math.atan(grade)) for grade in each.grades)
                yield replace(point, radius_m=each.length_m / abs(last - first))
            else:
                yield replace(point, before_m=before_m, after_m=before_m)
    end_m = segments[-1].start_m + segments[-1].length_m
    yield GradePoint(end_m, _end_height_m(segments[-1], end_m))
