"""From grid coordinates to distance along the line and offset from it."""

import numpy as np
from numpy.typing import ArrayLike

from railclear.errors import InputError
from railclear.geometry.arrays import Floats
from railclear.track.line import Axis, Line

_SAMPLE_M = 2.0
_MID_HEIGHT_M = 2.5  # what is surveyed stands mostly above its track
_MOST_STEPS = 30


def project(
    line: Line, east_m: ArrayLike, north_m: ArrayLike, height_m: ArrayLike | None = None
) -> tuple[Floats, Floats]:
    """The distance of each point's foot on the axis, and its level offset, positive to the right.

    Where the line passes over itself, the height picks the turn. Beyond its ends the axis runs straight on,
    so compare the distance with `line.knots_m`. A point that is not finite gives NaN.
    """
    if line.axis is None:
        raise InputError.of("track-without-axis.projection", source=line.source)
    from scipy.spatial import KDTree

    axis, (start_m, end_m) = line.axis, line.knots_m[[0, -1]]
    samples_m = np.linspace(start_m, end_m, int((end_m - start_m) / _SAMPLE_M) + 2)
    along = axis.locate(samples_m)
    given = [np.atleast_1d(np.asarray(values, dtype=np.float64)) for values in (east_m, north_m)]
    samples = [along.east_m, along.north_m]
    has_height = np.isfinite(along.height_m)
    if height_m is not None and has_height.any():
        given.append(np.asarray(height_m, dtype=np.float64) - _MID_HEIGHT_M)
        samples.append(np.interp(samples_m, samples_m[has_height], along.height_m[has_height]))
    points = np.stack(np.broadcast_arrays(*given), axis=-1)
    finite = np.isfinite(points).all(axis=-1)
    nearest = KDTree(np.column_stack(samples)).query(points[finite])[1]
    turn_per_m = np.gradient(along.heading_rad, samples_m)[nearest]
    distance_m, offset_m = np.full(finite.shape, np.nan), np.full(finite.shape, np.nan)
    distance_m[finite], offset_m[finite] = _feet(axis, points[finite], samples_m[nearest], turn_per_m)
    return distance_m, offset_m


def _feet(axis: Axis, points: Floats, distance_m: Floats, turn_per_m: Floats) -> tuple[Floats, Floats]:
    """Newton's method, from a distance near each foot."""
    offset_m, moving = np.zeros(len(points)), np.arange(len(points))
    for _ in range(_MOST_STEPS):
        foot = axis.locate(distance_m[moving])
        local = (points[moving, 0] - foot.east_m) + 1j * (points[moving, 1] - foot.north_m)
        local *= np.exp(-1j * foot.heading_rad)
        offset_m[moving] = -local.imag
        distance_m[moving] += local.real / np.maximum(1 - turn_per_m[moving] * local.imag, 0.6)
        moving = moving[np.abs(local.real) > 1e-6]
        if not len(moving):
            break
    return distance_m, offset_m
