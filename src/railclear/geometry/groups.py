"""Which items of an array belong together."""

import numpy as np

from railclear.geometry.arrays import Bools, Ints


def components(count: int, one: Ints, other: Ints) -> Ints:
    """For each of `count` items, the lowest item that the links `one`-`other` join it to.

    scipy's `connected_components` would do, but importing it adds a sixth to the time of a small check.
    """
    root = np.arange(count)
    while (apart := root[one] != root[other]).any():
        ends = root[one[apart]], root[other[apart]]
        np.minimum.at(root, np.maximum(*ends), np.minimum(*ends))
        while (root[root] != root).any():
            root = root[root]
    return root


def unbroken(marked: Bools) -> Ints:
    """(n, 2): where each unbroken stretch of marked items starts, and the index after its end."""
    return np.flatnonzero(np.diff(np.r_[0, marked, 0])).reshape(-1, 2)
