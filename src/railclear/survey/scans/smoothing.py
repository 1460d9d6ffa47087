"""Two ways to take the noise out of values at evenly spaced places."""

from math import comb
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from railclear.geometry.arrays import Floats


class Smoothed(NamedTuple):
    value: Floats
    slope: Floats
    """For each place."""
    error: Floats
    """The value's standard deviation."""


def robust_lines(values: Floats, errors: Floats, reach: int) -> Smoothed:
    """At each place, the line that fits the values within `reach` places. Values that stand apart count less."""
    smooth = _local_lines(values, errors, reach)
    for _ in range(2):
        smooth = _local_lines(values, np.maximum(errors, np.abs(values - smooth.value) / 1.5), reach)
    return smooth


def _local_lines(values: Floats, errors: Floats, reach: int) -> Smoothed:
    known = np.isfinite(values) & np.isfinite(errors)
    weights, values = np.where(known, errors, np.inf) ** -2.0, np.where(known, values, 0.0)
    t = np.arange(-reach, reach + 1.0)
    kernel = 1 - (t / (reach + 1)) ** 2

    def summed(what: Floats, by: Floats) -> Floats:
        return np.convolve(what, by[::-1])[reach : reach + len(what)]

    s0, s1, s2 = (summed(weights, kernel * t**power) for power in range(3))
    q0, q1, q2 = (summed(weights, kernel**2 * t**power) for power in range(3))
    s2 = s2 + s0 * 0.01 * reach**2  # keeps a few values from giving a wild slope
    t0, t1 = (summed(weights * values, kernel * t**power) for power in range(2))
    scale = 1 / np.where(s0 > 0, s0 * s2 - s1**2, np.nan)
    error = np.sqrt(np.abs(s2**2 * q0 - 2 * s1 * s2 * q1 + s1**2 * q2)) * scale
    return Smoothed((s2 * t0 - s1 * t1) * scale, (s0 * t1 - s1 * t0) * scale, error)


def stiff_curve(values: NDArray[Any], weights: Floats, reach: float, order: int = 3) -> NDArray[Any]:
    """Whittaker's smoother, over about `reach` places. Of order 3, it carries a curve through a gap."""
    from scipy.linalg import solveh_banded

    count = len(values)
    order = min(order, int(np.count_nonzero(weights)))
    if count <= order:
        return values
    difference = [(-1) ** k * comb(order, k) for k in range(order + 1)]
    bands = np.zeros((order + 1, count))
    for i, first in enumerate(difference):
        for j, second in enumerate(difference[i:]):
            bands[j, i : count - order + i] += reach ** (2 * order) * first * second
    bands[0] += weights
    known = values[weights > 0]
    chord = np.linspace(known[0], known[-1], count) if order > 1 else 0  # against rounding
    return chord + solveh_banded(bands, weights * np.where(weights > 0, values - chord, 0), lower=True)
