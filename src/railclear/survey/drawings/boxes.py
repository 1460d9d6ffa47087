"""Grouping things by their boxes. Arrays `low` and `high` hold the corners, one row a box."""

import numpy as np
import shapely

from railclear.geometry.arrays import Floats, Ints
from railclear.geometry.groups import components


def as_shapes(low: Floats, high: Floats) -> np.ndarray:
    # The search tree finds no distance to a box without area.
    return shapely.box(low[:, 0], low[:, 1], high[:, 0] + 1e-3, high[:, 1] + 1e-3)


def members_by(keys: Ints, count: int | None = None) -> list[Ints]:
    """The indices that have each key from 0 to `count` - 1; without a count, each key that occurs."""
    if not len(keys) and not count:
        return []
    order = np.argsort(keys, kind="stable")
    if count is None:
        return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)
    return np.split(order, np.searchsorted(keys[order], np.arange(1, count)))


def bounds_of(low: Floats, high: Floats, groups: list[Ints]) -> tuple[Floats, Floats]:
    """The box round each group. No group may be empty."""
    if not groups:
        return low[:0], high[:0]
    order, starts = np.concatenate(groups), np.cumsum([0, *map(len, groups[:-1])])
    return np.minimum.reduceat(low[order], starts), np.maximum.reduceat(high[order], starts)


def touching(low: Floats, high: Floats, grid: float) -> list[Ints]:
    """Groups of boxes that touch in x and y, directly or through others, once rounded outwards to the grid."""
    if not len(low):
        return []
    cells = np.hstack([np.floor(low[:, :2] / grid), np.ceil(high[:, :2] / grid)])
    cells, cell_of = np.unique(cells, axis=0, return_inverse=True)
    shapes = as_shapes(cells[:, :2], cells[:, 2:])
    one, other = shapely.STRtree(shapes).query(shapes)
    return members_by(components(len(cells), one, other)[cell_of.ravel()])


def nearest(low: Floats, high: Floats, target_low: Floats, target_high: Floats) -> tuple[Ints, Ints]:
    """Pairs of a box and its nearest target; every target, where several are as near."""
    tree = shapely.STRtree(as_shapes(target_low, target_high))
    box, target = tree.query_nearest(as_shapes(low, high), all_matches=True)
    return box, target


def empty_bands(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Starts and ends of the stretches of one axis that lie between the intervals."""
    order = np.argsort(low)
    reached, starts = np.maximum.accumulate(high[order])[:-1], low[order][1:]
    is_gap = starts > reached
    return reached[is_gap], starts[is_gap]


def parted(low: Floats, high: Floats, least_gap: float) -> Ints:
    """For each interval, the number of its part when the axis is cut at every band of this width."""
    start, end = empty_bands(low, high)
    return np.searchsorted(end[end - start >= least_gap], low, side="right")
