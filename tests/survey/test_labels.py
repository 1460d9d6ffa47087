import numpy as np
import pytest
from deliveries import codes, draw, label, load, new, saved, tunnel
from plain_sections import BOX_PROFILE, portal

from railclear import check_survey
from railclear.cli.parsing import PARSERS
from railclear.formats.tables.numbers import parse_marked_chainage, tidy
from railclear.survey.drawings.labels import Trust, parse_label
from railclear.survey.layers import matches
from railclear.track.line import Line


def line_from(start_m, end_m):
    return Line(np.array([start_m, end_m], float), Line.constant().state)


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("km 12.340", 12340),
        ("Profil 7, KM 12,3405", 12340.5),
        ("12.340 km", 12340),
        ("Profil 7 km 12.340", 12340),
        ("Tunnel 3 - km 12.340 - 12.05.2024", 12340),
        ("Section at 12340 m", 12340),
        ("Profil 12340", 12340),
        ("12+340.5", 12340.5),
        ("K71+350", 71350),
        ("71+775.TIN", 71775),
        ("km 12,3+40,5", 12340.5),
        ("12'340.5", 12340.5),
        ("12’340.5", 12340.5),
        ("Ch. 850.25 m", 850.25),
        ("Station 12340", 12340),
        ("km -0.020", -20),
        ("-0+020", -20),
        ("Section 3 - 12+340", 12340),
        ("12,340.5", 12340.5),
    ],
)
def test_texts_that_give_a_chainage(text, metres):
    found = parse_label(text)
    assert (found.value, found.is_metres) == (metres, True)
    assert found.trust > Trust.FAINT


@pytest.mark.parametrize(
    ("name", "metres"),
    [
        ("QP_km12.340", 12340),
        ("km_12_340", 12340),
        ("tunnel-km-12.340", 12340),
        ("Süd_12+340", 12340),
        ("P12340", 12340),
    ],
)
def test_names_that_give_a_chainage(name, metres):
    assert parse_label(name, is_name=True).value == metres


@pytest.mark.parametrize(
    "text",
    [
        "80 km/h",
        "km 12.3 - km 12.9",
        "km 12.300-12.900",
        "1:100",
        "4500",
        "5.20 m",
        "X: 507956.26",
        "+412.340",
        "Dach 5.200",
    ],
)
def test_texts_that_give_none(text):
    found = parse_label(text)
    assert found is None or found.trust == Trust.FAINT


@pytest.mark.parametrize("name", ["section_001", "tunnel_2024", "survey_20240115", "R12"])
def test_names_that_give_none(name):
    assert parse_label(name, is_name=True).trust == Trust.FAINT


def labelled(folder, *texts, name="a"):
    document, model = new()
    draw(model, tunnel()[0])
    for text in texts:
        label(model, text, (0, -1000))
    return saved(document, folder / f"{name}.dxf")


@pytest.mark.parametrize(("start", "end", "expected"), [(12_000, 13_000, 12340), (0, 500, 12.34)])
def test_the_track_data_decides_between_metres_and_kilometres(start, end, expected, tmp_path):
    (section,), notices = load(labelled(tmp_path, "12,340"), line=line_from(start, end))
    assert section.chainage_m == expected
    assert "chainage-unit-assumed" in codes(notices.assumptions)


def test_the_user_is_asked_where_it_does_not(tmp_path):
    path = labelled(tmp_path, "12,340")
    sections, notices = load(path, line=line_from(0, 13_000))
    assert not sections
    assert notices.errors[0].setting == "chainage_unit"
    assert load(path, line=line_from(0, 13_000), chainage_unit="km")[0][0].chainage_m == 12340
    (section,), notices = load(path)
    assert (section.chainage_m, codes(notices.warnings)) == (None, ["chainage-unit-unknown"])


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("12+340.5", 12340.5),
        ("km 12,3+105,00", 12405),
        ("12,3+5", 12305),
        ("6.0+  3.69", 6003.69),
        ("6+  3.69", 6003.69),
        ("6+ 13", 6013),
        ("PK 12+340", 12340),
        ("12,340 km", 12340),
        ("km 12340.5", 12340.5),
        ("km 1'012.340", 1_012_340),
        ("\u22120+020", -20),
        ("km 12+40", None),
        ("km 12.3+4000", None),
        ("km 12+3400", None),
        ("km 12.340+5", None),
        ("12+340+5", None),
        ("1.2.3+400", None),
    ],
)
def test_labels_cells_and_flags_have_one_grammar_that_takes_the_whole_number(text, metres):
    assert parse_marked_chainage(tidy(text)) == metres
    for written in (text, f"Profile 7 {text}", f"{text} (north)"):
        assert getattr(parse_label(written), "value", None) == metres
    if metres is not None:
        assert PARSERS["chainage"].read(text) == metres


def checked(folder, texts, name="a", **settings):
    """A wall 300 mm from a box that widens by 400 mm between 4100 and 4400."""
    profile, table = folder / "box.toml", folder / "line.csv"
    profile.write_text(BOX_PROFILE.replace("widening_mm_m = 0", "widening_mm_m = 120000"))
    table.write_text(
        "chainage_m,radius_m,cant_mm\n0,0,0\n4000,0,0\n4100,300,0\n4400,300,0\n4500,0,0\n5000,0,0\n"
    )
    document, model = new()
    model.add_lwpolyline(portal(left=-1800, foot=-200))
    for text in texts:
        label(model, text, (0, -1000))
    path = saved(document, folder / f"{name}.dxf")
    return check_survey(path, profile, track_data=table, origin=(0, 0), **settings).sections[0]


@pytest.mark.parametrize(
    ("texts", "name"),
    [(["km 3.900", "km 4.200"], "a"), (["km 3.900"], "km4.200"), (["3'900.0", "Portal km 4.2"], "a")],
)
def test_a_rival_chainage_that_fails_is_a_question(texts, name, tmp_path):
    section = checked(tmp_path, texts, name)
    assert (section.status, section.chainage_m, codes(section.doubts)) == (
        "incomplete",
        3900,
        ["chainage-ambiguous"],
    )
    assert section.rivals[0].margin_mm == pytest.approx(-100)
    assert checked(tmp_path, texts, name, chainage_m=3900).status == "clear"


def test_a_rival_chainage_that_passes_is_only_listed(tmp_path):
    section = checked(tmp_path, ["km 3.900", "km 3.950"])
    assert (section.status, [each.status for each in section.rivals]) == ("clear", ["clear"])


@pytest.mark.parametrize(
    "note", ["CH1903+ / LV95", "CH1903 / LV03", "Station 2", "Südportal km 3.950", "412.345"]
)
@pytest.mark.parametrize(("text", "unit"), [("km 4.200", None), ("4'200.00", None), ("Profil 4200", "m")])
def test_a_note_never_overrules_a_label_silently(note, text, unit, tmp_path):
    section = checked(tmp_path, [note, text], chainage_unit=unit)
    assert section.chainage_m == 4200
    assert (section.status, section.governing.margin_mm) == ("encroaches", pytest.approx(-100))


@pytest.mark.parametrize("note", ["CH1903+ / LV95", "CH1903 / LV03", "Station 2"])
def test_a_name_or_a_count_alone_is_no_chainage(note, tmp_path):
    section = checked(tmp_path, [note])
    assert (section.status, section.chainage_m) == ("incomplete", None)


@pytest.mark.parametrize(("form", "first"), [("Station {}", 20), ("North tunnel 0+{}", 120)])
def test_a_series_outweighs_a_note(form, first, tmp_path):
    document, model = new()
    for n, cut in enumerate(tunnel(3)):
        draw(model, cut, lambda xy, n=n: np.add(xy, (20_000 * n, 0)))
        label(model, form.format(first + 10 * n), (20_000 * n, -1000))
    label(model, "Station 2" if first > 99 else "Sheet 2", (0, -1500))
    sections, _ = load(saved(document, tmp_path / "a.dxf"), line=line_from(0, 900), rails_layer="RAILS")
    assert [(each.chainage_m, each.rivals) for each in sections] == [(first + n, ()) for n in (0, 10, 20)]


def test_a_note_that_gives_the_chainage_is_a_listed_assumption(tmp_path):
    (section,), notices = load(labelled(tmp_path, "North tunnel km 12.340"))
    assert section.chainage_m == 12340
    assert "chainage-assumed" in codes(notices.assumptions)


@pytest.mark.parametrize(("last", "metres"), [("Niche km 12.370", 12370), ("Portal km 11.950", None)])
def test_a_note_stands_in_for_a_missing_label_only_within_the_series(last, metres, tmp_path):
    document, model = new()
    for n, cut in enumerate(tunnel(4)):
        draw(model, cut, lambda xy, n=n: np.add(xy, (20_000 * n, 0)))
        label(model, cut.km if n < 3 else last, (20_000 * n, -1000))
    sections, _ = load(saved(document, tmp_path / "a.dxf"), rails_layer="RAILS")
    assert [each.chainage_m for each in sections] == [12340, 12350, 12360, metres]


def test_a_height_beside_the_chainage_does_not_rival_it(tmp_path):
    (section,), notices = load(labelled(tmp_path, "412.345", "km 12.340", "4500"))
    assert (section.chainage_m, notices.warnings) == (12340, [])


def test_a_dimension_in_every_section_is_no_chainage(tmp_path):
    document, model = new()
    for n, cut in enumerate(tunnel(2)):
        draw(model, cut, lambda xy, n=n: np.add(xy, (20_000 * n, 0)))
        label(model, "5.800", (20_000 * n, 2000))
    sections, _ = load(saved(document, tmp_path / "a.dxf"), line=line_from(0, 900), rails_layer="RAILS")
    assert [section.chainage_m for section in sections] == [None, None]


def test_a_text_at_no_place_is_no_label(tmp_path):
    path = labelled(tmp_path, "12.340")
    path.write_text(path.read_text().replace("\n-1000.0\n", "\nnan\n"))
    assert load(path, chainage_unit="km")[0][0].chainage_m is None


def test_layer_patterns():
    assert matches("Gewölbe", ["GEWÖL*"])
    assert matches("Wall [old]", ["wall [OLD]"])
    assert not matches("Wall", ["all", "W?"])
