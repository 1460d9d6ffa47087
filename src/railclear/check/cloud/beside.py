"""What the slices of one course learn from another: a rival line's verdict, and a neighbouring track's spacing."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np
import shapely

from railclear.check.cloud.corridor import axis_of
from railclear.check.cloud.slices import Judged
from railclear.check.sections import rival_results
from railclear.check.spacing import spacings_of
from railclear.formats.clouds import Chunk
from railclear.geometry.arrays import Floats, Ints
from railclear.geometry.frames import cant_angle, to_level
from railclear.model.notices import Notices
from railclear.model.results import RivalResult, TrackView
from railclear.model.section import Rival
from railclear.model.verdict import STATUSES, judge


def add_rival(best: Judged, rival: Rival, other: Judged) -> None:
    """The two lines are sliced at different places, so each slice of either meets the other's at its middle."""
    own, theirs, _ = _meeting(best, _middles_m(best), other)
    more_theirs, more_own, _ = _meeting(other, _middles_m(other), best)
    found: dict[int, list[list[RivalResult]]] = {}
    for here, there in sorted({*zip([*own, *more_own], [*theirs, *more_theirs], strict=True)}):
        found.setdefault(here, []).append(rival_results(rival, best.results[here], other.results[there]))
    for here, candidates in found.items():
        best.results[here].rivals += [min(each, key=_severity) for each in zip(*candidates, strict=True)]
        judge(best.results[here], best.course.setup.base.criteria.thresholds)


def add_spacings(tracks: Sequence[Judged], notices: Notices) -> None:
    """Each slice gets its spacing to the nearest track on either side."""
    views: dict[tuple[int, int], list[TrackView]] = {}
    for (number, track), (_, other) in permutations(enumerate(tracks), 2):
        own, theirs, places = _meeting(track, _middles_m(track), other)
        is_opposed = _are_opposed(track, own, other, theirs)
        for here, there, (across, up), opposed in zip(own, theirs, places.tolist(), is_opposed, strict=True):
            origin = [across if opposed else -across, -up]
            moved = [_moved(view, origin, opposed) for view in other.results[there].tracks]
            views.setdefault((number, here), []).extend(moved)
    for (number, here), others in views.items():
        result = tracks[number].results[here]
        neighbours = [
            min(side, key=lambda view: abs(view.origin_mm[0])).track
            for sign in (-1, 1)
            if (side := [view for view in others if sign * view.origin_mm[0] >= 0])
        ]
        nearest = [view for view in others if view.track in neighbours]
        if nearest and result.tracks:
            result.spacings = spacings_of(
                result.model_copy(update={"tracks": result.tracks + nearest}), notices
            )


def _severity(result: RivalResult) -> tuple[int, float]:
    return STATUSES.index(result.status), np.inf if result.margin_mm is None else result.margin_mm


def _middles_m(track: Judged) -> Floats:
    return np.array([(each.start_m + each.end_m) / 2 for each in track.slices])


def _meeting(track: Judged, distances_m: Floats, other: Judged) -> tuple[Ints, Ints, Floats]:
    """Which of these places on the track's axis lie in a slice of the other, in which, and where on its sheet."""
    axis, course = axis_of(track.course.line).locate(distances_m), other.course
    points, indices, _ = course.place(Chunk.of(np.column_stack(axis[:3]), 0.0, 0.0))
    edges = np.array([other.slices[0].start_m, *(each.end_m for each in other.slices)])
    inside = np.flatnonzero((points.distance_m >= edges[0]) & (points.distance_m <= edges[-1]))
    points = points[inside]
    angles = cant_angle(course.line.at(points.distance_m).tilt_mm, course.cant_base_mm)
    slices = edges[1:-1].searchsorted(points.distance_m, side="right")
    return inside if indices is None else indices[inside], slices, to_level(points.places_mm, angles)


def _are_opposed(track: Judged, own: Ints, other: Judged, theirs: Ints) -> list[bool]:
    """Whether their chainages run against each other."""
    one, two = (
        axis_of(each.course.line).locate(_middles_m(each)[chosen]).heading_rad
        for each, chosen in ((track, own), (other, theirs))
    )
    return (np.cos(one - two) < 0).tolist()


def _moved(view: TrackView, origin_mm: list[float], is_opposed: bool) -> TrackView:
    """As it lies on a neighbour's sheet."""
    limit, sign = view.zones_mm["limit"], -1 if is_opposed else 1
    return view.model_copy(
        update={
            "origin_mm": tuple(origin_mm),
            "sheet_angle_rad": sign * view.sheet_angle_rad,
            "zones_mm": {"limit": shapely.transform(limit, lambda xy: xy * (sign, 1))},
        }
    )
