"""What lies under and beside a track: the bed, which goes with it, and the invert and girders, which stay."""

from typing import NamedTuple

import numpy as np

from railclear.check.pieces import Pieces, Sorted
from railclear.model.kinds import KINDS
from railclear.model.settings.studies import InvertOptions
from railclear.survey.layers import matches

WITH_THE_TRACK = [KINDS.index("wire"), KINDS.index("track-fixed")]
_FASTENINGS_MM, _SLEEPER_END_MM = 200.0, 550.0
"""Outside the rail centres."""
_SLEEPER_TOP_MM, _ROUGHNESS_MM, _NOISE_MM = -150.0, 50.0, 10.0


class Ground(NamedTuple):
    rails: Pieces
    bed: Pieces
    fixed: Pieces
    invert: Pieces


class Invert(NamedTuple):
    """Its highest place under the sleepers."""

    layer: str
    depth_mm: float
    """Below the running plane."""
    lowering_mm: float
    """The most that leaves the least depth of ballast."""


def ground_of(survey: Sorted, options: InvertOptions) -> Ground:
    """What stands up from the bed beside the rails, as a girder or a duct does, is not known to move with it."""
    invert, bed = _invert_and_rest(survey.bed, survey, options)
    # The check takes all that lies beneath a rail for rail.
    beneath, rails = _invert_and_rest(survey.rails, survey, options)
    left, right = min(survey.rail_centres_mm) - _FASTENINGS_MM, max(survey.rail_centres_mm) + _FASTENINGS_MM
    bed = bed.split((1, 0), left, right)
    x, y = bed.midpoints.T
    between = y[(left <= x) & (x <= right)]
    level = float(np.median(between)) if len(between) else _SLEEPER_TOP_MM
    # Ballast is rough, but is not heaped above both the running plane and the bed between the rails.
    top = min(max(level, _SLEEPER_TOP_MM) + _ROUGHNESS_MM, max(level, 0.0) + _NOISE_MM)
    bed = bed.split((0, 1), top)
    x, y = bed.midpoints.T
    run, rise = np.abs(bed.segments[:, 1] - bed.segments[:, 0]).T
    # No ballast stands so steeply, and a wall would be torn apart if its foot went down with the track.
    is_wall = (rise > 2 * run) & (np.maximum(left - x, x - right) > _SLEEPER_END_MM - _FASTENINGS_MM)
    is_fixed = (is_wall | ((x < left) | (x > right)) & (y > top)) & ~np.isin(bed.kinds, WITH_THE_TRACK)
    return Ground(rails, bed[~is_fixed], bed[is_fixed], invert + beneath)


def _invert_and_rest(low: Pieces, survey: Sorted, options: InvertOptions) -> tuple[Pieces, Pieces]:
    """No surface of the bed lies deeper than the sleepers between the rails. Beside them a shoulder or ditch may."""
    if options.invert_layers:
        named = np.array([matches(name, options.invert_layers) for name in survey.layer_names])
        return low[named[low.layers]], low[~named[low.layers]]
    left, right = min(survey.rail_centres_mm), max(survey.rail_centres_mm)
    bed = low.split((0, 1), -options.track_depth_mm).split((1, 0), left, right)
    x, y = bed.midpoints.T
    is_deep = (y < -options.track_depth_mm) & ~np.isin(bed.kinds, WITH_THE_TRACK)
    is_invert = is_deep & np.isin(bed.layers, bed.layers[is_deep & (left < x) & (x < right)])
    return bed[is_invert], bed[~is_invert]


def invert_under(
    invert: Pieces, survey: Sorted, options: InvertOptions, slew_mm: float, cant_angle_rad: float
) -> Invert | None:
    """For any slew up to `slew_mm`, which on canted track also changes the height above the invert."""
    reach = _SLEEPER_END_MM + slew_mm
    left, right = min(survey.rail_centres_mm) - reach, max(survey.rail_centres_mm) + reach
    under = invert.split((1, 0), left, right)
    under = under[(left <= under.midpoints[:, 0]) & (under.midpoints[:, 0] <= right)]
    if not len(under):
        return None
    tops = under.segments[..., 1].max(axis=1)
    depth = -float(tops.max())
    spare = depth - options.track_depth_mm - options.min_ballast_mm - slew_mm * abs(np.sin(cant_angle_rad))
    layer = survey.layer_names[under.layers[tops.argmax()]]
    return Invert(layer, depth, max(float(np.floor(10 * spare + 1e-3)) / 10, 0.0))
