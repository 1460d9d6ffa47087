"""From all the points of a stretch to the few that decide its results.

Thinning the thinned points of several batches gives the same as thinning all of them at once. That is what
lets chunks and tiles be read in any order, and in bounded memory.
"""

from types import ModuleType

import numpy as np

from railclear.check.cloud.course import Course, Stretch
from railclear.check.cloud.kernels import bearing
from railclear.check.cloud.measuring import ENTERING, ROLES, Measured, measure_points
from railclear.check.cloud.points import Points
from railclear.geometry.arrays import Bools, Floats, Ints

INTRUSION_CELL_MM = 25.0
_SECTORS = 384
_SECTORS_GAP_MM = 300.0
"""Two neighbouring sectors are narrower on the limit outline than this gap."""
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
    sectors = int(_SECTORS * max(_SECTORS_GAP_MM / max(stretch.regime.criteria.gap_mm, 20), 1))
    cells, nearest = kernels.nearest_in_sectors(points, rows, int(rows.max()) + 1, sectors)
    filled = np.flatnonzero(nearest >= 0)
    outline = nearest[filled]
    is_empty = (nearest < 0).reshape(-1, sectors)
    is_exposed = (np.roll(is_empty, 1, axis=1) | np.roll(is_empty, -1, axis=1)).ravel()

    # Only the points outside a circle round their sector's nearest one need be measured.
    circles = np.zeros((3, len(nearest)))
    slack = _slack_mm(stretch, points[outline], slices[outline], kernels)
    circles[:, filled] = points.x_mm[outline], points.y_mm[outline], np.maximum(slack, 0) ** 2
    circles[2, is_exposed] = 0
    doubtful = kernels.outside_circles(points, cells, circles)

    bounding = doubtful[is_exposed[cells[doubtful]]]
    bearings = bearing(points.x_mm[bounding], points.y_mm[bounding])
    kept = [outline, *(points.least_by(cells[bounding], sign * bearings, bounding) for sign in (1, -1))]
    candidates = points[doubtful]
    for measured in measure_points(stretch, candidates, kernels):
        kept += [doubtful[each] for each in deciding(stretch, candidates, slices[doubtful], measured)]
    return points[np.unique(np.concatenate(kept))]


def deciding(stretch: Stretch, points: Points, slices: Ints, measured: Measured) -> tuple[Ints, Ints, Ints]:
    """In each slice: the worst point of each kind and role; the worst of the track bed; and the intrusions.

    An intrusion keeps its first and last point along the line, and the deepest of each class in small cells.
    """
    counted, bed = np.flatnonzero(measured.margin_mm < np.inf), np.flatnonzero(measured.is_bed)
    worst = points.least_by(_keys(stretch, slices, measured)[counted], measured.margin_mm[counted], counted)
    bed = bed[measured.to_zone_mm[bed] < np.inf]
    inside = np.flatnonzero(measured.margin_mm < stretch.regime.criteria.uncertainty_mm)
    if len(inside):
        own = points[inside]
        column, row = (
            np.floor(values / INTRUSION_CELL_MM).astype(np.int64) for values in (own.x_mm, own.y_mm)
        )
        cells = (((slices[inside] << 16) + column << 16) + row << 8) + own.classes
        cells = (cells * len(stretch.kinds) + measured.groups[inside]) * 2 + measured.on_floor[inside]
        deepest = own.least_by(np.unique(cells, return_inverse=True)[1], measured.margin_mm[inside])
        ends = [own.least_by(slices[inside], sign * own.distance_m) for sign in (1, -1)]
        inside = inside[np.unique(np.concatenate([deepest, *ends]))]
    return worst, points.least_by(slices[bed], measured.to_zone_mm[bed], bed), inside


def _keys(stretch: Stretch, slices: Ints, measured: Measured) -> Ints:
    return (slices * len(stretch.kinds) + measured.groups) * ROLES + measured.roles


def _slack_mm(stretch: Stretch, points: Points, slices: Ints, kernels: ModuleType) -> Floats:
    """Within this distance of each point, no point of its slice and kind can be one that decides.

    A signed distance changes by no more than the point and the outline move.
    """
    slack = np.full(len(points), np.inf)
    uncertainty = stretch.regime.criteria.uncertainty_mm
    for measured in measure_points(stretch, points, kernels):
        is_low = measured.roles == ENTERING
        to_beat = np.maximum(_least(_keys(stretch, slices, measured), measured.margin_mm), uncertainty)
        own = _lead(measured.to_own_mm, np.where(is_low, 0.0, to_beat))
        bed = _lead(
            measured.to_zone_mm, _least(slices, np.where(measured.is_bed, measured.to_zone_mm, np.inf))
        )
        room = np.minimum(np.minimum(own, np.where(is_low, bed, np.inf)), measured.room_mm)
        slack = np.minimum(slack, room - measured.sweep.movement_mm(stretch.edges_m)[slices])
    return slack


def _least(keys: Ints, values: Floats) -> Floats:
    """For each value, the least of those with its key."""
    least = np.full(keys.max() + 1, np.inf)
    np.minimum.at(least, keys, values)
    return least[keys]


def _lead(distance: Floats, to_beat: Floats) -> Floats:
    """An empty shape is infinitely far, whatever there is to beat."""
    is_empty: Bools = distance == np.inf
    return distance - np.where(is_empty, 0.0, to_beat)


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
