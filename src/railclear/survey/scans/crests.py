"""Crests: places that stand a rail's height above the ground beside them, with nothing higher close by."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

import numpy as np

from railclear.geometry.arrays import Floats
from railclear.survey.scans.raster import Raster
from railclear.track.axis import Complexes

_GROUND_CELL_M, _CREST_CELL_M = 0.4, 0.1
_LOWEST_M, _HIGHEST_M = 0.075, 0.42
_AROUND_M = 0.25 * np.exp(1j * np.arange(8) * np.pi / 4)
_HEADROOM_M = 0.65
"""What reaches from the ground up to this is a wall or a mast."""
_TOP_M, _OVERTOPPED_M = 0.02, 0.045
_BATCH = 2_000_000


@dataclass(frozen=True, eq=False)
class Terrain:
    crests: Complexes
    crest_heights_m: Floats
    ground: Raster
    """The lowest point of each cell."""


def terrain_of(batches: Iterable[Floats]) -> Terrain:
    """From batches (3, n) of east, north and height. Memory grows with the area, not with the points."""
    ground = Raster(_GROUND_CELL_M, np.inf)
    found, waiting = [np.empty((3, 0))], []
    for points in batches:
        cells = ground.keep(np.minimum, *points)
        waiting.append(points.compress(points[2] < ground.values.take(cells) + _HEADROOM_M, axis=1))
        if sum(each.shape[1] for each in waiting) > _BATCH:
            found.append(_crests(np.concatenate(waiting, axis=1), ground))
            waiting = []
    found.append(_crests(np.concatenate([np.empty((3, 0)), *waiting], axis=1), ground))
    east, north, height = np.concatenate(found, axis=1)
    return Terrain(east + 1j * north, height, ground)


def _crests(points: Floats, ground: Raster) -> Floats:
    east, north, height = points.compress(points[2] < ground.at(*points[:2]) + _HEADROOM_M, axis=1)
    tops = Raster(_CREST_CELL_M, -np.inf)
    cells = tops.keep(np.maximum, east, north, height)
    on_top = np.flatnonzero(height > tops.values[cells] - _TOP_M)
    cells = cells[on_top]
    counts = np.bincount(cells)
    filled = np.flatnonzero(counts)
    east, north, height = (
        np.bincount(cells, each[on_top])[filled] / counts[filled] for each in (east, north, height)
    )
    crests = np.array([east, north, height])[:, height - ground.at(east, north) < _HIGHEST_M]
    # Rough ballast has high places too, but they do not stand over most of what is around them.
    around = np.array([tops.at(crests[0] + way.real, crests[1] + way.imag) for way in _AROUND_M])
    is_lower = around < crests[2] - _LOWEST_M
    lower, level = (
        np.count_nonzero(is_lower & (around > -np.inf), axis=0),
        np.count_nonzero(~is_lower, axis=0),
    )
    crests = crests[:, (lower > 0) & (2 * lower >= level) & (level < 6)]
    for de, dn in product((-_CREST_CELL_M, 0, _CREST_CELL_M), repeat=2):
        crests = crests[:, tops.at(crests[0] + de, crests[1] + dn) < crests[2] + _OVERTOPPED_M]
    return crests
