"""From all the points of a stretch to the few that decide its results.

Thinning the thinned points of several batches gives the same as thinning all of them at once. That is what
lets chunks and tiles be read in any order, and in bounded memory.
"""

from types import ModuleType

import numpy as np

from railclear.check.cloud.course import Course, Stretch
from railclear.check.cloud.culling import doubtful_points
from railclear.check.cloud.kernels import bearing
from railclear.check.cloud.measuring import Measured, measure_points
from railclear.check.cloud.points import Points
from railclear.check.coverage import FROM_HEIGHT_MM
from railclear.geometry.arrays import Bools, Ints
from railclear.model.kinds import KINDS

INTRUSION_CELL_MM = 25.0
_SECTORS = 384
_SECTORS_GAP_MM = 300.0
"""Two neighbouring sectors are narrower on the limit outline than this gap."""
_LEAST_GAP_MM = 20.0
_BENEATH_MM = 1000.0
_BATCH = 200_000
_MOST_WAITING = 1_000_000


def thin(stretch: Stretch, points: Points, kernels: ModuleType) -> Points:
    """Keeps, for each slice:

    - for each kind, the point nearest to the eye in each narrow sector;
    - the points that bound each empty sector, so that gaps keep their exact length;
    - for each zone, the points that `deciding` names.
    """
    slices = kernels.intervals(stretch.edges_m, points.distance_m)
    kinds = stretch.kinds_of(points)
    rows = slices if kinds is None else slices * len(stretch.kinds) + kinds
    sectors = _sectors(stretch)
    cells, nearest = kernels.nearest_in_sectors(points, rows, int(rows.max()) + 1, sectors)
    is_empty = (nearest < 0).reshape(-1, sectors)
    is_exposed = (np.roll(is_empty, 1, axis=1) | np.roll(is_empty, -1, axis=1)).ravel()

    doubtful = doubtful_points(stretch, points, slices, cells, nearest, is_exposed, kernels)

    bounding = doubtful[is_exposed[cells[doubtful]]]
    bearings = bearing(points.x_mm[bounding], points.y_mm[bounding])
    kept = [
        nearest[nearest >= 0],
        *(points.least_by(cells[bounding], sign * bearings, bounding) for sign in (1, -1)),
    ]
    candidates = points[doubtful]
    for measured in measure_points(stretch, candidates, kernels):
        kept += [doubtful[each] for each in deciding(stretch, candidates, slices[doubtful], measured)]
    is_kept = np.zeros(len(points), dtype=bool)
    is_kept[np.concatenate(kept)] = True
    return points[np.flatnonzero(is_kept)]


def _sectors(stretch: Stretch) -> int:
    return int(_SECTORS * max(_SECTORS_GAP_MM / max(stretch.regime.criteria.gap_mm, _LEAST_GAP_MM), 1))


def are_surrounded(stretch: Stretch, points: Points, slices: Ints, kernels: ModuleType) -> Bools:
    """For each slice: whether every sector has a point that is not wire, which leaves no room for a gap."""
    kinds, count = stretch.kinds_of(points), len(stretch.edges_m)
    if kinds is not None and "wire" in stretch.kinds:
        solid = kinds != stretch.kinds.index("wire")
        points, slices = points[solid], slices[solid]
    nearest = kernels.nearest_in_sectors(points, slices, count, _sectors(stretch))[1]
    is_filled = nearest.reshape(count, -1) >= 0
    # Coverage starts at 400 mm on the outline, so the shadows beside the rails do not matter.
    feet = np.array([(-_BENEATH_MM, FROM_HEIGHT_MM), (_BENEATH_MM, FROM_HEIGHT_MM)])
    if all(sweep.zones["limit"].outlines["structure", False].holds(feet) for sweep in stretch.sweeps):
        first, last = (bearing(*feet.T) / 8 * is_filled.shape[1]).astype(int)
        is_filled = is_filled[:, first - 1 : last + 2]
    return is_filled.all(axis=1) & (stretch.regime.criteria.gap_mm >= _LEAST_GAP_MM)


def deciding(stretch: Stretch, points: Points, slices: Ints, measured: Measured) -> tuple[Ints, Ints, Ints]:
    """In each slice: the worst point of each kind and role; the worst of the track bed; and the intrusions.

    An intrusion keeps its first and last point along the line, and the deepest of each class in small cells.
    """
    counted, bed = np.flatnonzero(measured.margin_mm < np.inf), np.flatnonzero(measured.is_bed)
    worst = points.least_by(measured.contests(slices)[counted], measured.margin_mm[counted], counted)
    bed = bed[measured.to_zone_mm[bed] < np.inf]
    inside = np.flatnonzero(measured.margin_mm < stretch.regime.criteria.uncertainty_mm)
    if len(inside):
        own = points[inside]
        column, row = (
            np.floor(values / INTRUSION_CELL_MM).astype(np.int64) for values in (own.x_mm, own.y_mm)
        )
        cells = (((slices[inside] << 16) + column << 16) + row << 8) + own.classes
        cells = (cells * len(KINDS) + measured.groups[inside]) * 2 + measured.on_floor[inside]
        deepest = own.least_by(np.unique(cells, return_inverse=True)[1], measured.margin_mm[inside])
        ends = [own.least_by(slices[inside], sign * own.distance_m) for sign in (1, -1)]
        inside = inside[np.unique(np.concatenate([deepest, *ends]))]
    return worst, points.least_by(slices[bed], measured.to_zone_mm[bed], bed), inside


class Sieve:
    """Takes any number of points, and holds little more than their thinned ones."""

    def __init__(self, course: Course) -> None:
        self._course = course
        self._waiting: dict[int, list[Points]] = {}
        self._thinned: dict[int, list[Points]] = {}

    def add(self, points: Points) -> None:
        """Thinning pays only on dense batches, so the points of an unordered cloud wait for company."""
        for stretch, members in self._course.by_stretch(points):
            batch = points[members]
            if len(batch) >= _BATCH:
                self._thin(stretch.first, [batch])
            else:
                self._waiting.setdefault(stretch.first, []).append(batch)
        sizes = {first: sum(map(len, batches)) for first, batches in self._waiting.items()}
        for first in sorted(sizes, key=sizes.__getitem__, reverse=True):
            if sizes[first] >= _BATCH or sum(sizes.values()) > _MOST_WAITING:
                self._thin(first, self._waiting.pop(first))
                sizes[first] = 0

    def merge(self, thinned: dict[int, list[Points]]) -> None:
        """Take what another sieve has drained."""
        for first, batches in thinned.items():
            for batch in batches:
                self._keep(first, batch)

    def drain(self) -> dict[int, list[Points]]:
        """By the first slice of their stretch. The batches of a stretch may overlap."""
        while self._waiting:
            self._thin(*self._waiting.popitem())
        thinned, self._thinned = self._thinned, {}
        return thinned

    def _thin(self, first: int, batches: list[Points]) -> None:
        self._keep(first, thin(self._course.stretch_at(first), Points.joined(batches), self._course.kernels))

    def _keep(self, first: int, batch: Points) -> None:
        batches = self._thinned.setdefault(first, [])
        batches.append(batch)
        if sum(map(len, batches[1:])) > max(len(batches[0]), _BATCH // 4):
            batches[:] = [thin(self._course.stretch_at(first), Points.joined(batches), self._course.kernels)]
