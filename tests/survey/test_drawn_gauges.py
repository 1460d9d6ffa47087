import numpy as np
import pytest
from deliveries import arch, new, saved
from offices import DRAWN_GAUGES, mirrored, tilted
from plain_sections import BOX_PROFILE, portal

import railclear

CLOSED, TAPERED = mirrored(DRAWN_GAUGES[0]), mirrored(DRAWN_GAUGES[1])
CLOSED = np.vstack([CLOSED, CLOSED[:1]])
WIDE = np.array([(-2000, 60), (-2000, 4500), (2000, 4500), (2300, 2000), (2000, 60), (-2000, 60)])


def checked(folder, outline, structure=None, loose=False, cant_mm=0, **settings):
    """All on one layer, against a box 3000 wide and 4000 high, from which the arch's wall is 400 mm."""
    document, model = new()
    for chain in [portal(-1900, 4000, 7000, -400)] if structure is None else structure:
        model.add_lwpolyline(tilted(chain, cant_mm).tolist())
    corners = tilted(outline, cant_mm).tolist()
    for piece in (corners[n : n + 2] for n in range(len(corners) - 1)) if loose else [corners]:
        model.add_lwpolyline(piece)
    (folder / "box.toml").write_text(BOX_PROFILE)
    settings |= {"radius_m": 500, "cant_mm": cant_mm, "origin": (0, 0)}
    return railclear.check_survey(
        saved(document, folder / "a.dxf"), folder / "box.toml", **settings
    ).sections[0]


@pytest.mark.parametrize("outline", [CLOSED, TAPERED])
@pytest.mark.parametrize(("loose", "cant_mm"), [(False, 0), (True, 0), (True, 120)])
def test_a_drawn_gauge_costs_one_question_and_no_alarm(outline, loose, cant_mm, tmp_path):
    asked = checked(tmp_path, outline, None, loose, cant_mm)
    assert (asked.status, [each.setting for each in asked.doubts]) == ("incomplete", ["drawn_gauge"])
    answered = checked(tmp_path, outline, None, loose, cant_mm, drawn_gauge="ignore")
    assert (answered.status, answered.governing.margin_mm) == ("clear", pytest.approx(400))
    assert [each.reason for each in answered.left_out] == ["drawn gauge"]
    assert checked(tmp_path, outline, None, loose, cant_mm, drawn_gauge="check").status == "encroaches"


def test_one_that_would_pass_as_structure_costs_none(tmp_path):
    section = checked(tmp_path, np.add(WIDE, (0, -5)), [arch()], tight_mm=10)
    assert (section.status, [each.margin_mm for each in section.rivals]) == ("clear", [pytest.approx(45)])


@pytest.mark.parametrize("outline", [CLOSED, TAPERED, portal(top=4900)])
def test_it_covers_no_side(outline, tmp_path):
    section = checked(tmp_path, outline, [[(-3000, -200), (-3000, 6200)]], drawn_gauge="ignore")
    assert (section.status, section.tracks[0].unseen) == ("incomplete", ["top", "right"])


def test_it_hides_nothing_that_touches_it(tmp_path):
    section = checked(tmp_path, CLOSED, [arch(), [(1645, 3550), (1400, 3550)]], True, drawn_gauge="ignore")
    assert (section.status, section.governing.margin_mm) == ("encroaches", pytest.approx(-100))


@pytest.mark.parametrize("foot", [0, -300])
def test_the_inner_face_of_a_lining_keeps_its_margin(foot, tmp_path):
    section = checked(
        tmp_path, portal(-1700, 1700, 4600, foot), [portal(-2100, 2100, 5000)], drawn_gauge="ignore"
    )
    assert (section.status, section.governing.margin_mm) == ("clear", pytest.approx(200))
