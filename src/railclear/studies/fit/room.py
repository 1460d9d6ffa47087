"""The moves that a section allows, as a region of the (slew, lift) plane.

A surveyed place p is in the zone Z after the move d when d lies in p - Z. The union of these over the survey
(a Minkowski sum) is blocked, and the margin after any other move is that move's distance from it. This holds
for zones of any shape, so neither a notch nor a corner can trap the search.
"""

from collections import defaultdict
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from railclear.check.classify import BED_TOP_MM, FLOOR_TOP_MM
from railclear.check.margins import groups
from railclear.check.placing import Assignment
from railclear.geometry.arrays import Floats
from railclear.geometry.boundary import Boundary, boundary_of, squared_distances
from railclear.geometry.frames import to_level, to_track
from railclear.geometry.segments import are_points, lengths, midpoints
from railclear.model.gauge import SIGN, Zone
from railclear.model.settings.criteria import Criteria
from railclear.studies.fit.moving import Movable
from railclear.studies.shadows import points_joined
from railclear.studies.study import deciding

_WALL_POINTS_MM = 150.0
"""Points nearer to each other are one wall, so that no corner of the gauge is steered in between them."""
_ARC_STEPS = 24
_FINE_MM = 0.02
_BEAM = 40
_FAR_MM = 20_000.0
_AROUND = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)], dtype=np.float64)
_GRID = np.array([(x, y) for x in range(9) for y in range(9)]) / 8


class Obstacle(NamedTuple):
    """Segments that have to stay out of a shape, both in the track frame."""

    shape: shapely.Geometry
    segments: Floats
    assignment: Assignment
    zone: str

    @property
    def angle_rad(self) -> float:
        return float(self.assignment.gauges.cant_angle_rad[self.assignment.index])


class Room:
    def __init__(self, movable: Movable, low_mm: Floats, high_mm: Floats, wanted_mm: float) -> None:
        """`low_mm` and `high_mm` are the limits of the move."""
        self.low_mm, self.high_mm = low_mm, high_mm
        self._uncertainty_mm = movable.placed.criteria.uncertainty_mm
        self._longest_mm = float(np.hypot(*np.maximum(-low_mm, high_mm)))
        self.obstacles, floors = _obstacles(movable, wanted_mm + self._uncertainty_mm)
        self.margin_now_mm = self.margin_at(np.zeros(2))
        self._barred = self._sum(floors, 0.0, self._longest_mm + 1) if floors else shapely.Polygon()
        self._shrunk_mm = 0.0
        self._known: tuple[float, float, shapely.Geometry] = (0.0, 0.0, shapely.Polygon())
        self.best_margin_mm, self.best_mm = self._best() if self.obstacles else (np.inf, np.zeros(2))

    def least_move(self, margin_mm: float) -> Floats:
        """The shortest move that gives this margin, or the greatest one there is."""
        region = self.region(min(margin_mm, self.best_margin_mm - _FINE_MM))
        if region.is_empty:
            return self.best_mm
        nearest = shapely.get_coordinates(shapely.shortest_line(region, shapely.Point(0, 0)))[0]
        return np.clip(nearest, self.low_mm, self.high_mm)

    def region(self, margin_mm: float, beyond_mm: Floats | float = _FINE_MM / 10) -> shapely.Geometry:
        """The moves with at least this margin, up to `beyond_mm` outside the limits."""
        clearance = margin_mm + self._uncertainty_mm
        shrunk = self._shrunk_mm if clearance + self._shrunk_mm > -_FINE_MM else 1 - clearance
        distance = max(clearance + shrunk, _FINE_MM / 2)
        blocked = self._blocked(shrunk, self._longest_mm + 1.5 * float(np.max(beyond_mm)) + distance + 2)
        low, high = self.low_mm - beyond_mm, self.high_mm + beyond_mm
        region = shapely.box(*low, *high)
        near = blocked & shapely.box(*low - distance - 1, *high + distance + 1)
        if not near.is_empty:
            region -= near.buffer(distance, quad_segs=_ARC_STEPS)
        return region if self._barred.is_empty else region - self._barred

    def margin_at(self, move_mm: Floats) -> float:
        margins = [
            boundary_of(each.shape).least_margin(each.segments - to_track(move_mm, each.angle_rad)).margin_mm
            for each in self.obstacles
        ]
        return min(margins, default=np.inf) - self._uncertainty_mm

    def _best(self) -> tuple[float, Floats]:
        distance, move = self._furthest(self.margin_now_mm + self._uncertainty_mm)
        # Where every move is blocked, the zone is shrunk by the depth that remains until one is not.
        for _ in range(5 if distance <= 0 else 0):
            depth = -self.margin_at(move if self._shrunk_mm else np.zeros(2)) - self._uncertainty_mm
            if self._shrunk_mm and self._shrunk_mm - depth < 1.3:
                break
            self._shrunk_mm = max(depth, 0.0) + 1
            distance, move = self._furthest(1.0)
        return distance - self._shrunk_mm - self._uncertainty_mm, move

    def _furthest(self, distance_now_mm: float) -> tuple[float, Floats]:
        """Branch and bound: a cell cannot beat its middle by more than its own size."""
        reach = 2 * self._longest_mm + max(distance_now_mm, 0.0) + 1
        if (blocked := self._blocked(self._shrunk_mm, reach)).is_empty:
            return reach, np.zeros(2)
        boundary = Boundary(blocked)
        step = (self.high_mm - self.low_mm) / 8
        moves = self.low_mm + _GRID * 8 * step
        while True:
            distance = boundary.signed_distance(moves)
            distance[shapely.intersects_xy(self._barred, *moves.T) & moves.any(axis=1)] = -_FAR_MM
            order = np.argsort(1e-6 * np.hypot(*moves.T) - distance)[:_BEAM]
            if step.max() < _FINE_MM:
                return float(distance[order[0]]), moves[order[0]]
            hopeful = order[distance[order] >= distance[order[0]] - np.hypot(*step) / 2]
            step = step / 3
            around = (
                (moves[hopeful, np.newaxis] + _AROUND * step).reshape(-1, 2).clip(self.low_mm, self.high_mm)
            )
            moves = np.unique(around.view(np.complex128)).view(np.float64).reshape(-1, 2)

    def _blocked(self, shrunk_mm: float, reach_mm: float) -> shapely.Geometry:
        """For zones that are shrunk by so much, and right up to this distance from no move."""
        if shrunk_mm != self._known[0] or reach_mm > self._known[1]:
            self._known = (shrunk_mm, reach_mm, self._sum(self.obstacles, shrunk_mm, reach_mm))
        return self._known[2]

    def _sum(self, obstacles: list[Obstacle], shrunk_mm: float, reach_mm: float) -> shapely.Geometry:
        window = shapely.box(-reach_mm, -reach_mm, reach_mm, reach_mm)
        by_angle: dict[float, list[shapely.Geometry]] = defaultdict(list)
        for each in obstacles:
            by_angle[each.angle_rad] += list(
                _swept(boundary_of(each.shape, -shrunk_mm), each.segments, reach_mm)
            )
        level = [
            shapely.transform(shapely.union_all(parts) & window, partial(_levelled, angle))
            for angle, parts in by_angle.items()
        ]
        return level[0] if len(level) == 1 else shapely.union_all(level)


def _levelled(angle_rad: float, points: Floats) -> Floats:
    return to_level(points, angle_rad)


def _obstacles(movable: Movable, clearance_mm: float) -> tuple[list[Obstacle], list[Obstacle]]:
    """What counts by its distance, and the floors, which count only where they enter."""
    near, floors, criteria = [], [], movable.placed.criteria
    for track, assignment in [(own, each) for own in movable.tracks for each in own.assignments]:
        gauge, staying = assignment.gauge, track.staying
        low = staying.segments[(staying.midpoints[:, 1] <= BED_TOP_MM) & (staying.kinds == 0)]
        for result in deciding(movable.before, track.view.track, gauge.profile):
            zone = gauge.zones[result.zone]
            for group in groups(track.structure, zone, gauge.cant_angle_rad, criteria):
                if len(group.near) and not group.shape.is_empty:
                    segments = points_joined(group.near.segments, _WALL_POINTS_MM)
                    near.append(Obstacle(group.shape, segments, assignment, zone.name))
                if len(group.entering):
                    shape = boundary_of(group.shape, criteria.uncertainty_mm).shape
                    shape |= _above_the_floor(zone, gauge.cant_angle_rad, clearance_mm)
                    floors.append(Obstacle(shape, group.entering.segments, assignment, zone.name))
            if len(low) and not zone.shape.is_empty:
                floors.append(
                    Obstacle(_above_the_bed(zone, criteria, clearance_mm), low, assignment, zone.name)
                )
    return near, floors


def _above_the_bed(zone: Zone, criteria: Criteria, clearance_mm: float) -> shapely.Geometry:
    """Where something low that stays behind counts, once a lowering has brought it up."""
    entering, near = (
        boundary_of(zone.shape, grown).shape & shapely.box(-_FAR_MM, height, _FAR_MM, _FAR_MM)
        for grown, height in (
            (criteria.uncertainty_mm, criteria.underside_tolerance_mm),
            # A little less, so that the foot of a wall bars nothing that the wall allows.
            (max(clearance_mm - 10 * _FINE_MM, 0.0), BED_TOP_MM + _FINE_MM),
        )
    )
    return shapely.union_all([part for part in shapely.get_parts([entering, near]) if part.area])


def _above_the_floor(zone: Zone, angle_rad: float, clearance_mm: float) -> shapely.Geometry:
    """Where a floor that a lowering brings up is floor no longer, and too near."""
    heights = zone.standing_height_mm.items()
    boxes = [shapely.box(0, height + FLOOR_TOP_MM, SIGN[side] * _FAR_MM, _FAR_MM) for side, height in heights]
    above = shapely.transform(shapely.union_all(boxes), lambda xy: to_track(xy, angle_rad))
    return boundary_of(zone.shape, clearance_mm).shape & above


def _swept(zone: Boundary, segments: Floats, reach_mm: float) -> np.ndarray:
    """Polygons whose union is the segments minus the zone, as far as that lies within reach of the origin."""
    if not len(zone.edges):
        return np.empty(0, dtype=object)
    middle = midpoints(segments)
    near = np.sqrt(squared_distances(middle, zone.edges)[0]) <= reach_mm + lengths(segments) / 2
    counts = near.any(axis=0) | zone.contains(middle)
    segments, near = segments[counts], near[:, counts]
    follows = np.r_[False, (segments[1:, 0] == segments[:-1, 1]).all(axis=1)][: len(segments)]
    # A line that enters the zone either starts in it or crosses one of its edges.
    starts = segments[~follows | are_points(segments), 0]
    whole = [shapely.transform(zone.shape, lambda xy, start=start: start - xy) for start in starts]

    run, edge = segments[:, 1] - segments[:, 0], zone.edges[:, 1] - zone.edges[:, 0]
    turn = edge[:, :1] * run[:, 1] - edge[:, 1:] * run[:, 0]
    hand = np.sign(turn) * (near & (np.abs(turn) > 1e-3))
    # While a line keeps to one hand of an edge, the two sweep a single band.
    goes_on = np.pad(follows[1:] & (hand[:, 1:] == hand[:, :-1]), ((0, 0), (1, 1)))
    edges, first = np.nonzero((hand != 0) & ~goes_on[:, : len(segments)])
    last = np.nonzero((hand != 0) & ~goes_on[:, 1 : len(segments) + 1])[1]
    rings = []
    for index, start, end in zip(edges, first, last, strict=True):
        line = np.concatenate([segments[start, :1], segments[start : end + 1, 1]])
        rings.append(np.concatenate([line - zone.edges[index, 0], line[::-1] - zone.edges[index, 1]]))
    if not rings:
        return np.array(whole, dtype=object)
    owners = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
    return np.array([*whole, *shapely.polygons(shapely.linearrings(np.concatenate(rings), indices=owners))])
