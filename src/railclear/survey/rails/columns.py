"""Points sorted into upright columns, so that many boxes can be searched at once."""

import numpy as np

from railclear.formats.dxf.drawing import counting_within
from railclear.geometry.arrays import Bools, Floats, Ints

Span = tuple[float, float]
"""From and to, in mm from a place."""
WIDTH_MM = 40.0
_BORDER_MM = 20_000.0
"""No search reaches farther, so none runs over into another column or group."""


def runs(starts: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """For each member of each run of numbers, its run and its number."""
    return np.repeat(np.arange(len(sizes)), sizes), np.repeat(starts, sizes) + counting_within(sizes)


def greatest(values: Floats, owners: Ints, count: int) -> Floats:
    """Of each owner's values, or minus infinity."""
    found = np.full(count, -np.inf)
    np.maximum.at(found, owners, values)
    return found


def least(values: Floats, owners: Ints, count: int) -> Floats:
    return -greatest(-values, owners, count)


class Columns:
    """Searches are exact to 1 mm in height. A group sees nothing of the others."""

    def __init__(self, points: Floats, groups: Ints, width_mm: float = WIDTH_MM) -> None:
        self.points, self.groups, self._width_mm = points, groups, width_mm
        # Keys must fit 63 bits, so what lies absurdly far from the rest is drawn in to the edge.
        reach = np.sqrt(2.0**58 * width_mm / (groups.max(initial=0) + 1))
        middle = np.median(points[:: len(points) // 99 + 1], axis=0) if len(points) else np.zeros(2)
        ends = np.array(
            [(axis.min(initial=at), axis.max(initial=at)) for axis, at in zip(points.T, middle, strict=True)]
        )
        self._low, self._high = np.clip(ends.T, middle - reach, middle + reach)
        width, height = self._high - self._low + 2 * _BORDER_MM
        self._count, self._height = int(width / width_mm) + 1, int(height) + 1
        keys = self._keys_of(points, groups)
        self._order = np.argsort(keys)
        self._keys = np.full(len(keys) + 1, np.iinfo(np.int64).max)
        keys.take(self._order, out=self._keys[:-1], mode="clip")

    def _keys_of(self, points: Floats, groups: Ints) -> Ints:
        keys = np.zeros(len(points), dtype=np.int64) + groups
        # An axis at a time and in place, since a sheet can hold millions of points.
        for axis, count, step_mm in ((0, self._count, self._width_mm), (1, self._height, 1.0)):
            along = points[:, axis].clip(self._low[axis] - _BORDER_MM / 2, self._high[axis] + _BORDER_MM / 2)
            along += _BORDER_MM - self._low[axis]
            along /= step_mm
            keys *= count
            np.add(keys, along, out=keys, dtype=np.int64, casting="unsafe")
            del along
        return keys

    def _holds(self, keys: Ints, up: Span) -> Bools:
        return self._keys[np.searchsorted(self._keys, keys + int(up[0]))] <= keys + int(up[1])

    def within(self, places: Floats, groups: Ints, across: Span, up: Span) -> tuple[Ints, Ints]:
        """Each place, in order, with each point in its box."""
        count = int(np.ceil((across[1] - across[0]) / self._width_mm)) + 1
        keys = (
            self._keys_of(np.add(places, (across[0], 0)), groups)[:, None] + np.arange(count) * self._height
        ).ravel()
        first = np.searchsorted(self._keys, keys + int(up[0]))
        column, rank = runs(first, np.searchsorted(self._keys, keys + int(up[1]), side="right") - first)
        place, point = column // count, self._order[rank]
        offset = self.points[point, 0] - places[place, 0]
        inside = (offset >= across[0]) & (offset <= across[1])
        return place[inside], point[inside]

    def filled(self, places: Floats, groups: Ints, angles: Floats, across: Span, up: Span) -> Bools:
        """(places, columns): whether there is a point in that column of a box that slopes with the angle."""
        steps = np.arange(across[0], across[1] + 1, self._width_mm)
        probes = (
            places[:, None]
            + steps[:, None] * np.column_stack([np.ones(len(angles)), -np.tan(angles)])[:, None]
        )
        keys = self._keys_of(probes.reshape(-1, 2), np.repeat(groups, len(steps)))
        return self._holds(keys, up).reshape(-1, len(steps))

    def peaks(self, headroom_mm: float, shoulder_mm: float) -> Ints:
        """The points that top something narrow: one rail head, or one with a check rail beside it."""
        ranks = np.flatnonzero(np.diff(self._keys) > headroom_mm)

        def is_free(columns: int, from_mm: float) -> Bools:
            return ~self._holds(self._keys[ranks] + columns * self._height, (from_mm, headroom_mm))

        ranks = ranks[is_free(-1, 1)]
        ranks = ranks[is_free(1, 0)]
        left, right = is_free(-3, -shoulder_mm), is_free(3, -shoulder_mm)
        is_narrow = left & (right | is_free(6, -shoulder_mm)) | right & is_free(-6, -shoulder_mm)
        return self._order[ranks[is_narrow]]
