"""Which rail a cant raises."""

import numpy as np

from railclear.geometry.arrays import Floats
from railclear.geometry.groups import unbroken
from railclear.model.settings.track import TrackOptions

SIDE_SIGNS = {"right": 1.0, "left": -1.0}
"""Of the curvature for a curve of that hand, and of the tilt for that low rail."""
CANT_IN_METRES_BELOW = 0.3
"""A greatest cant under this figure is not in millimetres."""
_LONGEST_RUN_OUT_M = 100.0


def tilt_signs(cant_mm: Floats, hands: Floats, options: TrackOptions) -> Floats:
    """The sign of the tilt for each cant in a curve of that hand (0: straight). NaN where it is open."""
    if options.cant_sign in ("left-up", "right-up"):
        return np.sign(cant_mm) * (1 if options.cant_sign == "left-up" else -1)
    is_open = (hands == 0) | ((cant_mm < 0) & (options.cant_sign is None))
    stated = SIDE_SIGNS[options.low_rail] if options.low_rail else np.nan
    return np.where(cant_mm == 0, 0.0, np.where(is_open, stated, np.sign(cant_mm) * hands))


def hands_with_run_outs(distance_m: Floats, hands: Floats, cant_mm: Floats) -> Floats:
    """Give a curve's hand to the straight places that its own cant ramp reaches."""
    size = np.nan_to_num(np.abs(cant_mm))
    result = hands.copy()
    for first, end in unbroken((hands == 0) & (size > 0)):
        curves = [n for n in (first - 1, end) if 0 <= n < len(hands) and size[n] > 0]
        if len(set(hands[curves])) != 1 or distance_m[end - 1] - distance_m[first] > _LONGEST_RUN_OUT_M:
            continue
        towards_curve = np.diff(size[first:end]) * (1 if curves[0] == end else -1)
        is_ramp = (towards_curve[np.diff(distance_m[first:end]) > 0] > 0).all()
        if is_ramp or len(curves) == 2:
            result[first:end] = hands[curves[0]]
    return result
