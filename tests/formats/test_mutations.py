"""Damaged tables and drawings are read or refused: no traceback, and no endless work."""

import faulthandler
import io
import random
import re
import zipfile
from contextlib import suppress

import openpyxl
import pytest
from deliveries import new

from railclear.errors import InputError
from railclear.formats.dxf.reader import read_dxf
from railclear.job.annotation import Sorter
from railclear.model.settings.survey import SurveyOptions
from railclear.survey.drawings.tables import read_section_table

ODD = b'|0|-1|1e308|nan|inf|99999999999|1e-300|\0|\xff|"|;|,|\n|\t|#|x|0\nEOF|\xef\xbb\xbf|1.250'.split(b"|")
ROWS = [["Tunnel"], ["km", "x_mm", "y_mm", "code", "id", "x_mm", "y_mm"]]
ROWS += [[12.34 + n // 5, 100 * n, 5000 - n, "Luč", n, -n, 3] for n in range(10)]


def mutated(data, draw):
    for _ in range(draw.randint(1, 3)):
        words = [match.span() for match in re.finditer(rb"[\w.+-]+", data)] or [(0, 0)]
        (start, end), (other, other_end) = draw.choice(words), draw.choice(words)
        changes = [draw.choice(ODD)] * 4 + [
            data[other:other_end],
            data[other : other + 60],
            data[start:end] * 2,
        ]
        data = data[:start] + draw.choice(changes) + data[draw.choice([end] * 9 + [max(end, other)]) :]
    return data


def text_table():
    return "\n".join(";".join(map(str, row)) for row in ROWS).encode("cp1250")


def workbook():
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in ROWS:
        book.active.append(row)
    book.active.merge_cells("A3:A7")
    book.save(data)
    return data.getvalue()


def drawing():
    document, model = new()
    points = [(0, 0), (900, 100), (1000, 900), (0, 800)]
    block = document.blocks.new("B")
    block.add_arc((0, 0), 5, 10, 80)
    model.add_blockref("B", (1, 2), {"xscale": 2}).grid((2, 2), (5, 5))
    model.add_line(*points[:2], {"thickness": 2})
    model.add_lwpolyline([(0, 0, 0.5), (9, 9, 0)], "xyb")
    model.add_polyline3d(points)
    model.add_ellipse((0, 0), (9, 0), 0.5)
    model.add_spline(points).closed = True
    model.add_open_spline(points)
    model.add_hatch().paths.add_edge_path().add_arc((0, 0), 3, 0, 90)
    model.add_mtext("km 1.2")
    text = io.StringIO()
    document.write(text)
    sections = re.findall(r"(?s)  0\nSECTION\n  2\n(?:BLOCKS|ENTITIES)\n.*?ENDSEC\n", text.getvalue())
    return (
        "  0\nSECTION\n  2\nHEADER\n  9\n$ACADVER\n  1\nAC1032\n  0\nENDSEC\n"
        + "".join(sections)
        + "  0\nEOF\n"
    ).encode()


def within_archive(data, draw):
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(changed, "w") as copy:
        chosen = draw.choice(["xl/worksheets/sheet1.xml"] * 4 + ["xl/workbook.xml", "xl/sharedStrings.xml"])
        for name in archive.namelist():
            copy.writestr(name, mutated(archive.read(name), draw) if name == chosen else archive.read(name))
    return changed.getvalue()


def read_as_table(path):
    read_section_table(path, SurveyOptions(), [])


@pytest.mark.parametrize(
    ("make", "mutate", "read", "times"),
    [
        (text_table, mutated, read_as_table, 150),
        (workbook, within_archive, read_as_table, 80),
        (workbook, mutated, read_as_table, 20),
        (drawing, mutated, lambda path: read_dxf(path).drawing(0.05), 100),
    ],
)
def test_a_mutated_file_is_read_or_refused(make, mutate, read, times, tmp_path):
    whole, path = make(), tmp_path / "survey"
    path.write_bytes(whole)
    read(path)
    faulthandler.dump_traceback_later(300, exit=True)
    try:
        for seed in range(times):
            path.write_bytes(mutate(whole, random.Random(seed)))
            with suppress(InputError):
                Sorter([path]).why_annotation(path)
            with suppress(InputError):
                read(path)
    finally:
        faulthandler.cancel_dump_traceback_later()
