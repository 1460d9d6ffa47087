"""The results of a check, for the terminal."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from railclear.model.results import Results, SectionResult, ZoneResult
from railclear.model.verdict import STATUSES, Status
from railclear.report.content.numbers import chainage_text, margin_text, status_text, track_text

_STYLES: dict[Status, str] = {
    "encroaches": "bold red",
    "incomplete": "bold magenta",
    "tight": "yellow",
    "clear": "green",
}
_MOST_SECTIONS = 60
_MOST_LINES = 20
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def plain(text: str) -> str:
    """Users' text, which must not steer the terminal."""
    return _CONTROL.sub("?", text)


def table(headers: Sequence[str], rows: Iterable[Sequence[str | Text]], numeric: Iterable[int] = ()) -> Table:
    result = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    right = set(numeric)
    for column, header in enumerate(headers):
        result.add_column(
            Text(plain(header)), justify="right" if column in right else "left", overflow="fold"
        )
    for row in rows:
        result.add_row(*(cell if isinstance(cell, Text) else Text(plain(cell)) for cell in row))
    return result


def print_results(results: Results, console: Console) -> None:
    for profile in {each.name: each for each in results.profiles}.values():
        console.print(plain(f"{profile.name}: {profile.title} ({profile.grade})"), style="bold")
    views = [view for section in results.sections for view in section.tracks]
    if len(track_texts := {track_text(view.data) for view in views}) == 1:
        console.print(f"Track: {track_texts.pop()}")
    console.print(
        plain(f"Track placed by: {'; '.join(list(dict.fromkeys(view.placed_by for view in views))[:3])}")
    )

    worst = results.worst_first()[:_MOST_SECTIONS]
    chosen = {section.id for section in worst}
    console.print(
        f"\nMargins in mm{f', for the worst {len(worst)} sections' * (len(worst) < len(results.sections))}"
    )
    console.print(_margins([section for section in results.sections if section.id in chosen]))
    _print_list(console, "Encroachments", [line for section in worst for line in _encroachments(section)])
    reasons = [
        f"{section.id}: {reason}" for section in worst if section.results for reason in section.reasons
    ]
    _print_list(console, "Incomplete", reasons)
    _print_list(console, "Counted", _counts(results))


def print_verdict(results: Results, console: Console) -> None:
    counts = Counter(section.status for section in results.sections)
    tally = ", ".join(f"{status}: {counts[status]}" for status in STATUSES if counts[status])
    total = len(results.sections)
    verdict = Text(f"\n{results.status.upper()}", _STYLES[results.status])
    errors = f"; {len(results.errors)} input error{'s' * (len(results.errors) > 1)}" if results.errors else ""
    console.print(
        verdict + Text(f": {total} section{'s' * (total > 1)} ({tally}){errors}", "not bold default")
    )
    worst = results.worst_first()[0]
    result = worst.governing
    if result is not None and result.at_mm is not None:
        console.print(
            plain(
                f"Worst section: {worst.id}, {status_text(worst)}, margin {margin_text(result.margin_mm)} mm to "
                f"{result.profile} {result.zone} at x {result.at_mm[0]:.0f}, y {result.at_mm[1]:.0f} (track frame)"
            ),
            soft_wrap=True,
        )
    else:
        console.print(plain(f"Worst section: {worst.id}, {worst.status}"))


def _margins(sections: list[SectionResult]) -> Table:
    every = [result for section in sections for result in section.results]
    keys = [key for key in ("track", "profile") if len({getattr(result, key) for result in every}) > 1] + [
        "zone"
    ]
    with_chainage = any(section.chainage_m is not None for section in sections)
    rows: list[list[str | Text]] = []
    for section in sections:
        label = [section.id, *([chainage_text(section.chainage_m)] if with_chainage else [])]
        if not section.results:
            rows.append([*label, *("" for _ in keys), Text("not checked", _STYLES["incomplete"])])
        for result in section.results:
            margins = (result.margin_mm, result.left_mm, result.top_mm, result.right_mm, result.bed_mm)
            names = [getattr(result, key) if key != "zone" else _zone_text(result) for key in keys]
            status = Text(status_text(result), _STYLES[result.status] if result.required else "dim")
            rows.append([*label, *names, status, *map(margin_text, margins)])
            label = ["" for _ in label]
    headers = ["Section", *(["Chainage"] if with_chainage else []), *(key.title() for key in keys), "Status"]
    margins_table = table(
        [*headers, "Margin", "Left", "Top", "Right", "Bed"], rows, range(len(headers), len(headers) + 5)
    )
    if not all(result.required for result in every):
        margins_table.caption = "Zones in brackets do not decide."
    return margins_table


def _zone_text(result: ZoneResult) -> str:
    return result.zone if result.required else f"({result.zone})"


def _encroachments(section: SectionResult) -> list[str]:
    lines = []
    for result in section.results:
        where = (
            f"track {result.track} {result.profile} {result.zone}" if len(section.tracks) > 1 else result.zone
        )
        for each in result.encroachments if result.required else []:
            area = "" if each.area_mm2 is None else f", {each.area_mm2 / 1e6:.4f} m²"
            accepted = (
                f"; accepted: {each.accepted.object} ({each.accepted.approval})" if each.accepted else ""
            )
            lines.append(
                f"{section.id}: {where}, {each.side}, {margin_text(-each.depth_mm)[1:]} mm deep (horizontally "
                f"{each.horizontal_depth_mm:.0f}, vertically {each.vertical_depth_mm:.0f}), heights "
                f"{each.height_range_mm[0]:.0f} to {each.height_range_mm[1]:.0f}{area}{accepted}"
            )
    return lines


def _counts(results: Results) -> list[str]:
    left_out: Counter[tuple[str, str]] = Counter()
    for each in [*results.left_out, *(each for section in results.sections for each in section.left_out)]:
        left_out[each.layer, each.reason] += each.count
    lines = [
        f"left out on layer '{layer}': {count} ({reason})" for (layer, reason), count in left_out.items()
    ]
    if excused := sum(max((r.excused for r in section.results), default=0) for section in results.sections):
        lines.insert(0, f"{excused} points or segments lie in a zone that admits their kind")
    if spacings := [
        (each.between_gauges_mm, section.id) for section in results.sections for each in section.spacings
    ]:
        least, section_id = min(spacings)
        lines.insert(
            0, f"least distance between neighbouring gauges: {margin_text(least)} mm, in {section_id}"
        )
    if (points := results.points) is not None:
        lines.insert(
            0,
            f"{points.total:,} points: {points.checked:,} checked, {points.far_from_track:,} far from the track, "
            f"{points.beyond_ends:,} beyond the ends, {points.filtered:,} filtered, {points.unread:,} unread",
        )
    return lines


def _print_list(console: Console, title: str, lines: list[str]) -> None:
    if lines:
        console.print(f"\n{title}", style="bold")
    for line in lines[:_MOST_LINES]:
        console.print(f"  - {plain(line)}", soft_wrap=True)
    if len(lines) > _MOST_LINES:
        console.print("  - and more; --json or --out lists them all.")
