"""The distance between the gauges of neighbouring tracks."""

from itertools import pairwise, product

import numpy as np
import shapely

from railclear.geometry.boundary import boundary_of
from railclear.model.gauge import EYE_MM
from railclear.model.notices import Notices, Scope
from railclear.model.results import SectionResult, Spacing, TrackView


def spacings_of(result: SectionResult, notices: Notices) -> list[Spacing]:
    by_track: dict[str, list[TrackView]] = {}
    for view in sorted(result.tracks, key=lambda each: each.origin_mm[0]):
        by_track.setdefault(view.track, []).append(view)
    spacings = [
        Spacing(
            tracks=(left.track, right.track),
            profiles=(left.profile, right.profile),
            centres_mm=float(np.hypot(*np.subtract(right.origin_mm, left.origin_mm))),
            between_gauges_mm=_between(left, right),
        )
        for lefts, rights in pairwise(by_track.values())
        for left, right in product(lefts, rights)
    ]
    for spacing in spacings:
        if spacing.between_gauges_mm < 0:
            overlap_mm = round(-spacing.between_gauges_mm, 1)
            notices.warn("gauges-overlap", Scope(result.id), tracks=spacing.tracks, overlap_mm=overlap_mm)
    return spacings


def _between(left: TrackView, right: TrackView) -> float:
    one, other = (shapely.transform(view.zones_mm["limit"], view.to_sheet) for view in (left, right))
    # Outlines that coincide have no depth in each other, so the other's middle counts too.
    middle = np.tile(right.to_sheet(np.array(EYE_MM)), (1, 2, 1))
    return boundary_of(one).least_margin(np.concatenate([boundary_of(other).edges, middle])).margin_mm
