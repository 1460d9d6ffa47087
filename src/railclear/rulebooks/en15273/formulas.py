"""The equations of TSPI PGV.10.301:2025 (EN 15273-3, kinematic method). Lengths in mm, curvature in 1/m."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from railclear.gauge.standard_gauge import STANDARD_GAUGE_MM
from railclear.geometry.arrays import Floats

CANT_BASE_MM = 1500.0
GREATEST_CANT_MM = 160.0
GREATEST_DEFICIENCY_MM = 150.0
DEFICIENCY_COEFFICIENT = 11.8
LEAST_RADIUS_M = 150.0
ROLL_CENTRE_MM = 500.0
FINER_CROSS_LEVEL_ABOVE_KMH = 80.0

OverthrowRule = Literal["G", "GA", "GB", "GI", "GI3", "pantograph"]


class Body(NamedTuple):
    """What leans: the vehicle body (chapter 5) or the pantograph (chapter 9)."""

    flexibility: ArrayLike
    built_in_mm: float
    """The cant or deficiency that the reference profile holds already."""
    safety_factor: float


VEHICLE = Body(0.4, 50.0, 1.2)
PANTOGRAPH = Body(0.225, 66.0, 1.0)


class Tolerances(NamedTuple):
    lateral_mm: float
    """T_voie."""
    cross_level_mm: ArrayLike
    """T_D."""
    oscillation_outside_mm: float
    oscillation_inside_mm: float


def tolerances(slab: bool, well_kept: bool, speed_kmh: ArrayLike) -> Tolerances:
    """Annex 1. An unknown (NaN) speed takes the larger cross-level error."""
    oscillation = (39.0, 7.0) if well_kept else (65.0, 13.0)
    if slab:
        return Tolerances(5.0, 5.0, *oscillation)
    cross_level = np.where(np.greater(speed_kmh, FINER_CROSS_LEVEL_ABOVE_KMH), 15.0, 20.0)
    return Tolerances(25.0, cross_level, *oscillation)


def blend(rule: OverthrowRule, height_mm: ArrayLike) -> Floats:
    """The factor k by which GA, GB and GI3 depart from the common rules (Orden FOM/1630/2015)."""
    zero, one = {"GA": (3250, 3880), "GB": (3250, 4110), "GI3": (400, 250)}.get(rule, (0, np.inf))
    return np.clip((np.asarray(height_mm, dtype=np.float64) - zero) / (one - zero), 0, 1)


def vehicle(rule: OverthrowRule, height_mm: ArrayLike) -> Body:
    """The flexibility is 0.4, and falls to 0.3 in the roofs of GA and GB."""
    if rule in ("GA", "GB"):
        return VEHICLE._replace(flexibility=0.4 - 0.1 * blend(rule, height_mm))
    return VEHICLE


def overthrow_mm(rule: OverthrowRule, curvature: ArrayLike, height_mm: ArrayLike, inside: bool) -> Floats:
    """The curve's share of eq. 5.1, 6.1 and 9.1 for R >= 250 m; EBO annex 9 from there down to 150 m."""
    c, k = np.asarray(curvature, dtype=np.float64), blend(rule, height_mm)
    tight = 50 * c - 0.185 if inside else 60 * c - 0.225
    if rule == "pantograph":
        wide = tight = 2.5 * c
    elif rule in ("GI", "GI3"):
        wide = 2.5 * c * (1 if inside else 1 - k)
        tight = tight - 0.005 + k * (0.05 - 12.5 * c if inside else 0.07 - 20 * c)
    else:
        wide = (3.75 + 16.25 * k) * c
        tight = tight + k * (0.065 if inside else 0.105 - 10 * c)
    return 1000 * np.where(c <= 1 / 250, wide, tight)


def track_gauge_allowance_mm(track_gauge_mm: ArrayLike) -> Floats:
    """The track gauge's share of eq. 5.1. A narrow track earns no deduction."""
    return np.maximum(np.subtract(track_gauge_mm, STANDARD_GAUGE_MM), 0.0) / 2


def lean_mm(body: Body, height_mm: ArrayLike, unbalanced_mm: ArrayLike) -> Floats:
    """The quasi-static term of eq. 5.5, 5.6, 9.8 and 9.9 for a cant or a deficiency. It may be negative."""
    return _sway(body, height_mm) * np.subtract(unbalanced_mm, body.built_in_mm)


def quasi_static_mm(body: Body, height_mm: ArrayLike, unbalanced_mm: ArrayLike) -> Floats:
    """Eq. 5.2 and 5.3, which stop at zero."""
    return np.maximum(lean_mm(body, height_mm, unbalanced_mm), 0.0)


def random_mm(body: Body, height_mm: ArrayLike, errors: Tolerances, inside: bool) -> Floats:
    """Σ'2 of eq. 5.4 and 9.4."""
    sway, arm = _sway(body, height_mm), _arm_mm(height_mm)
    oscillation = errors.oscillation_inside_mm if inside else errors.oscillation_outside_mm
    return body.safety_factor * np.sqrt(
        errors.lateral_mm**2
        + np.square(np.multiply(errors.cross_level_mm, np.divide(height_mm, CANT_BASE_MM) + sway))
        + np.square(np.tan(np.radians(0.23)) * arm)
        + np.square(np.tan(np.radians(0.77)) * arm)
        + np.square(sway * oscillation)
    )


def least_random_mm(height_mm: ArrayLike, errors: Tolerances) -> Floats:
    """Σ''2 of eq. 5.7: the track's errors alone."""
    return 1.2 * np.hypot(errors.lateral_mm, np.multiply(errors.cross_level_mm, height_mm) / CANT_BASE_MM)


def vertical_curve_mm(vertical_curvature: ArrayLike) -> Floats:
    """Eq. 6.2. An unknown (NaN) vertical radius is taken as 2000 m."""
    return np.where(np.isnan(vertical_curvature), 25.0, np.multiply(50_000, vertical_curvature))


def _arm_mm(height_mm: ArrayLike) -> Floats:
    return np.maximum(np.subtract(height_mm, ROLL_CENTRE_MM), 0.0)


def _sway(body: Body, height_mm: ArrayLike) -> Floats:
    return np.divide(body.flexibility, CANT_BASE_MM) * _arm_mm(height_mm)
