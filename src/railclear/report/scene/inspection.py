"""The picture of `railclear inspect`: the whole file by the role of each stroke, and some of its sections."""

from pathlib import Path

import numpy as np

from railclear.formats.dxf.drawing import Strokes
from railclear.geometry.arrays import Floats, Ints
from railclear.geometry.frames import to_level
from railclear.messages import say
from railclear.model.section import Placement
from railclear.report.scene.charts import Axes, paint_axes, paint_legend, plotting_area
from railclear.report.scene.page import Box, Page
from railclear.report.scene.style import BLUE, GREEN, INK, MUTED, RED, RULE, Pen
from railclear.survey.drawings.apply import strokes_of
from railclear.survey.drawings.inspection import Inspected
from railclear.survey.drawings.interpretation import DOUBTFUL_ROLES, SURE_ROLES, Reading

_MOST_PANELS, _MOST_NAMES, _MOST_DOTS = 3, 40, 100_000
_SIZE = 8.0
_STRUCTURE, _DOUBTFUL, _MARKS, _GAUGE, _FURNITURE, _LEFT_OUT = range(6)
_COLOURS = (INK, "#e69f00", BLUE, GREEN, "#b9a7d6", RULE)
_LOOKS = {
    **dict.fromkeys(SURE_ROLES, _STRUCTURE),
    **dict.fromkeys(DOUBTFUL_ROLES, _DOUBTFUL),
    **dict.fromkeys(("rails", "axis mark"), _MARKS),
    **dict.fromkeys(("frame", "table", "grid"), _FURNITURE),
    "drawn gauge": _GAUGE,
}
_CROSS = [(-750, 0), (750, 0), (0, 0), (0, 1500)]


def inspection_picture(inspected: Inspected) -> Page:
    readings, read = inspected.readings, inspected.interpretation
    looks = np.full(len(inspected.drawing.strokes), _LEFT_OUT if read else _STRUCTURE)
    for role in read.roles if read else ():
        looks[role.strokes] = _LOOKS.get(role.value, _LEFT_OUT)
    names = (
        say("report:role-structure"), say("report:role-doubtful"), say("report:role-marks"),
        say("report:role-gauge"), say("report:role-furniture"), say("report:role-left-out"),
    )  # fmt: skip
    legend = [(names[look], Pen(_COLOURS[look], 2)) for look in np.unique(looks)]
    legend += [(say("report:role-track"), Pen(RED, 2))] * any(each.placements for each in readings)
    legend += [(say("report:role-rival"), Pen(RED, 1, (1.5, 1.5)))] * any(map(_rival_tracks, readings))
    page = Page(792, 612 if readings else 432)
    box = paint_legend(page, page.box.inset(16, 8, 24, 8), legend, _SIZE, below=True)
    upper, *lower = box.rows(2 if readings else 1)
    _paint_overview(page, upper, inspected, looks)
    # Those that need a look come first.
    spread = np.linspace(0, len(readings) - 1, min(len(readings), _MOST_PANELS)).astype(int).tolist()
    troubled = [n for n, each in enumerate(readings) if each.doubts] + [
        n for n, each in enumerate(readings) if each.rivals
    ]
    shown = sorted(list(dict.fromkeys([*troubled[: _MOST_PANELS - 1], *spread]))[:_MOST_PANELS])
    for number, panel in zip(shown, lower[0].columns(len(shown)) if readings else (), strict=True):
        _paint_section(page, panel, inspected, readings[number])
    return page


def _paint_overview(page: Page, box: Box, inspected: Inspected, looks: Ints) -> None:
    readings, read = inspected.readings, inspected.interpretation
    frames = np.reshape([_frame_in_source(inspected, each) for each in readings], (-1, 5, 2))
    title = say("report:inspect-title", file=Path(inspected.document.file).name, count=len(readings))
    notes = (
        [
            say("report:inspect-units", units=read.units.value, why=read.units.evidence),
            str(read.split.evidence),
        ]
        if read
        else []
    )
    axes = _paint_strokes(
        page, box, [title, *notes], "", inspected.drawing.strokes, looks, frames.reshape(-1, 2), 1
    )
    if len(frames) > 1 and np.abs(frames[1] - frames[0]).max() < np.ptp(frames[0], axis=0).max() / 2:
        return  # their names would lie over each other
    page.strokes(axes.on_page(frames), Pen(MUTED, 0.5, (0.5, 1)))
    crosses = [_in_source(each, _crosses(each.placements)) for each in readings if each.placements]
    page.strokes(axes.on_page(np.concatenate([np.empty((0, 4, 2)), *crosses])), Pen(RED, 0.6))
    width = np.median(np.ptp(axes.on_page(frames)[..., 0], axis=1)) if readings else 0
    for n, (frame, each) in enumerate(
        list(zip(frames, readings, strict=True))[:: len(frames) // _MOST_NAMES + 1]
    ):
        x, y = axes.on_page(frame[2:4].mean(axis=0))
        lift = 7 * (n % 2) if width < 36 and np.ptp(frames[..., 0]) > np.ptp(frames[..., 1]) else 0
        page.text(x, y + 2 + lift, each.name, 6, RED if each.doubts else INK, align="center", room=120)


def _crosses(placements: tuple[Placement, ...] | list[Placement]) -> Floats:
    return np.reshape(
        [to_level(_CROSS, n.rail_angle_rad or 0.0) + n.origin_mm for n in placements], (-1, 4, 2)
    )


def _rival_tracks(reading: Reading) -> list[Placement]:
    return [each for rival in reading.rivals for each in rival.changes.get("placements", ())]


def _in_source(reading: Reading, points: Floats) -> Floats:
    matrix = reading.view.to_source(reading.depth_mm)[:2]
    return points @ matrix[:, :2].T + matrix[:, 2]


def _frame_in_source(inspected: Inspected, reading: Reading) -> Floats:
    roles = [role for role in reading.roles if role.value not in ("ground", "doubtful frame")]
    own = strokes_of(inspected.drawing, reading.view, roles).vertices[:, :2]
    own = own if len(own) else np.zeros((1, 2))
    (left, bottom), (right, top) = own.min(axis=0) - 200, own.max(axis=0) + 200
    return _in_source(
        reading, np.array([(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)])
    )


def _paint_section(page: Page, box: Box, inspected: Inspected, reading: Reading) -> None:
    strokes, placements = strokes_of(inspected.drawing, reading.view, reading.roles), reading.placements
    looks = np.repeat(
        [_LOOKS.get(n.value, _LEFT_OUT) for n in reading.roles], [len(n.strokes) for n in reading.roles]
    )
    centre = placements[0].origin_mm if placements else (0.0, 0.0)
    strokes = strokes.with_vertices(strokes.vertices - (*centre, 0))
    crosses, rivals = ((_crosses(own) - centre) / 1000 for own in (placements, _rival_tracks(reading)))
    title = reading.name if placements else say("report:inspect-unplaced", name=reading.name)
    notes = [str(each.evidence) for each in reading.decisions][:2]
    seen = np.concatenate([crosses, rivals]).reshape(-1, 2)
    axes = _paint_strokes(page, box, [title, *notes], "m", strokes, looks, seen, 0.001)
    page.strokes(axes.on_page(rivals), Pen(RED, 0.7, (1.5, 1.5)))
    page.strokes(axes.on_page(crosses), Pen(RED, 0.7))
    for each, (x, y) in zip(placements, axes.on_page(crosses[:, -1]), strict=True):
        page.text(x, y + 2, say("report:track-name", track=each.track), 7, RED, align="center", room=90)


def _paint_strokes(
    page: Page,
    box: Box,
    heading: list[str],
    unit: str,
    strokes: Strokes,
    looks: Ints,
    also_seen: Floats,
    scale: float,
) -> Axes:
    """The first line of the heading is the title."""
    area = plotting_area(box.inset(top=5 * _SIZE), _SIZE)
    seen = np.concatenate([strokes.vertices[:, :2] * scale, also_seen])
    axes = Axes.fitting(area, *seen.T, true_scale=True)
    page.text(area.centre[0], area.top + 3 * _SIZE, heading[0], 1.2 * _SIZE, align="center", room=area.width)
    for n, note in enumerate(heading[1:]):
        page.text(area.centre[0], area.top + 13 - 9 * n, note, 6, MUTED, align="center", room=box.width - 10)
    paint_axes(page, axes, unit, "", _SIZE)
    for look in np.unique(looks)[::-1]:
        lines, points = (
            strokes.take((looks == look) & own) for own in (strokes.sizes > 1, strokes.sizes == 1)
        )
        starts = np.isin(np.arange(len(lines.vertices)), lines.starts)
        page.lines(axes.on_page(lines.vertices[:, :2] * scale), starts, Pen(_COLOURS[look], 0.7))
        dots = points.vertices[:: len(points) // _MOST_DOTS + 1, :2] * scale
        page.dots(axes.on_page(dots), 0.9 if len(dots) > 200 else 2.2, _COLOURS[look])
    return axes
