"""What a section demands of the schedule, as linear inequalities."""

from dataclasses import dataclass, field

import numpy as np
import shapely

from railclear.check.placing import Placed
from railclear.geometry.arrays import Floats
from railclear.geometry.boundary import boundary_of
from railclear.model.gauge import SIDES, SIGN
from railclear.studies.fit.moving import Movable
from railclear.studies.fit.room import Room

ROUNDING_MM = 0.1
"""Moves are given to this, and aim this far past the wanted margin."""
_SMOOTH_MM = 0.05
_SPARE_MM = 8.0
"""Walls this far outside the limits are kept too, since a reserve may bring them in."""


@dataclass(eq=False)
class Demand:
    """Each row (a, b, c) stands for a·slew + b·lift <= c, with (a, b) of length 1."""

    distance_m: float
    aim_mm: Floats
    """The section's own least move."""
    margin_mm: float
    """The margin that the rows stand for."""
    attainable: bool
    """Whether that is the wanted one."""
    rows: Floats = field(default_factory=lambda: np.empty((0, 3)))
    """The convex hull of the allowed moves."""
    pockets: list[Floats] = field(default_factory=list)
    """What the hull holds besides. A move keeps out of a pocket by obeying any one of its rows."""
    widening_mm: Floats = field(default_factory=lambda: np.zeros((2, 2)))
    """[left, right side][more curvature to the left, right]: of the gauge, for the greatest change."""
    abrupt: bool = False
    """Whether the least change of curvature brings the whole widening."""
    stiff: bool = False
    """Whether the curvature near it has to stay."""
    reserve_mm: float = 0.0

    def excess_mm(self, rows: Floats, move_mm: Floats, wider_mm: Floats) -> Floats:
        """By how much a move breaks each row, with the gauge wider on its [left, right] side."""
        widening = np.abs(rows[:, 0]) * wider_mm[1 * (rows[:, 0] > 0)]
        return rows[:, :2] @ move_mm + widening + self.reserve_mm - rows[:, 2]


def add_rows(demand: Demand, room: Room) -> None:
    beyond = np.array([np.nan_to_num(demand.widening_mm).max() + _SPARE_MM, _SPARE_MM])
    region = room.region(demand.margin_mm, beyond)
    low, high = room.low_mm - beyond, room.high_mm + beyond
    limits = shapely.box(*room.low_mm - 0.01, *room.high_mm + 0.01)
    parts = [part for part in shapely.get_parts(region) if part.area > 0 and part.intersects(limits)]
    if not parts:
        return
    region = shapely.multipolygons(parts)
    hull = region.convex_hull
    rows = _rows(hull)
    on_frame = (np.abs(rows[:, :2]).max(axis=1) > 1 - 1e-12) & np.isclose(
        rows[:, 2], np.maximum(rows[:, :2] * low, rows[:, :2] * high).sum(axis=1), rtol=0, atol=1e-6
    )
    demand.rows = rows[~on_frame]
    corners = shapely.get_coordinates(region)
    for pocket in shapely.get_parts(hull - region):
        if pocket.area > _SMOOTH_MM * pocket.length:
            ways = -_rows(pocket.convex_hull)
            ways = ways[(corners @ ways[:, :2].T < ways[:, 2] - _SMOOTH_MM).any(axis=0)]
            if len(ways):
                demand.pockets.append(ways)


def widening_mm(movable: Movable, room: Room, bent: list[Placed | None]) -> Floats:
    """[side][hand], at the height of each side's nearest obstacle. NaN where the rules refuse that hand."""
    widening = np.array([[np.nan if each is None else 0.0 for each in bent]] * 2)
    for row, side in enumerate(SIDES):
        found = []
        for obstacle in room.obstacles:
            own = obstacle.segments[(SIGN[side] * obstacle.segments[..., 0]).max(axis=1) > 0]
            if len(own):
                found.append((boundary_of(obstacle.shape).least_margin(own), obstacle))
        if not found:
            continue
        nearest, obstacle = min(found, key=lambda each: each[0].margin_mm)
        height = boundary_of(obstacle.shape).nearest_on_outline(nearest.place)[1]
        now = obstacle.assignment
        for column, placed in enumerate(bent):
            if placed is not None:
                then = placed.assignments[movable.placed.assignments.index(now)]
                before, after = (
                    _half_width_mm(each.gauge.zones[obstacle.zone].shape, SIGN[side], height)
                    for each in (now, then)
                )
                widening[row, column] = max(after - before, 0.0)
    return widening


def _half_width_mm(shape: shapely.Geometry, sign: int, height_mm: float) -> float:
    start, end = boundary_of(shape).edges.transpose(1, 2, 0)
    height_mm = np.clip(height_mm, start[1].min() + 1, start[1].max() - 1)
    crosses = (start[1] - height_mm) * (end[1] - height_mm) <= 0
    crosses &= start[1] != end[1]
    start, end = start[:, crosses], end[:, crosses]
    across = start[0] + (height_mm - start[1]) / (end[1] - start[1]) * (end[0] - start[0])
    return float(np.max(sign * across, initial=0.0))


def _rows(convex: shapely.Polygon) -> Floats:
    simple = convex.simplify(_SMOOTH_MM / 2) if convex.area > 1 else convex
    ring = shapely.get_coordinates(shapely.orient_polygons(simple))
    run = np.diff(ring, axis=0)
    normals = np.column_stack([run[:, 1], -run[:, 0]]) / np.hypot(*run.T)[:, np.newaxis]
    return np.column_stack([normals, (normals * ring[:-1]).sum(axis=1)])
