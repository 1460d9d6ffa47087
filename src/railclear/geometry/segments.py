"""Arrays of segments (m, 2, 2). A point is a segment of no length."""

import numpy as np
import shapely

from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.geometry.groups import components

_TOUCHING_MM = 1.0


def midpoints(segments: Floats) -> Floats:
    # Column by column, which numpy does several times as quickly as pairs.
    return np.array([(segments[:, 0, axis] + segments[:, 1, axis]) / 2 for axis in (0, 1)]).T


def lengths(segments: Floats) -> Floats:
    return np.sqrt(
        (segments[:, 1, 0] - segments[:, 0, 0]) ** 2 + (segments[:, 1, 1] - segments[:, 0, 1]) ** 2
    )


def are_points(segments: Floats) -> Bools:
    return (segments[:, 0, 0] == segments[:, 1, 0]) & (segments[:, 0, 1] == segments[:, 1, 1])


def along(segments: Floats, shares: Floats) -> Floats:
    """(m, k, 2): the places at the shares (k,) or (m, k) of each segment's length."""
    share = shares[..., np.newaxis]
    return segments[:, :1] * (1 - share) + segments[:, 1:] * share


def split(segments: Floats, normal: tuple[float, float], level: float) -> tuple[Floats, Ints]:
    """Cut the segments where `normal · place` passes `level`. Also gives each piece's original index."""
    if 0 in normal and 1 in normal:
        start, end = segments[:, 0, normal.index(1)] - level, segments[:, 1, normal.index(1)] - level
    else:
        start, end = (segments[..., 0] * normal[0] + segments[..., 1] * normal[1] - level).T
    (crossing,) = (start * end < 0).nonzero()
    if not len(crossing):
        return segments, np.arange(len(segments))
    owners, before = np.concatenate([np.arange(len(segments)), crossing]), start[crossing]
    share, pieces = (before / (before - end[crossing]))[:, np.newaxis], segments.take(owners, axis=0)
    cut = pieces[len(segments) :]
    pieces[crossing, 1] = cut[:, 0] = cut[:, 0] * (1 - share) + cut[:, 1] * share
    return pieces, owners


def as_shape(segments: Floats) -> shapely.Geometry:
    """The segments joined into lines, with the points beside them."""
    single = are_points(segments)
    lines = shapely.line_merge(shapely.multilinestrings(segments[~single])) if not single.all() else None
    points = shapely.multipoints(segments[single, 0]) if single.any() else None
    return (
        lines if points is None else points if lines is None else shapely.GeometryCollection([lines, points])
    )


def connected(segments: Floats, point_reach_mm: float) -> list[Ints]:
    """Indices of each group of segments that touch, and of points within about `point_reach_mm`."""
    single = are_points(segments)
    # One point stands for each small cell, or a dense scan would have millions of neighbour pairs.
    cells = np.floor(segments[single, 0] / (point_reach_mm / 4))
    _, first, cell_of_point = np.unique(cells @ (1.0, 1e7), return_index=True, return_inverse=True)
    shapes = np.concatenate(
        [shapely.points(segments[single, 0][first]), shapely.linestrings(segments[~single])]
    )
    reach = np.where(np.arange(len(shapes)) < len(first), point_reach_mm, _TOUCHING_MM)
    one, other = shapely.STRtree(shapes).query(shapes, "dwithin", distance=reach)
    root = components(len(shapes), one, other)
    group = np.empty(len(segments), dtype=np.int64)
    group[single], group[~single] = root[cell_of_point], root[len(first) :]
    order = np.argsort(group, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(group[order])) + 1)
