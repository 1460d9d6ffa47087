"""What the slices of one course learn from another: a rival line's verdict, and a neighbouring track's spacing."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import shapely

from railclear.check.cloud.corridor import axis_of
from railclear.check.cloud.slices import Judged
from railclear.check.sections import rival_results
from railclear.check.setup import Regime
from railclear.check.spacing import OnTrack, add_spacing
from railclear.formats.clouds import Chunk
from railclear.geometry.arrays import Floats, Ints
from railclear.geometry.frames import cant_angle, to_level
from railclear.model.notices import Notices
from railclear.model.results import RivalResult, TrackView
from railclear.model.section import Rival
from railclear.model.verdict import STATUSES, judge
from railclear.track.sites import Sites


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
    for track in tracks:
        pairs: dict[int, list[tuple[OnTrack, OnTrack]]] = {}
        for other in tracks:
            for here, one, two in () if other is track else _abreast(track, other):
                pairs.setdefault(here, []).append((one, two))
        for here, found in pairs.items():
            result = track.results[here]
            criteria = track.course.setup.regime_at(result.chainage_m).criteria
            for order in (-1, 1):
                side = [pair for pair in found if (pair[1].view.origin_mm[0] >= 0) == (order > 0)]
                for pair in side:
                    if pair[1].view.track == min((e.view for _, e in side), key=_how_far).track:
                        left, right = pair[::order]
                        add_spacing(result, left, right, criteria, notices)
            judge(result, criteria.thresholds)


def _abreast(track: Judged, other: Judged) -> Iterator[tuple[int, OnTrack, OnTrack]]:
    """For each checked slice beside one of the other track, each pair of their gauges, on its own sheet."""
    own, theirs, places = _meeting(track, _middles_m(track), other)
    is_opposed = _are_opposed(track, own, other, theirs)
    alike: dict[tuple[Regime, Regime], list[int]] = {}
    for number, (here, there) in enumerate(zip(own, theirs, strict=True)):
        if (one := track.results[here]).tracks and (two := other.results[there]).tracks:
            regimes = (
                track.course.setup.regime_at(one.chainage_m),
                other.course.setup.regime_at(two.chainage_m),
            )
            alike.setdefault(regimes, []).append(number)
    for (regime, other_regime), numbers in alike.items():
        sites = Sites(track.course.line, _middles_m(track)[own[numbers]])
        other_sites = Sites(other.course.line, _middles_m(other)[theirs[numbers]])
        for index, number in enumerate(numbers):
            (across, up), opposed = places[number].tolist(), is_opposed[number]
            origin = [across if opposed else -across, -up]
            ones = zip(track.results[own[number]].tracks, regime.tracks[0].profiles, strict=True)
            twos = zip(other.results[theirs[number]].tracks, other_regime.tracks[0].profiles, strict=True)
            for (view, profile), (other_view, other_profile) in product(ones, twos):
                moved = OnTrack(
                    _moved(other_view, origin, opposed), other_profile, other_sites, index, opposed
                )
                yield int(own[number]), OnTrack(view, profile, sites, index), moved


def _how_far(view: TrackView) -> float:
    return abs(view.origin_mm[0])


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
            "cant_angle_rad": sign * view.cant_angle_rad,
            "zones_mm": {"limit": shapely.transform(limit, lambda xy: xy * (sign, 1))},
        }
    )
