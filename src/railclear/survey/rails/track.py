"""What the finder gives, and which two rails can be a pair at all."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.model.section import rails_suit
from railclear.survey.rails.columns import Columns

GAUGES_MM = (1000.0, 1435.0, 1668.0)
"""Metre, standard and Iberian gauge."""
HEAD_MM = 70.0
"""The usual width of a rail head."""
STEEPEST_RAD = 0.175
SURE = 0.7
_TIGHTEST_MM, _WIDEST_MM = -35.0, 125.0
"""Beyond the nominal gauge: from the running edges of a tight track to the centres of a widened one."""
FARTHEST_MM = GAUGES_MM[-1] + _WIDEST_MM

DrawnAs = Literal["points", "symbols", "triangles", "profiles", "blocks", "line", "surface"]


@dataclass(frozen=True, eq=False)
class Track:
    centre_mm: Floats
    """Midway between the rails, on the running plane."""
    angle_rad: float
    """Positive when the right rail is lower."""
    nominal_mm: float
    """One of `GAUGES_MM`."""
    spacing_mm: float
    """Between the two marks, or the centres of the heads."""
    track_gauge_mm: float | None
    """Between the running edges. None for marks, which do not show them."""
    height_error_mm: float
    """How far the top of either rail may be off."""
    side_error_mm: float
    """How far the centre may be off sideways."""
    pieces: Ints
    """The strokes or points that are the rails and nothing else."""
    drawn_as: DrawnAs
    support: float
    """From 0 to 1. It ranks pairs, and is no probability."""
    group: int = 0

    @property
    def is_sure(self) -> bool:
        return self.support >= SURE

    @property
    def shows_heads(self) -> bool:
        """If not, it is two marks a track's width apart, as bolts, pipes or kerbs may be too."""
        return self.track_gauge_mm is not None

    @property
    def angle_error_rad(self) -> float:
        return float(np.sqrt(2) * self.height_error_mm / self.spacing_mm)

    def suits(self, cant_base_mm: float) -> bool:
        """Whether a profile with this distance between the rail centres can run on it."""
        return rails_suit(self.spacing_mm, cant_base_mm)


def nominal_of(spacing_mm: Floats) -> Floats:
    """The gauge of rails that are marked this far apart, or NaN."""
    nominal = np.full(np.shape(spacing_mm), np.nan)
    for gauge in GAUGES_MM:
        nominal[(spacing_mm >= gauge + _TIGHTEST_MM) & (spacing_mm <= gauge + _WIDEST_MM)] = gauge
    return nominal


def slope_of(left: Floats, right: Floats) -> Floats:
    return np.arctan2(left[..., 1] - right[..., 1], right[..., 0] - left[..., 0])


def can_pair(left: Floats, right: Floats) -> Bools:
    is_level = np.abs(slope_of(left, right)) <= STEEPEST_RAD
    return is_level & ~np.isnan(nominal_of(np.linalg.norm(right - left, axis=-1)))


def pairs_among(places: Floats, groups: Ints, slack_mm: float) -> tuple[Ints, Ints]:
    """The left and the right of each two places that could be a track, if each were moved by half the slack."""
    near, far = GAUGES_MM[0] + _TIGHTEST_MM - slack_mm, FARTHEST_MM + slack_mm
    rise = far * STEEPEST_RAD
    index = Columns(places, groups, width_mm=far - near)
    left, right = index.within(places, groups, (near * np.cos(STEEPEST_RAD), far), (-rise, rise))
    step = places[right] - places[left]
    beyond = np.linalg.norm(step, axis=1)[:, None] - GAUGES_MM
    fits = ((beyond >= _TIGHTEST_MM - slack_mm) & (beyond <= _WIDEST_MM + slack_mm)).any(axis=1)
    fits &= np.abs(step[:, 1]) <= np.tan(STEEPEST_RAD) * step[:, 0] + slack_mm / 2
    return left[fits], right[fits]
