"""What every rulebook asks about the track, by side. Functions of a `TrackState` suit `Sites.worst`."""

import numpy as np
from numpy.typing import ArrayLike

from railclear.errors import InputError
from railclear.geometry.arrays import Floats
from railclear.model.gauge import SIGN, SideName
from railclear.model.notices import Notices
from railclear.track.line import TrackState
from railclear.track.sites import Sites

_DEFICIENCY_ROUNDING_MM = 5.0


def radius_m(curvature: ArrayLike) -> Floats:
    with np.errstate(divide="ignore"):
        return 1 / np.abs(np.asarray(curvature, dtype=np.float64))


def curvature_towards(state: TrackState, side: SideName) -> Floats:
    """The curvature where `side` is the inside of the curve, else 0."""
    return np.maximum(SIGN[side] * state.curvature, 0.0)


def cant_towards(state: TrackState, side: SideName) -> Floats:
    """The cant where `side` is the low side, else 0."""
    return np.maximum(SIGN[side] * state.tilt_mm, 0.0)


def deficiency_mm(state: TrackState, coefficient: float, greatest_ordinary_mm: float) -> Floats:
    """The stated cant deficiency, else `coefficient` V²/R - cant, else the greatest ordinary one.

    It is never negative, and is zero on straight track unless stated.
    """
    cant = np.sign(state.curvature) * state.tilt_mm
    from_speed = coefficient * state.speed_kmh**2 * np.abs(state.curvature) - cant
    unstated = np.where(np.isnan(state.speed_kmh), np.maximum(greatest_ordinary_mm, -cant), from_speed)
    unstated = np.where(state.curvature == 0, 0.0, np.maximum(unstated, 0.0))
    return np.where(np.isnan(state.deficiency_mm), unstated, state.deficiency_mm)


def deficiency_is_assumed(state: TrackState) -> Floats:
    """1 in curves with neither a speed nor a deficiency, else 0."""
    return 1.0 * (np.isnan(state.speed_kmh) & np.isnan(state.deficiency_mm) & (state.curvature != 0))


def warn_of_low_deficiency(sites: Sites, coefficient: float, notices: Notices) -> None:
    """A stated deficiency goes before the speed's, which narrows the gauge where it is the smaller."""

    def shortfall(state: TrackState) -> Floats:
        balanced = coefficient * state.low_speed_kmh**2 * np.abs(state.curvature)
        return np.nan_to_num(balanced - np.sign(state.curvature) * state.tilt_mm - state.deficiency_mm)

    short = sites.worst(shortfall)
    if short.max() > _DEFICIENCY_ROUNDING_MM:
        notices.warn(
            "deficiency-below-speed",
            f"The stated cant deficiency is used, but the speed gives {short.max():.0f} mm more"
            f"{place(sites, int(short.argmax()))}. If trains run at that speed, leave the deficiency out.",
        )


def note_near_ends(sites: Sites, reach_m: float, notices: Notices) -> None:
    """A curve widens the gauge from `reach_m` away, and the track data cannot show one beyond its ends."""
    if np.abs(sites.distance_m[:, np.newaxis] - sites.line.knots_m[[0, -1]]).min() < reach_m:
        notices.assume(
            "track-data-ends",
            f"No tighter curve is taken to start within {reach_m:g} m beyond the ends of {sites.line.source}.",
        )


def place(sites: Sites, index: int) -> str:
    """' at chainage ...' for a message, or nothing on a line of one radius."""
    if sites.line.is_constant:
        return ""
    return (
        f" at or near chainage {sites.line.chainage_at(sites.distance_m[index]):.3f} m of {sites.line.source}"
    )


def refuse_tight_radius(sites: Sites, least_m: float, rule: str, reach_m: float = 0.0) -> None:
    radius = radius_m(sites.worst(lambda state: np.abs(state.curvature), reach_m))
    tightest = int(np.argmin(radius))
    if not radius[tightest] >= least_m * (1 - 1e-12):
        raise InputError(
            f"The radius of {radius[tightest]:g} m{place(sites, tightest)} is outside the range of {rule}, "
            f"which ends at {least_m:g} m. Check the radius (in m), or use a profile that covers it.",
            "radius-out-of-range",
        )


def refuse_outside(
    sites: Sites, values: Floats, limits: tuple[float, float], quantity: str, unit: str, rule: str
) -> None:
    """Refuse the first value beyond the limits. NaN, which means 'not given', is let through."""
    outside = np.flatnonzero((values < limits[0] - 1e-9) | (values > limits[1] + 1e-9))
    if len(outside):
        span = f"{limits[0]:g} to {limits[1]:g} {unit}"
        if limits[0] == limits[1] or limits[1] == np.inf:
            span = f"{limits[0]:g} {unit} {'only' if limits[0] == limits[1] else 'and more'}"
        check = "the speed, radius and cant" if quantity == "cant deficiency" else "the value and its unit"
        raise InputError(
            f"The {quantity} of {values[outside[0]]:g} {unit}{place(sites, outside[0])} is outside the range "
            f"of {rule}, {span}. Check {check}.",
            f"{quantity.replace(' ', '-')}-out-of-range",
        )
