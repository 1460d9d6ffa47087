import numpy as np
import pytest
from deliveries import codes, draw, label, load, new, saved, tunnel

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


@pytest.mark.parametrize(("texts", "name"), [(["km 12.340", "km 12.350"], "a"), (["km 12.340"], "km12.350")])
def test_rival_chainages_are_not_chosen_between(texts, name, tmp_path):
    path, line = labelled(tmp_path, *texts, name=name), line_from(12_000, 13_000)
    assert codes(load(path, line=line)[1].errors) == ["chainage-ambiguous"]
    assert load(path, line=line, chainage_m=12345)[0][0].chainage_m == 12345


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
