"""What every rulebook asks about the track, by side. Functions of a `TrackState` suit `Sites.worst`."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from railclear.errors import InputError
from railclear.geometry.arrays import Floats
from railclear.messages import Message
from railclear.model.gauge import SIGN, SideName
from railclear.model.notices import Notices
from railclear.track.line import TrackState
from railclear.track.sites import Sites

Rule = Message | str
"""What a range is that of: a phrase, or a bare citation."""
Quantity = Literal["cant", "deficiency", "speed", "track gauge", "vertical radius"]

_DEFICIENCY_ROUNDING_MM = 5.0
_REFUSALS: dict[Quantity, tuple[str, str]] = {
    "cant": ("cant-out-of-range", "mm"),
    "deficiency": ("cant-deficiency-out-of-range", "mm"),
    "speed": ("speed-out-of-range", "km/h"),
    "track gauge": ("track-gauge-out-of-range", "mm"),
    "vertical radius": ("vertical-radius-out-of-range", "m"),
}


def radius_m(curvature: ArrayLike) -> Floats:
    with np.errstate(divide="ignore"):
        return 1 / np.abs(np.asarray(curvature, dtype=np.float64))


def curvature(state: TrackState) -> Floats:
    return np.abs(state.curvature)


def cant_mm(state: TrackState) -> Floats:
    return np.abs(state.tilt_mm)


def lacks(sites: Sites, field: str, reach_m: float) -> bool:
    """Whether a field of the track's state is not given somewhere within reach of a site."""
    return bool(sites.worst(lambda state: 1.0 * np.isnan(getattr(state, field)), reach_m).any())


def greatest_vertical_curvature(sites: Sites, reach_m: float) -> Floats:
    """Zero where none is given."""
    return sites.worst(lambda state: np.nan_to_num(state.vertical_curvature), reach_m)


def where_lacking_vertical_radius(sites: Sites, reach_m: float) -> Floats:
    """1 where it is not given somewhere within reach, else 0."""
    return sites.worst(lambda state: 1.0 * np.isnan(state.vertical_curvature), reach_m)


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
    """A speed of 0 narrows the gauge. So does a stated deficiency, which goes before the speed's."""
    if (standing := sites.here.speed_kmh == 0).any():
        notices.warn("speed-zero", place=place(sites, int(standing.argmax())))

    def shortfall(state: TrackState) -> Floats:
        balanced = coefficient * state.low_speed_kmh**2 * np.abs(state.curvature)
        return np.nan_to_num(balanced - np.sign(state.curvature) * state.tilt_mm - state.deficiency_mm)

    short = sites.worst(shortfall)
    if short.max() > _DEFICIENCY_ROUNDING_MM:
        where = place(sites, int(short.argmax()))
        notices.warn("deficiency-below-speed", more_mm=round(short.max()), place=where)


def note_near_ends(sites: Sites, reach_m: float, notices: Notices) -> None:
    """A curve widens the gauge from `reach_m` away, and the track data cannot show one beyond its ends."""
    if np.abs(sites.distance_m[:, np.newaxis] - sites.line.knots_m[[0, -1]]).min() < reach_m:
        notices.assume("track-data-ends", reach_m=reach_m, source=sites.line.source)


def place(sites: Sites, index: int) -> Message | None:
    """Where a site lies, for a message. Nothing on a line of one radius."""
    if sites.line.is_constant:
        return None
    chainage_m = round(float(sites.line.chainage_at(sites.distance_m[index])), 3)
    return Message("gauge:near-chainage", chainage_m=chainage_m, source=sites.line.source)


def refuse_tight_radius(sites: Sites, least_m: float, rule: Rule, reach_m: float = 0.0) -> None:
    radius = radius_m(sites.worst(curvature, reach_m))
    at = int(np.argmin(radius))
    if not radius[at] >= least_m * (1 - 1e-12):
        found = _shown(radius[at])
        raise InputError.of(
            "radius-out-of-range", radius_m=found, place=place(sites, at), rule=rule, least_m=least_m
        )


def refuse_outside(
    sites: Sites, quantity: Quantity, values: Floats, limits: tuple[float, float], rule: Rule
) -> None:
    """Refuse the first value beyond the limits. NaN, which means 'not given', is let through."""
    (low, high), (key, unit) = limits, _REFUSALS[quantity]
    if len(outside := np.flatnonzero((values < low - 1e-9) | (values > high + 1e-9))):
        span = Message(
            "gauge:only" if low == high else "gauge:from" if high == np.inf else "gauge:between",
            low=low,
            high=high,
            unit=unit,
        )
        at = outside[0]
        raise InputError.of(
            key, value=_shown(values[at]), unit=unit, place=place(sites, at), rule=rule, span=span
        )


def _shown(value: float) -> float:
    """With the digits that a message shows, so that refusals which read alike are one."""
    return float(f"{value:g}")
