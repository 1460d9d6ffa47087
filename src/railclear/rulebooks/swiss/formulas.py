"""The figures and formulas of R RTE 20512 that hold for every profile. Lengths in mm, curvature in 1/m."""

import numpy as np
from numpy.typing import ArrayLike

from railclear.geometry.arrays import Floats
from railclear.track.ramps import Ramp

RULE = "R RTE 20512"
CANT_BASE_MM = 1050.0
DEFICIENCY_COEFFICIENT = 8.26
GREATEST_SPEED_KMH = 120.0

DOOR_MM = 200.0
WINDOW_MM = 300.0
WINDOW_HEIGHTS_MM = (1680.0, 3050.0)
ESCAPE_PATH_MM = 200.0
SIMPLE_WALKWAY_MM = 500.0
HEADROOM_MM = 2000.0
HIGHEST_STANDING_MM = 420.0
LOWER_AREA_TOP_MM = 420.0
TRACK_FIXED_RELIEF_MM = 30.0
LOWEST_TRANSPORTER_MM = 50.0
HIGHEST_TRANSPORTER_MM = 535.0

SHUNTING_SPEED_KMH = 30.0
SHUNTING_DEFICIENCY_MM = 50.0

# Figure 6-11, for bogie centres a = 14 m apart and an overhang n = 3 m.
INSIDE_RAMP = Ramp(14, 0, 0)
OUTSIDE_RAMP = Ramp(17, 7, 3)
VEHICLE_REACH_M = OUTSIDE_RAMP.lead_m


def walkway_width_mm(speed_kmh: ArrayLike) -> Floats:
    """Table 6-13: beside a fixed obstacle. An unknown (NaN) speed takes the widest."""
    speed = np.asarray(speed_kmh, dtype=np.float64)
    return np.select([speed <= 80, speed <= 100], [SIMPLE_WALKWAY_MM, 700.0], 1000.0)


def vertical_curve_mm(vertical_curvature: ArrayLike) -> Floats:
    """Table 6-9: the correction f."""
    return np.multiply(50_000.0, vertical_curvature)


def electrical_distance_mm(voltage_kv: float) -> float:
    """Table 5-5."""
    for highest_kv, distance_mm in ((1.5, 35.0), (3.0, 50.0), (10.0, 100.0)):
        if voltage_kv <= highest_kv:
            return distance_mm
    return 10 * voltage_kv


def contact_mm(line_mm: Floats, angle_rad: ArrayLike, top_mm: float | Floats) -> Floats:
    """Tables A4-2 and A4-3: the level distance from the axis at which an upright space meets a limit line.

    `line_mm` is (n, v, 2), from the bottom up; its last edge counts as endless. The angle is (n, 1), positive
    on the low side. `top_mm` is the space's upright height above the running plane. The result is (n, 1).
    """
    width, height = line_mm[..., 0], line_mm[..., 1]
    cos, sin = np.cos(angle_rad), np.sin(angle_rad)
    top = top_mm * cos
    rise = np.diff(height)
    share = (top - height[:, :-1]) / np.where(rise > 0, rise, np.nan)
    last = np.arange(rise.shape[1]) == rise.shape[1] - 1
    crosses = (share >= 0) & ((share <= 1) | last)
    at_top = np.where(crosses, (width[:, :-1] + share * np.diff(width)) * cos + top * sin, 0.0)
    at_corners = np.where(height <= top, width * cos + height * sin, 0.0)
    return np.concatenate([at_top, at_corners], axis=1).max(axis=1, keepdims=True)
