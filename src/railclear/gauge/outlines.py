"""Outlines as profile files give them, and nominal outlines with areas into which some objects may intrude."""

from collections.abc import Callable, Mapping
from typing import Annotated

import numpy as np
import shapely
from pydantic import AfterValidator, Field

from railclear.errors import InputError
from railclear.gauge.plan import Allowance, NamedArea, Part, Side, both_sides
from railclear.geometry.arrays import Floats
from railclear.model.document import Settings
from railclear.model.gauge import SideName
from railclear.model.kinds import Kind

Points = list[tuple[float, float]]
_SMALLEST_OUTLINE_MM = 30.0
_FARTHEST_POINT_MM = 1e6


def _valid_ring(points: Points) -> Points:
    if min(width for width, _ in points) < 0:
        raise InputError.of("key-invalid.negative-width")
    if np.ptp(points, axis=0).max() < _SMALLEST_OUTLINE_MM:
        raise InputError.of("key-invalid.points-in-metres")
    if np.abs(points).max() > _FARTHEST_POINT_MM:
        raise InputError.of("key-invalid.points-far")
    ring = shapely.Polygon(points)
    if not ring.is_valid:
        raise InputError.of("key-invalid.points-cross", cause=shapely.is_valid_reason(ring))
    return points


def valid_half(points: Points) -> Points:
    if points[-1][1] <= points[0][1]:
        raise InputError.of("key-invalid.points-order")
    _valid_ring([(0.0, points[0][1]), *points, (0.0, points[-1][1])])
    return points


HalfOutline = Annotated[Points, Field(min_length=2), AfterValidator(valid_half)]
"""(half-width, height) in mm from the bottom up. It closes level to the axis."""
Ring = Annotated[Points, Field(min_length=3), AfterValidator(_valid_ring)]

Widening = Callable[[SideName, Floats], tuple[Allowance, ...]]
"""The allowances for some reference points on one side."""


class Area(Settings):
    """On both sides of the track. Where areas overlap, the later one decides."""

    name: str
    admits: list[Kind]
    points: Ring | None = None
    """Without points, the area is the whole outline."""


class AreaOutline(Settings):
    points: HalfOutline
    left_points: HalfOutline | None = None
    """For an outline that is not symmetric."""
    areas: list[Area] = []  # noqa: RUF012


def admitted_kinds(outlines: Mapping[str, AreaOutline]) -> set[Kind]:
    return {kind for outline in outlines.values() for area in outline.areas for kind in area.admits}


def off_axis(reference_mm: Floats) -> Floats:
    """1 for the points that are widened, 0 for those on the axis."""
    return np.where(reference_mm[:, 0] > 0, 1.0, 0.0)


def outline_parts(name: str, outline: AreaOutline, widening: Widening) -> list[Part]:
    """The outline, and its areas cut out for the kinds that they admit."""

    def side(side_name: SideName, points: Points) -> Side:
        reference = np.array(points, dtype=np.float64)
        return Side(reference, widening(side_name, reference))

    points = {"left": outline.left_points or outline.points, "right": outline.points}
    whole = both_sides(lambda side_name: side(side_name, points[side_name]))
    parts = [Part(name, whole)]
    admitted: set[Kind] = set()
    for area in outline.areas:
        shapes = [whole] if area.points is None else [{each: side(each, area.points)} for each in whole]
        named = NamedArea(area.name, tuple(area.admits))
        for kinds, cut in ((frozenset(area.admits), True), (frozenset(admitted - set(area.admits)), False)):
            if kinds:
                parts += [
                    Part(f"area {area.name}", sides, kinds=kinds, cut=cut, area=named) for sides in shapes
                ]
        admitted.update(area.admits)
    return parts
