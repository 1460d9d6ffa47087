import zipfile
from contextlib import nullcontext

import numpy as np
import openpyxl
import pytest
import xlsxwriter

from railclear.errors import InputError
from railclear.formats.tables import CHAINAGE_NAMES, Column, read_table, text, workbook

COLUMNS = [
    Column("chainage", CHAINAGE_NAMES, required=True),
    Column("x", ("x", "Überhöhung", "točka"), required=True),
    Column("note", ("note",)),
]


def read(tmp_path, content, encoding="utf-8", **keywords):
    path = tmp_path / "table.csv"
    path.write_bytes(content.encode(encoding))
    return read_table(path, COLUMNS, **keywords)


def values(table):
    return [table.chainages("chainage").tolist(), table.lengths("x", to="mm", default="mm").tolist()]


def book(tmp_path, **sheets):
    made = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = made.create_sheet(name)
        for row in rows:
            sheet.append(row)
    made.save(tmp_path / "table.xlsx")
    return tmp_path / "table.xlsx"


@pytest.mark.parametrize(
    "content",
    [
        "chainage_m,x_mm\n12340.5,-1250\n12350,7.5\n",
        "Chainage, x and more\n\nCHAINAGE [m];X (mm)\r\n12340,5;-1250\r\n;\r\n12350;7,5",
        "sep=;\nkm;x in m\n12,3405;-1,250\n12,350;0,0075\n",
        "Station\tx\n12'340.5\t−1’250\n12'350\t7.5\n",
        "PK [m]   x [cm]\n-------  ------\n  12340.5  -125\n\n 12350   0.75\n",
        "station x\n[km] [mm]\n12.3405 -1250\n12.35 7.5\n",
        "id,station,x\nP1,12340.5,-1250\nid,station,x\nP2,12350,7.5\n",
        "id,station,x\nP1,12340.5,-1250\n# P3,1,2\nP2,12350,7.5\n",
        "pel;x;\n12+340,5;-1 250;\nK12+350;7,5;\n",
        "Station;x\n12.340,5;-1.250\nStation;x\n12.350;7,5\n",
        'station,x\n"12,340.5","-1,250"\n"12,350", 7.5\n',
        'station,x,note\n"12340,5",-1250,"a,\nb"\n12350,"7,5"\n',
        "# station|x\rkm 12.3405|-1250 mm\r12,3+50|7.5 mm\r",
    ],
)
def test_every_spelling_gives_the_same_numbers(tmp_path, content):
    assert np.allclose(values(read(tmp_path, content)), [[12340.5, 12350], [-1250, 7.5]], rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    ("header", "encoding"),
    [("Überhöhung", code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp850", "mac_roman")]
    + [("TOČKA", "cp1250"), ("Ueberhoehung", "ascii")],
)
def test_encodings(tmp_path, header, encoding):
    assert values(read(tmp_path, f"station;{header}\n1;2\n", encoding)) == [[1], [2]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("station,x\n1,2\n\n3,nan\n", "line 4, column 'x': 'nan' is not a number"),
        ("station,x\n1,1e999\n", "not a number"),
        ("station,x\n1,1_0\n", "not a number"),
        ("station,x\n1,2\n3\n", "line 3, column 'x': the cell is empty"),
        ("station,x\n1,2\n#REF!,3\n", "line 3.*not a number"),
        ("station,x\n1,2\nTotal,3\n", "line 3.*'Total'"),
        ("station,x\n1,5,2,5\n", "line 2 has 4 cells.*decimal commas"),
        ("station x note\n1 2\n", "line 2 has 2 cells"),
        ("station\tx\n1\t1,250\n", "decimals or thousands"),
        ("station;x\n1;2.35\n2;2,345\n", "line 3.*decimals or thousands"),
        ("station;x\n1,5;1.200\n", "decimals or thousands"),
        ("station,x\n12+34.5,1\n", "'12\\+34.5' is not a number"),
        ('station,x,note\n1,2,"a\n3,4,b\n', "line 2: a quotation mark"),
        ('station,x,note\n1,2,"\n3,4,b\n5,6,"\n', "line 2: a quotation mark"),
        ("station,km,x\n1,2,3\n", "'station', 'km' mean the same"),
        ("station,y\n1,2\n", "needs columns headed 'x'"),
        ("station,x [furlong]\n1,2\n", "unknown unit 'furlong'"),
        ("1,2\nstation,x\n3,4\n", "line 1 holds numbers above"),
        ("station,x\n\n", "no rows"),
        ("", "no header"),
        ("station,x\n1,2\n\0\0\0", "damaged"),
    ],
)
def test_refusals_name_the_place_and_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        values(read(tmp_path, content))


def test_a_stated_unit_fills_in_but_never_overrides(tmp_path):
    assert read(tmp_path, "station,x\n1,2\n").lengths("x", "mm", stated="m")[0] == 2000
    with pytest.raises(InputError, match="is in cm, but m was stated"):
        read(tmp_path, "station,x_cm\n1,2\n").lengths("x", "mm", stated="m")


def test_blanks_words_texts_and_what_was_left_out(tmp_path):
    table = read(tmp_path, "station;x;note;who\n1;;a b ;me\n# checked\n2;Gerade\n3;-∞\n")
    found = table.numbers("x", blank=True, words={"gerade": 0, "∞": np.inf})
    np.testing.assert_equal(found, [np.nan, 0, np.inf])
    assert table.texts("note") == ["a b", "", ""]
    assert table.unused == ("who",)
    assert table.lines.tolist() == [2, 4, 5]
    assert "line 3" in table.notices.warnings[0].message


def test_bare_numbers_are_read_only_where_the_caller_gives_an_order(tmp_path):
    table = read(tmp_path, "1,5;2,5\n3;4\n", headerless=[("chainage", "x")])
    assert values(table) == [[1.5, 3], [2.5, 4]]
    assert table.notices.assumptions[0].code == "table-columns-assumed"
    for content, layouts in (("1;2\n", ()), ("b;a\n1;2\n", [("chainage", "x")])):
        with pytest.raises(InputError, match="needs columns"):
            read(tmp_path, content, headerless=layouts)


def test_line_numbers_hold_across_quick_and_careful_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "_BLOCK_CHARACTERS", 30)
    rows = ["" if n % 7 == 0 else "," if n % 31 == 0 else f"{n},{-n}" for n in range(2, 200)]
    table = read(tmp_path, "\n".join(["station,x", *rows]))
    expected = [n for n in range(2, 200) if n % 7 and n % 31]
    assert table.lines.tolist() == table.chainages("chainage").tolist() == expected


def test_workbook(tmp_path):
    rows = [["Tunnel"], [], [None, "km", "x"], [None, 12.345, -5], [], [None, "12+400", "7"]]
    table = read_table(book(tmp_path, cover=[["Hello"]], data=rows), COLUMNS)
    assert values(table) == [[12345, 12400], [-5, 7]]
    assert str(table.place(1)).endswith("sheet 'data', row 6")
    assert "'cover'" in table.notices.warnings[0].message


def test_workbook_refusals(tmp_path, monkeypatch):
    rows = [["km", "x"], [1, 2]]
    with pytest.raises(InputError, match="'a', 'b' all hold"):
        read_table(book(tmp_path, a=rows, b=rows), COLUMNS)
    with pytest.raises(InputError, match="formulas without results"):
        read_table(book(tmp_path, a=[*rows, ["=A2+1", "=B2"]]), COLUMNS)
    path = book(tmp_path, a=rows)
    monkeypatch.setattr(workbook, "MOST_UNPACKED_MB", 1)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", b" " * 2_000_000)
    with pytest.raises(InputError, match="limit of 1 MB"):
        read_table(path, COLUMNS)
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(InputError, match="damaged"):
        read_table(path, COLUMNS)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(
            (name, "cp1250")
            for name in ("Luč", "Ključ oboka", "točke", "Obloga šč", "Oświetlenie łuku", "Ostění č")
        ),
        *(
            (name, "cp1252")
            for name in ("Gewölbe Süd", "lumière", "Høyde på", "caffè", "Señal", "Rohr ø 30°")
        ),
        *((name, "cp850") for name in ("Gewölbe Süd", "Träger", "clé de voûte")),
        ("Ključ škatle", "cp852"),
    ],
)
def test_names_tell_the_code_page_where_the_headers_cannot(tmp_path, name, encoding):
    assert read(tmp_path, f"station;x;note\n1;2;{name}\n", encoding).texts("note") == [name]


@pytest.mark.parametrize("end", ["\r\n", "", "\r\n\x1a"])
def test_joined_files_keep_their_byte_order_marks(tmp_path, end):
    content = "".join(f"\ufeffsep=;\r\nstation;x\r\n{n};2{end}" for n in (1, 3))
    assert values(read(tmp_path, content)) == [[1, 3], [2, 2]]


def test_a_point_beside_whole_numbers_marks_thousands(tmp_path):
    assert values(read(tmp_path, "station;x\n950;-1.705\n1.250;-139\n")) == [[950, 1250], [-1705, -139]]
    assert values(read(tmp_path, "km;x\n12.340;1.550\n12.350;139\n")) == [[12340, 12350], [1550, 139]]
    assert values(read(tmp_path, "station;x\n950.000;0\n1.250;139\n")) == [[950, 1.25], [0, 139]]
    with pytest.raises(InputError, match="decimals or thousands"):
        values(read(tmp_path, "station;x\n950;1\n1.255;2\n"))


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: change(archive.read(name)) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return path


def test_a_cell_that_is_merged_downwards_holds_for_its_rows_also_in_strict_open_xml(tmp_path):
    def change(part):
        for old, new in {
            b"schemas.openxmlformats.org/spreadsheetml/2006/main": b"purl.oclc.org/ooxml/spreadsheetml/main",
            b"schemas.openxmlformats.org/officeDocument/2006": b"purl.oclc.org/ooxml/officeDocument",
            b"</row></sheetData>": b'</row></sheetData><mergeCells><mergeCell ref="A2:A9"/></mergeCells>',
        }.items():
            part = part.replace(old, new)
        return part

    path = rewritten(book(tmp_path, a=[["station", "x"], [5, 1], [None, 2]]), change)
    assert values(read_table(path, COLUMNS)) == [[5, 5], [1, 2]]


def test_error_values_are_neither_blank_nor_comments(tmp_path):
    with pytest.raises(InputError, match=r"row 3.*'#REF!' is not a number"):
        values(read_table(book(tmp_path, a=[["station", "x"], [1, 2], ["#REF!", "#N/A"]]), COLUMNS))


@pytest.mark.parametrize("result", [0, 120])
def test_a_placeholder_is_no_result_of_a_formula(tmp_path, result):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as made:
        sheet = made.add_worksheet()
        sheet.write_row(0, 0, ["station", "x"])
        sheet.write(1, 0, 0)
        sheet.write_formula(1, 1, "=0.12*1000", None, result)
    with pytest.raises(InputError, match="without results") if result == 0 else nullcontext():
        assert values(read_table(tmp_path / "a.xlsx", COLUMNS)) == [[0], [120]]


def test_a_cell_in_the_far_corner_does_not_fill_the_memory(tmp_path):
    path = rewritten(
        book(tmp_path, a=[["station", "x"], [1, 2]]), lambda part: part.replace(b'"B2"', b'"XFD1048576"')
    )
    with pytest.raises(InputError, match="cells for a workbook"):
        read_table(path, COLUMNS)
