import re
from itertools import combinations

import numpy as np
import pytest
from matplotlib.image import imread
from pypdf import PdfReader
from report_cases import HOSTILE, evidenced, hostile, refused, rival, run, section, tunnel

from railclear import check_survey
from railclear.job.demo import write_demo
from railclear.messages import Message
from railclear.model.notices import Doubt
from railclear.model.results import Chapter, InputFile, Plot, Table
from railclear.model.settings.output import Project
from railclear.report.scene.fonts import text_width
from railclear.report.scene.page import Text
from railclear.report.scene.pictures import plot_picture, section_picture
from railclear.report.write import write_reports
from railclear.report.writers.png import write_png

PLOT = Plot(x_label="Chainage (m)", y_label="Slew (mm)", lines={"slew": [(0, 0), (10, 25)], "none": []})


def pages_of(results, folder, **options):
    return PdfReader(write_reports(results, folder, ["pdf"], **options)[0]).pages


def text_of(pages):
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def test_the_summary_comes_first_and_holds_what_a_signature_rests_on(tmp_path):
    results = tunnel()
    results.inputs = [InputFile(path="survey.dxf", role="survey", sha256="ab" * 32)]
    text = text_of(pages_of(results, tmp_path)[:1])
    for expected in (
        *("ENCROACHES", "not free at 2 of 6 sections", "-42.3 mm", "Box tunnel", "2025-06-30", "ab" * 32),
        *("50 m, from 0+140 to 0+190", "not measured", "Prepared by", "Checked by", results.version),
    ):
        assert expected in text


def test_sheets_can_be_limited_to_what_is_not_clear(tmp_path):
    everything, some = (
        pages_of(tunnel(), tmp_path / "a"),
        pages_of(tunnel(), tmp_path / "b", sheets="not-clear"),
    )
    assert len(everything) - len(some) == 2
    assert "no sheet for 2 clear sections" in text_of(some)
    assert "ENCROACHES -0.1 mm" in text_of(some[-2:-1])
    assert "The radius is outside" in text_of(some[-1:])


def test_the_stated_scale_is_true_and_the_drawing_is_vector(tmp_path):
    sheet = pages_of(run(section()), tmp_path)[-1]
    scale = int(re.search(r"Scale 1:(\d+) on A4", sheet.extract_text())[1])
    assert (float(sheet.mediabox.width), len(sheet.images)) == (pytest.approx(210 / 25.4 * 72), 0)
    sizes, corners, unit = [], [], 1
    for operands, operator in sheet.get_contents().operations:
        if operator == b"cm":
            unit = float(operands[0])
        elif operator in (b"m", b"l"):
            corners.append([unit * float(each) for each in operands])
        elif operator == b"Q" and corners:
            sizes.append(np.ptp(corners, axis=0) / 72 * 25.4)
            corners = []
    assert any(np.allclose(size, (3400 / scale, 4600 / scale), atol=0.01) for size in sizes)


def test_users_text_and_accents_print_as_they_are(tmp_path):
    text = text_of(pages_of(hostile(), tmp_path))
    assert [each for each in HOSTILE if each not in text] == []


def test_chapters_are_printed(tmp_path):
    table = Table(headers=["Section", "Slew (mm)"], rows=[["A", 12.5], ["B", None], ["C", 3.0]])
    chapter = Chapter(title="Move the track", paragraphs=["It fits."], plots=[PLOT], tables=[table])
    text = text_of(pages_of(run(section(), chapters=[chapter]), tmp_path))
    for expected in ("Move the track", "It fits.", "Chainage (m)", "A 12.5 B – C 3.0"):
        assert expected in text


def test_markup_in_a_paragraph_stays_text(tmp_path):
    text = "<b>bold</b> &amp; <font size='90'> <para"
    chapter = Chapter(title=text, paragraphs=[text], tables=[Table(headers=[text], rows=[[text]])])
    assert text_of(pages_of(run(section(), chapters=[chapter]), tmp_path)).count(text) == 4


def test_a_long_table_loses_no_row_and_the_pages_are_counted(tmp_path):
    table = Table(headers=["Name"], rows=[[f"row{n}"] for n in range(1100)])
    pages = pages_of(run(section(), chapters=[Chapter(title="Long", tables=[table])]), tmp_path)
    assert re.findall(r"row(\d+)", text_of(pages)) == [str(n) for n in range(1100)]
    assert f"Page {len(pages)} of {len(pages)}" in text_of(pages[-1:])


def test_shared_evidence_stands_once_and_the_rest_on_its_sheet(tmp_path):
    results = evidenced()
    *summary, first, second, lost = pages = pages_of(results, tmp_path)
    assert len(pages) == len(pages_of(run(section(), section("B"), refused()), tmp_path / "plain"))
    assert [text_of(each).count("rails confirms the units") for each in (summary, pages)] == [1, 1]
    assert "Shown: scale, place. The track lies on surveyed rails." in text_of([first])
    assert "It may lie elsewhere. Read so, box: tight, margin 12.0 mm." in text_of([first])
    assert "The place of the track is stated" in text_of([second])
    assert "In doubt: place. Shown: scale." in text_of([lost])


def test_a_picture_tells_the_evidence_and_the_rivals():
    page = section_picture(evidenced().sections[0], "Title", {"scale": "rails"})
    text = " ".join(mark.text for mark in page.marks if isinstance(mark, Text))
    assert (
        "Shown: scale, place. The track lies on surveyed rails. Other reading It may lie elsewhere." in text
    )


def text_box(text):
    length = text_width(text.text, text.size, text.bold)
    start = -{"left": 0, "center": 0.5, "right": 1}[text.align] * length
    if text.upward:
        return (text.x - 0.76 * text.size, text.y + start, text.x + 0.2 * text.size, text.y + start + length)
    return (text.x + start, text.y - 0.2 * text.size, text.x + start + length, text.y + 0.76 * text.size)


def printed_boxes(page):
    """The box of each line of text, from the operators of the page and of its forms."""
    fonts, boxes, state = page["/Resources"]["/Font"], [], {}

    def visit(operator, operands, outer, inner):
        if operator == b"Tf":
            state.update(widths=fonts[operands[0]]["/Widths"], size=float(operands[1]))
        elif operator == b"Tj" and (codes := getattr(operands[0], "original_bytes", operands[0])):
            size = state["size"]
            length = sum(float(state["widths"][code]) for code in codes) * size / 1000
            corners = np.array([(0, -0.2 * size), (length, 0.76 * size)])
            for matrix in (inner, outer):
                corners = corners @ np.reshape(matrix[:4], (2, 2)) + matrix[4:]
            boxes.append(((*corners.min(axis=0), *corners.max(axis=0)), codes))

    page.extract_text(visitor_operand_before=visit)
    return boxes


def wordy():
    sections = [section("Name " * 60, -20, n, id=f"{n}" * 150, layer="LAYER" * 50) for n in range(3)]
    sections[0].doubts = [Doubt("input", Message.verbatim("long", "A long reason. " * 150))]
    sections[1].results[0].encroachments *= 40
    sections[2].doubts = [Doubt("input", Message.verbatim("long", "Unbroken" * 2000))]
    sections[2].rivals = [rival("Rival" * 2000)] * 9
    table = Table(headers=["Head" * 80, *"ABCDEFGHIJK"], rows=[["Cell" * 2000, *[123456.789] * 11]] * 3)
    chapter = Chapter(title="Title" * 80, paragraphs=["Word" * 500], tables=[table])
    return run(
        *sections, project=Project(name="Project " * 50, prepared_by="Somebody " * 20), chapters=[chapter]
    )


def swiss(folder):
    track = {"radius_m": -120, "cant_mm": 90, "speed_kmh": 45}
    table = folder / "arch.csv"
    corners = [(-2150, -300), (-2150, 4000), (-900, 5000), (900, 5000), (2150, 4000), (2150, -300)]
    table.write_text("chainage_m,x_mm,y_mm\n" + "".join(f"5,{x},{y}\n" for x, y in corners))
    return check_survey(table, "ch-ebv-a", join_points=True, **track)


CASES = {
    "demo": lambda folder: check_survey(write_demo(folder)),
    "swiss": swiss,
    "wordy": lambda _: wordy(),
    "far from the track": lambda _: run(section(margin_mm=85_000)),
    "refused": lambda _: tunnel(),
}


@pytest.mark.parametrize("case", CASES)
def test_no_text_overlaps_another_or_leaves_its_page(case, tmp_path):
    results = CASES[case](tmp_path)
    pages = [(printed_boxes(page), *page.mediabox[2:]) for page in pages_of(results, tmp_path / "out")]
    for page in (section_picture(each, "Title", {}) for each in results.sections):
        boxes = [(text_box(mark), mark.text) for mark in page.marks if isinstance(mark, Text)]
        pages.append((boxes, page.width, page.height))
    for boxes, width, height in pages:
        assert len(boxes) > 3
        for (left, bottom, right, top), text in boxes:
            assert 0 < left < right < width and 0 < bottom < top < height, text
        for (a, one), (b, other) in combinations(boxes, 2):
            assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1], (one, other)


def red_share(path):
    red, green, blue = np.moveaxis(imread(path)[..., :3], -1, 0)
    return ((red > 0.7) & (green < 0.25) & (blue < 0.25)).mean()


def test_only_an_encroaching_picture_has_red_in_it(tmp_path):
    clear, bad = write_reports(run(section("$a^$"), section("b", -30)), tmp_path, ["png"])
    assert red_share(clear) == 0
    assert red_share(bad) > 0.002


def test_a_plot_is_drawn_as_a_picture(tmp_path):
    write_png(plot_picture(PLOT, "Slew"), tmp_path / "plot.png")
    red, _, blue = np.moveaxis(imread(tmp_path / "plot.png")[110:, :, :3], -1, 0)
    rows, columns = np.nonzero((blue > 0.6) & (red < 0.2))
    assert np.corrcoef(columns, -rows)[0, 1] > 0.99
