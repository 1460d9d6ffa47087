"""The answer of `railclear fit` in words, a table and plots."""

from itertools import pairwise

from railclear.model.results import Chapter, Plot, Table
from railclear.report.content.numbers import chainage_text, margin_text
from railclear.report.content.remedy_wording import incomplete_text, known_points, names_text, wanted_text
from railclear.report.content.wording import counted, figure_text
from railclear.studies.fit.document import Cause, Fit, FitSection, Move, SchedulePoint

_CAUSES: dict[Cause, str] = {
    "limits": "no move within the limits is enough",
    "held": "the track is held there",
    "smoothness": "a move would do for each alone, but no smooth schedule was found that reaches it",
    "other-track": "another track falls short, which --track moves",
}


def fit_chapter(answer: Fit) -> Chapter:
    options, sections = answer.options, answer.sections
    wanted, moved = (
        wanted_text(options.margin_mm),
        [each for each in sections if each.slew_mm or each.lift_mm],
    )
    short = [each for each in sections if each.status == "encroaches"]
    if short:
        worst = min(short, key=lambda each: each.margin_mm or 0.0)
        paragraphs = [
            f"No schedule was found that gives every section {wanted}. The nearest attempt, which is no "
            f"proposal, leaves {counted(len(short), 'section')} short; the worst is {worst.id}."
        ]
    elif not answer.feasible:
        paragraphs = [f"Not shown to work. What was surveyed can have {wanted}, but the check is incomplete."]
    else:
        paragraphs = [f"{'After the move' if moved else 'With no move'}, every section has {wanted}."]
    if moved:
        paragraphs.append(f"Track {answer.track} moves by up to {_extremes(answer)}{_stretch(answer)}.")
    for cause, text in _CAUSES.items():
        if own := sorted(
            (each for each in short if each.cause == cause), key=lambda each: each.margin_mm or 0.0
        ):
            named = [f"{each.id} ({margin_text(each.margin_mm)} mm)" for each in own]
            paragraphs.append(f"{names_text(named)}: {text}.")
    if answer.in_the_way:
        paragraphs.append(f"In the way, since they have no margin to give: {names_text(answer.in_the_way)}.")
    paragraphs += incomplete_text([each.id for each in sections if each.status == "incomplete"])
    paragraphs.append(
        f"Limits: slew {options.max_slew_mm:g} mm, lowering {options.max_lower_mm:g} mm, lift "
        f"{options.max_lift_mm:g} mm; slew radius {options.slew_radius_m:g} m, lift radius "
        f"{options.lift_radius_m:g} m, change of grade {options.max_grade_change_permille:g} ‰. Slew is "
        "positive to the right. 'After' is the ordinary check of the moved track on the changed line. "
        "'Least' and 'best' are each section's own moves, taken alone."
    )
    headers = ["Section", "Chainage", "Before mm", "Slew mm", "Lift mm", "After mm", "Status"]
    tables = [Table(headers=headers, rows=[_fit_row(each) for each in sections])]
    if alone := [_alone_row(each) for each in sections if _was_short(each, options.margin_mm)]:
        tables.append(
            Table(
                headers=["Section alone", "Least: slew, lift mm", "Best: slew, lift mm", "Best margin mm"],
                rows=alone,
            )
        )
    margins = {
        "before": known_points([(each.chainage_m, each.margin_before_mm) for each in sections]),
        "after": known_points([(each.chainage_m, each.margin_mm) for each in sections]),
    }
    plots = [schedule_plot(answer)] if answer.schedule else []
    if moved and len(margins["after"]) > 1:
        margins["wanted"] = [(margins["after"][end][0], options.margin_mm) for end in (0, -1)]
        plots.append(Plot(x_label="Chainage (m)", y_label="Margin (mm)", lines=margins))
    return Chapter(title="Moving the track", paragraphs=paragraphs, plots=plots, tables=tables)


def schedule_plot(answer: Fit) -> Plot:
    lines = {
        "slew (positive to the right)": [(each.chainage_m, each.slew_mm) for each in answer.schedule],
        "lift (negative is lowering)": [(each.chainage_m, each.lift_mm) for each in answer.schedule],
    }
    return Plot(x_label="Chainage (m)", y_label="Move (mm)", lines=lines)


def _fit_row(section: FitSection) -> list[str | float | None]:
    return [
        section.id,
        chainage_text(section.chainage_m),
        margin_text(section.margin_before_mm),
        figure_text(section.slew_mm),
        figure_text(section.lift_mm),
        margin_text(section.margin_mm),
        _status(section),
    ]


def _was_short(section: FitSection, wanted_mm: float) -> bool:
    return (
        section.best is not None
        and section.margin_before_mm is not None
        and section.margin_before_mm < wanted_mm
    )


def _alone_row(section: FitSection) -> list[str | float | None]:
    def move(own: Move | None) -> str:
        return "none" if own is None else f"{figure_text(own.slew_mm)}, {figure_text(own.lift_mm)}"

    return [
        section.id,
        move(section.least),
        move(section.best),
        margin_text(section.best.margin_mm if section.best else None),
    ]


def _extremes(answer: Fit) -> str:
    places: list[FitSection | SchedulePoint] = [*answer.sections, *answer.schedule]
    slews, lifts = [each.slew_mm for each in places], [each.lift_mm for each in places]
    most = {"to the left": -min(slews), "to the right": max(slews), "down": -min(lifts), "up": max(lifts)}
    return " and ".join(f"{size:.1f} mm {way}" for way, size in most.items() if size > 0)


def _stretch(answer: Fit) -> str:
    points = answer.schedule
    if not points:
        return ""
    moving = [
        (one, other) for one, other in pairwise(points) if any(e.slew_mm or e.lift_mm for e in (one, other))
    ]
    length = sum(abs(other.chainage_m - one.chainage_m) for one, other in moving)
    return f", over {length:.0f} m from {chainage_text(points[0].chainage_m)} to {chainage_text(points[-1].chainage_m)}"


def _status(section: FitSection) -> str:
    return "short" if section.cause and (section.margin_mm or 0.0) >= 0 else section.status
