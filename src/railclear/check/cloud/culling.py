"""Which points need be measured at all. Most cannot decide anything, as their sector's nearest point shows."""

import numpy as np

from railclear.check.classify import are_rails
from railclear.check.cloud import kernels
from railclear.check.cloud.course import Stretch
from railclear.check.cloud.measuring import ENTERING, Measured, measure_points, supporting_lines
from railclear.check.cloud.points import Points
from railclear.geometry.arrays import Floats, Ints

_AMPLE_SLACK_MM = 60.0


def doubtful_points(stretch: Stretch, points: Points, slices: Ints, cells: Ints, nearest: Ints) -> Ints:
    """Any that might be a worst point or enter a zone. `nearest` holds one point of each cell that has any.

    A signed distance changes by no more than the point and the outline move. So round each cell's nearest
    point there is a circle in which no point of its slice and kind can beat the worst of the nearest points.
    Where that circle is small, a wider one holds for the points behind a line that faces the zone.
    """
    if len(points) < 2 * len(nearest):  # too few to gain from it
        return _off_the_rails(stretch, points, np.arange(len(points)))
    filled, centres, own_slices = cells[nearest], points[nearest], slices[nearest]
    radius, wide_radius = np.full((2, len(filled)), np.inf)
    lines = np.zeros((3, len(filled)))
    for measured in measure_points(stretch, centres):
        movement = measured.sweep.movement_mm(stretch.edges_m)[own_slices]
        slack = _slack_mm(measured, own_slices, stretch.regime.criteria.uncertainty_mm) - movement
        # A cell has one line: that of the zone with the least slack.
        lined = (slack < np.minimum(radius, _AMPLE_SLACK_MM)) & (slack > -np.inf) & (measured.groups == 0)
        lines[:, lined] = supporting_lines(measured, centres, lined)
        lines[2, lined] += measured.to_zone_mm[lined] - slack[lined]
        room = measured.room_mm - movement
        wide_radius = np.minimum(np.where(lined, radius, np.minimum(wide_radius, slack)), room)
        radius = np.minimum(radius, np.minimum(slack, room))

    table = np.zeros((7, filled.max() + 1))
    table[:, filled] = centres.x_mm, centres.y_mm, radius.clip(0) ** 2, wide_radius.clip(0) ** 2, *lines
    return _off_the_rails(stretch, points, kernels.uncleared(points, cells, table))


def _off_the_rails(stretch: Stretch, points: Points, chosen: Ints) -> Ints:
    """Rails lie nearer to the zone than the bed does, so no circle clears them. Yet they decide nothing."""
    x, y = points.x_mm[chosen], points.y_mm[chosen]
    is_rail = np.ones(len(chosen), dtype=bool)
    for sweep in stretch.sweeps:
        is_rail &= are_rails(x, y, sweep.rail_centres_mm)
    return chosen[~is_rail]


def _slack_mm(measured: Measured, slices: Ints, uncertainty_mm: float) -> Floats:
    """How much nearer to the zone each point would have to be to matter."""
    is_low = measured.roles == ENTERING
    worst = np.maximum(_least(measured.contests(slices), measured.margin_mm), uncertainty_mm)
    worst_bed = _least(slices, np.where(measured.is_bed, measured.to_zone_mm, np.inf))
    for_bed = np.where(is_low, _lead(measured.to_zone_mm, worst_bed), np.inf)
    return np.minimum(_lead(measured.to_own_mm, np.where(is_low, uncertainty_mm, worst)), for_bed)


def _least(keys: Ints, values: Floats) -> Floats:
    """For each value, the least of those with its key."""
    least = np.full(keys.max() + 1, np.inf)
    np.minimum.at(least, keys, values)
    return least[keys]


def _lead(distance: Floats, to_beat: Floats) -> Floats:
    """An empty shape is infinitely far, whatever there is to beat."""
    return distance - np.where(distance == np.inf, 0.0, to_beat)
