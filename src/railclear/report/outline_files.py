"""A gauge as DXF, CSV, SVG or PNG. The heavy libraries are loaded only for their own formats."""

from collections.abc import Sequence
from pathlib import Path

from railclear.errors import InputError
from railclear.files import atomic_output
from railclear.model.outline import Outline
from railclear.report.content.outline import corner_rows
from railclear.report.scene.outline import outline_picture
from railclear.report.writers.csv import write_csv
from railclear.report.writers.svg import svg_of


def write_outline(outline: Outline, path: Path, units: str, inputs: Sequence[Path]) -> None:
    suffix = path.suffix.lower()
    if suffix not in (".dxf", ".csv", ".svg", ".png"):
        raise InputError.of("output-format.outline", file=path)
    if outline.stations and suffix in (".svg", ".png"):
        raise InputError.of("output-format.outline-range", file=path)
    with atomic_output(path, inputs) as scratch:
        if suffix == ".csv":
            write_csv(corner_rows(outline, units), scratch)
        elif suffix == ".svg":
            scratch.write_text(svg_of(outline_picture(outline), outline.profile), encoding="utf-8")
        elif suffix == ".png":
            from railclear.report.writers.png import write_png

            write_png(outline_picture(outline), scratch)
        else:
            from railclear.report.writers.dxf.outline import write_outline_dxf

            write_outline_dxf(outline, scratch, units)
