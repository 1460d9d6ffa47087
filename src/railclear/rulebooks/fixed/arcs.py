"""Arcs in an outline, flattened so that the polygon holds the true outline."""

import numpy as np

from railclear.errors import InputError
from railclear.gauge.outlines import Points

_TOLERANCE_MM = 0.5
_ROUNDING_MM = 1.0
_GREATEST_RADIUS_MM = 1e6


def flattened(corners: list[list[float]]) -> Points:
    """A corner's third number is the radius of the shorter arc that leads to it. A positive one bulges outwards."""
    points: Points = []
    for number, (width, height, *radius) in enumerate(corners, 1):
        if radius and not points:
            raise InputError.of("key-invalid.fixed-arc-first")
        if radius:
            points += _between(complex(*points[-1]), complex(width, height), radius[0], number)
        points.append((width, height))
    return points


def _between(start: complex, end: complex, radius_mm: float, number: int) -> Points:
    """The corners of tangents around an arc that bulges, or of chords across a hollow one."""
    half, size = abs(end - start) / 2, abs(radius_mm)
    if not (0 < half <= size + _ROUNDING_MM and _TOLERANCE_MM < size <= _GREATEST_RADIUS_MM):
        raise InputError.of("key-invalid.fixed-arc", number=number, radius_mm=size, apart_mm=2 * half)
    size, hand = max(size, half), np.sign(radius_mm)
    centre = (start + end) / 2 + hand * 1j * (end - start) / (2 * half) * np.sqrt(size**2 - half**2)
    turn = 2 * np.arcsin(half / size)
    count = int(np.ceil(turn / (2 * np.arccos(size / (size + _TOLERANCE_MM)))))
    step = turn / count
    if hand > 0:
        turned = np.exp(1j * step * (np.arange(count) + 0.5)) / np.cos(step / 2)
    else:
        turned = np.exp(-1j * step * np.arange(1, count))
    return [(float(each.real), float(each.imag)) for each in centre + (start - centre) * turned]
