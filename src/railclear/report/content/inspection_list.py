"""The places to inspect, after TSPI PGV.10.301, chapter 10."""

from typing import NamedTuple

from railclear.model.results import Results, SectionResult, ZoneResult
from railclear.report.content.wording import is_doubtful

LIMIT_MM = 100.0
NOMINAL_MM = 50.0
"""Both are the rulebook's, whatever a run counts as tight."""


class Entry(NamedTuple):
    section: SectionResult
    result: ZoneResult | None
    under_mm: float | None
    why: str


def inspection_list(results: Results) -> list[Entry]:
    """What lies near a zone, and what the survey cannot show to be far from it."""
    entries = []
    for section in results.sections:
        for result in section.results:
            under_mm = NOMINAL_MM if result.nominal else LIMIT_MM
            if result.margin_mm is not None and not result.margin_mm >= under_mm:
                entries.append(Entry(section, result, under_mm, _where(result, under_mm)))
        if is_doubtful(section):
            entries.append(Entry(section, None, None, "not fully checked"))
    return entries


def _where(result: ZoneResult, under_mm: float) -> str:
    margins = {"left": result.left_mm, "top": result.top_mm, "right": result.right_mm}
    sides = [side for side, margin in margins.items() if margin is not None and margin < under_mm]
    return f"near: {', '.join(sides)}" if sides else "near"
