"""The equations and tables of JD 520, chapter 5. Lengths in mm; curvature in 1/m and not negative."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from railclear.gauge.running import radius_m
from railclear.geometry.arrays import Floats
from railclear.messages import Message

RULE = Message("no:rules")
CANT_BASE_MM = 1500.0
WAGON_LENGTH_M = 24.0
LEAST_RADIUS_M = 180.0
LEAST_NEW_LINE_RADIUS_M = 300.0
STATION_DEDUCTION_MM = 80.0
FREE_VERTICAL_RADIUS_M = 1500.0
SYSTEM_35_TOP_SPEED_KMH = 160.0

Catenary = Literal["system-35", "system-20", "system-25"]
WIRE_HEIGHTS_MM: dict[Catenary, tuple[float, float]] = {
    "system-35": (5050.0, 5600.0),
    "system-20": (5050.0, 5600.0),
    "system-25": (5300.0, 5300.0),
}
"""Table 5.5, for tunnels and structures longer than 20 m."""

_NEW_LINE_WIDENING = {300: 150, 500: 140, 600: 130, 1000: 120, 3000: 120, 4000: 100, 5000: 80, 10_000: 0}
_NO_THROW_ABOVE_M = 8000.0
_LEAST_REDUCED_RADIUS_M = 200.0


def radius_of(curvature: ArrayLike) -> Floats:
    """Rounded, since 1 / (1 / R) may miss the R at which a table changes."""
    return np.round(radius_m(curvature), 6)


def throw_mm(curvature: ArrayLike, inside: bool) -> Floats:
    """Eq. 5.1, which table 5.2 prints rounded. NaN below that table's 180 m."""
    radius = radius_of(curvature)
    throw = (81_000 if inside else 63_000) / (2 * radius) * (radius <= _NO_THROW_ABOVE_M)
    return np.where(radius >= LEAST_RADIUS_M, throw, np.nan)


def station_throw_mm(curvature: ArrayLike, inside: bool) -> Floats:
    """2.3.1: what is left of the throw in the stations of new lines."""
    return np.maximum(throw_mm(curvature, inside) - STATION_DEDUCTION_MM, 0.0)


def reduced_throw_mm(curvature: ArrayLike, inside: bool) -> Floats:
    """Table 5.3, from the two wagons of 2.3.1.1. Below that table's 200 m, the full throw."""
    radius = radius_of(curvature)
    reduced = 1000 * (13.5**2 / 8 if inside else 3 * (10 + 3) / 2) / radius * (radius <= _NO_THROW_ABOVE_M)
    return np.where(radius >= _LEAST_REDUCED_RADIUS_M, reduced, throw_mm(curvature, inside))


def new_line_widening_mm(curvature: ArrayLike, inside: bool) -> Floats:
    """Table 5.1, the same on both sides: linear in the radius, then up to a whole cm. NaN below 300 m."""
    radii, values = np.array(list(_NEW_LINE_WIDENING.items())).T
    return 10 * np.ceil(np.round(np.interp(radius_of(curvature), radii, values, left=np.nan) / 10, 9))


def vertical_throw_mm(vertical_curvature: ArrayLike) -> Floats:
    """Eq. 5.3, which is zero from a radius of 1500 m upwards."""
    return np.maximum(81_000 / (2 * radius_of(vertical_curvature)) - 27, 0.0)


def flangeway_mm(track_gauge_mm: ArrayLike, timber_crossing: bool) -> Floats:
    """2.5.1."""
    return np.maximum(np.subtract(track_gauge_mm, 1375.0), 100.0 if timber_crossing else 70.0)


def system_height_mm(catenary: Catenary, speed_kmh: ArrayLike) -> Floats:
    """C of table 5.6. A speed at which two bands meet, or an unknown (NaN) one, takes the larger value."""
    speed = np.asarray(speed_kmh, dtype=np.float64)
    if catenary == "system-35":
        return np.select([speed < 100, speed < 130], [530.0, 570.0], 880.0)
    return np.full(speed.shape, 1050.0 if catenary == "system-20" else 1400.0)
