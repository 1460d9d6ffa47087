"""The answer of `railclear fit` in words, tables and plots."""

from itertools import pairwise
from typing import get_args

from railclear.messages import say
from railclear.model.results import Chapter, Plot
from railclear.report.content.blocks import Grid, figure_columns
from railclear.report.content.study_wording import chapter, incomplete_text, known_points, plot_along
from railclear.report.content.wording import chainage_text, figure_text, margin_text
from railclear.studies.fit.document import Cause, Fit, FitSection, Move, SchedulePoint


def fit_chapter(answer: Fit) -> Chapter:
    sections, wanted_mm = answer.sections, answer.options.margin_mm
    moved = any(each.slew_mm or each.lift_mm for each in sections)
    figures = figure_columns("chainage", "before", "slew", "lift", "after")
    grids = [Grid.of(map(_row, sections), section="text", **figures, status="status")]
    if alone := [
        [each.id, _move_text(each.least), _move_text(each.best), margin_text(each.best.margin_mm)]
        for each in sections
        if each.best and each.margin_before_mm is not None and each.margin_before_mm < wanted_mm
    ]:
        grids.append(
            Grid.of(alone, section_alone="text", least_move="text", best_move="text", best_margin="figure")
        )
    plots = [schedule_plot(answer)] if answer.schedule else []
    after = known_points((each.chainage_m, each.margin_mm) for each in sections)
    if moved and len(after) > 1:
        before = known_points((each.chainage_m, each.margin_before_mm) for each in sections)
        wanted = [(after[end][0], wanted_mm) for end in (0, -1)]
        lines = {
            say("report:fit-before"): before,
            say("report:fit-after"): after,
            say("report:fit-wanted"): wanted,
        }
        plots.append(plot_along(say("report:column.margin_mm"), lines))
    return chapter("report:fit", _paragraphs(answer, moved), plots, grids)


def schedule_plot(answer: Fit) -> Plot:
    lines = {
        say("report:fit-slew"): [(each.chainage_m, each.slew_mm) for each in answer.schedule],
        say("report:fit-lift"): [(each.chainage_m, each.lift_mm) for each in answer.schedule],
    }
    return plot_along(say("report:axis.move"), lines)


def _paragraphs(answer: Fit, moved: bool) -> list[str]:
    wanted_mm = answer.options.margin_mm
    short = sorted(
        (each for each in answer.sections if each.status == "encroaches"),
        key=lambda each: each.margin_mm or 0.0,
    )
    if short:
        texts = [say("report:fit-none", wanted_mm=wanted_mm, count=len(short), worst=short[0].id)]
    elif not answer.feasible:
        texts = [say("report:fit-incomplete", wanted_mm=wanted_mm)]
    else:
        texts = [say("report:fit-moved" if moved else "report:fit-unmoved", wanted_mm=wanted_mm)]
    texts += [_moves_text(answer)] if moved else []
    for cause in get_args(Cause):
        if named := [
            f"{each.id} ({margin_text(each.margin_mm)} mm)" for each in short if each.cause == cause
        ]:
            texts.append(say(f"report:fit-cause.{cause}", sections=named))
    if answer.in_the_way:
        texts.append(say("report:fit-in-the-way", sections=answer.in_the_way))
    texts += incomplete_text([each.id for each in answer.sections if each.status == "incomplete"])
    return [*texts, say("report:fit-limits", **dict(answer.options))]


def _row(section: FitSection) -> list[str]:
    moves = figure_text(section.slew_mm), figure_text(section.lift_mm)
    margins = margin_text(section.margin_before_mm), *moves, margin_text(section.margin_mm)
    status = say("report:fit-short") if section.cause and (section.margin_mm or 0.0) >= 0 else section.status
    return [section.id, chainage_text(section.chainage_m), *margins, status]


def _move_text(move: Move | None) -> str:
    return f"{figure_text(move.slew_mm)}, {figure_text(move.lift_mm)}" if move else say("report:fit-no-move")


def _moves_text(answer: Fit) -> str:
    points = answer.schedule
    places: list[FitSection | SchedulePoint] = [*answer.sections, *points]
    slews, lifts = [each.slew_mm for each in places], [each.lift_mm for each in places]
    most = {"left": -min(slews), "right": max(slews), "down": -min(lifts), "up": max(lifts)}
    moves = [say(f"report:fit-move.{way}", size_mm=size) for way, size in most.items() if size > 0]
    names = answer.tracks or [answer.track]
    if not points:
        return say("report:fit-moves", tracks=names, count=len(names), moves=moves)
    moving = [pair for pair in pairwise(points) if any(each.slew_mm or each.lift_mm for each in pair)]
    length_m = sum(abs(other.chainage_m - one.chainage_m) for one, other in moving)
    start, end = chainage_text(points[0].chainage_m), chainage_text(points[-1].chainage_m)
    return say(
        "report:fit-moves-over",
        tracks=names,
        count=len(names),
        moves=moves,
        length_m=length_m,
        start=start,
        end=end,
    )
