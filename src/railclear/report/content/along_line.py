"""The sections in their order along the line: positions, margins by side, runs and gaps."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import inf, nan
from statistics import median

from railclear.model.results import Results, SectionResult
from railclear.report.content.numbers import status_text
from railclear.report.content.wording import is_doubtful

MEASURES = ("margin", "left", "top", "right")
View = tuple[str, str]
"""A track and a profile."""
_GAP_THAT_ENDS_A_RUN = 5
"""Times the usual spacing of the sections."""


@dataclass(frozen=True)
class Positions:
    label: str
    values: list[float]
    """One for each section; NaN where it has none."""

    @property
    def note(self) -> str:
        missing = sum(value != value for value in self.values)
        return f"Sections without a chainage are not in the chart: {missing}." if missing else ""


def distance_m(section: SectionResult) -> float | None:
    return section.chainage_m if section.distance_m is None else section.distance_m


def positions(sections: Sequence[SectionResult]) -> Positions:
    """Chainage where it runs with the distance, else the distance, else the sections' numbers."""
    known = [(at, each.chainage_m) for each in sections if (at := distance_m(each)) is not None]
    if 2 * len({at for at, _ in known}) <= len(sections):
        return Positions("Section number", [float(number) for number in range(1, len(sections) + 1)])
    offsets = [inf if chainage is None else chainage - at for at, chainage in known]
    by_chainage = max(offsets) - min(offsets) < 0.01
    values = [each.chainage_m if by_chainage else distance_m(each) for each in sections]
    label = "Chainage (m)" if by_chainage else "Distance along the line (m)"
    return Positions(label, [nan if each is None else each for each in values])


def views(results: Results) -> dict[View, str]:
    """Each track and profile of the run, with its label."""
    found = dict.fromkeys((view.track, view.profile) for each in results.sections for view in each.tracks)
    several = len({track for track, _ in found}) > 1
    return {(track, profile): f"track {track}, {profile}" if several else profile for track, profile in found}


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
        return is_near and status_text(before) == status_text(section)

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
