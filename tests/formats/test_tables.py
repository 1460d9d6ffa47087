import zipfile

import numpy as np
import openpyxl
import pytest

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
