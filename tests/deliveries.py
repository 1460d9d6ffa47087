"""One synthetic tunnel, written in each of the forms in which surveyors deliver sections."""

import math
from dataclasses import dataclass

import ezdxf
import numpy as np
import shapely

from railclear.check.placing import Refused, report_refusals
from railclear.model.notices import Notices
from railclear.model.settings.survey import SurveyOptions
from railclear.survey.drawings.load import load_sections
from railclear.track.line import Line

CANT_MM = 90.0
ANGLE = math.asin(CANT_MM / 1500)
RAILS = np.array([[-1, 1], [1, -1]]) * [750 * math.cos(ANGLE), 750 * math.sin(ANGLE)]
GRID = np.array([2_683_000.0, 1_248_000.0, 412.0])
HEADING = math.radians(200)


@dataclass
class Cut:
    """In mm in the level frame, about the track centre."""

    chainage_m: float
    lining: np.ndarray
    bracket: np.ndarray

    @property
    def km(self):
        return f"km {self.chainage_m / 1000:.3f}"


def arch(left=-2900.0, right=2900.0, spring=3400.0, count=41):
    turn = np.linspace(math.pi, 0, count)
    half = (right - left) / 2
    crown = np.column_stack([left + half + half * np.cos(turn), spring + half * np.sin(turn)])
    return np.vstack([[left, -500], crown, [right, -500]])


def tunnel(count=6):
    """No two sections are alike and none is symmetric, so a swap or a mirror shows."""
    return [
        Cut(
            12340.0 + 10 * n,
            arch(-2500 - 70 * (n % 7), 3300 - 45 * (n % 5)),
            np.array([[-1450 - 60.0 * (n % 9), 3000], [-2300, 3100]]),
        )
        for n in range(count)
    ]


def new(units=4, version="R2018"):
    document = ezdxf.new(version)
    document.units = units
    return document, document.modelspace()


def draw(layout, cut, place=lambda xy: xy, layer="LINING", rails="RAILS"):
    for chain in (cut.lining, cut.bracket):
        vertices = place(chain).tolist()
        if len(vertices[0]) == 3:
            layout.add_polyline3d(vertices, dxfattribs={"layer": layer})
        else:
            add = layout.add_polyline2d if layout.doc.dxfversion == "AC1009" else layout.add_lwpolyline
            add(vertices, dxfattribs={"layer": layer})
    for point in place(RAILS).tolist() if rails else ():
        layout.add_point(point, dxfattribs={"layer": rails})


def label(layout, text, at):
    layout.add_text(text, dxfattribs={"insert": tuple(at), "layer": "TEXT"})


def rectangle(layout, low, high, layer="0", as_lines=False):
    corners = [tuple(low), (high[0], low[1]), tuple(high), (low[0], high[1])]
    if not as_lines:
        layout.add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})
    for start, end in zip(corners, corners[1:] + corners[:1], strict=True) if as_lines else ():
        layout.add_line(start, end, dxfattribs={"layer": layer})


def saved(document, path, **more):
    document.saveas(path, **more)
    return path


def sheet(folder, cuts, columns, pitch=(9000, 8600), frames=None, rails="RAILS", version="R2018", fmt="asc"):
    """Each label is nearer to the roof of the section below than to its own section."""
    document, model = new(version=version)
    for n, cut in enumerate(cuts):
        at = np.array([50_000 + pitch[0] * (n % columns), -20_000 - pitch[1] * (n // columns)])
        draw(model, cut, lambda xy, at=at: xy + at, rails=rails)
        label(model, cut.km, np.add(at, (-500, -1700)))
        if frames:
            rectangle(model, np.add(at, (-4500, -1900)), np.add(at, (4500, 6700)), as_lines=frames == "lines")
    return [saved(document, folder / "sheet.dxf", fmt=fmt)]


def files(folder, cuts):
    paths = []
    for cut in cuts:
        document, model = new(units=6)
        draw(model, cut, lambda xy: xy / 1000, rails=None)
        paths.append(saved(document, folder / f"K12+{cut.chainage_m - 12000:.0f}.dxf"))
    return paths


def layers(folder, cuts):
    document, model = new()
    for cut in cuts:
        draw(model, cut, layer=f"QP_{cut.km}", rails=f"QP_{cut.km}_rails")
    return [saved(document, folder / "layers.dxf")]


def blocks(folder, cuts, by_attribute):
    document, model = new()
    for n, cut in enumerate(cuts):
        name = f"S{n}" if by_attribute else f"12'{cut.chainage_m - 12000:.1f}"
        draw(document.blocks.new(name), cut, rails=None)
        insert = model.add_blockref(name, (70_000 + 9000 * n, 500))
        if by_attribute:
            insert.add_attrib("KM", f"{cut.chainage_m / 1000:.3f}".replace(".", ","), (70_000 + 9000 * n, 0))
    return [saved(document, folder / "blocks.dxf")]


def stack(folder, cuts, labelled):
    document, model = new(units=6)
    for n, cut in enumerate(cuts):
        z = 5.0 * n if labelled else cut.chainage_m
        draw(model, cut, lambda xy, z=z: np.column_stack([xy / 1000, np.full(len(xy), z)]))
        if labelled:
            label(model, cut.km, (0, -1.5, z))
    return [saved(document, folder / "stack.dxf")]


def on_grid(xy_mm, along_m):
    """On a straight line through `GRID`, with a grade of 1 %."""
    ahead, right = (math.cos(HEADING), math.sin(HEADING), 0.01), (math.sin(HEADING), -math.cos(HEADING), 0)
    return GRID + along_m * np.array(ahead) + np.asarray(xy_mm) / 1000 @ np.array([right, (0, 0, 1)])


def upright(folder, cuts, rails="RAILS", labelled=True):
    document, model = new(units=6)
    for cut in cuts[::-1]:
        along = cut.chainage_m - 12000
        draw(model, cut, lambda xy, along=along: on_grid(xy, along), rails=rails)
        if labelled:
            label(model, cut.km, on_grid([0, 7000], along))
    return [saved(document, folder / "grid.dxf")]


def scaled_backwards(folder, cuts):
    """1:200 across and 1:100 up, looking back, with a crossed axis."""
    document, model = new()
    for n, cut in enumerate(cuts):
        at = np.array([100.0 + 60 * n, 40])
        draw(model, cut, lambda xy, at=at: xy / (-200, 100) + at, rails=None)
        for half in ((9, 0), (0, 70)):
            model.add_line(at - half, at + half, dxfattribs={"layer": "AXIS"})
        label(model, f"12+{cut.chainage_m - 12000:.1f}", np.add(at, (3, -12)))
    return [saved(document, folder / "plot.dxf")]


def table(folder, cuts, suffix):
    rows = [
        (cut.chainage_m / 1000, x / 1000, y / 1000, code)
        for cut in cuts
        for code, chain in (("Gewölbe", cut.lining), ("Konsole", cut.bracket), ("Schiene", RAILS))
        for x, y in (chain + np.array([7000, 412_000])).tolist()
    ]
    rows = [("Tunnel Süd",), (), ("KM", "Abstand [m]", "HÖHE [m]", "Code"), *rows]
    path = folder / f"table{suffix}"
    if suffix == ".xlsx":
        import openpyxl

        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    else:
        text = "\r\n".join(";".join(str(cell).replace(".", ",") for cell in row) for row in rows)
        path.write_bytes(text.encode("cp1252"))
    return [path]


_RAILS = {"rails_layer": "RAILS"}
FORMS = {
    "a file each": (files, {}),
    "row": (lambda *a: sheet(*a, columns=99), _RAILS),
    "column": (lambda *a: sheet(*a, columns=1), _RAILS),
    "grid": (lambda *a: sheet(*a, columns=4), _RAILS),
    "R12 without units": (lambda *a: sheet(*a, columns=4, version="R12"), _RAILS),
    "binary": (lambda *a: sheet(*a, columns=4, fmt="bin"), _RAILS),
    "frames": (lambda *a: sheet(*a, columns=3, frames="polyline"), _RAILS),
    "frames of lines": (lambda *a: sheet(*a, columns=3, frames="lines"), _RAILS),
    "frames and an origin": (
        lambda *a: sheet(*a, columns=3, frames="polyline", rails=None),
        {"origin": (59_000, -20_000)},
    ),
    "layers": (layers, {"rails_layer": "*rails"}),
    "named blocks": (lambda *a: blocks(*a, by_attribute=False), {}),
    "blocks with attributes": (lambda *a: blocks(*a, by_attribute=True), {}),
    "stack with texts": (lambda *a: stack(*a, labelled=True), _RAILS),
    "stack at its chainages": (lambda *a: stack(*a, labelled=False), _RAILS),
    "3D on the grid": (upright, _RAILS),
    "scaled, backwards, with an axis": (
        scaled_backwards,
        {"axis_layer": "AXIS", "scale": 200, "vertical_scale": 100, "looking_back": True},
    ),
    "CSV": (lambda *a: table(*a, ".csv"), {"rails_layer": "Schiene", "join_points": True}),
    "XLSX": (lambda *a: table(*a, ".xlsx"), {"rails_layer": "Schiene", "join_points": True}),
}


def load(paths, tracks=(), line=None, **options):
    """The sections that are placed, and the notices, with the errors that a check gives for the others."""
    notices = Notices()
    paths = paths if isinstance(paths, list) else [paths]
    delivery = load_sections(paths, SurveyOptions(**options), tracks, line or Line.constant(), notices)
    refused = [Refused(each, each.doubts[0]) for each in delivery.sections if not each.placements]
    report_refusals(refused, notices)
    return [each for each in delivery.sections if each.placements], notices


def about_track(section, track=0):
    survey, origin = section.survey, section.placements[track].origin_mm
    parts = [*shapely.points(survey.points - origin), *shapely.linestrings(survey.segments - origin)]
    return shapely.geometrycollections(parts)


def codes(notices):
    return [notice.code for notice in notices]
