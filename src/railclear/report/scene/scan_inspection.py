"""The picture of `railclear inspect` for a scan: its plan and some sections, by class, with the tracks."""

from pathlib import Path

import numpy as np

from railclear.geometry.arrays import Floats
from railclear.geometry.frames import to_level
from railclear.messages import say
from railclear.report.content.wording import chainage_text
from railclear.report.scene.charts import Axes, paint_axes, paint_legend, plotting_area
from railclear.report.scene.page import Box, Page
from railclear.report.scene.style import INK, MUTED, RED, RULE, Pen, series_pen
from railclear.survey.scans.inspection import Cut, InspectedScan
from railclear.track.line import Line
from railclear.track.projection import project

_SIZE = 8.0
_MOST_IN_LEGEND = 10
_MARK_M = np.array([(-0.5, 0), (0.5, 0), (0, 0), (0, 1.5)])


def scan_picture(scan: InspectedScan) -> Page:
    layers = [layer for layer in scan.document.layers if layer.use != "left out"]
    colours = {
        int(each.name): series_pen(n).colour or INK if layers[1:] else MUTED for n, each in enumerate(layers)
    }
    legend = [(say("report:scan-class", number=n), Pen(colour, 2)) for n, colour in colours.items()][
        :_MOST_IN_LEGEND
    ]
    legend += [(say("report:scan-track"), Pen(INK, 1.4)), (say("report:scan-doubtful"), Pen(RED, 2.4))]
    page = Page(792, 576 if scan.cuts else 432)
    box = paint_legend(page, page.box.inset(16, 8, 24, 8), legend, _SIZE, below=True)
    upper, *lower = box.rows(2 if scan.cuts else 1)
    _paint_plan(page, upper, scan, colours if layers[1:] else dict.fromkeys(colours, RULE))
    for cut, panel in zip(scan.cuts, lower[0].columns(len(scan.cuts)) if lower else (), strict=True):
        _paint_cut(page, panel, scan, cut, colours)
    return page


def _paint_plan(page: Page, box: Box, scan: InspectedScan, colours: dict[int, str]) -> None:
    """Turned so that the scan lies across the page, with the chainage of its tracks rising to the right."""
    place = scan.plan[:, 0] + 1j * scan.plan[:, 1]
    origin = place.mean() if len(place) else 0j
    way = np.exp(0.5j * np.angle(((place - origin) ** 2).sum()))
    way *= -1 if scan.cuts and (np.exp(1j * scan.cuts[1].at.heading_rad[0]) / way).real < 0 else 1

    def turned(places: Floats) -> Floats:
        return ((places[:, 0] + 1j * places[:, 1] - origin) / way).view(np.float64).reshape(-1, 2)

    def along(line: Line, start_m: float, end_m: float) -> Floats:
        at_m = np.linspace(start_m, end_m, int((end_m - start_m) / 2) + 2)
        return (
            axes.on_page(turned(np.column_stack(line.axis.locate(at_m)[:2])))
            if line.axis
            else np.empty((0, 2))
        )

    facts = {
        "east_m": origin.real,
        "north_m": origin.imag,
        "bearing_deg": (90 - np.angle(way, deg=True)) % 360,
    }
    title = say("report:scan-plan", file=Path(scan.document.file).name, count=len(scan.tracks))
    axes = _paint_points(
        page, box, title, say("report:scan-plan-axis", **facts), turned(scan.plan), scan.plan[:, 2], colours
    )
    for track in scan.tracks:
        page.strokes([places := along(track.line, *track.line.knots_m[[0, -1]])], Pen(INK, 1.4))
        page.text(places[-1, 0] + 3, places[-1, 1] - 2.5, track.name, 7, INK)
    for track in scan.tracks:
        for start_m, end_m, _ in track.doubts:
            page.strokes([along(track.line, start_m, end_m)], Pen(RED, 2.4))


def _paint_cut(page: Page, box: Box, scan: InspectedScan, cut: Cut, colours: dict[int, str]) -> None:
    points = np.concatenate([cut.points, [(0, 1.8, -1), (0, -0.3, -1)]])
    axes = _paint_points(page, box, chainage_text(cut.chainage_m), "m", points[:, :2], points[:, 2], colours)
    for track in scan.tracks:
        line = track.line
        at_m, right_m = project(line, *cut.at[:3])
        if line.axis and line.knots_m[0] <= at_m[0] <= line.knots_m[-1]:
            state, up_m = line.at(at_m), line.axis.locate(at_m).height_m - cut.at.height_m
            base_mm = state.track_gauge_mm[0] + 65
            mark = to_level(_MARK_M * (base_mm / 1000, 1), state.tilt_mm[0] / base_mm) + np.r_[-right_m, up_m]
            if axes.values.holds(mark).all():
                page.strokes([mark := axes.on_page(mark)], Pen(INK, 0.6))
                name = say("report:track-name", track=track.name)
                page.text(mark[-1, 0], mark[-1, 1] + 2, name, 7, INK, align="center", room=90)


def _paint_points(
    page: Page, box: Box, title: str, unit: str, places: Floats, classes: Floats, colours: dict[int, str]
) -> Axes:
    area = plotting_area(box.inset(top=2 * _SIZE), _SIZE)
    axes = Axes.fitting(area, *places.T, true_scale=True)
    page.text(area.centre[0], area.top + 6, title, 1.2 * _SIZE, align="center", room=area.width)
    paint_axes(page, axes, unit, "", _SIZE)
    for number, colour in colours.items():
        page.dots(axes.on_page(places[classes == number]), 0.7, colour)
    return axes
