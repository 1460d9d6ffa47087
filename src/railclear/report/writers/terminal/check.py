"""The results of a check, for the terminal."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from railclear.messages import say
from railclear.model.results import ColumnKind, Results, SectionResult
from railclear.model.verdict import STATUSES
from railclear.report.content import measured, wording
from railclear.report.content.blocks import Grid
from railclear.report.content.ledger import ledger_lines
from railclear.report.content.section import MARGINS, margin_texts, result_label
from railclear.report.content.summary import left_out_counts
from railclear.report.content.wording import margin_text, shown_status, status_text
from railclear.report.writers.terminal.tables import STYLES, print_line, table

_MOST_SECTIONS = 60
_MOST_LINES = 20


def print_results(results: Results, console: Console) -> None:
    for profile in {each.name: each for each in results.profiles}.values():
        print_line(console, f"{profile.name}: {profile.title} ({wording.grade_text(profile.grade)})", "bold")
    views = [view for section in results.sections for view in section.tracks]
    texts = (wording.track_text(view.data) for view in views if view.data != views[0].data)
    if views and (first := wording.track_text(views[0].data)) and all(text == first for text in texts):
        print_line(console, say("report:track-is", track=first))
    if methods := list(dict.fromkeys(view.placed_by for view in views))[:3]:
        print_line(console, say("report:placed-by", methods=methods))
    worst = results.worst_first()[:_MOST_SECTIONS]
    chosen, is_all = {section.id for section in worst}, len(worst) == len(results.sections)
    console.print("\n" + say("report:margins-all" if is_all else "report:margins-worst", count=len(worst)))
    console.print(_margins([section for section in results.sections if section.id in chosen]))
    told = {error.text.key for error in results.errors}
    doubts = [(s, doubt) for s in worst for doubt in s.doubts if s.results or doubt.text.key not in told]
    for title, lines in (
        ("report:encroachments", [line for section in worst for line in _encroachments(section)]),
        ("report:column.incomplete", [f"{section.id}: {doubt.message}" for section, doubt in doubts]),
        (
            "report:measured",
            [*measured.extremes(results), *(line for each in worst[:1] for line in _objects(each))],
        ),
        ("report:counted", list(_counts(results))),
    ):
        if lines:
            console.print(f"\n{say(title)}", style="bold")
        for line in lines[:_MOST_LINES] + ([say("cli:more-lines")] if lines[_MOST_LINES:] else []):
            print_line(console, f"  - {line}")


def print_verdict(results: Results, console: Console) -> None:
    counts = Counter(section.status for section in results.sections)
    tally = [f"{status_text(status)}: {counts[status]}" for status in STATUSES if counts[status]]
    text = say("report:tally", count=len(results.sections), tally=tally)
    if results.errors:
        text = say("report:tally-errors", tally=text, count=len(results.errors))
    verdict = Text(f"\n{status_text(results.status).upper()}", STYLES[results.status])
    console.print(verdict + Text(f": {text}", "not bold default"))
    worst = results.worst_first()[0]
    text = say("report:worst", section=worst.id, status=status_text(shown_status(worst)))
    if spacing := worst.governing_spacing:
        text = f"{text}, {measured.spacing_line(spacing)}"
    elif (result := worst.governing) and result.at_mm:
        (x, y), zone = result.at_mm, f"{result.profile} {result.zone}"
        text = say("report:worst-at", worst=text, margin=margin_text(result.margin_mm), zone=zone, x=x, y=y)
    print_line(console, text)


def _margins(sections: list[SectionResult]) -> Table:
    every = [result for section in sections for result in section.results]
    keys = [key for key in ("track", "profile") if len({getattr(each, key) for each in every}) > 1]
    labels = ["section", "chainage"] if any(each.chainage_m is not None for each in sections) else ["section"]
    rows: list[list[Any]] = []
    for section in sections:
        label = [section.id, wording.chainage_text(section.chainage_m)][: len(labels)]
        if not section.results:
            rows.append(
                [*label, *("" for _ in keys), "", Text(say("report:not-checked"), STYLES["incomplete"])]
            )
        for each in section.results:
            status = shown_status(each)
            zone = (
                (each.zone, status) if each.required else (f"({each.zone})", Text(status_text(status), "dim"))
            )
            rows.append([*label, *(getattr(each, key) for key in keys), *zone, *margin_texts(each)])
            label = ["" for _ in label]
        for spacing in (each for each in section.spacings if each.status):
            both = {"track": spacing.tracks, "profile": dict.fromkeys(spacing.profiles)}
            figures = [margin_text(spacing.margin_mm), *[""] * (len(MARGINS) - 1)]
            which = [*(", ".join(both[key]) for key in keys), say("report:spacing-row")]
            rows.append([*label, *which, spacing.status, *figures])
    note = "" if all(result.required for result in every) else say("report:zones-in-brackets")
    names: dict[str, ColumnKind] = dict.fromkeys([*labels, *keys, "zone"], "text")
    return table(Grid.of(rows, note, **names, status="status", **MARGINS))


def _encroachments(section: SectionResult) -> Iterator[str]:
    for result in (result for result in section.results if result.required):
        zone = wording.on_track(result.track, f"{result.profile} {result.zone}", True)
        for each in result.encroachments:
            where = [zone if section.tracks[1:] else result.zone, wording.sides_text([each.side])]
            low, high = each.height_range_mm
            sizes = each.model_dump(include={"horizontal_depth_mm", "vertical_depth_mm"}) | {
                "low": low,
                "high": high,
            }
            line = say(
                "report:encroachment-line", where=where, depth=wording.depth_text(each.depth_mm), **sizes
            )
            line = f"{section.id}: {line}" + (
                "" if each.area_mm2 is None else f", {each.area_mm2 / 1e6:.4f} m²"
            )
            if (each.normal_depth_mm or 0) > each.depth_mm + 1:
                line = say("report:in-wall", line=line, depth_mm=each.normal_depth_mm)
            yield say("report:accepted-as", line=line, **dict(each.accepted)) if each.accepted else line


def _objects(section: SectionResult) -> Iterator[str]:
    if (result := section.governing) and result.objects:
        zone, objects = result_label(section, result), measured.objects_text(result)
        yield say("report:by-object-in", section=section.id, zone=zone, objects=objects)


def _counts(results: Results) -> Iterator[str]:
    yield from ledger_lines(results)
    if results.points:
        yield say("report:points-brief", **dict(results.points))
    if excused := sum(max((r.excused for r in section.results), default=0) for section in results.sections):
        yield say("report:excused-in-all", count=excused)
    for (layer, reason), count in left_out_counts(results).items():
        yield say("report:left-out-line", layer=layer, count=count, reason=reason)
