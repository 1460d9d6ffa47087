"""All sections in one DXF, on a labelled grid, in mm."""

from math import ceil
from pathlib import Path
from textwrap import wrap

import numpy as np
import shapely

from railclear.geometry.arrays import Floats
from railclear.messages import say
from railclear.model.results import Results, SectionResult
from railclear.progress import Progress, silent
from railclear.report.content.section import track_lines, verdict_text
from railclear.report.content.wording import report_title, section_title
from railclear.report.scene.drawing import Dimension, Drawing, draw_section, label_places
from railclear.report.writers.dxf.cad import GREY, INK, ORANGE, STATUS_COLOURS, CadFile, Plane, grid_origins

_TEXT_MM = 110.0
_LINE_MM = 1.7 * _TEXT_MM
_LETTER_MM = 0.75 * _TEXT_MM
_REACH_MM = 5000.0
"""How far beyond the gauges the survey may widen the cells."""
_DIMENSION_STYLE = {
    "dimtxt": _TEXT_MM, "dimasz": 25, "dimtsz": 18, "dimexo": 0, "dimexe": 25, "dimgap": 25, "dimtad": 1,
    "dimdec": 1, "dimdsep": ord("."), "dimlfac": 1, "dimtih": 1, "dimtoh": 1, "dimtxsty": "RAILCLEAR",
}  # fmt: skip


def write_sections_dxf(results: Results, path: Path, progress: Progress = silent) -> None:
    cad = CadFile("mm")
    cad.document.dimstyles.new("RAILCLEAR", dxfattribs=_DIMENSION_STYLE)
    drawings = [draw_section(each) for each in results.sections]
    low, high = _cell(drawings)
    notes = [_notes(each, high[0] - low[0]) for each in results.sections]
    caption_mm = (max(map(len, notes), default=0) + 5) * _LINE_MM
    pitch = high - low + (1000, 1000 + ceil(caption_mm / 1000) * 1000)
    origins, task = grid_origins(len(drawings), pitch), say("report:drawing-dxf")
    for index, (section, drawing, origin) in enumerate(
        zip(results.sections, drawings, origins, strict=False)
    ):
        progress(task, index, len(drawings))
        plane = Plane.at(origin)
        if not _add_survey(cad, drawing, origin, low, high):
            notes[index].append(say("report:dxf-cut-off"))
        cad.add_gauges(drawing, plane, 1.0)
        for each, place in zip(drawing.dimensions, label_places(drawing, _TEXT_MM), strict=True):
            _add_dimension(cad, each, place, plane, low, high)
        cad.add_shape(shapely.box(low[0], low[1] - caption_mm, *high), plane, cad.layer("FRAME", GREY))
        _add_caption(cad, section, notes[index], plane, low, high[0] - low[0])
    heading = say("report:dxf-heading") + " " + say("report:disclaimer")
    for text, rise, height in ((report_title(results), 700, 2.5 * _TEXT_MM), (heading, 300, _TEXT_MM)):
        at = np.array([low[0], high[1] + rise])
        cad.add_text(text, at, height, Plane.at(0), cad.layer("TEXT", INK))
    cad.save(path, origins.min(axis=0) + low - (0, caption_mm), origins.max(axis=0) + high + (0, 1000))


def _cell(drawings: list[Drawing]) -> tuple[Floats, Floats]:
    """The corners, in whole metres from the track centre, of a box that holds each of the drawings."""
    low, high = np.array([-3500.0, -500.0]), np.array([3500.0, 5000.0])
    for drawing in drawings:
        if len(gauge := drawing.gauge_corners()):
            survey = drawing.survey_corners()
            near = ((survey > gauge.min(axis=0) - _REACH_MM) & (survey < gauge.max(axis=0) + _REACH_MM)).all(
                axis=1
            )
            points = np.vstack([gauge, survey[near], low, high])
            low, high = points.min(axis=0), points.max(axis=0)
    return np.floor((low - 200) / 1000) * 1000, np.ceil((high + 200) / 1000) * 1000


def _add_survey(cad: CadFile, drawing: Drawing, origin: Floats, low: Floats, high: Floats) -> bool:
    """Says whether all of it fits into the cell. Without a track, it is centred there."""
    corners = drawing.survey_corners()
    if not drawing.tracks and len(corners):
        shift = (corners.min(axis=0) + corners.max(axis=0) - low - high) / 2
        origin, low, high = origin - shift, low + shift, high + shift
    fits = bool(((corners >= low) & (corners <= high)).all())
    for trace in drawing.traces:
        lines = trace.lines if fits else shapely.clip_by_rect(trace.lines, *low, *high)
        points = trace.points[((trace.points >= low) & (trace.points <= high)).all(axis=1)]
        cad.add_survey(trace.name, lines, points, Plane.at(origin))
    return fits


def _add_dimension(
    cad: CadFile, found: Dimension, label_at: Floats, plane: Plane, low: Floats, high: Floats
) -> None:
    layer = cad.layer("DIMENSION", INK)
    length = np.hypot(*(found.surveyed - found.outline))
    if length < 0.05 or ((found.surveyed < low) | (found.surveyed > high)).any():
        cad.add_shape(shapely.LineString([found.outline, label_at]), plane, layer)
        cad.add_text(found.text, label_at, _TEXT_MM, plane, layer)
        return
    start, end, label = plane.place(np.array([found.surveyed, found.outline, label_at])).tolist()
    # The text is the margin, which has a sign and is less the survey uncertainty.
    dimension = cad.space.add_aligned_dim(
        start, end, 0, dimstyle="RAILCLEAR", text=found.text, dxfattribs={"layer": layer, "text_rotation": 0}
    )
    dimension.set_location(label, leader=True)
    dimension.render()


def _notes(section: SectionResult, width_mm: float) -> list[str]:
    letters = int((width_mm - 400) / _LETTER_MM)
    return [
        line
        for text in (*track_lines(section), *(doubt.message for doubt in section.doubts))
        for line in wrap(text, letters)
    ]


def _add_caption(
    cad: CadFile, section: SectionResult, notes: list[str], plane: Plane, corner: Floats, width_mm: float
) -> None:
    layer, title = cad.layer("TEXT", INK), section_title(section)
    title_mm = min(2 * _TEXT_MM, (width_mm - 400) / (0.8 * max(len(title), 1)))
    lines = [(title, 1.0, title_mm, 256)]
    lines += [(verdict_text(section), 2.5, 1.5 * _TEXT_MM, STATUS_COLOURS.get(section.status, ORANGE))]
    lines += [(text, 3.7 + index, _TEXT_MM, 256) for index, text in enumerate(notes)]
    for text, row, height, colour in lines:
        cad.add_text(text, corner + np.array([200, -row * _LINE_MM]), height, plane, layer, colour=colour)
