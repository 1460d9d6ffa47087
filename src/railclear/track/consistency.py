"""A line held against itself: its cant against its curvature."""

import numpy as np

from railclear.geometry.groups import unbroken
from railclear.messages import Message
from railclear.track.draft import LONGEST_CANTED_STRAIGHT_M, NOTABLE_CANT_MM, Draft
from railclear.track.runs import SAME_PLACE_M, merge

_LONGEST_OVERRUN_M = 30.0
"""Real ramps run on a little past their transitions."""
_LONGEST_TURNOUT_M = 100.0
"""A turnout in canted track has adverse cant, which comes from the main line and not from its own curve."""
_NOTABLE_CURVATURE = 1 / 5000


def doubt_odd_cant(draft: Draft) -> None:
    knots, (curvature, tilt) = merge(draft.start_m, draft.end_m, [draft.curvature, draft.tilt_mm])
    lengths, is_notable = np.diff(knots), np.abs(tilt) > NOTABLE_CANT_MM
    if not draft.adverse_is_stated:
        for first, end in unbroken(is_notable & (np.sign(tilt) * curvature < -_NOTABLE_CURVATURE)):
            near = slice(max(first - 1, 0), end + 1)
            ramps_with_curve = (np.diff(tilt[near]) * np.diff(curvature[near]) < 0) & (
                np.diff(knots[near]) > 0
            )
            if ramps_with_curve.any() or knots[end - 1] - knots[first] > _LONGEST_TURNOUT_M:
                draft.doubt(Message("track:adverse"), *knots[near][[0, -1]])
    # Where a given cant is missing, the ramp or the cant before it runs on across a whole transition.
    is_even = np.diff(curvature) == 0
    ramps = (lengths > _LONGEST_OVERRUN_M) & (np.abs(np.diff(tilt)) > NOTABLE_CANT_MM)
    holds = (lengths > LONGEST_CANTED_STRAIGHT_M) & (curvature[1:] == 0) & is_notable[1:] & is_notable[:-1]
    given_m = draft.tilt_mm.knots_m
    for piece in np.flatnonzero(is_even & (ramps | holds)):
        after = int(np.searchsorted(given_m, knots[piece] + lengths[piece] / 2))
        start_m, end_m = given_m[max(after - 1, 0)], given_m[min(after, len(given_m) - 1)]
        within = (knots[:-1] > start_m - SAME_PLACE_M) & (knots[1:] < end_m + SAME_PLACE_M)
        if lengths[within & ~is_even].sum() > 1:
            draft.doubt(Message("track:overrun"), start_m, end_m)
