"""Ranges and accepted encroachments that meet nothing that was surveyed."""

import numpy as np

from railclear.check.acceptances import CHAINAGE_TOLERANCE_M
from railclear.check.setup import Setup
from railclear.geometry.arrays import Floats
from railclear.model.notices import Doubt, Notices


def question_unused(setup: Setup, surveyed_m: Floats, notices: Notices) -> None:
    """`surveyed_m` is (n, 2): the chainages at which each section or slice starts and ends."""
    starts, ends = surveyed_m[surveyed_m[:, 0].argsort()].T
    reached = np.fmax.accumulate(np.append(-np.inf, ends))
    starts = starts.copy()  # a strided array would be copied for each search

    def meets(from_m: float, to_m: float) -> bool:
        return bool(reached[starts.searchsorted(to_m, "right")] >= from_m)

    for each in setup.ranges if len(surveyed_m) else ():
        if meets(each.from_m, each.to_m):
            continue
        if meets(round(1000 * each.from_m, 6), round(1000 * each.to_m, 6)):
            # Where the range was meant to hold is a guess, so no section is known to have the right settings.
            notices.fail(Doubt.of("rules", "range-in-km", from_m=each.from_m, to_m=each.to_m))
        else:
            notices.warn("range-unused", from_m=each.from_m, to_m=each.to_m)
    for entry in setup.register:
        if not meets(entry.from_m - CHAINAGE_TOLERANCE_M, entry.to_m + CHAINAGE_TOLERANCE_M):
            notices.warn("accepted-not-surveyed", place=entry.place, object=entry.object)
