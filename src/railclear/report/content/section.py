"""The words and tables that go with the drawing of a section."""

from collections.abc import Iterable
from pathlib import PureWindowsPath

import shapely

from railclear.model.results import Encroachment, SectionResult, TrackView, Working, ZoneResult
from railclear.model.section import LeftOut
from railclear.report.content.blocks import Block, Grid
from railclear.report.content.numbers import margin_text, status_text, track_text
from railclear.report.content.wording import counted, depth_text, figure_text, place_text, zone_label

_MOST_ENCROACHMENTS_OF_A_ZONE = 6


def verdict_text(section: SectionResult) -> str:
    status, result = status_text(section).upper(), section.governing
    if result is None or result.margin_mm is None or section.status == "incomplete":
        return status
    return f"{status}  {margin_text(result.margin_mm)} mm"


def result_label(section: SectionResult, result: ZoneResult) -> str:
    label = zone_label(section, result.profile, result.zone)
    return f"track {result.track}, {label}" if _has_several_tracks(section) else label


def file_name(path: str) -> str:
    """Of a path saved on any system."""
    return PureWindowsPath(path).name


def track_lines(section: SectionResult) -> list[str]:
    several = _has_several_tracks(section)
    return [
        f"{f'Track {view.track}, ' if several else ''}{view.profile}: {track_text(view.data)}"
        for view in section.tracks
    ]


def position_text(view: TrackView) -> str:
    return (
        f"{'measured' if view.measured else 'designed or stated, not measured'}; placed by {view.placed_by}"
    )


def reason_blocks(section: SectionResult) -> list[Block]:
    title = "Not fully checked" if section.results else "Not checked"
    return (
        [Block(title, [each[:1].upper() + each[1:] for each in section.reasons])] if section.reasons else []
    )


def section_blocks(section: SectionResult) -> list[Block]:
    blocks = [*reason_blocks(section), margins_block(section), _encroachments(section), _track(section)]
    if (result := section.governing) and result.working:
        blocks.append(_allowances(result_label(section, result), result.working))
    return [block for block in blocks if block.paragraphs or any(grid.rows for grid in block.grids)]


def margins_block(section: SectionResult, *, brief: bool = False) -> Block:
    headers = ["Zone", "Status", "Margin", "Left", "Top", "Right", "Bed", "At x, y (track)", "Layer"]
    rows = [
        [
            result_label(section, each) + ("" if each.required else " *"),
            status_text(each),
            *map(margin_text, (each.margin_mm, each.left_mm, each.top_mm, each.right_mm, each.bed_mm)),
            place_text(each.at_mm),
            each.layer or "–",
        ]
        for each in section.results
    ]
    count = 3 if brief else len(headers)
    notes = (
        [] if all(each.required for each in section.results) else ["* This zone does not decide the status."]
    )
    if (result := section.governing) and _has_own_outline(section, result):
        notes.append(f"Layer {result.layer} is of a kind that has its own outline.")
    grid = Grid(headers[:count], [row[:count] for row in rows], " ".join(notes))
    return Block("Margins (mm)", grids=[grid])


def _has_own_outline(section: SectionResult, result: ZoneResult) -> bool:
    """As equipment has in some nominal gauges."""
    shape = section.view_of(result).zones_mm.get(result.zone)
    if shape is None or result.outline_at_mm is None:
        return False
    return bool(shapely.distance(shape.boundary, shapely.Point(result.outline_at_mm)) > 1)


def left_out_text(items: Iterable[LeftOut]) -> str:
    return "; ".join(f"{each.layer}: {each.count:,} ({each.reason})" for each in items)


def _has_several_tracks(section: SectionResult) -> bool:
    return len({view.track for view in section.tracks}) > 1


def _encroachments(section: SectionResult) -> Block:
    headers = ["Zone", "Side", "Depth", "Horizontal", "Vertical", "Height", "Area (m²)", "Object"]
    rows, more = [], 0
    for result in section.results:
        deepest = sorted(result.encroachments, key=lambda each: (each.accepted is not None, -each.depth_mm))
        label = result_label(section, result) + ("" if result.required else " *")
        rows += [[label, *_encroachment(each)] for each in deepest[:_MOST_ENCROACHMENTS_OF_A_ZONE]]
        more += len(deepest[_MOST_ENCROACHMENTS_OF_A_ZONE:])
    note = f"And {more} more; encroachments.csv lists them all." if more else ""
    return Block("Encroachments (mm)", grids=[Grid(headers, rows, note)])


def _encroachment(found: Encroachment) -> list[str]:
    what = ", ".join(found.layers)
    if entry := found.accepted:
        what = f"{entry.object}: accepted to {entry.depth_mm:g} mm, {entry.approval}"
    return [
        found.side,
        *map(depth_text, (found.depth_mm, found.horizontal_depth_mm, found.vertical_depth_mm)),
        " to ".join(figure_text(each, 0) for each in found.height_range_mm),
        figure_text(None if found.area_mm2 is None else found.area_mm2 / 1e6, 4),
        what,
    ]


def _track(section: SectionResult) -> Block:
    rows = []
    for view in section.tracks:
        facts = [track_text(view.data), f"Position {position_text(view)}"]
        if view.measured_cant_mm is not None:
            low = "right" if view.measured_cant_mm > 0 else "left"
            cant = figure_text(abs(view.measured_cant_mm), 0)
            facts.append(f"Measured cant {cant} mm" + (f" ({low} rail low)" if cant != "0" else ""))
        if view.open:
            facts.append(f"Declared open: {', '.join(view.open)}")
        if view.uncertainty_mm:
            facts.append(f"Margins are less {view.uncertainty_mm:g} mm of survey uncertainty")
        rows.append([f"Track {view.track}, {view.profile}", ". ".join(facts) + "."])
    for each in section.spacings:
        text = f"{figure_text(each.centres_mm)} mm between centres, {margin_text(each.between_gauges_mm)} mm "
        text += f"between the limit gauges ({' and '.join(dict.fromkeys(each.profiles))})"
        rows.append([f"Tracks {' and '.join(each.tracks)}", text])
    excused = [
        f"{counted(r.excused, 'piece')} in {result_label(section, r)}" for r in section.results if r.excused
    ]
    rows += [["Admitted", "; ".join(excused)]] if excused else []
    rows += [["Left out", left_out_text(section.left_out)]] if section.left_out else []
    return Block("Track and survey", grids=[Grid((), rows)])


def _allowances(label: str, working: Working) -> Block:
    rows = [["reference outline", working.label, *map(figure_text, working.reference_mm)]]
    for each in working.allowances:
        value = figure_text(each.value_mm)
        rows.append([each.name, each.clause, *((value, "") if each.direction == "width" else ("", value))])
    rows.append(["outline of the zone", "", *map(figure_text, working.result_mm)])
    title = f"Allowances at the governing place (mm): {label}, {working.side}, {working.frame} frame"
    return Block(title, grids=[Grid(["Term", "Clause", "From the axis", "Height"], rows)])
