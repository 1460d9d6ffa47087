"""Which sides of the gauge the survey has seen."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from railclear.check.classify import WIRE
from railclear.check.pieces import Pieces, Sorted
from railclear.check.sectors import top_of
from railclear.geometry.arrays import Floats
from railclear.geometry.segments import are_points
from railclear.messages import Message
from railclear.model.gauge import EYE_MM, Gauge
from railclear.model.settings.criteria import Direction

FROM_HEIGHT_MM = 400.0
_STEP_MM = 25.0


class Gap(NamedTuple):
    side: Direction
    length_mm: float

    @property
    def text(self) -> Message:
        return Message("check:gap", side=self.side, length_mm=round(self.length_mm))


class Unrolled(NamedTuple):
    """The limit outline above 400 mm, from the left over the top to the right, as seen from the eye."""

    angles: Floats
    lengths_mm: Floats
    top_mm: tuple[float, float]
    shoulders_mm: tuple[float, float]

    def closed(self, open_sides: list[Direction]) -> dict[Direction, tuple[float, float]]:
        """Where each side that is not open starts and ends."""
        # A shoulder, between the top's corner and 45 degrees, belongs to its side unless the top is open.
        left_end, right_start = self.shoulders_mm if "top" in open_sides else self.top_mm
        sides: dict[Direction, tuple[float, float]] = {
            "left": (0.0, left_end),
            "top": self.top_mm,
            "right": (right_start, self.lengths_mm[-1]),
        }
        return {side: ends for side, ends in sides.items() if side not in open_sides}


def gaps(survey: Sorted, gauge: Gauge, open_sides: list[Direction], longest_mm: float) -> list[Gap]:
    """The longest gap on each side that is not open, where it is longer than `longest_mm`."""
    outline = unroll(gauge.zones["limit"].shape)
    segments = np.concatenate(
        [_covering(each, survey) for each in (survey.above_bed, survey.bed, survey.rails)]
    )
    first, last = _spans(segments, gauge.cant_angle_rad, longest_mm)
    # With each end sorted by itself, a span that starts after the one before has ended still opens a gap.
    starts, ends = np.append(-np.inf, np.sort(last)), np.append(np.sort(first), np.inf)
    (open_,) = (starts < ends).nonzero()
    starts, ends = (np.interp(each[open_], outline.angles, outline.lengths_mm) for each in (starts, ends))
    return gaps_between(starts, ends, outline, open_sides, longest_mm)


def gaps_between(
    starts: Floats, ends: Floats, outline: Unrolled, open_sides: list[Direction], longest_mm: float
) -> list[Gap]:
    """From where the unseen parts of the outline start and end."""
    long = ends - starts > longest_mm
    stretches = outline.closed(open_sides)
    found: dict[Direction, float] = {}
    for start, end in zip(starts[long], ends[long], strict=True):
        shares = {
            side: min(end, high) - max(start, low)
            for side, (low, high) in stretches.items()
            if min(end, high) > max(start, low)
        }
        if sum(shares.values()) > longest_mm:
            for side, share in shares.items():
                if share > longest_mm or share == max(shares.values()):
                    found[side] = max(found.get(side, 0.0), share if share > longest_mm else end - start)
    return [Gap(side, found[side]) for side in stretches if side in found]


def _covering(pieces: Pieces, survey: Sorted) -> Floats:
    counts = pieces.kinds != WIRE
    for layer in survey.unsure_layers:
        counts &= pieces.layers != layer
    return pieces.segments if counts.all() else pieces[counts].segments


def _angles(points: Floats) -> Floats:
    """Clockwise from straight up."""
    return np.arctan2(points[..., 0] - EYE_MM[0], points[..., 1] - EYE_MM[1])


def _spans(segments: Floats, cant_angle_rad: float, reach_mm: float) -> tuple[Floats, Floats]:
    """The first and the last angle of each range that the survey covers."""
    one, other = _angles(segments.reshape(-1, 2)).reshape(-1, 2).T
    first, last = np.minimum(one, other), np.maximum(one, other)
    beneath = last - first > np.pi
    # What passes beneath the eye, and a wall's foot, cover their side from there down.
    downwards = _angles(_wall_feet(segments, cant_angle_rad, reach_mm))
    if beneath.any():
        downwards = np.concatenate([first[beneath], last[beneath], downwards])
        first, last = first[~beneath], last[~beneath]
    straight_down = np.copysign(np.pi, downwards)
    starts = np.concatenate([first, np.minimum(downwards, straight_down)])
    return starts, np.concatenate([last, np.maximum(downwards, straight_down)])


def _wall_feet(segments: Floats, cant_angle_rad: float, reach_mm: float) -> Floats:
    """Where something that stands higher is surveyed down to 400 mm, in the track or the level frame."""
    segments = segments.compress(np.minimum(segments[:, 0, 1], segments[:, 1, 1]) < EYE_MM[1], axis=0)
    x, y = segments[..., 0], segments[..., 1]
    height = np.minimum(y, y * np.cos(cant_angle_rad) - x * np.sin(cant_angle_rad))
    low = height <= FROM_HEIGHT_MM + 1e-6
    feet = segments[low & (low[:, 0] != low[:, 1])[:, np.newaxis]]
    if not (single := are_points(segments)).any():
        return feet
    near = single & (np.abs(height[:, 0] - FROM_HEIGHT_MM) <= reach_mm)
    below, above = segments[near & low[:, 0], 0], segments[near & ~low[:, 0], 0]
    if len(below) and len(above):
        tree = shapely.STRtree(shapely.points(above))
        feet = np.concatenate([feet, below[tree.query_nearest(shapely.points(below), reach_mm)[0]]])
    return feet


@lru_cache(maxsize=64)
def unroll(limit: shapely.Geometry) -> Unrolled:
    body = next(part for part in shapely.get_parts(limit) if shapely.contains_xy(part, *EYE_MM))
    ring = shapely.get_coordinates(shapely.segmentize(body.exterior, _STEP_MM))[:-1]
    if body.exterior.is_ccw:
        ring = ring[::-1]
    ring = np.roll(ring, -np.argmin(ring[:, 1]), axis=0)
    high = np.flatnonzero(ring[:, 1] >= FROM_HEIGHT_MM)
    ring = ring[high[0] : high[-1] + 1]
    angles = np.maximum.accumulate(_angles(ring))
    lengths = np.r_[0.0, np.cumsum(np.hypot(*np.diff(ring, axis=0).T))]
    top = top_of(limit)
    corners = _angles(np.array([[top.left_mm, top.height_mm], [top.right_mm, top.height_mm]]))
    shoulders = (min(corners[0], -np.pi / 4), max(corners[1], np.pi / 4))
    left, right, left_shoulder, right_shoulder = np.interp([*corners, *shoulders], angles, lengths)
    return Unrolled(angles, lengths, (left, right), (left_shoulder, right_shoulder))
