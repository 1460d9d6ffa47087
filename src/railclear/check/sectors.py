"""What counts as left of, above and right of a zone."""

from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
import shapely

from railclear.geometry.arrays import Floats, Ints
from railclear.model.gauge import EYE_MM
from railclear.model.settings.criteria import Direction

DIRECTIONS: tuple[Direction, ...] = ("left", "top", "right")
LEFT_CORNER, RIGHT_CORNER, SECTORS = 3, 4, 5
"""After the three directions come the two sectors diagonally above a zone."""
_SLANT = np.tan(np.radians(22.5))
_NARROWEST_TOP_MM = 500.0


class Top(NamedTuple):
    """A zone's highest edge."""

    left_mm: float
    right_mm: float
    height_mm: float


@lru_cache(maxsize=64)
def top_of(shape: shapely.Geometry) -> Top:
    x, y = shapely.get_coordinates(shape).T
    highest = x[y > y.max() - 1]
    return Top(min(highest.min(), -_NARROWEST_TOP_MM), max(highest.max(), _NARROWEST_TOP_MM), y.max())


def sectors(places: Floats, top: Top) -> Ints:
    """Indices into `DIRECTIONS`, or a corner. So a flat roof gives the top margin and a wall that of its side."""
    x, y = places.T
    over_top = (y > EYE_MM[1]) & (x >= top.left_mm) & (x <= top.right_mm)
    return np.where(over_top, 1, np.where(y > top.height_mm, LEFT_CORNER + (x > 0), 2 * (x > 0)))


def directions_of(sector: int, place: Floats, top: Top) -> list[Direction]:
    """What a sector's nearest place counts for. Off a corner at a slant, as under an arch, that is side and top."""
    if sector < LEFT_CORNER:
        return [DIRECTIONS[sector]]
    across = abs(place[0] - (top.left_mm if sector == LEFT_CORNER else top.right_mm))
    up = place[1] - top.height_mm
    counts: dict[Direction, bool] = {
        "left" if sector == LEFT_CORNER else "right": across >= _SLANT * up,
        "top": up >= _SLANT * across,
    }
    return [direction for direction, does in counts.items() if does]


def side_of(
    centre_x_mm: float, place: Floats, way_out: Floats, top: Top
) -> Literal["left", "top", "right", "bottom"]:
    """The side of an intrusion. One that lies well off the axis, as at a haunch, is left or right."""
    if not top.left_mm / 2 < centre_x_mm < top.right_mm / 2:
        return "right" if centre_x_mm > 0 else "left"
    if abs(way_out[0]) > abs(way_out[1]):
        return "right" if place[0] > 0 else "left"
    return "top" if place[1] > EYE_MM[1] else "bottom"
