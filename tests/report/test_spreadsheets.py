import csv

import openpyxl
import pytest
from report_cases import HOSTILE, hostile, run, section, tunnel

from railclear.model.results import ProfileRecord
from railclear.report.content.inspection_list import inspection_list
from railclear.report.write import write_reports
from railclear.report.writers.csv import csv_cell


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def sheet_rows(sheet):
    headers, *rows = sheet.iter_rows(values_only=True)
    return [dict(zip(headers, row, strict=True)) for row in rows]


def test_csv_and_xlsx_hold_the_same_figures_and_no_encroachment_is_zero(tmp_path):
    write_reports(tunnel(), tmp_path, ["csv", "xlsx"])
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    rows = csv_rows(tmp_path / "results.csv")
    assert [row["margin_mm"] for row in rows] == ["200.0", "60.0", "-42.3", "-0.1", "150.0", ""]
    assert [row["margin_mm"] for row in sheet_rows(book["Results"])] == [200, 60, -42.3, -0.1, 150, None]
    assert [row["depth_mm"] for row in csv_rows(tmp_path / "encroachments.csv")] == ["42.3", "0.1"]
    assert [row["depth_mm"] for row in sheet_rows(book["Encroachments"])] == [42.3, 0.1]
    assert (rows[-1]["status"], rows[-1]["reasons"]) == (
        "incomplete",
        "the radius is outside the rule's range",
    )
    assert book["Summary"]["B2"].value.startswith("ENCROACHES")


def test_names_are_never_formulas(tmp_path):
    write_reports(hostile(), tmp_path, ["csv", "xlsx"])
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert [row["section"] for row in sheet_rows(book["Results"])] == HOSTILE
    assert not [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    assert [row["layer"] for row in csv_rows(tmp_path / "results.csv")] == ["'=1+1", *HOSTILE[1:]]


@pytest.mark.parametrize(
    ("cell", "saved"),
    [("@a", "'@a"), ("\t=1", "' =1"), ("a;=1", "a;'=1"), ("a\n=1", "a =1"), ("a-b", "a-b"), (-4.5, -4.5)],
)
def test_text_that_a_spreadsheet_would_run_is_marked(cell, saved):
    assert csv_cell(cell) == saved


def under(rulebook, name="box"):
    texts = {"name": name, "title": "", "rulebook": "", "source": "", "grade": "confirmed"}
    return ProfileRecord(**texts, required=["limit"], parameters={}, definition={"rulebook": rulebook})


def test_the_inspection_list_follows_chapter_10():
    margins = [(99.9, False), (100.0, False), (49.9, True), (50.0, True), (-5.0, True)]
    sections = [section(str(margin), margin) for margin, _ in margins]
    for each, (_, nominal) in zip(sections, margins, strict=True):
        each.results[0].nominal = nominal
    listed = list(inspection_list(run(*sections, profiles=[under("en15273")])))
    assert [(each.section.name, each.under_mm) for each in listed] == [
        ("99.9", 100),
        ("49.9", 50),
        ("-5.0", 50),
    ]
    assert listed[0].why == "near: left"


@pytest.mark.parametrize(
    ("profiles", "listed"),
    [
        ([under("en15273")], ["B", "C", "D", "F"]),
        ([under("swiss"), under("en15273", "other")], ["F"]),
        ([under("swiss")], []),
    ],
)
def test_near_and_unchecked_sections_are_listed_only_under_a_rule(tmp_path, profiles, listed):
    write_reports(run(*tunnel().sections, profiles=profiles), tmp_path, ["csv", "xlsx", "html"])
    sheet = openpyxl.load_workbook(tmp_path / "results.xlsx")["Inspection list"]
    assert [row["section"] for row in csv_rows(tmp_path / "inspection.csv")] == listed
    assert ([row["section"] for row in sheet_rows(sheet)], sheet["A1"].value) == (listed, "section_id")
    assert (tmp_path / "inspection.csv").read_text(encoding="utf-8-sig").startswith("section_id,")
    assert ("TSPI PGV.10.301" in (tmp_path / "report.html").read_text(encoding="utf-8")) == bool(listed)
