"""The constants and equations of Orden FOM/1630/2015. Lengths in mm, curvature in 1/m."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from railclear.geometry.arrays import Floats

ROLL_CENTRE_MM = 500.0
LOWER_PART_TOP_MM = 400.0
FLEXIBILITY = 0.4
GAUGE_WIDENING_MM = 30.0
FINER_CROSS_LEVEL_ABOVE_KMH = 80.0
LEAST_VERTICAL_RADIUS_M = 500.0
USUAL_VERTICAL_RADIUS_M = 2000.0
TRACK_LIFT_MM, RAIL_WEAR_MM = 20.0, 5.0
"""T_N, in general and between the rails."""
_ASYMMETRIES_DEG = (0.77, 0.23)

NetworkName = Literal["standard", "iberian", "metre"]


class Network(NamedTuple):
    """What depends on the track gauge (3.10 to 3.12)."""

    gauge_mm: float
    cant_base_mm: float
    built_in_mm: float
    """D0 and I0: the cant or deficiency that the reference profile holds already."""
    usual_cant_mm: float
    usual_deficiency_mm: float
    """These two are the greatest for which the uniform gauge holds."""
    least_radius_m: float
    platform_heights_mm: tuple[float, ...]

    @property
    def deficiency_coefficient(self) -> float:
        return self.cant_base_mm / (9.81 * 3.6**2)


NETWORKS: dict[NetworkName, Network] = {
    "standard": Network(1435, 1500, 50, 160, 150, 150, (550, 680, 760)),
    "iberian": Network(1668, 1733, 50, 160, 175, 150, (550, 680, 760)),
    "metre": Network(1000, 1055, 70, 110, 70, 80, (1050,)),
}


class Tolerances(NamedTuple):
    """Table 3.8."""

    lateral_mm: float
    cross_level_mm: ArrayLike
    is_smooth: bool
    """Slab track, or ballast in good condition."""


def overthrow_mm(
    network: NetworkName, curvature: ArrayLike, height_mm: ArrayLike, k: ArrayLike, inside: bool
) -> Floats:
    """The curve's share of S (2.7.2.4, 2.8.2.4, 2.9.2.4). k is 0 but in the roofs of GA, GB and their twins."""
    c, k = np.asarray(curvature, dtype=np.float64), np.asarray(k)
    low = np.less_equal(height_mm, LOWER_PART_TOP_MM)
    if network == "metre":
        tight = 20 * c - 0.185 if inside else 24 * c - 0.225
        return 1000 * np.where(c <= 1 / 100, np.where(low, 1.0, 1.5) * c, tight)
    tight = 50 * c - 0.185 + 0.065 * k if inside else 60 * c - 0.225 + k * (0.105 - 10 * c)
    return 1000 * np.where(c <= 1 / 250, np.where(low, 2.5, 3.75 + 16.25 * k) * c, tight - 0.005 * low)


def arm_mm(height_mm: ArrayLike) -> Floats:
    return np.maximum(np.subtract(height_mm, ROLL_CENTRE_MM), 0.0)


def oscillation_deg(errors: Tolerances, k: ArrayLike, inside: bool) -> Floats:
    """Table 3.8, between the values for the flexibilities 0.4 (k = 0) and 0.3 (k = 1)."""
    smooth, poor = ((0.1, 0.08), (0.2, 0.15)) if inside else ((0.6, 0.45), (1.0, 0.75))
    return np.asarray(np.interp(np.asarray(k), (0, 1), smooth if errors.is_smooth else poor))


def lateral_terms_mm(
    base_mm: float, height_mm: ArrayLike, flexibility: ArrayLike, errors: Tolerances, oscillation: ArrayLike
) -> list[Floats]:
    """3.2.2.3, all but the track's shift: those of the cant error and of the body's three turns."""
    arm = arm_mm(height_mm)
    cant_error = (
        np.multiply(errors.cross_level_mm, np.add(height_mm, np.multiply(arm, flexibility))) / base_mm
    )
    return [cant_error, *turns_mm(arm, oscillation)]


def turns_mm(arm: ArrayLike, oscillation: ArrayLike) -> list[Floats]:
    return [
        np.asarray(np.tan(np.radians(angle)) * np.asarray(arm)) for angle in (*_ASYMMETRIES_DEG, oscillation)
    ]


def combined_mm(added: list[ArrayLike], opposed: list[ArrayLike], factor: ArrayLike | None) -> Floats:
    """Random terms by `factor` times the signed root of their squares (3.3), or without one by their sum (3.4)."""
    power = 1 if factor is None else 2
    total = np.asarray(
        sum(np.power(each, power) for each in added) - sum(np.power(each, power) for each in opposed),
        dtype=np.float64,
    )
    return total if factor is None else np.multiply(factor, np.sign(total) * np.sqrt(np.abs(total)))


def vertical_curve_mm(vertical_curvature: ArrayLike) -> Floats:
    """3.2.3.1. An unknown (NaN) vertical radius is that of the uniform gauge."""
    return 50_000 * np.nan_to_num(np.asarray(vertical_curvature), nan=1 / USUAL_VERTICAL_RADIUS_M)
