"""The register relaxes verdicts, so it accepts only by what is understood in full."""

from datetime import date, timedelta

import numpy as np
import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font
from plain_sections import portal

import railclear
from railclear.check.acceptances import Entry, EntryIndex
from railclear.check.register import read_register
from railclear.errors import InputError
from railclear.model.notices import Notices

TODAY = date.today()


def read(folder, approval="Letter 1", name="", **more):
    """How many entries a register of one row has in force, and its warnings."""
    cells = {"chainage_m": "100", "object": "Pipe", "approval": approval, "depth_mm": "30"} | more
    (folder / "r.csv").write_text(f"{';'.join(cells)}\n{';'.join(cells.values())}\n", encoding="utf-8")
    notices = Notices()
    return len(read_register(folder / "r.csv", notices, name)), [each.code for each in notices.warnings]


@pytest.mark.parametrize("header", ["Side of track", "remark", "max height_mm", "side (from the portal)"])
def test_an_unknown_column_is_named(tmp_path, header):
    with pytest.raises(InputError, match="not understood") as refusal:
        read(tmp_path, **{header: "left"})
    assert refusal.value.params["names"] == [header]


@pytest.mark.parametrize(
    "text",
    [
        "",
        "-",
        "–",
        "?",
        "#N/A",
        "#NV",
        "#BEZUG!",
        "#DIV/0!",
        "Err:502",
        "0",
        "n/a",
        "None",
        "pending",
        "FALSE",
        "pending approval",
        "beantragt am 12.03.2026",
        "Letter 12 (withdrawn)",
        "not yet",
        "to be confirmed",
        "Letter 12?",
    ],
)
def test_what_is_no_approval(tmp_path, text):
    with pytest.raises(InputError, match=r"line 2: .* is no approval"):
        read(tmp_path, text)
    assert read(tmp_path, text, status="pending") == (0, ["accepted-not-in-force"])


@pytest.mark.parametrize("text", ["#117", "17", "Letter no 12", "Note 4", "BAV", "Odločba 2024/117"])
def test_what_is_an_approval(tmp_path, text):
    assert read(tmp_path, text) == (1, [])


@pytest.mark.parametrize(
    ("column", "holds", "lapsed", "unclear"),
    [
        ("status", ["", "Approved", "GÜLTIG"], ["withdrawn", "abgelehnt"], ["-", "approved?", "not valid"]),
        (
            "valid_until",
            ["", f"{TODAY + timedelta(1)}", "31.12.2999", "31/12/2999", "12/31/2999"],
            [f"{TODAY - timedelta(1)}", "1. 2. 2001"],
            ["01/02/2999", "2999", "45000", "2999-02-30", "#N/A", "-"],
        ),
    ],
)
def test_only_an_entry_in_force_accepts(tmp_path, column, holds, lapsed, unclear):
    for text in holds:
        assert read(tmp_path, **{column: text}) == (1, [])
    for text in lapsed:
        assert read(tmp_path, **{column: text}) == (0, ["accepted-not-in-force"])
    for text in unclear:
        with pytest.raises(InputError, match=f"line 2.*{column}"):
            read(tmp_path, **{column: text})


def test_a_workbooks_dates_are_read(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["chainage_m", "object", "approval", "depth_mm", "valid until"])
    book.active.append([100, "old", "A", 30, date(2001, 2, 3)])
    book.active.append([100, "new", "B", 30, date(2999, 2, 3)])
    book.save(tmp_path / "r.xlsx")
    assert [each.object for each in read_register(tmp_path / "r.xlsx", Notices())] == ["new"]


@pytest.mark.parametrize(
    ("name", "status"), [("bridge  1.12", "tight"), ("Bridge 11.2", "encroaches"), ("", "encroaches")]
)
def test_an_entry_holds_for_its_structure_alone(tmp_path, name, status):
    rows = "".join(f"100,{x},{y}\n" for x, y in portal(right=1650))
    (tmp_path / "s.csv").write_text(f"chainage_m,x_mm,y_mm\n{rows}")
    (tmp_path / "r.csv").write_text(
        "chainage_m,object,approval,depth_mm,structure\n100,Wall,A,300,Bridge 1.12\n"
    )
    (tmp_path / "job.toml").write_text(
        f'format = 1\nproject.structure = "{name}"\nsurvey.files = ["s.csv"]\ncheck.register_file = "r.csv"\n'
        'tracks = [{ profiles = ["en-gc"], radius_m = 0, speed_kmh = 80 }]'
    )
    results = railclear.check_survey(tmp_path / "job.toml", join_points=True)
    assert results.status == status
    assert ("accepted-elsewhere" in [each.code for each in results.warnings]) == (status == "encroaches")


def test_the_index_finds_every_entry_that_holds_and_few_others():
    random = np.random.default_rng(1)
    starts, lengths = random.uniform(0, 5000, 1000).round(1), random.choice([0, 0, 8], 1000)
    entries = [
        Entry("", 0, 5000, "", "", 1),
        *(Entry("", a, a + b, "", "", 1) for a, b in zip(starts, lengths, strict=True)),
    ]
    index = EntryIndex(entries)
    for at in [*(starts[:50] - 0.05), *starts[50:100], None]:
        near = index.near(at)
        assert [each for each in near if each.holds_at(at)] == [each for each in entries if each.holds_at(at)]
        assert len(near) < 10


def test_words_under_no_header_are_refused(tmp_path):
    assert read(tmp_path, **{"": ""}) == (1, [])
    with pytest.raises(InputError, match=r"not understood.*'E'"):
        read(tmp_path, **{"": "withdrawn"})


@pytest.mark.parametrize("column", ["status", "valid_until", "side"])
@pytest.mark.parametrize("cell", ["#N/A", "=Other!A1"])
def test_a_failed_formula_is_no_empty_cell(tmp_path, column, cell):
    book = openpyxl.Workbook()
    book.active.append(["chainage_m", "object", "approval", "depth_mm", column])
    book.active.append([100, "Pipe", "A", 30, cell])
    book.save(tmp_path / "r.xlsx")
    with pytest.raises(InputError):
        read_register(tmp_path / "r.xlsx", Notices())


HEADER = ["chainage_m", "object", "approval", "depth_mm"]


def test_a_row_with_text_that_is_struck_through_accepts_nothing(tmp_path):
    book = openpyxl.Workbook()
    book.active["A2"].font = Font(strike=True)
    sheet = book.create_sheet("Register")
    for row in [HEADER, *([100 * n, "Pipe", "Letter 1", 30] for n in range(2, 7))]:
        sheet.append(row)
    sheet["B3"].font = sheet["E4"].font = Font(strike=True)
    sheet["C5"] = CellRichText(TextBlock(InlineFont(strike=True), "Letter 1"), " of 2019")
    sheet["B6"].font = Font(strike=False, bold=True)
    book.save(tmp_path / "r.xlsx")
    notices = Notices()
    assert [each.from_m for each in read_register(tmp_path / "r.xlsx", notices)] == [200, 400, 600]
    assert [each.code for each in notices.warnings] == ["accepted-not-in-force"] * 2


def test_a_further_row_withdraws_an_approval(tmp_path):
    rows = ["100,Pipe,L1,30,approved", "100,Pipe,L2,20,approved", "100,pipe,L1,30,withdrawn"]
    (tmp_path / "r.csv").write_text("\n".join([",".join([*HEADER, "status"]), *rows]))
    assert [each.approval for each in read_register(tmp_path / "r.csv", Notices())] == ["L2"]


@pytest.mark.parametrize(("sheet", "title"), [("Withdrawn", "Tunnel"), ("Register", "DRAFT of 3 May")])
def test_a_title_speaks_for_every_row(tmp_path, sheet, title):
    book = openpyxl.Workbook()
    book.active.title = sheet
    for row in [[title], HEADER, [100, "Pipe", "Letter 1", 30]]:
        book.active.append(row)
    book.save(tmp_path / "r.xlsx")
    with pytest.raises(InputError, match="may not be in force"):
        read_register(tmp_path / "r.xlsx", Notices())


def test_millimetres_under_a_header_in_metres_are_refused(tmp_path):
    (tmp_path / "r.csv").write_text("chainage_m,object,approval,depth_m\n100,Pipe,Letter 1,30\n")
    with pytest.raises(InputError, match="30 m deep"):
        read_register(tmp_path / "r.csv", Notices())


def test_a_filled_sheet_does_not_stand_in_for_an_empty_one(tmp_path):
    book, headers = openpyxl.Workbook(), ["chainage_m", "object", "approval", "depth_mm"]
    book.active.append(headers)
    old = book.create_sheet("Old")
    for row in (headers, [100, "Pipe", "Letter 12", 50]):
        old.append(row)
    book.save(tmp_path / "register.xlsx")
    with pytest.raises(InputError, match="also has writing on 'Sheet'"):
        read_register(tmp_path / "register.xlsx", Notices())
