"""The track frame, which tilts with the cant, and the level frame. Both have the track centre as origin.

A positive angle lowers the right rail, as in a right-hand curve.
"""

from typing import Literal

import numpy as np
import shapely
from numpy.typing import ArrayLike

from railclear.geometry.arrays import Floats

Frame = Literal["track", "level"]


def cant_angle(tilt_mm: ArrayLike, base_mm: float) -> Floats:
    """The angle in radians for a cant measured over `base_mm` between the rail centres."""
    return np.arcsin(np.asarray(tilt_mm, dtype=np.float64) / base_mm)


def to_level(points: ArrayLike, angle_rad: ArrayLike) -> Floats:
    """Turn points (..., 2) from the track frame to the level frame. The angle broadcasts over `...`."""
    xy = np.asarray(points, dtype=np.float64)
    x, y = xy[..., 0], xy[..., 1]
    cos, sin = np.cos(angle_rad), np.sin(angle_rad)
    across = x * cos + y * sin
    turned = np.empty((*across.shape, 2))
    turned[..., 0], turned[..., 1] = across, y * cos - x * sin
    return turned


def to_track(points: ArrayLike, angle_rad: ArrayLike) -> Floats:
    """Turn points (..., 2) from the level frame to the track frame."""
    return to_level(points, np.negative(angle_rad))


def shape_in_frame(shape: shapely.Geometry, frame: Frame, angle_rad: float) -> shapely.Geometry:
    """Give a shape of the track frame in `frame`."""
    return shape if frame == "track" else shapely.transform(shape, lambda xy: to_level(xy, angle_rad))
