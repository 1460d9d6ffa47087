"""Pairs of rails, from points, symbols, blocks or drawn rail profiles."""

from dataclasses import dataclass

import numpy as np
import shapely

from railclear.formats.dxf.drawing import NO_BLOCK
from railclear.geometry.arrays import Floats, Ints
from railclear.geometry.frames import to_level, to_track
from railclear.survey.drawings.boxes import bounds_of, touching
from railclear.survey.drawings.sheet import Marker, Sheet, TrackMark

SPACINGS_MM = ((970.0, 1110.0), (1400.0, 1560.0))
"""Metre and standard gauge, each from the running edges of a tight track to the centres of a widened one."""
STEEPEST_RAD = 0.17
LARGEST_RAIL_MM = 400.0
_LINK_MM = 40.0
_HEAD_DEPTH_MM, _WIDEST_HEAD_MM = 35.0, 100.0


@dataclass(frozen=True, eq=False)
class _Rail:
    members: Ints
    outline: Floats
    """One vertex, where that is the top of the rail."""
    drawn_as: str

    def top(self, angle_rad: float) -> Floats:
        if len(self.outline) == 1:
            return self.outline[0]
        x, y = to_track(self.outline - self.outline[0], angle_rad).T
        head = x[y > y.max() - _HEAD_DEPTH_MM]
        return self.outline[0] + to_level([(head.min() + head.max()) / 2, y.max()], angle_rad)


def rail_sized(low: Floats, high: Floats, members: Ints) -> list[Ints]:
    """The clusters of strokes that are small enough in x and y to be one rail."""
    small = members[(high[members, :2] - low[members, :2]).max(axis=1) <= LARGEST_RAIL_MM]
    clusters = [small[part] for part in touching(low[small] - _LINK_MM, high[small] + _LINK_MM, _LINK_MM / 2)]
    corner, other = bounds_of(low, high, clusters)
    fits = (other - corner)[:, :2].max(axis=1) <= LARGEST_RAIL_MM
    return [cluster for cluster, is_rail in zip(clusters, fits, strict=True) if is_rail]


def is_rail_spacing(distance_mm: Floats) -> np.ndarray:
    return np.any([(least <= distance_mm) & (distance_mm <= most) for least, most in SPACINGS_MM], axis=0)


def close_pairs(points: Floats) -> tuple[Ints, Ints]:
    """Each pair, in both orders, that is no farther apart in x and y than rails can be."""
    shapes = shapely.points(points[:, :2])
    one, other = shapely.STRtree(shapes).query(shapes, "dwithin", SPACINGS_MM[-1][1])
    return one, other


def find_rails(sheet: Sheet, members: Ints, marker: Marker) -> list[TrackMark]:
    """Every pair that could be a track. Whatever else is on the layer stays structure."""
    strokes = sheet.strokes
    rails = [rail for part in rail_sized(strokes.low, strokes.high, members) if (rail := _rail(sheet, part))]
    tops = np.array([rail.top(0.0) for rail in rails]).reshape(-1, 2)
    one, other = close_pairs(tops)
    is_pair = _could_be_track(tops[one], tops[other])
    marks = [_pair(marker, rails[a], rails[b]) for a, b in zip(one[is_pair], other[is_pair], strict=True)]
    return marks or _lines_across(sheet, members, marker)


def _could_be_track(left: Floats, right: Floats) -> np.ndarray:
    dx, dy = (right - left).T
    return is_rail_spacing(np.hypot(dx, dy)) & (np.abs(np.arctan2(dy, dx)) <= STEEPEST_RAD)


def _pair(marker: Marker, left: _Rail, right: _Rail) -> TrackMark:
    angle = 0.0
    # The top of a drawn head depends on the cant, and the cant on the tops.
    for _ in range(4 if max(len(left.outline), len(right.outline)) > 1 else 1):
        start, end = left.top(angle), right.top(angle)
        angle = _slope(start, end)
    return TrackMark(marker, (start + end) / 2, np.append(left.members, right.members), left.drawn_as, angle)


def _slope(left: Floats, right: Floats) -> float:
    return float(np.arctan2(left[1] - right[1], right[0] - left[0]))


def _lines_across(sheet: Sheet, members: Ints, marker: Marker) -> list[TrackMark]:
    """A line from one rail top to the other."""
    lines = members[sheet.strokes.sizes[members] == 2]
    ends = sheet.strokes.take(lines).segments()
    ends = np.where((ends[:, 0, 0] > ends[:, 1, 0])[:, None, None], ends[:, ::-1], ends)
    return [
        TrackMark(marker, ends[n].mean(axis=0), lines[n : n + 1], "ends of the line", _slope(*ends[n]))
        for n in np.flatnonzero(_could_be_track(ends[:, 0], ends[:, 1]))
    ]


def _rail(sheet: Sheet, members: Ints) -> _Rail | None:
    strokes = sheet.strokes
    outline = np.concatenate([strokes.vertices_of(member)[:, :2] for member in members])
    low, high = outline.min(axis=0), outline.max(axis=0)
    width, height = high - low
    if max(width, height) < 0.01:
        return _Rail(members, outline[:1], "points")
    head = np.ptp(outline[outline[:, 1] > high[1] - _HEAD_DEPTH_MM, 0])
    foot = np.ptp(outline[outline[:, 1] < low[1] + _HEAD_DEPTH_MM, 0])
    is_point = strokes.sizes[members] == 1
    if (
        abs(width - height) < 0.02 * height
        and not is_point.all()
        and _is_symmetric(outline - (low + high) / 2)
    ):
        return _Rail(members, ((low + high) / 2)[None], "centres of the symbols")
    is_profile = 90 <= height <= 230 and 35 <= head <= _WIDEST_HEAD_MM and foot >= 0.8 * head
    references = set(strokes.references[members].tolist())
    if not is_profile and len(references) == 1 and NO_BLOCK not in references:
        insertion = sheet.view(sheet.drawing.references[references.pop()].position)[:2]
        if ((low - _LINK_MM <= insertion) & (insertion <= high + _LINK_MM)).all():
            return _Rail(members, insertion[None], "insertion points of the blocks")
    # A wider top is more than a rail: a check rail beside it would shift the track.
    return _Rail(members, outline, "tops of the rail heads") if head <= _WIDEST_HEAD_MM else None


def _is_symmetric(outline: Floats) -> bool:
    """About the origin, as a cross or a circle is."""
    shape = shapely.multipoints(outline)
    return bool(
        shapely.hausdorff_distance(shape, shapely.multipoints(-outline)) < 0.05 * np.abs(outline).max()
    )
