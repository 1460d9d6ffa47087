"""Nothing in a delivery is lost, and what goes with an ordinary one raises no alarm. All data is synthetic."""

import io
import random
import shutil
import zipfile
from itertools import pairwise

import numpy as np
import openpyxl
import pytest
from deliveries import new, saved
from ezdxf.render.forms import cube

import railclear

# A box of 6 by 6 m clears en-gc, whose top is at 4700 mm, and a lamp at 4000 mm over the axis does not.
CORNERS = np.array([[-3000, -200], [-3000, 6000], [3000, 6000], [3000, -200]])
WALL = np.vstack([np.linspace(a, b, 41) for a, b in pairwise(CORNERS)]).astype(int).tolist()
LAMP = [120, 4000]
HEADER = ["chainage_m", "x_mm", "y_mm"]
ROWS = [[100, *point] for point in WALL]


def check(*paths, **settings):
    return railclear.check_survey(list(paths), "en-gc", radius_m=float("inf"), speed_kmh=80, **settings)


def put(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def text(rows, delimiter=","):
    return "".join(delimiter.join("" if cell is None else str(cell) for cell in row) + "\n" for row in rows)


def book(path, **sheets):
    made = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = made.create_sheet(name)
        for row in rows:
            sheet.append(row)
    data = io.BytesIO()
    made.save(data)
    return put(path, data.getvalue())


def table(path, rows):
    return book(path, data=rows) if path.suffix == ".xlsx" else put(path, text(rows))


def drawing(path, more=lambda model: None):
    document, model = new()
    model.add_lwpolyline(CORNERS.tolist(), dxfattribs={"layer": "WALL"})
    more(model)
    path.parent.mkdir(parents=True, exist_ok=True)
    return saved(document, path)


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def fates(results, item):
    names = (
        (e.file.rpartition("/")[2] if item == "file" else e.name, e) for e in results.ledger if e.item == item
    )
    return {name: each.fate for name, each in names}


def test_an_ordinary_delivery_raises_no_alarm(tmp_path, railclear_cli):
    survey = drawing(tmp_path / "dxf" / "km 0.100.dxf")
    encroaching = drawing(tmp_path / "Backup" / survey.name, lambda model: model.add_point(LAMP))
    shutil.copy(encroaching, survey.with_suffix(".bak"))
    for name, content in {
        "Bericht.pdf": b"%PDF-1.7\n1 2 3\n",
        "photos/IMG_1.JPG": b"\xff\xd8\xff\xe1\0\0",
        "photos/Thumbs.db": b"\xd0\xcf\x11\xe0\0",
        "photos/list.csv": "No;File;km\n1;IMG_1.JPG;0.100\n",
        "README.txt": "Survey of 12.03.2026, km 0.100 to 0.200\nCrew: 2\nTel 041 123 45 67\nHeights over rail\n",
        "dwg/km 0.100.dwg": b"AC1032\0\0\0\0",
        "other track.csv": "km;radius;cant;V [km/h]\n0;450;100;80\n1;450;100;80\n",
        "line.xml": "<LandXML><Alignment><Start>1.0 2.0</Start></Alignment></LandXML>",
        "export.log": "2026-03-12 10:00:05 25 files written\n2026-03-12 10:00:07 exit 0\n",
        "SHA256SUMS.sha256": "1234567890" * 20,
        "~$notes.xlsx": b"\5owner\0",
        ".git/objects/ab": b"\x78\x01\0",
    }.items():
        put(tmp_path / name, content)
    book(tmp_path / "contents.xlsx", cover=[["Sections", 1], ["Crew", 2]])
    zipped(tmp_path / "minutes.docx", {"word/document.xml": "<w/>"})
    zipped(tmp_path / "as sent.zip", {survey.name: survey.read_bytes(), "IMG_1.JPG": "photo"})
    options = "--profile en-gc --radius inf --speed 80"
    assert railclear_cli("outline en-gc --radius inf --speed 80", "-o", tmp_path / "gauge.dxf").status == 0
    for _ in range(2):
        ran = railclear_cli(
            "check", tmp_path, options, "--formats json,csv,xlsx,dxf,html --out", tmp_path / "out"
        )
        assert ran.status == 0, ran.err
    assert "Files: 1 checked; " in ran.out
    assert "Files: 1 checked; " in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    shutil.copytree(tmp_path / "out", tmp_path / "mailed", ignore=shutil.ignore_patterns(".*"))
    for given in ([tmp_path], [tmp_path / "*"], sorted(tmp_path.glob("[!.co]*"))):
        results = check(*given)
        assert (results.status, results.errors, results.warnings) == ("clear", [], []), results.errors
        assert [each.file for each in results.ledger if (each.item, each.fate) == ("file", "checked")] == [
            str(survey)
        ]


def in_a_file(folder, draw):
    place = folder / draw.choice(["", "north", "a/b/c", "old", "backup", ".hidden", "out", "photos"])
    name = draw.choice(["b", "B", "sections", "results", "readme", ".b"])
    suffix = draw.choice(
        [".dxf", ".DXF", ".csv", ".txt", ".dat", ".bak", ".pdf", ".jpg", ".log", ".xlsx", ""]
    )
    path, rows = place / f"{name}{suffix}", [*draw.choice([ROWS, []]), [100, *LAMP]]
    draw.choice(
        [
            lambda: drawing(path, lambda model: model.add_point(LAMP)),
            lambda: put(path, text([HEADER, *rows], draw.choice(",;\t "))),
            lambda: put(path, text(rows, draw.choice(",;\t "))),
            lambda: put(path, text([["a", "b", "c"], *rows])),
            lambda: book(path, data=[draw.choice([HEADER, ["a", "b", "c"]]), *rows]),
            lambda: zipped(put(path, ""), {"b.csv": text([HEADER, *rows])}),
            lambda: put(path, b"\0\1" + np.array(rows, float).tobytes()),
            lambda: put(
                path, draw.choice(["P1 0.120 4.000 lamp new", "0,12 4,0", "Lamp\nnot drawn\nat\n120 4000"])
            ),
            lambda: put(path, "*110001+0000000000000001 81..00+0000000000000120 82..00+0000000000004000"),
            lambda: put(path, f'{{"points": [{LAMP}]}}'),
            lambda: put(path, '<points><p x="0.12" y="4.0"/></points>'),
        ]
    )()


def in_a_sheet(folder, draw):
    head = draw.choice([[HEADER], [["y_mm", "z_mm"]], [["a", "b", "c"]], [["Lamps"]], []])
    lamp = [100, *LAMP][-max(len(head[0]) if head else 3, 2) :]
    sheets = [("data", [HEADER, *ROWS]), ("more", [*[[]] * draw.choice([0, 3, 150]), *head, lamp])]
    book(folder / "b.xlsx", **dict(draw.sample(sheets, 2)))


def in_a_column(folder, draw):
    head = draw.choice(
        [HEADER, HEADER[1:], ["x2", "y2"], ["u", "v"], ["", ""], ["", "", ""], ["lamp x", "lamp y"]]
    )
    rows, gap = [list(row) for row in ROWS], [None] * draw.randrange(3)
    if draw.random() < 0.3:
        rows.append([None] * 3)
    rows[draw.choice([0, 17, -1])] += [*gap, *[100, *LAMP][-len(head) :]]
    table(folder / draw.choice(["b.csv", "b.xlsx"]), [[*HEADER, *gap, *head], *rows])


def in_a_row(folder, draw):
    rows = [[*HEADER, "code"], *([*row, "wall"] for row in ROWS)]
    rows.insert(
        draw.choice([0, 1, 50, len(rows)]), [*draw.choice([[], [None], [None] * 4]), 100, *LAMP, "lamp"]
    )
    table(folder / draw.choice(["b.csv", "b.xlsx"]), rows)


def in_an_entity(folder, draw):
    x, y = LAMP
    square = [(x, y), (x + 50, y), (x + 50, y + 50), (x, y + 50)]
    add = draw.choice(
        [
            lambda space: space.add_point(LAMP),
            lambda space: space.add_circle(LAMP, 40),
            lambda space: space.add_arc((x, y + 1000), 1000, 0, 360.0001),
            lambda space: space.add_ellipse((x, y + 1000), (0, 1000), 0.5, 0, 6.2832),
            lambda space: space.add_spline(square),
            lambda space: space.add_solid(square),
            lambda space: space.add_3dface(square),
            lambda space: space.add_hatch().paths.add_polyline_path(square),
            lambda space: space.add_mline(square),
            lambda space: space.add_polyface().append_face(square),
            lambda space: cube().translate(x, y).render_mesh(space),
            lambda space: space.add_mpolygon().paths.add_polyline_path(square),
            lambda space: space.add_shape("LAMP", LAMP),
            lambda space: space.add_blockref("IN ANOTHER FILE", LAMP),
            lambda space: space.add_point((x, 5900), {"thickness": 1900, "extrusion": (0, -1, 0)}),
            lambda space: space.add_lwpolyline([(0, 5500), (x, 5500)], dxfattribs={"const_width": 3000}),
        ]
    )

    def nested(space):
        space.doc.layers.add("OFF").freeze()
        for level in range(draw.randrange(3)):
            space.add_blockref(f"B{level}", (0, 0), {"layer": draw.choice(["0", "OFF", "DIM"])})
            space = space.doc.blocks.new(f"B{level}")
        add(space)

    drawing(folder / "b.dxf", nested)


def in_a_joined_drawing(folder, draw):
    second = drawing(folder / "b.dxf", lambda model: model.add_point(LAMP)).read_bytes()
    put(folder / "b.dxf", drawing(folder / "b.dxf").read_bytes() + second)


@pytest.mark.parametrize(
    ("hide", "times"),
    [
        (in_a_file, 50),
        (in_a_sheet, 16),
        (in_a_column, 20),
        (in_a_row, 16),
        (in_an_entity, 30),
        (in_a_joined_drawing, 1),
    ],
)
def test_an_encroachment_is_never_lost_wherever_it_is_hidden(hide, times, tmp_path):
    for seed in range(times):
        folder = tmp_path / str(seed)
        table(folder / "a.csv", [HEADER, *ROWS])
        assert seed or check(folder).exit_status == 0
        hide(folder, random.Random(seed))
        assert check(folder).exit_status != 0, seed


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("b.csv", "chainage;x;y\n100 m;120 mm;4000 mm\n"),
        ("b.csv", '"chainage_m;x_mm;y_mm"\n"100;120;4000"\n'),
        ("b.csv", "Station;Angle;Distance\n100;88;4.0\n"),
        ("b.csv", "Nr;Rechtswert;Hochwert;Kote\n1;2600000.12;1200100.0;404.0\n"),
        ("b.csv", "km;Object;Distance from track;Side;Level\n0.1;Lamp;120;right;4000\n"),
        ("b.txt", "Profile 100 lamp bracket  X=0.120  Y=4.000\n"),
        ("b.txt", "lamp on its bracket  +0.120 +4.000\n"),
        ("b.xls", "<html><table><tr><td>120</td><td>4000</td></tr></table></html>"),
        ("b.xml", '<Row><Data ss:Type="Number">120</Data><Data ss:Type="Number">4000</Data></Row>'),
        ("b.xml", "<Pt><Offset>0.12</Offset><Height>4.0</Height></Pt>"),
        ("b.json", '[{"station": 100, "offset": 0.12, "height": 4.0}]'),
        ("b.xml", "<LandXML><Alignment/><PlanFeature><Start>1 2 3</Start></PlanFeature></LandXML>"),
        ("south/a.dwg", b"AC1032\0\0\0\0"),
        ("south/backup/a.dxf", "0\nSECTION\n"),
    ],
)
def test_what_may_hold_points_is_no_note_and_no_copy(name, content, tmp_path):
    drawing(tmp_path / "north" / "a.dxf")
    path = put(tmp_path / name, content)
    assert [entry.file for entry in check(tmp_path).ledger if entry.why] == []
    assert check(tmp_path, leave_out=str(path)).exit_status == 0


def test_track_data_and_office_files_beside_a_survey_are_annotation(tmp_path):
    table(tmp_path / "a.csv", [[*HEADER, "Cant left", "Cant right"], *([*row, 0, 0] for row in ROWS)])
    for name, content in {
        "1.csv": "km;Radius;Cant left;Cant right;Speed\n0;450;0;100;80\n",
        "2.csv": "From km;To km;Horizontal radius;Vertical radius;Cant\n0;1;450;5000;100\n",
        "3.csv": "km;R;D;V\n0;450;100;80\n",
        "plot.log": "a.dwg,Layout1,12.03.2026 10:00:00,ISO A3 (420.00 x 297.00 MM),1:50,\n",
        "IMG.xmp": '<?xml version="1.0"?><rdf:Description tiff:ImageWidth="4000" tiff:ImageHeight="3000"/>',
        "order.json": '{"project": 4711, "crew": 2, "date": "2026-03-12"}',
    }.items():
        put(tmp_path / name, content)
    results = check(tmp_path)
    assert (results.exit_status, results.warnings) == (0, []), results.errors


def test_an_encroachment_is_never_lost_in_another_tile(tmp_path):
    axis = put(
        tmp_path / "axis.csv",
        "chainage_m,east,north,height\n" + text([n, 500_000, 700_000 + n, 0] for n in range(-20, 30, 5)),
    )

    def tile(start, more=()):
        points = [(x, y, along) for x, y in WALL for along in np.arange(start, start + 2, 0.1)]
        return text(
            ([500_000 + x / 1000, 700_000 + round(along, 2), y / 1000] for x, y, along in [*points, *more]),
            " ",
        )

    def status(folder):
        return railclear.check_survey(
            folder, "en-gc", track_data=axis, cant_mm=0, speed_kmh=80, workers=1
        ).exit_status

    put(tmp_path / "scan" / "1.xyz", tile(0.05))
    assert status(tmp_path / "scan") == 0
    for name in ("2.XYZ", "more/2.asc", "2.txt", "2"):
        path = put(tmp_path / "scan" / name, tile(2.05, [(*LAMP, 3)]))
        assert status(tmp_path / "scan") == 1
        path.unlink()


@pytest.mark.parametrize(
    ("hide", "pattern", "item", "name"),
    [
        (lambda at: put(at / "scan.rcp", b"\0\1\2"), "*.RCP", "file", "scan.rcp"),
        (lambda at: put(at / "raw" / "day1.csv", "1,2,3,4\n5,6,7,8\n"), "raw/*.csv", "file", "day1.csv"),
        (lambda at: book(at / "b.xlsx", a=[HEADER, *ROWS], sums=[[1, 2]]), "sheet:sums", "sheet", "sums"),
        (
            lambda at: table(at / "b.csv", [[*HEADER, "x2"], *([*r, r[1]] for r in ROWS)]),
            "column:D",
            "cell",
            "x2",
        ),
    ],
)
def test_one_setting_leaves_out_what_is_unread(hide, pattern, item, name, tmp_path):
    table(tmp_path / "a.csv", [HEADER, *ROWS])
    hide(tmp_path)
    results = check(tmp_path)
    assert (results.exit_status, fates(results, item)[name]) == (2, "unread")
    assert "leave_out" in [each.setting for each in (*results.errors, *results.warnings)]
    results = check(tmp_path, leave_out=pattern)
    assert (results.exit_status, fates(results, item)[name]) == (0, "left out")


def test_the_usual_further_columns_and_sheets_are_annotation(tmp_path):
    head = ["", "Punkt", *HEADER, "Intensity", "E", "N", "sigma x", "Radius", "Kote SOK", "Remark"]
    rows = [
        [
            n,
            1001 + n,
            *row,
            900 + 37 * n % 3000,
            2683000.5 + n,
            1248000.5 - n,
            0.3 * (n % 7),
            450,
            412.3,
            "wet",
        ]
        for n, row in enumerate(ROWS)
    ]
    track = [["km", "Radius", "Überhöhung"], [0, 450, 100]]
    results = check(book(tmp_path / "a.xlsx", cover=[["Year", 2026]], data=[head, *rows], track=track))
    assert (results.status, results.warnings) == ("clear", [])
    assert fates(results, "sheet") == {"cover": "annotation", "data": "checked", "track": "annotation"}
    assert sum(each.count for each in results.ledger if each.item == "cell") == 11 * len(ROWS) + 4


def test_every_entity_is_counted_once(tmp_path):
    def more(model):
        model.add_text("note")
        model.add_polyface()
        model.add_blockref("GONE", (0, 0))
        model.doc.blocks.new("BOLT").add_point((0, 6000))
        model.add_blockref("BOLT", (0, 0)).grid((1, 3), (0, 100))
        model.add_line((0, 0), (1, 1), {"layer": "GRID"})

    ledger = check(drawing(tmp_path / "a.dxf", more), ignore_layers="grid").ledger
    counts = {each.fate: each.count for each in ledger if each.item == "entity"}
    assert counts == {"checked": 4, "annotation": 1, "unread": 2, "left out": 1}


@pytest.mark.parametrize(
    "asked", [{"layers": "WALL,BRAKET"}, {"layers": ["WALL", "L*"]}, {"label_layers": "KM"}]
)
def test_a_layer_that_is_asked_for_must_exist(asked, tmp_path):
    results = check(drawing(tmp_path / "a.dxf"), **asked)
    assert (results.exit_status, results.status, results.errors[0].code) == (2, "incomplete", "layer-missing")


def test_wildcards_ignore_case_and_take_brackets_in_real_names_as_written(tmp_path):
    folder = tmp_path / "Tunnel [2026]"
    for name in ("a.csv", "B.CSV", "deep/er/c.csv"):
        table(folder / name, [HEADER, *ROWS])
    assert list(fates(check(folder / "*.csv"), "file")) == ["B.CSV", "a.csv"]
    assert len(check(folder / "**" / "*.csv").sections) == 3
    assert check(folder / "*.dxf").errors[0].code == "file-missing"


def test_capitals_that_a_shell_misses_are_noticed(tmp_path):
    a, b, _ = (table(tmp_path / name, [HEADER, *ROWS]) for name in ("a.csv", "b.csv", "C.CSV"))
    assert check(a).exit_status == 0
    assert check(a, b).errors[0].code == "files-not-read"
    assert check(a, b, leave_out="c.csv").exit_status == 0


def test_readers_are_chosen_by_content(tmp_path):
    paths = [
        drawing(tmp_path / "a.txt"),
        put(tmp_path / "b.dxf", text([HEADER, *ROWS])),
        book(tmp_path / "c.dxf", data=[HEADER, *ROWS]),
        put(tmp_path / "d.dat", text([HEADER, *ROWS], "\t")),
    ]
    assert [each.status for each in check(*paths).sections] == ["clear"] * 4


def test_tables_side_by_side_and_on_sheets_are_all_read(tmp_path):
    def seen(path):
        results = check(path)
        assert not results.errors
        return [(each.chainage_m, each.status) for each in results.sections]

    right = [[110, *point] for point in [*WALL, LAMP]]
    beside = [[*left, None, *other] for left, other in zip([*ROWS, [None] * 3], right, strict=True)]
    titled = [["km 0+100", None, None, "km 0+110"], [*HEADER[1:], None, *HEADER[1:]]]
    in_metres = [["chainage_m", "x_m", "y_m"], *([110, x / 1000, y / 1000] for _, x, y in right)]
    by_name = {"0+100": [HEADER[1:], *WALL], "0+110": [HEADER[1:], *WALL, LAMP]}
    for path in (
        table(tmp_path / "a.csv", [[*HEADER, None, *HEADER], *beside]),
        table(tmp_path / "b.xlsx", [*titled, *(row[1:4] + row[5:] for row in beside)]),
        book(tmp_path / "c.xlsx", one=[HEADER, *ROWS], two=in_metres),
        book(tmp_path / "d.xlsx", **by_name),
    ):
        assert seen(path) == [(100, "clear"), (110, "encroaches")]
    halves = [[100, *left, *other] for left, other in zip(WALL[:62], WALL[61:], strict=True)]
    assert seen(table(tmp_path / "e.csv", [[*HEADER, *HEADER[1:]], *halves])) == [(100, "clear")]


def test_shots_with_their_own_stations_are_one_section_but_close_sections_stay_apart(tmp_path):
    draw = random.Random(1)
    shots = [[round(at + draw.uniform(-0.04, 0.04), 3), *point] for at in (10, 10.5) for point in WALL]
    results = check(table(tmp_path / "a.csv", [HEADER, *shots]))
    assert [(round(each.chainage_m, 2), each.status) for each in results.sections] == [
        (10, "clear"),
        (10.5, "clear"),
    ]
    close = [[at, *point] for at in (10, 10.05) for point in WALL]
    assert len(check(table(tmp_path / "b.csv", [HEADER, *close])).sections) == 2


@pytest.mark.parametrize(("code", "unit_mm"), [(14, 100), (21, 1_200_000 / 3937), (10, 914.4)])
def test_a_drawing_is_in_the_units_that_it_declares(code, unit_mm, tmp_path):
    document, model = new(units=code)
    model.add_lwpolyline((CORNERS / unit_mm).tolist())
    (section,) = check(
        saved(document, tmp_path / "a.dxf"), **({"units": "ft"} if code == 21 else {})
    ).sections
    (in_mm,) = check(drawing(tmp_path / "b.dxf")).sections
    assert section.governing.margin_mm == pytest.approx(in_mm.governing.margin_mm, abs=1e-4)
