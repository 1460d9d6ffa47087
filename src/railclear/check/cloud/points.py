"""Points that have found their place on the line."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from railclear.formats.clouds import Classes
from railclear.geometry.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Points:
    """x and y are in the track frame at each point's own distance."""

    distance_m: Floats
    x_mm: Floats
    y_mm: Floats
    classes: Classes

    def __len__(self) -> int:
        return len(self.distance_m)

    def __getitem__(self, chosen: Bools | Ints | slice) -> "Points":
        return Points(self.distance_m[chosen], self.x_mm[chosen], self.y_mm[chosen], self.classes[chosen])

    @property
    def places_mm(self) -> Floats:
        return np.column_stack([self.x_mm, self.y_mm])

    @property
    def order(self) -> Ints:
        """By distance, then x and y. Sorting by one key is far quicker, and mostly enough."""
        order = np.argsort(self.distance_m, kind="stable")
        is_tied = np.diff(self.distance_m[order], prepend=np.nan) == 0
        tied = np.flatnonzero(is_tied | np.roll(is_tied, -1))
        own = order[tied]
        order[tied] = own[np.lexsort((self.y_mm[own], self.x_mm[own], self.distance_m[own]))]
        return order

    @classmethod
    def joined(cls, batches: Sequence["Points"]) -> "Points":
        if len(batches) == 1:
            return batches[0]
        return cls(*map(np.concatenate, zip(*(vars(each).values() for each in batches), strict=True)))

    def least_by(self, keys: Ints, values: Floats, among: Ints | None = None) -> Ints:
        """For each key, the index of the point with the least value. Keys are small and not negative.

        Keys and values belong to the points `among`, if given. Ties go by position, not by order, so the
        result is the same however the cloud is cut into chunks and tiles.
        """
        least = np.full(keys.max(initial=0) + 1, np.inf)
        np.minimum.at(least, keys, values)
        found = np.flatnonzero(values == least[keys])
        own, found = keys[found], found if among is None else among[found]
        if len(found) == np.count_nonzero(least < np.inf):
            return found
        order = np.lexsort((*(values[found] for values in reversed(vars(self).values())), own))
        return found[order[np.diff(own[order], prepend=-1) > 0]]


NO_POINTS = Points(np.empty(0), np.empty(0), np.empty(0), np.empty(0, dtype=np.uint8))


def runs(keys: Ints) -> Iterator[tuple[int, Ints]]:
    """Each key with the indices that have it."""
    if len(keys):
        first, spread = keys.min(), np.ptp(keys)
        # numpy sorts short integers by radix, several times as quickly.
        order = np.argsort((keys - first).astype(np.uint16) if spread < 1 << 16 else keys, kind="stable")
        for members in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
            yield int(keys[members[0]]), members
