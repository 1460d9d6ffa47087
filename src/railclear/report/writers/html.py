"""The report as one HTML file that needs no network."""

import base64
import json
import zlib
from collections.abc import Collection
from importlib.resources import files
from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from jinja2 import Environment, StrictUndefined

from railclear.geometry.arrays import Floats, Ints
from railclear.messages import say
from railclear.model.results import Plot, Results, SectionResult
from railclear.progress import Progress, silent
from railclear.report.content import summary
from railclear.report.content.along_line import View, least_margins, positions, views
from railclear.report.content.blocks import chapter_block
from railclear.report.content.evidence import Shared, shared_evidence
from railclear.report.content.inspection_list import inspection_blocks
from railclear.report.content.measured import spacing_label
from railclear.report.content.rails_chapter import rails_blocks
from railclear.report.content.section import result_label, section_blocks, verdict_text
from railclear.report.content.wording import (
    NOTHING,
    chainage_text,
    margin_text,
    report_title,
    section_title,
    shown_status,
    status_text,
)
from railclear.report.scene.charts import paint_plot
from railclear.report.scene.drawing import draw_section, simple_parts
from railclear.report.scene.page import Page
from railclear.report.scene.section_view import INTRUSION_PENS, extent_mm, intrusion_label, thinned, zone_pens
from railclear.report.scene.style import LOOKS
from railclear.report.scene.unrolled import HALF_TURN_DEGREES, margins_round
from railclear.report.writers.svg import svg_of

_SCRIPTS = ("common.js", "along.js", "section.js", "table.js", "main.js")
_MAP_EDGES_MM = (-100, 0, 50, 100, 200, 400)
_MOST_POINTS_UNTHINNED = 5000


def write_html(
    results: Results, path: Path, drawn: Collection[str] | None = None, progress: Progress = silent
) -> None:
    """Every section has its row. Those whose ids are `drawn`, or else all, also have their drawing and tables."""
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    template = environment.from_string(_asset("report.html"))
    looks = {status: look._asdict() | {"word": status_text(status)} for status, look in LOOKS.items()}
    chunks = template.generate(
        title=report_title(results),
        results=results,
        verdict=summary.verdict(results),
        counts=summary.status_counts(results),
        looks=looks,
        exceptions=summary.exceptions_block(results),
        chapters=[*rails_blocks(results), *map(chapter_block, results.chapters)],
        basis=summary.summary_blocks(results),
        inspections=inspection_blocks(results),
        plot_svg=_plot_svg,
        disclaimer=say("report:disclaimer"),
        style=_asset("report.css"),
        script="\n".join(map(_asset, _SCRIPTS)),
        data=_data(results, drawn, progress) | {"looks": looks},
    )
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(chunks)


def _plot_svg(plot: Plot) -> str:
    page = Page(720, 460 if plot.true_scale else 270)
    return svg_of(
        paint_plot(page, page.box.inset(2, 2, 12, 2), plot, 9),
        say("report:plot-label", x=plot.x_label, y=plot.y_label),
    )


def _asset(name: str) -> str:
    return (files("railclear.report") / "web" / name).read_text(encoding="utf-8")


def _data(results: Results, drawn: Collection[str] | None, progress: Progress) -> dict[str, Any]:
    labels, along = views(results), positions(results.sections)
    ranks = {id(section): rank for rank, section in enumerate(results.worst_first())}
    shared, task = shared_evidence(results.sections), say("report:writing-page")
    sections: list[dict[str, Any]] = []
    for section, x in zip(results.sections, along.values, strict=True):
        progress(task, len(sections), len(results.sections))
        place = {"x": x if isfinite(x) else None, "rank": ranks[id(section)]}
        is_drawn = drawn is None or section.id in drawn
        detail = {"detail": _packed(_detail(section, shared))} if is_drawn else {}
        sections.append(_row(section, list(labels)) | place | detail)
    return {
        "sections": sections,
        "views": list(labels.values()),
        "axis": along.label,
        "axisNote": along.note,
        "tight": results.thresholds.tight_mm,
        "mapEdges": _MAP_EDGES_MM,
        "halfTurn": HALF_TURN_DEGREES,
        "undrawn": _packed(_undrawn()),
        "noGeometry": say("report:no-geometry"),
    }


def _row(section: SectionResult, all_views: list[View]) -> dict[str, Any]:
    """What the charts and the table need of every section at once."""
    spacing = section.governing_spacing
    result = None if spacing else section.governing
    margins = [least_margins(section, view) for view in all_views]
    least = [min((m for m in column if m is not None), default=None) for column in zip(*margins, strict=True)]
    maps = {(view.track, view.profile): _map_column(margins_round(section, view)) for view in section.tracks}
    return {
        "label": section.id,
        "title": section_title(section),
        "chainage": chainage_text(section.chainage_m),
        "chainage_m": section.chainage_m,
        "status": shown_status(section),
        "verdict": verdict_text(section),
        "zone": result_label(section, result) if result else spacing_label(spacing) if spacing else NOTHING,
        "layer": (result and result.layer) or NOTHING,
        "margin": margin_text(result.margin_mm if result else None),
        "least": [margin_text(each) for each in least or [None] * 4],
        "margins": [[margin_text(each) for each in values] for values in margins],
        "maps": [maps.get(view, "") for view in all_views],
    }


def _map_column(margins_mm: Floats) -> str:
    """A digit for the class of each margin, and a space where there is none."""
    return "".join(np.where(np.isinf(margins_mm), " ", np.digitize(margins_mm, _MAP_EDGES_MM).astype(str)))


def _detail(section: SectionResult, shared: Shared) -> dict[str, Any]:
    """What is needed only when the section is opened. Coordinates are those of its `Drawing`."""
    drawing = draw_section(section)
    pens, first = zone_pens(drawing), next(iter(section.tracks), None)
    return {
        "angle": first.cant_angle_rad if first else 0,
        "extent": list(extent_mm(drawing)),
        "traces": [
            {"structure": kind == "structure", "lines": _paths(lines), "points": _points(points)}
            for _, kind, lines, points in drawing.traces
        ],
        "zones": [
            {
                "label": each.label,
                "track": each.view.track,
                "limit": each.zone == "limit",
                "required": each.required,
                "uncertainty": each.view.uncertainty_mm,
                "pen": pens[each.label]._asdict(),
                "rings": _paths(each.shape),
            }
            for each in drawing.outlines
        ],
        "tracks": [
            {"name": name, "rails": _paths(rails), "axes": _paths(axes), "at": origin.tolist()}
            for name, rails, axes, origin in drawing.tracks
        ],
        "intrusions": [
            {
                "label": intrusion_label(each.weight),
                "pen": INTRUSION_PENS[each.weight]._asdict(),
                "area": _paths(each.area),
                "lines": _paths(each.lines),
                "points": _points(np.vstack([each.points, each.at])),
            }
            for each in drawing.intrusions
        ],
        "dimensions": [
            {"ends": np.round(ends, 2).tolist(), "text": text, "status": status}
            for *ends, text, status in drawing.dimensions
        ],
        "blocks": [
            {
                "title": each.title,
                "paragraphs": each.paragraphs,
                "grids": [grid._asdict() for grid in each.grids],
            }
            for each in section_blocks(section, shared)
        ],
    }


def _undrawn() -> dict[str, Any]:
    """What stands in for the detail of a long scan's other slices."""
    nothing: dict[str, Any] = {key: [] for key in ("traces", "zones", "tracks", "intrusions", "dimensions")}
    block = {"title": say("report:undrawn"), "paragraphs": [say("report:undrawn-note")], "grids": []}
    return nothing | {"angle": 0, "extent": [-3000, -500, 3000, 5500], "blocks": [block]}


def _paths(shape: shapely.Geometry) -> list[list[int]]:
    lines = [*shapely.get_rings(simple_parts(shape, 2) or [None]), *simple_parts(shape, 1)]
    return [_steps(shapely.get_coordinates(each)) for each in lines]


def _points(points_mm: Floats) -> list[int]:
    return _steps(thinned(points_mm, 2.0) if len(points_mm) > _MOST_POINTS_UNTHINNED else points_mm)


def _steps(points_mm: Floats) -> list[int]:
    """From each point to the next in 0.1 mm, which packs far better than coordinates."""
    tenths: Ints = np.round(points_mm * 10).astype(np.int64)
    steps: Ints = np.diff(tenths, axis=0, prepend=0)
    return steps.ravel().tolist()


def _packed(value: Any) -> str:
    """The browser unpacks a section when it is opened, so the page starts quickly however many there are."""
    return base64.b64encode(zlib.compress(json.dumps(value, separators=(",", ":")).encode(), 4)).decode()
