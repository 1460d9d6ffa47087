"""What a remedy adds to the reports of a check: its chapter, and files of its own."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from railclear.messages import say
from railclear.model.document import Record
from railclear.model.legible import legible
from railclear.model.results import Plot, Results
from railclear.report.content.chapters import chapter_of, space_plot
from railclear.report.content.fit_chapter import schedule_plot
from railclear.report.content.rows import Cell, Row, lines_of
from railclear.report.content.wording import rounded_margin
from railclear.report.writers.csv import write_csv
from railclear.studies.compare.changes import Change, Comparison
from railclear.studies.cut import Cut, CutSection
from railclear.studies.fit.document import Fit
from railclear.studies.passing import Passes, ProfileVerdict
from railclear.studies.space import Space
from railclear.studies.speed import Speeds, SpeedSection
from railclear.studies.study import Answer
from railclear.studies.wire.document import Wire, WireSection

Files = dict[str, Callable[[Path], object]]
_SCHEDULE = (
    "chainage_m", "section_id", "slew_mm", "lift_mm", "curvature_change_per_km", "grade_change_permille",
    "surveyed", "margin_before_mm", "margin_mm", "status",
)  # fmt: skip
_MARGINS = ("margin_mm", "margin_before_mm", "old_margin_mm", "new_margin_mm")


def with_chapter(results: Results, answer: Answer) -> Results:
    chapter = chapter_of(answer)
    known = {*results.assumptions, *results.warnings}
    for key, notices in (
        ("report:study-warning", answer.warnings),
        ("report:study-assumed", answer.assumptions),
    ):
        texts = (
            ": ".join(filter(None, (each.section, each.message))) for each in notices if each not in known
        )
        chapter.paragraphs += [say(key, text=text) for text in texts]
    return results.model_copy(update={"chapters": [*results.chapters, chapter]})


def files_of(answer: Answer) -> Files:
    files: Files = {f"{answer.kind}.json": lambda path: path.write_bytes(answer.to_json().encode())}
    match answer:
        case Fit():
            # A file travels without its report, so the name has to say it.
            name = "schedule" if answer.feasible else "schedule-not-clear"
            files[f"{name}.csv"] = partial(write_csv, lines_of(_SCHEDULE, _schedule_rows(answer)))
            if (axis := answer.axis) is not None:
                own = name.replace("schedule", "axis")
                files[f"{own}.csv"] = lambda path: path.write_bytes(axis.to_csv().encode())
            if answer.schedule:
                title = say("report:schedule" if answer.feasible else "report:schedule-not-clear")
                files[f"{name}.png"] = partial(_write_plot, schedule_plot(answer), title)
        case Speeds():
            files["speed.csv"] = _csv(SpeedSection, answer.sections)
        case Wire():
            files["wire.csv"] = _csv(WireSection, answer.sections)
        case Passes():
            files["passes.csv"] = _csv(ProfileVerdict, answer.profiles)
        case Cut():
            files["cut.csv"] = _csv(CutSection, answer.sections)
        case Comparison():
            files["changes.csv"] = _csv(Change, answer.changes)
        case Space(geometry_mm=outline) if outline is not None:
            from railclear.report.writers.dxf.outline import write_space_dxf

            files["space.csv"] = partial(
                write_csv, [("x_mm", "y_mm"), *np.round(outline.exterior.coords, 2).tolist()]
            )
            files["space.dxf"] = partial(write_space_dxf, outline)
            files["space.png"] = partial(_write_plot, space_plot(outline), say("report:space"))
    return files


def _schedule_rows(answer: Fit) -> list[Row]:
    """The nodes of the schedule and the sections, in one list by chainage."""
    nodes = {each.chainage_m: _row(each) for each in answer.schedule}
    rows: list[Row] = []
    used = set()
    for each in answer.sections:
        at = None if each.chainage_m is None else round(each.chainage_m, 3)
        node = {} if at is None else nodes.get(at, {})
        rows.append({**node, **_row(each), "section_id": each.id, "surveyed": True})
        used.add(at)
    rows += [_row(each) for each in answer.schedule if each.chainage_m not in used]
    return sorted(
        rows, key=lambda row: float("inf") if row["chainage_m"] is None else float(row["chainage_m"])
    )


def _csv(kind: type[Record], records: Iterable[Record]) -> Callable[[Path], object]:
    headers = tuple(key for key in kind.model_fields if key not in ("cut_mm", "fails_at_kmh"))
    return partial(write_csv, lines_of(headers, map(_row, records)))


def _row(record: Record) -> Row:
    return {key: legible(_cell(key, value)) for key, value in record}


def _cell(key: str, value: object) -> Cell:
    if isinstance(value, float):
        return rounded_margin(value) if key in _MARGINS else round(value, 6)
    if isinstance(value, str | int):
        return value
    return ", ".join(value) if isinstance(value, Sequence) else None


def _write_plot(plot: Plot, title: str, path: Path) -> None:
    from railclear.report.scene.pictures import plot_picture
    from railclear.report.writers.png import write_png

    write_png(plot_picture(plot, title), path)
