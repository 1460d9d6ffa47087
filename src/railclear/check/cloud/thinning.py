"""From all the points of a stretch to the few that decide its results.

Thinning the thinned points of several batches gives the same as thinning all of them at once. That is what
lets chunks and tiles be read in any order, and in bounded memory.
"""

from dataclasses import dataclass, replace

import numpy as np

from railclear.check.cloud import kernels
from railclear.check.cloud.course import ROWS, Course, Stretch
from railclear.check.cloud.culling import doubtful_points
from railclear.check.cloud.kernels import bearing
from railclear.check.cloud.measuring import Measured, measure_points
from railclear.check.cloud.points import Points
from railclear.check.cloud.sight import Seen, seen_by
from railclear.geometry.arrays import Bools, Ints
from railclear.model.kinds import KINDS

INTRUSION_CELL_MM = 25.0
_POINTS_A_CENTRE, _WIDEST_SHIFT = 12, 3
_BATCH = 200_000
_MOST_WAITING = 1_000_000


@dataclass(eq=False)
class Kept:
    """All that is left of the points of a stretch."""

    batches: list[Points]
    """Each is thinned. They may overlap."""
    seen: Seen
    decides: Bools
    """Which points of the first batch `deciding` named."""

    def as_one(self, stretch: Stretch) -> "Kept":
        return (
            replace(thin(stretch, Points.joined(self.batches)), seen=self.seen) if self.batches[1:] else self
        )


def thin(stretch: Stretch, points: Points) -> Kept:
    """Keeps, for each slice:

    - for each kind, the point nearest to the eye in each narrow sector;
    - the points that bound each empty sector, so that gaps keep their exact length;
    - for each zone, the points that `deciding` names.
    """
    rows, kinds, sectors = stretch.rows_of(points.distance_m), stretch.kinds_of(points), stretch.sectors
    cells, squared = kernels.sectors_of(points, sectors)
    seen, slices = seen_by(stretch, points, rows, cells, kinds), rows // ROWS
    rings = slices if kinds is None else slices * len(stretch.kinds) + kinds
    cells += rings * sectors
    nearest = points.least_by(cells, squared)
    is_empty = np.ones((rings.max() + 1, sectors), dtype=bool)
    is_empty.ravel()[cells[nearest]] = False
    is_exposed = (np.roll(is_empty, 1, axis=1) | np.roll(is_empty, -1, axis=1)).ravel()
    bounding = np.flatnonzero(is_exposed[cells])
    bearings = bearing(points.x_mm[bounding], points.y_mm[bounding])
    is_kept, decides = np.zeros((2, len(points)), dtype=bool)
    is_kept[nearest] = True
    for sign in (1, -1):
        is_kept[points.least_by(cells[bounding], sign * bearings, bounding)] = True

    # In a thin scan, one centre has to serve several sectors for culling to pay.
    if shift := int(
        np.log2(max(_POINTS_A_CENTRE * np.count_nonzero(~is_empty.all(axis=1)) * sectors / len(points), 1))
    ):
        shift = min(shift, _WIDEST_SHIFT)
        cells >>= shift
        nearest = points.least_by(cells[nearest], squared[nearest], nearest)
    doubtful = doubtful_points(stretch, points, slices, cells, nearest)
    candidates = points[doubtful]
    for measured in measure_points(stretch, candidates):
        for each in deciding(stretch, candidates, slices[doubtful], measured):
            decides[doubtful[each]] = True
    kept = np.flatnonzero(is_kept | decides)
    return Kept([points[kept]], seen, decides[kept])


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
        self._thinned: dict[int, Kept] = {}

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

    def merge(self, first: int, more: Kept) -> None:
        """Take what another sieve has drained."""
        if (kept := self._thinned.setdefault(first, more)) is not more:
            kept.batches += more.batches
            kept.seen |= more.seen
            if sum(map(len, kept.batches[1:])) > max(len(kept.batches[0]), _BATCH // 4):
                self._thinned[first] = kept.as_one(self._course.stretch_at(first))

    def drain(self) -> dict[int, Kept]:
        """By the first slice of their stretch."""
        while self._waiting:
            self._thin(*self._waiting.popitem())
        thinned, self._thinned = self._thinned, {}
        return thinned

    def _thin(self, first: int, batches: list[Points]) -> None:
        self.merge(first, thin(self._course.stretch_at(first), Points.joined(batches)))
