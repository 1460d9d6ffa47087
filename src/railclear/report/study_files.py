"""What a remedy adds to the reports of a check: its chapter, and files of its own."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import shapely

from railclear.model.document import Record
from railclear.model.results import Plot, Results
from railclear.report.content.chapters import chapter_of, space_plot
from railclear.report.content.fit_chapter import schedule_plot
from railclear.report.content.numbers import margin_text
from railclear.report.content.rows import Cell, Row, Sheet
from railclear.report.writers.csv import write_csv
from railclear.studies.compare.document import Change, Comparison
from railclear.studies.cut import Cut, CutSection
from railclear.studies.fit.document import Fit
from railclear.studies.passing import Passes, ProfileVerdict
from railclear.studies.space import Space
from railclear.studies.speed import Speeds, SpeedSection
from railclear.studies.study import Answer

Files = dict[str, Callable[[Path], None]]
_SCHEDULE = (
    "chainage_m", "section_id", "slew_mm", "lift_mm", "curvature_change_per_km", "grade_change_permille",
    "surveyed", "margin_before_mm", "margin_mm", "status",
)  # fmt: skip


def with_chapter(results: Results, answer: Answer) -> Results:
    chapter = chapter_of(answer)
    known = {*results.assumptions, *results.warnings}
    for lead, notices in (("Warning", answer.warnings), ("Assumed", answer.assumptions)):
        chapter.paragraphs += [
            f"{lead}: {f'{each.section}: ' if each.section else ''}{each.message}"
            for each in notices
            if each not in known
        ]
    return results.model_copy(update={"chapters": [*results.chapters, chapter]})


def files_of(answer: Answer) -> Files:
    files: Files = {f"{answer.kind}.json": lambda path: _write_json(answer, path)}
    match answer:
        case Fit():
            # A file travels without its report, so the name has to say it.
            name = "schedule" if answer.feasible else "schedule-not-clear"
            files[f"{name}.csv"] = partial(write_csv, Sheet(_SCHEDULE, iter(_schedule_rows(answer))))
            if answer.schedule:
                title = (
                    "Slew and lift" if answer.feasible else "Nearest attempt, which is not shown to be clear"
                )
                files[f"{name}.png"] = partial(_write_plot, schedule_plot(answer), title)
        case Speeds():
            files["speed.csv"] = _csv(SpeedSection, answer.sections)
        case Passes():
            files["passes.csv"] = _csv(ProfileVerdict, answer.profiles)
        case Cut():
            files["cut.csv"] = _csv(CutSection, answer.sections)
        case Comparison():
            files["changes.csv"] = _csv(Change, answer.changes)
        case Space(geometry_mm=outline) if outline is not None:
            corners: list[Row] = [
                {"x_mm": x, "y_mm": y} for x, y in np.round(outline.exterior.coords, 2).tolist()
            ]
            files["space.csv"] = partial(write_csv, Sheet(("x_mm", "y_mm"), iter(corners)))
            files["space.dxf"] = partial(_write_outline, outline)
            files["space.png"] = partial(_write_plot, space_plot(outline), "Free space")
    return files


def _write_json(answer: Answer, path: Path) -> None:
    path.write_bytes(answer.to_json().encode())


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


def _csv(kind: type[Record], records: Iterable[Record]) -> Callable[[Path], None]:
    headers = tuple(key for key in kind.model_fields if key != "cut_mm")
    return partial(write_csv, Sheet(headers, map(_row, records)))


def _row(record: Record) -> Row:
    return {key: _cell(key, value) for key, value in record}


def _cell(key: str, value: object) -> Cell:
    if isinstance(value, float):
        return float(margin_text(value)) if key.startswith(("margin", "old_", "new_")) else round(value, 6)
    if isinstance(value, str | int):
        return value
    return ", ".join(value) if isinstance(value, Sequence) else None


def _write_plot(plot: Plot, title: str, path: Path) -> None:
    from railclear.report.scene.pictures import write_plot_png

    write_plot_png(plot, path, title)


def _write_outline(outline: shapely.Geometry, path: Path) -> None:
    from railclear.report.writers.dxf.cad import GREEN, GREY, CadFile, Plane

    file, plane = CadFile("mm"), Plane(lambda places: places)
    file.add_shape(outline, plane, file.layer("FREE-SPACE", GREEN))
    left, bottom, right, top = outline.bounds
    axes = shapely.MultiLineString([[(left, 0), (right, 0)], [(0, 0), (0, top)]])
    file.add_shape(axes, plane, file.layer("AXIS", GREY))
    file.save(path, np.array([left, min(bottom, 0.0)]), np.array([right, top]))
