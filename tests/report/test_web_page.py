"""The HTML report in a real browser. Every test also fails on a console error or a network request."""

import re
import shutil

import pytest
from report_cases import HOSTILE, evidenced, hostile, run, section, tunnel

from railclear.model.results import Chapter, Plot, Table
from railclear.report.write import write_reports

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs chromium on the PATH")
playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=["--disable-background-networking"])


@pytest.fixture
def visit(browser, tmp_path):
    page = browser.new_page(viewport={"width": 1300, "height": 1500}, offline=True)
    address, faults = (tmp_path / "report.html").as_uri(), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url == address or faults.append(request.url))

    def visit(results):
        write_reports(results, tmp_path, ["html"])
        page.goto(address)
        expect(page.locator("#section-title")).not_to_be_empty()
        return page

    yield visit
    page.close()
    assert faults == []


def shows(page, name):
    expect(page.locator("#section-title")).to_have_text(re.compile(f"^{re.escape(name)} ·"))


def click_along(page, canvas, share):
    """The axis leaves 78 px to its left and 14 to its right."""
    width = page.locator(canvas).bounding_box()["width"]
    page.locator(canvas).click(position={"x": 78 + share * (width - 92), "y": 60})


def column(page, number):
    return page.locator(f"#table tbody td:nth-child({number})").all_inner_texts()


def read_out(page, across=0, up=0):
    """x, y and the margin to the limit gauge, at an offset in pixels from the middle of the view."""
    box = page.locator("#section").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2 + across, box["y"] + box["height"] / 2 - up)
    return [float(each) for each in re.findall(r"-?\d+", page.locator("#readout").inner_text())]


def test_it_opens_on_the_worst_section_and_clicks_and_keys_move_on(visit):
    page = visit(tunnel())
    shows(page, "C")
    expect(page.locator("#section-verdict")).to_have_text("✖ ENCROACHES  -42.3 mm")
    # The axis runs from 95 to 195 m.
    click_along(page, "#chart", 0.15)
    shows(page, "B")
    click_along(page, "#map", 0.45)
    shows(page, "E")
    for key, name in (("ArrowRight", "F"), ("ArrowRight", "F"), ("ArrowLeft", "E"), ("ArrowLeft", "D")):
        page.keyboard.press(key)
        shows(page, name)
    page.locator("#table tbody tr").first.click()
    shows(page, "A")


def test_the_table_sorts_and_filters(visit):
    page = visit(tunnel())
    page.get_by_role("button", name="Margin (mm)").click()
    assert column(page, 4) == ["-42.3", "-0.1", "60.0", "150.0", "200.0", "–"]
    page.get_by_role("button", name="Margin (mm)").click()
    assert column(page, 1) == list("AEBDCF")
    page.select_option("#status-filter", "not clear")
    assert column(page, 3) == ["▲ tight", "✖ encroaches", "✖ encroaches", "? incomplete"]
    page.fill("#filter", "0+13")
    page.keyboard.press("ArrowLeft")
    assert column(page, 1) == ["D"]
    shows(page, "C")


def test_the_pointer_reads_out_the_margin_in_either_frame(visit):
    page = visit(run(section(margin_mm=-40, angle_rad=0.1)))
    page.select_option("#frame", "track")
    x, y, margin = read_out(page, 250)
    assert x > 1700 and 100 < y < 4700
    assert margin == pytest.approx(x - 1700, abs=1)
    page.click("#governing")
    assert read_out(page) == pytest.approx([-1680, 2400, -20], abs=2)
    page.select_option("#frame", "level")
    # The same place, turned clockwise by 0.1 rad.
    assert read_out(page) == pytest.approx([-1432, 2556, -20], abs=2)


def test_the_view_zooms_pans_and_hides_zones(visit):
    page = visit(run(section()))
    middle, right = read_out(page)[0], read_out(page, 100)[0]
    page.click("#zoom-in")
    assert read_out(page, 150)[0] == pytest.approx(right, abs=10)
    page.mouse.down()
    read_out(page, 0)
    page.mouse.up()
    assert read_out(page)[0] == pytest.approx(right, abs=10)
    page.click("#fit")
    assert read_out(page)[0] == middle
    before = page.locator("#section").screenshot()
    page.get_by_label("limit").uncheck()
    assert page.locator("#section").screenshot() != before
    assert len(read_out(page)) == 2


def test_names_stay_text(visit):
    results, script = hostile(), "</script><script>alert(2)</script><!--"
    plot = Plot(x_label=script, y_label='"><img src=x>', lines={script: [(0, 0), (1, 1)]})
    table = Table(headers=[script], rows=[[script]])
    results.chapters = [Chapter(title=script, paragraphs=[script], plots=[plot], tables=[table])]
    results.sections.append(section(script, chainage_m=9))
    page = visit(results)
    assert column(page, 1) == [*HOSTILE, script]
    assert page.title() == page.locator("h1").inner_text() == HOSTILE[1]
    assert page.locator("#chapter-1 h2").inner_text() == script
    page.keyboard.press("ArrowRight")
    shows(page, HOSTILE[1])
    assert (page.locator("script").count(), page.locator("img").count()) == (2, 0)


def test_one_encroachment_among_many_sections_can_be_clicked(visit):
    sections = [section(f"S{n}", {10: -50, 450: -5}.get(n, 200), float(n)) for n in range(600)]
    page = visit(run(*sections))
    click_along(page, "#map", 451.5 / 600)
    shows(page, "S450")
    assert len(column(page, 1)) == 100
    page.click("#page-on")
    assert column(page, 1)[0] == "S100"


def test_the_viewer_tells_the_evidence_the_rivals_and_a_section_without_a_track(visit):
    page = visit(evidenced())
    expect(page.locator("#section-text")).to_contain_text("In doubt: place. Shown: scale.")
    page.locator("#table tbody tr").first.click()
    expect(page.locator("#section-text")).to_contain_text("It may lie elsewhere. Read so, box: tight")
    expect(page.locator("#basis")).to_contain_text("The distance between the rails confirms the units.")
