"""Which sections the reports draw. Every section has its row, but a long scan has too many slices to draw."""

from collections.abc import Iterable, Iterator

from railclear.model.results import Results, SectionResult, worst_first
from railclear.model.settings.output import Sheets

MOST_SLICES = 1000
"""A scan with no more is drawn whole. Of a longer one, no more exceptions than this are."""
STRETCH_M = 100.0


def is_slice(section: SectionResult) -> bool:
    return section.id.startswith("cloud/")


def is_abridged(results: Results, sheets: Sheets) -> bool:
    return sheets != "all" and sum(map(is_slice, results.sections)) > MOST_SLICES


def drawn_sections(results: Results, sheets: Sheets) -> list[SectionResult]:
    """Along the line. Of a long scan: the worst exceptions, and each track's worst slice in each stretch."""
    if not is_abridged(results, sheets):
        return results.sections
    chosen = {each.id for each in chosen_slices(filter(is_slice, results.sections))}
    return [each for each in results.sections if each.id in chosen or not is_slice(each)]


def chosen_slices(slices: Iterable[SectionResult]) -> Iterator[SectionResult]:
    """A slice that could not be measured has nothing to draw."""
    measured = worst_first(each for each in slices if each.tracks)
    yield from (each for each in measured[:MOST_SLICES] if each.status != "clear")
    yield from {
        (each.tracks[0].track, (each.distance_m or 0) // STRETCH_M): each for each in measured[::-1]
    }.values()
