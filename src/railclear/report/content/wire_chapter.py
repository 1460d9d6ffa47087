"""The answer of `railclear wire` in words, a table and a plot."""

from railclear.messages import say
from railclear.model.results import Chapter
from railclear.model.verdict import passes
from railclear.report.content.blocks import Grid, figure_columns
from railclear.report.content.study_wording import chapter, incomplete_text, known_points, plot_along
from railclear.report.content.wording import chainage_text, figure_text
from railclear.studies.wire.document import MOST_LOWERING_MM, Wire, WireSection


def wire_chapter(answer: Wire) -> Chapter:
    sections = answer.sections
    lines = {
        say("report:wire-highest"): known_points(
            (each.chainage_m, each.highest_wire_mm) for each in sections
        ),
        say("report:wire-lowest"): known_points((each.chainage_m, each.lowest_wire_mm) for each in sections),
    }
    if answer.is_chosen:
        lines[say("report:wire-stated")] = known_points(
            (each.chainage_m, each.wire_height_mm) for each in sections
        )
    lines = {name: points for name, points in lines.items() if points[1:]}
    grid = Grid.of(
        map(_row, sections),
        section="text",
        **figure_columns("chainage", "lowest_wire", "highest_wire"),
        highest_by="text",
        **figure_columns("for_wire", "lowering"),
        status="status",
    )
    plots = [plot_along(say("report:axis.wire"), lines)] if lines else []
    return chapter("report:wire", _paragraphs(answer), plots, [grid])


def _row(section: WireSection) -> list[str]:
    return [
        section.id,
        chainage_text(section.chainage_m),
        *(figure_text(each, 0) for each in (section.lowest_wire_mm, section.highest_wire_mm)),
        say(f"report:wire-limit.{section.highest_set_by}") if section.highest_set_by else "",
        figure_text(section.wire_height_mm, 0),
        figure_text(section.lowering_mm),
        section.status,
    ]


def _paragraphs(answer: Wire) -> list[str]:
    facts = answer.model_dump(include={"wanted_margin_mm", "lowest_wire_mm", "highest_wire_mm", "stopped_by"})
    short = [each for each in answer.sections if each.status == "encroaches"]
    texts = []
    if answer.is_chosen and short:
        texts.append(say("report:wire-chosen-fails", sections=[each.id for each in short]))
    elif answer.is_chosen:
        texts.append(
            say("report:wire-chosen" if passes(answer.status) else "report:wire-chosen-incomplete", **facts)
        )
    if answer.highest_wire_mm is not None:
        texts += [
            say("report:wire-band", **facts),
            say(f"report:wire-highest.{answer.highest_set_by}", **facts),
            say(f"report:wire-lowest.{answer.lowest_set_by}"),
        ]
    else:
        is_ruled_out = answer.stopped_by and answer.status != "incomplete"
        texts.append(say("report:wire-none" if is_ruled_out else "report:wire-incomplete", **facts))
    if lowered := [each for each in answer.sections if each.lowering_mm]:
        most = max(lowered, key=lambda each: each.lowering_mm or 0.0)
        figures = {"height_mm": most.wire_height_mm, "lowering_mm": most.lowering_mm}
        texts.append(say("report:wire-lowering", section=most.id, **figures))
    if hopeless := [each.id for each in short if each.lowering_mm is None]:
        texts.append(say("report:wire-no-lowering", sections=hopeless, most_mm=MOST_LOWERING_MM))
    return texts + incomplete_text([each.id for each in answer.sections if each.status == "incomplete"])
