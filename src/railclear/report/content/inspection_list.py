"""The places to inspect, where a profile's rulebook asks for such a list."""

from collections.abc import Iterator
from typing import NamedTuple

from railclear.gauge.rulebook import InspectionRule
from railclear.messages import say
from railclear.model.results import Results, SectionResult, ZoneResult
from railclear.report.content.along_line import is_doubtful
from railclear.report.content.blocks import Block, Grid
from railclear.report.content.section import result_label
from railclear.report.content.wording import NOTHING, chainage_text, margin_text, place_text, sides_text
from railclear.rulebooks import inspection_rule


class Entry(NamedTuple):
    section: SectionResult
    result: ZoneResult | None
    under_mm: float | None
    why: str


def inspection_list(results: Results) -> Iterator[Entry]:
    """What lies near a zone, and what the survey cannot show to be far from it."""
    rules, unchecked = _rules(results), say("report:not-fully-checked")
    for section in results.sections if rules else ():
        ruled = [result for result in section.results if result.profile in rules]
        for result in ruled:
            under_mm = rules[result.profile].nominal_mm if result.nominal else rules[result.profile].limit_mm
            if result.margin_mm is not None and not result.margin_mm >= under_mm:
                margins = {"left": result.left_mm, "top": result.top_mm, "right": result.right_mm}
                sides = [side for side, margin in margins.items() if margin is not None and margin < under_mm]
                why = say("report:near-at" if sides else "report:near", sides=sides_text(sides))
                yield Entry(section, result, under_mm, why)
        if is_doubtful(section) and (ruled or not section.results):
            yield Entry(section, None, None, unchecked)


def inspection_blocks(results: Results) -> list[Block]:
    """One, or none if no profile has a rule."""
    rules = [
        say("report:inspection-rule", limit_mm=rule.limit_mm, nominal_mm=rule.nominal_mm, source=rule.source)
        for rule in dict.fromkeys(_rules(results).values())
    ]
    rows = map(_row, inspection_list(results))
    grid = Grid.of(
        rows, section="text", chainage="figure", zone="text", margin_mm="figure", why="text", at_mm="figure"
    )
    paragraphs = rules if grid.rows else [*rules, say("report:none")]
    return [Block(say("report:inspection-list"), paragraphs, grids=[grid] * bool(grid.rows))] if rules else []


def _rules(results: Results) -> dict[str, InspectionRule]:
    return {each.name: rule for each in results.profiles if (rule := inspection_rule(each))}


def _row(entry: Entry) -> list[str]:
    section, result, _, why = entry
    zone, margin, at = (
        (result_label(section, result), result.margin_mm, result.at_mm) if result else (NOTHING, None, None)
    )
    return [section.id, chainage_text(section.chainage_m), zone, margin_text(margin), why, place_text(at)]
