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

_ONE_STRUCTURE_M = 100.0
"""Covered sections that are farther apart may lie under two structures."""


class Entry(NamedTuple):
    section: SectionResult
    result: ZoneResult | None
    under_mm: float | None
    why: str


def inspection_list(results: Results) -> Iterator[Entry]:
    """What lies near a zone, and what the survey cannot show to be far from it."""
    rules, unchecked = _rules(results), say("report:not-fully-checked")
    typical = _typical(results, rules) if rules else {}
    for section in results.sections if rules else ():
        ruled, is_listed = [result for result in section.results if result.profile in rules], False
        for result in ruled:
            under_mm = rules[result.profile].nominal_mm if result.nominal else rules[result.profile].limit_mm
            if result.margin_mm is not None and not result.margin_mm >= under_mm:
                margins = {"left": result.left_mm, "top": result.top_mm, "right": result.right_mm}
                sides = [side for side, margin in margins.items() if margin is not None and margin < under_mm]
                why = say("report:near-at" if sides else "report:near", sides=sides_text(sides))
                yield Entry(section, result, under_mm, why)
                is_listed = True
        if is_doubtful(section) and (ruled or not section.results):
            yield Entry(section, None, None, unchecked)
        elif section.id in typical and not is_listed:
            yield typical[section.id]


def _typical(results: Results, rules: dict[str, InspectionRule]) -> dict[str, Entry]:
    """By section id: the tightest with cant, without, and under each structure, where a rule asks for them."""
    by_cant: dict[bool, list[tuple[SectionResult, ZoneResult]]] = {}
    structures: list[list[tuple[SectionResult, ZoneResult]]] = [[]]
    for section in results.sections:
        limits = [
            (section, each)
            for each in section.results
            if each.zone == "limit" and each.margin_mm is not None and each.profile in rules
            if rules[each.profile].has_typical_sections
        ]
        for _, result in limits:
            by_cant.setdefault(section.view_of(result).data.cant_mm > 0, []).append((section, result))
        if covered := [(section, result) for _, result in limits if _is_covered(section, result)]:
            if structures[-1] and _apart_m(structures[-1][-1][0], section) > _ONE_STRUCTURE_M:
                structures.append([])
            structures[-1] += covered
        elif structures[-1]:
            structures.append([])
    groups = [
        (say("report:typical-canted" if key else "report:typical-level"), own) for key, own in by_cant.items()
    ]
    found = {}
    for why, members in [*groups, *((say("report:under-structure"), own) for own in structures if own)]:
        section, result = min(members, key=lambda each: each[1].margin_mm or 0.0)
        found[section.id] = Entry(section, result, None, why)
    return found


def _is_covered(section: SectionResult, result: ZoneResult) -> bool:
    view = section.view_of(result)
    return result.top_mm is not None and "top" not in (*view.open, *view.unseen)


def _apart_m(one: SectionResult, other: SectionResult) -> float:
    return abs((other.distance_m or 0.0) - (one.distance_m or 0.0))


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
