"""The words and tables that go with the drawing of a section."""

from pathlib import PureWindowsPath

import shapely

from railclear.messages import say
from railclear.model.results import Encroachment, SectionResult, TrackView, Working, ZoneResult
from railclear.report.content import measured, wording
from railclear.report.content.blocks import Block, Grid, figure_columns
from railclear.report.content.evidence import Shared, evidence_facts
from railclear.report.content.wording import NOTHING, capitalised, figure_text, margin_text, sides_text

MARGINS = figure_columns("margin", "left", "top", "right", "bed")
_MOST_ENCROACHMENTS_OF_A_ZONE = 6


def verdict_text(section: SectionResult) -> str:
    status = wording.status_text(wording.shown_status(section)).upper()
    if section.margin_mm is None or section.status == "incomplete":
        return status
    return f"{status}  {margin_text(section.margin_mm)} mm"


def result_label(section: SectionResult, result: ZoneResult) -> str:
    return _on_track(section, result.track, wording.zone_label(section, result.profile, result.zone))


def file_name(section: SectionResult) -> str:
    """Of a path saved on any system."""
    return PureWindowsPath(section.source).name


def track_lines(section: SectionResult) -> list[str]:
    return [
        f"{_on_track(section, view.track, view.profile)}: {wording.track_text(view.data)}"
        for view in section.tracks
    ]


def position_text(measured: bool, placed_by: str) -> str:
    return say("report:position-measured" if measured else "report:position-stated", method=placed_by)


def section_blocks(section: SectionResult, shared: Shared) -> list[Block]:
    blocks = [_reasons(section), _margins(section), _encroachments(section), _track(section, shared)]
    if (result := section.governing) and result.working:
        blocks.append(_allowances(result_label(section, result), result.working))
    return [block for block in blocks if not block.is_empty]


def brief_blocks(section: SectionResult, shared: Shared) -> list[Block]:
    """For the narrow panel of a picture."""
    facts = [Block(name, [text]) for name, text in evidence_facts(section, shared)]
    blocks = [_reasons(section), _margins(section), Block(say("report:track"), track_lines(section)), *facts]
    return [block for block in blocks if not block.is_empty]


def _on_track(section: SectionResult, track: str, label: str) -> str:
    return wording.on_track(track, label, len({view.track for view in section.tracks}) > 1)


def _starred(section: SectionResult, result: ZoneResult) -> str:
    return result_label(section, result) + ("" if result.required else " *")


def _reasons(section: SectionResult) -> Block:
    title = say("report:not-fully-checked" if section.results else "report:not-checked")
    return Block(capitalised(title), [capitalised(doubt.message) for doubt in section.doubts])


def _margins(section: SectionResult) -> Block:
    rows = []
    for each in section.results:
        where = wording.place_text(each.at_mm), each.layer or NOTHING
        rows.append([_starred(section, each), wording.shown_status(each), *margin_texts(each), *where])
    for spacing in section.spacings:
        if spacing.status:
            blanks = [NOTHING] * (len(MARGINS) + 1)
            rows.append(
                [measured.spacing_label(spacing), spacing.status, margin_text(spacing.margin_mm), *blanks]
            )
    notes = [] if all(each.required for each in section.results) else [say("report:zone-advisory")]
    if (result := section.governing) and _has_own_outline(section, result):
        notes.append(say("report:own-outline", layer=result.layer))
    grid = Grid.of(rows, " ".join(notes), zone="text", status="status", **MARGINS, at="figure", layer="text")
    return Block(say("report:margins"), grids=[grid])


def margin_texts(result: ZoneResult) -> list[str]:
    return [margin_text(getattr(result, f"{name}_mm")) for name in MARGINS]


def _has_own_outline(section: SectionResult, result: ZoneResult) -> bool:
    """As equipment has in some nominal gauges."""
    shape = section.view_of(result).zones_mm.get(result.zone)
    if shape is None or result.outline_at_mm is None:
        return False
    return bool(shapely.distance(shape.boundary, shapely.Point(result.outline_at_mm)) > 1)


def _encroachments(section: SectionResult) -> Block:
    rows, more = [], 0
    for result in section.results:
        deepest = sorted(result.encroachments, key=lambda each: (each.accepted is not None, -each.depth_mm))
        rows += [
            [_starred(section, result), *_encroachment(each)]
            for each in deepest[:_MOST_ENCROACHMENTS_OF_A_ZONE]
        ]
        more += len(deepest[_MOST_ENCROACHMENTS_OF_A_ZONE:])
    note = say("report:more-encroachments", count=more) if more else ""
    figures = figure_columns("depth", "in_wall", "horizontal", "vertical", "height", "area")
    return Block(
        say("report:encroachments-mm"),
        grids=[Grid.of(rows, note, zone="text", side="text", **figures, object="text")],
    )


def _encroachment(found: Encroachment) -> list[str]:
    entry = found.accepted
    return [
        sides_text([found.side]),
        wording.depth_text(found.depth_mm),
        NOTHING if found.normal_depth_mm is None else wording.depth_text(found.normal_depth_mm),
        *map(wording.depth_text, (found.horizontal_depth_mm, found.vertical_depth_mm)),
        wording.range_text(*(figure_text(each, 0) for each in found.height_range_mm)),
        figure_text(None if found.area_mm2 is None else found.area_mm2 / 1e6, 4),
        say("report:accepted-to", **dict(entry)) if entry else ", ".join(found.layers),
    ]


def _track(section: SectionResult, shared: Shared) -> Block:
    facts = [
        (capitalised(wording.on_track(view.track, view.profile, True)), _view_text(view))
        for view in section.tracks
    ]
    for each in section.spacings:
        facts.append((say("report:tracks", tracks=each.tracks), measured.spacing_text(each)))
    objects = [
        f"{result_label(section, each)}: {measured.objects_text(each)}"
        for each in section.results
        if each.required and each.objects
    ]
    facts.append((say("report:by-object"), "; ".join(objects)))
    excused = [
        say("report:excused", count=each.excused, zone=result_label(section, each))
        for each in section.results
        if each.excused
    ]
    facts.append((say("report:admitted"), "; ".join(excused)))
    left_out = "; ".join(f"{each.layer}: {each.count:,} ({each.reason})" for each in section.left_out)
    facts.append((say("report:left-out"), left_out))
    return Block(
        say("report:track-and-survey"), grids=[Grid.of_facts(facts + evidence_facts(section, shared))]
    )


def _view_text(view: TrackView) -> str:
    facts = [
        f"{wording.track_text(view.data)}.",
        say("report:position", how=position_text(view.measured, view.placed_by)),
    ]
    if (cant_mm := view.measured_cant_mm) is not None:
        low_rail = None if round(cant_mm) == 0 else "right" if cant_mm > 0 else "left"
        facts.append(say("report:measured-cant", cant=wording.cant_text(abs(cant_mm), low_rail)))
    if (rails := view.rails) is not None:
        facts.append(say("report:rails-fit", height_mm=rails.height_error_mm, side_mm=rails.side_error_mm))
    facts += [f"{capitalised(text)}." for text in measured.feature_texts(view)]
    if view.open:
        facts.append(say("report:declared-open", sides=sides_text(view.open)))
    if view.uncertainty_mm:
        facts.append(say("report:less-uncertainty", uncertainty_mm=view.uncertainty_mm))
    return " ".join(facts)


def _allowances(label: str, working: Working) -> Block:
    rows = [[say("report:reference-outline"), working.label, *map(figure_text, working.reference_mm)]]
    for each in working.allowances:
        value = figure_text(each.value_mm)
        rows.append([each.name, each.clause, *((value, "") if each.direction == "width" else ("", value))])
    rows.append([say("report:zone-outline"), "", *map(figure_text, working.result_mm)])
    title = say(
        "report:allowances",
        zone=label,
        side=sides_text([working.side]),
        frame=wording.frame_text(working.frame),
    )
    return Block(
        title, grids=[Grid.of(rows, term="text", clause="text", from_axis="figure", height="figure")]
    )
