"""The sections in their order along the line: positions, margins by side, runs and gaps."""

from collections.abc import Sequence
from itertools import pairwise
from math import inf, isnan, nan
from statistics import median
from typing import NamedTuple

from railclear.messages import say
from railclear.model.results import Results, SectionResult
from railclear.report.content.wording import on_track, shown_status

MEASURES = ("margin", "left", "top", "right")
View = tuple[str, str]
"""A track and a profile."""
_GAP_THAT_ENDS_A_RUN = 5
"""Times the usual spacing of the sections."""


class Positions(NamedTuple):
    label: str
    values: list[float]
    """One for each section; NaN where it has none."""

    @property
    def note(self) -> str:
        missing = sum(map(isnan, self.values))
        return say("report:not-in-chart", count=missing) if missing else ""


def is_doubtful(section: SectionResult) -> bool:
    """Not fully checked, which an encroaching section can be too."""
    return section.status == "incomplete" or bool(section.doubts)


def distance_m(section: SectionResult) -> float | None:
    return section.chainage_m if section.distance_m is None else section.distance_m


def positions(sections: Sequence[SectionResult]) -> Positions:
    """Chainage where it runs with the distance, else the distance, else the sections' numbers."""
    known = [(at, each.chainage_m) for each in sections if (at := distance_m(each)) is not None]
    if 2 * len({at for at, _ in known}) <= len(sections):
        return Positions(say("report:axis.number"), [float(number) for number in range(1, len(sections) + 1)])
    offsets = [inf if chainage is None else chainage - at for at, chainage in known]
    by_chainage = max(offsets) - min(offsets) < 0.01
    values = [each.chainage_m if by_chainage else distance_m(each) for each in sections]
    label = say("report:axis.chainage" if by_chainage else "report:axis.distance")
    return Positions(label, [nan if each is None else each for each in values])


def views(results: Results) -> dict[View, str]:
    """Each track and profile of the run, with its label."""
    found = dict.fromkeys((view.track, view.profile) for each in results.sections for view in each.tracks)
    several = len({track for track, _ in found}) > 1
    return {(track, profile): on_track(track, profile, several) for track, profile in found}


def least_margins(section: SectionResult, view: View) -> list[float | None]:
    """For each of `MEASURES`, the least over the zones that decide."""
    deciding = [each for each in section.results if each.required and (each.track, each.profile) == view]
    return [
        min((value for each in deciding if (value := getattr(each, f"{name}_mm")) is not None), default=None)
        for name in MEASURES
    ]


def usual_spacing_m(sections: Sequence[SectionResult]) -> float:
    known = sorted({at for each in sections if (at := distance_m(each)) is not None})
    return median([end - start for start, end in pairwise(known)] or [0])


def exception_runs(sections: Sequence[SectionResult]) -> list[list[SectionResult]]:
    """The sections that are not clear, with neighbours of one status together."""
    reach_m = _GAP_THAT_ENDS_A_RUN * usual_spacing_m(sections)

    def continues(before: SectionResult, section: SectionResult) -> bool:
        start, end = distance_m(before), distance_m(section)
        is_near = start is not None and end is not None and abs(end - start) <= reach_m
        return is_near and shown_status(before) == shown_status(section)

    runs: list[list[SectionResult]] = []
    for index, section in enumerate(sections):
        if section.status != "clear":
            if index and continues(sections[index - 1], section):
                runs[-1].append(section)
            else:
                runs.append([section])
    return runs


def longest_gap(sections: Sequence[SectionResult]) -> tuple[float, SectionResult, SectionResult] | None:
    """The longest stretch without a fully checked section, within the run's two ends."""
    known = sorted(
        ((at, each) for each in sections if (at := distance_m(each)) is not None), key=lambda p: p[0]
    )
    if len(known) < 2:
        return None
    whole = [(at, each) for at, each in known[1:-1] if not is_doubtful(each)]
    gaps = ((end - start, a, b) for (start, a), (end, b) in pairwise([known[0], *whole, known[-1]]))
    return max(gaps, key=lambda gap: gap[0])
