"""A job overrules what was decided, for one file, one section or one box. The box gauge is 3 m wide."""

import json

import numpy as np
import pytest
from deliveries import arch, label, new, rectangle, saved
from plain_sections import BOX_PROFILE

import railclear
from railclear.errors import InputError


def row(path, units=4, more=lambda model: None, rails=True):
    """Three arches, 12 m apart, whose left walls are 500, 600 and 700 mm clear."""
    document, model = new(units)
    for n in range(3):
        x = 12_000 * n
        model.add_lwpolyline(np.add(arch(-2000 - 100 * n, 3500, 5000), (x, 0)).tolist())
        label(model, f"km 1.{n}00", (x, -1200))
        for side in (-750, 750) if rails else ():
            model.add_point((x + side, 0), {"layer": "K"})
    more(model)
    return saved(document, path)


@pytest.fixture
def check(tmp_path):
    def run(*corrections, files=("a.dxf",), **survey):
        (tmp_path / "box.toml").write_text(BOX_PROFILE)
        tables = [("[survey]", {"files": files, **survey}), *(("[[corrections]]", n) for n in corrections)]
        tables.append(("[[tracks]]", {"profiles": ["box.toml"], "radius_m": 1e6, "cant_mm": 0}))
        lines = [
            line
            for head, own in tables
            for line in (head, *(f"{k} = {json.dumps(v)}" for k, v in own.items()))
        ]
        (tmp_path / "job.toml").write_text("\n".join(["format = 1", *lines]))
        return railclear.check_survey(tmp_path / "job.toml")

    return run


def margins(results):
    return [(n.chainage_m, round(n.results[0].margin_mm) if n.results else None) for n in results.sections]


AS_DRAWN = [(1000, 500), (1100, 600), (1200, 700)]


def test_units_for_one_file(check, tmp_path):
    for name, scale in (("a.dxf", 1), ("b.dxf", 0.1)):
        document, model = new(units=4)
        model.add_lwpolyline((arch(-2000, 3500, 5000) * scale).tolist())
        saved(document, tmp_path / name)
    assert [error.code for error in check(files=["*.dxf"]).errors] == ["units-implausible"]
    results = check({"file": "B.dxf", "units": "cm", "chainage_m": 70}, files=["*.dxf"])
    assert (results.status, sorted(margins(results), key=str)) == ("clear", [(70, 500), (None, 500)])
    assert {"corrections.1.units": "cm"}.items() <= {n.key: n.value for n in results.settings}.items()


@pytest.mark.parametrize("section", ["km 1.100", "a:1100", 1100.0, "#2 (12700, 3400)"])
def test_a_chainage_for_one_section(check, tmp_path, section):
    row(tmp_path / "a.dxf")
    assert margins(check({"section": section, "chainage_m": 1150})) == [(1000, 500), (1150, 600), (1200, 700)]


def test_a_track_for_one_section(check, tmp_path):
    row(tmp_path / "a.dxf")
    moved = {"section": "km 1.100", "origin": [11_300, 0], "track_position": "stated"}
    assert margins(check(moved)) == [(1000, 500), (1100, -100), (1200, 700)]


def test_a_section_whose_rails_are_missing_is_given_its_place(check, tmp_path):
    row(tmp_path / "a.dxf", more=lambda model: model.delete_entity(model.query("POINT")[-1]))
    assert margins(check())[2] == (1200, None)
    results = check({"section": "km 1.200", "origin": [24_000, 0]})
    assert (results.status, margins(results)) == ("clear", AS_DRAWN)


def test_one_section_looks_back(check, tmp_path):
    row(tmp_path / "a.dxf")
    sections = check({"section": 1100, "looking_back": True}).sections
    lefts = [np.min(each.survey[0].segments_mm, axis=(0, 1))[0] for each in sections]
    assert np.subtract(lefts, [0, -12_000, 24_000]) == pytest.approx([-2000, -3500, -2200], abs=1)


@pytest.mark.parametrize(
    "correction",
    [{"section": 1100, "ignore_layers": ["NOTE"]}, {"box": [13_000, 3500, 11_000, 1500], "role": "ignored"}],
)
def test_a_stroke_is_left_out_of_one_section_and_counted(check, tmp_path, correction):
    def arrows(model):
        for x in (0, 12_000):
            model.add_line((x - 200, 2000), (x + 300, 2600), {"layer": "NOTE"})

    row(tmp_path / "a.dxf", more=arrows)
    results = check(correction)
    assert [each.status for each in results.sections] == ["encroaches", "clear", "clear"]
    assert ("NOTE", "correction", 1) in [(n.layer, n.reason, n.count) for n in results.left_out]


def test_what_looks_like_a_frame_is_said_to_be_structure(check, tmp_path):
    document, model = new()
    rectangle(model, (-5000, -300), (5000, 6500))
    for x in (-2500, 2500):
        model.add_line((x, 0), (x, 3000))
    saved(document, tmp_path / "a.dxf")
    assert check().status == "incomplete"
    assert check({"box": [-6000, -1000, 6000, 7000], "role": "structure"}).status == "clear"


def test_a_section_is_left_out_with_a_warning(check, tmp_path):
    row(tmp_path / "a.dxf")
    results = check({"section": 1100, "role": "ignored"})
    assert margins(results) == AS_DRAWN[::2]
    assert "section-left-out" in [each.code for each in results.warnings]


def test_a_box_is_a_section_of_its_own(check, tmp_path):
    def platform(model):
        model.add_lwpolyline([(35_400, 0), (35_400, 550), (37_000, 550)])

    row(tmp_path / "a.dxf", more=platform)
    box = {"box": [31_000, -1000, 38_000, 3000], "role": "section", "origin": [34_000, 0], "chainage_m": 1300}
    assert margins(check(box)) == [*AS_DRAWN, (1300, -100)]


@pytest.mark.parametrize(
    "correction",
    [
        {"file": "b.dxf", "units": "mm"},
        {"section": "km 9.000", "chainage_m": 5},
        {"box": [0, 90_000, 1, 90_001], "role": "section"},
        {"box": [0, 90_000, 1, 90_001], "role": "ignored"},
    ],
)
def test_a_correction_that_applies_to_nothing_keeps_all_from_passing(check, tmp_path, correction):
    row(tmp_path / "a.dxf")
    results = check(correction)
    assert {each.status for each in results.sections} == {"incomplete"}
    assert [error.code for error in results.errors] == ["correction-idle"]


@pytest.mark.parametrize(
    ("correction", "words"),
    [
        ({"file": "a.dxf"}, "corrects nothing"),
        ({"box": [0, 0, 1, 1]}, "needs a role"),
        ({"role": "structure", "section": "x"}, "needs a box"),
        ({"section": "x", "units": "m"}, "whole file"),
        ({"section": "x", "orign": [0, 0]}, "origin"),
        ({"file": "a.dxf", "chainage_m": 5}, "3 sections"),
    ],
)
def test_a_faulty_correction_is_refused(check, tmp_path, correction, words):
    row(tmp_path / "a.dxf")
    with pytest.raises(InputError, match=words):
        check(correction)
