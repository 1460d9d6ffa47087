"""The picture of `railclear inspect`: the whole file by layer, and some of its sections with their tracks."""

from pathlib import Path

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from railclear.formats.dxf.drawing import Strokes
from railclear.geometry.frames import to_level
from railclear.report.scene.fonts import printable
from railclear.report.scene.style import INK, MUTED, RED, RULE, series_pen
from railclear.survey.inspection import Inspected
from railclear.survey.sheet import Cutout

_MOST_PANELS, _MOST_NAMES, _MOST_IN_LEGEND = 3, 40, 12
_MOST_DOTS = 100_000
_LONGEST_NAME = 36


def save_inspection_picture(inspected: Inspected, path: Path) -> None:
    cutouts = inspected.cutouts
    shown = np.unique(np.linspace(0, len(cutouts) - 1, min(len(cutouts), _MOST_PANELS)).astype(int))
    uses = {layer.name: layer.use for layer in inspected.document.layers}
    drawn = np.unique(inspected.drawing.strokes.layers).tolist()
    colours = {
        layer: RULE
        if uses.get(inspected.drawing.layers[layer]) == "left out"
        else series_pen(n).colour or INK
        for n, layer in enumerate(drawn)
    }
    with style.context(["default", {"text.parse_math": False, "font.size": 8, "axes.edgecolor": RULE}]):
        figure = Figure(figsize=(11, 8 if cutouts else 6), layout="constrained")
        grid = figure.add_gridspec(2 if cutouts else 1, max(len(shown), 1))
        _overview(figure.add_subplot(grid[0, :]), inspected, colours)
        for column, number in enumerate(shown):
            _panel(figure.add_subplot(grid[1, column]), inspected, number, colours)
        names = [_short(inspected.drawing.layers[layer]) for layer in drawn[:_MOST_IN_LEGEND]]
        keys = [Line2D([], [], color=colours[layer], linewidth=2) for layer in drawn[:_MOST_IN_LEGEND]]
        if keys:
            title = "Layers" if len(drawn) == len(keys) else f"{len(keys)} of {len(drawn)} layers"
            figure.legend(keys, names, loc="outside right upper", title=title, frameon=False)
        figure.savefig(path, format="png", dpi=130)


def _overview(axes: Axes, inspected: Inspected, colours: dict[int, str]) -> None:
    document = inspected.document
    _draw(axes, inspected.drawing.strokes, colours, 1.0)
    axes.set_title(
        f"{_short(Path(document.file).name)}: {len(document.sections)} section(s), x and y as in the file"
    )
    outlines = [_outline_in_source(cutout) for cutout in inspected.cutouts]
    if outlines[1:] and np.abs(outlines[1] - outlines[0]).max() < np.ptp(outlines[0], axis=0).max() / 2:
        return  # their names would lie over each other
    step = len(outlines) // _MOST_NAMES + 1
    if outlines:
        gaps = np.vstack([part for outline in outlines for part in (outline, np.full((1, 2), np.nan))])
        axes.plot(*gaps.T, color=MUTED, linewidth=0.5, linestyle=":")
    for outline, seen in list(zip(outlines, document.sections, strict=True))[::step]:
        x, y = outline[:4].mean(axis=0)
        axes.text(x, y, _short(seen.name), ha="center", color=INK, size=7, clip_on=True)


def _outline_in_source(cutout: Cutout) -> np.ndarray:
    (left, bottom), (right, top) = np.add(cutout.box(), [[-200], [200]])
    corners = [(left, bottom, 1), (right, bottom, 1), (right, top, 1), (left, top, 1), (left, bottom, 1)]
    return (corners @ cutout.sheet.view.to_source(0.0).T)[:, :2]


def _panel(axes: Axes, inspected: Inspected, number: int, colours: dict[int, str]) -> None:
    cutout = inspected.cutouts[number]
    members = np.concatenate([cutout.members, *(mark.members for mark in cutout.marks)])
    _draw(axes, cutout.sheet.strokes.take(members), colours, 0.001)
    section = inspected.sections.get(cutout)
    for placement in section.placements if section else ():
        cross = to_level([(-750, 0), (750, 0), (0, 0), (0, 1500)], placement.rail_angle_rad or 0.0)
        x, y = (cross + placement.origin_mm).T / 1000
        axes.plot(x, y, color=RED, linewidth=1)
        axes.text(x[-1], y[-1], f"track {placement.track}", color=RED, ha="center", va="bottom", size=7)
    axes.set_title(
        _short(inspected.document.sections[number].name) + ("" if section else " (no track placed)")
    )
    axes.set_xlabel("m")


def _draw(axes: Axes, strokes: Strokes, colours: dict[int, str], scale: float) -> None:
    stroke_colours = np.array([colours.get(layer, INK) for layer in range(max(colours, default=0) + 1)])
    for colour in dict.fromkeys(colours.values()):
        is_own = stroke_colours[strokes.layers] == colour
        lines, points = (
            strokes.take(is_own & (strokes.sizes > 1)),
            strokes.take(is_own & (strokes.sizes == 1)),
        )
        axes.plot(
            *np.insert(lines.vertices[:, :2] * scale, lines.starts, np.nan, axis=0).T, color=colour, lw=0.7
        )
        dots = points.vertices[:: len(points) // _MOST_DOTS + 1, :2] * scale
        axes.plot(*dots.T, ".", color=colour, markersize=1.5 if len(dots) > 200 else 4, markeredgewidth=0)
    axes.set_aspect("equal", adjustable="datalim")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(nbins=6)


def _short(name: str) -> str:
    return printable(name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…")
