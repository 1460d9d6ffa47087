"""Ranges and accepted encroachments that meet nothing that was surveyed."""

from railclear.check.acceptances import CHAINAGE_TOLERANCE_M
from railclear.check.setup import Setup
from railclear.geometry.arrays import Floats
from railclear.model.notices import Doubt, Notices, Scope


def question_unused(setup: Setup, surveyed_m: Floats, notices: Notices) -> None:
    """`surveyed_m` is (n, 2): the chainages at which each section or slice starts and ends."""

    def meets(from_m: float, to_m: float) -> bool:
        return bool(((from_m <= surveyed_m[:, 1]) & (to_m >= surveyed_m[:, 0])).any())

    for each in setup.ranges if len(surveyed_m) else ():
        if meets(each.from_m, each.to_m):
            continue
        if meets(1000 * each.from_m, 1000 * each.to_m):
            # The sections that it was meant for have been checked with other settings.
            meant = Scope(from_m=1000 * each.from_m, to_m=1000 * each.to_m)
            notices.fail(Doubt.of("rules", "range-in-km", meant, from_m=each.from_m, to_m=each.to_m))
        else:
            notices.warn("range-unused", from_m=each.from_m, to_m=each.to_m)
    for entry in setup.register:
        if not meets(entry.from_m - CHAINAGE_TOLERANCE_M, entry.to_m + CHAINAGE_TOLERANCE_M):
            notices.warn("accepted-not-surveyed", place=entry.place, object=entry.object)
