"""Prints a page with matplotlib."""

from pathlib import Path as FilePath

import numpy as np
from matplotlib import style
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text as FigureText
from matplotlib.transforms import Affine2D

from railclear.report.scene.fonts import font_path
from railclear.report.scene.page import Dots, Lines, Page

_DOTS_PER_INCH = 160


def write_png(page: Page, path: FilePath) -> None:
    # A user's matplotlibrc must not crop the picture or send its text through TeX.
    with style.context(["default", {"text.hinting": "no_hinting"}]):
        as_figure(page).savefig(path, format="png", dpi=_DOTS_PER_INCH, pil_kwargs={"compress_level": 3})


def as_figure(page: Page) -> Figure:
    figure = Figure(figsize=(page.width / 72, page.height / 72), facecolor="white")
    in_points = Affine2D().scale(1 / 72) + figure.dpi_scale_trans
    fonts = {bold: FontProperties(fname=font_path(bold)) for bold in (False, True)}
    for order, mark in enumerate(page.marks):
        artist: PathPatch | Line2D | FigureText
        if isinstance(mark, Lines):
            pen = mark.pen
            artist = PathPatch(
                Path(mark.points, np.where(mark.starts, Path.MOVETO, Path.LINETO)),
                edgecolor=pen.colour or "none",
                facecolor=pen.fill or "none",
                linewidth=pen.width,
                linestyle=(0, [each / pen.width for each in pen.dash]) if pen.dash else "solid",
                capstyle="butt" if pen.dash else "round",
                joinstyle="round",
            )
        elif isinstance(mark, Dots):
            x, y = mark.points.T
            artist = Line2D(x, y, linestyle="", marker="o", ms=mark.diameter, mew=0, color=mark.colour)
        else:
            artist = FigureText(
                mark.x,
                mark.y,
                mark.text,
                color=mark.colour,
                fontproperties=fonts[mark.bold],
                size=mark.size,
                horizontalalignment=mark.align,
                rotation=90 * mark.upward,
                rotation_mode="anchor",
                parse_math=False,
            )
        artist.set_transform(in_points)
        artist.set_zorder(order)
        figure.add_artist(artist)
    return figure
