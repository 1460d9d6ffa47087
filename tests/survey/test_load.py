"""Units, layers, tables, strays and batches."""

import numpy as np
import pytest
from deliveries import about_track, arch, codes, load, new, saved

from railclear.errors import InputError
from railclear.model.notices import Notices
from railclear.model.section import LeftOut
from railclear.model.settings.survey import SurveyOptions
from railclear.survey.drawings.load import load_sections
from railclear.track.line import Line

MM_IN = {"mm": 1, "cm": 10, "m": 1000, "ft": 304.8}
HEADER = {None: 0, "in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6}


def drawn(folder, units="mm", header="mm", name="a", more=lambda document, model: None):
    document, model = new(HEADER[header])
    model.add_lwpolyline((arch(spring=2200) / MM_IN[units]).tolist(), dxfattribs={"layer": "LINING"})
    more(document, model)
    return saved(document, folder / f"{name}.dxf")


@pytest.mark.parametrize("header", HEADER)
@pytest.mark.parametrize("units", MM_IN)
def test_a_wrong_header_never_enlarges_a_tunnel(units, header, tmp_path):
    path = drawn(tmp_path, units, header)
    sections, notices = load(path)
    if header == units or (header is None and units != "ft"):
        assert about_track(sections[0]).bounds == pytest.approx((-2900, -500, 2900, 5100))
        assert codes(notices.assumptions) == ([] if header else ["units-assumed"])
    else:
        assert codes(notices.errors) == ["units-implausible"]
        assert f"Give units='{units}'" in notices.errors[0].message
        assert about_track(load(path, units=units)[0][0]).bounds[2] == pytest.approx(2900)


@pytest.mark.parametrize(("units", "stated"), [("mm", "m"), ("m", "mm"), ("mm", "cm")])
def test_stated_units_are_held_against_the_size_too(units, stated, tmp_path):
    assert codes(load(drawn(tmp_path, units, units), units=stated)[1].errors) == ["units-implausible"]


def test_curves_are_flattened_in_the_true_units(tmp_path):
    document, model = new(units=0)
    model.add_circle((0, 2.5), 3.5)
    (section,), _ = load(saved(document, tmp_path / "a.dxf"))
    radii = np.linalg.norm(section.survey.segments.mean(axis=1) - (0, 2500), axis=1)
    assert 3499.9 < radii.min() < radii.max() + 1e-6 < 3500


def test_a_platform_without_units_does_not_pass_for_a_tunnel_ten_times_its_size(tmp_path):
    document, model = new(units=0)
    model.add_lwpolyline([(1600, 0), (1600, 550), (4000, 550)])
    assert "units='cm' or units='mm'" in load(saved(document, tmp_path / "a.dxf"))[1].errors[0].message


def test_a_lone_signal_is_small_but_no_mistake(tmp_path):
    document, model = new()
    model.add_circle((2400, 3000), 300)
    assert len(load(saved(document, tmp_path / "a.dxf"))[0]) == 1


def furniture(document, model):
    document.layers.add("OLD").freeze()
    model.add_line((0, 0), (0, 3000), {"layer": "OLD"})
    model.add_text("note", dxfattribs={"layer": "TEXT"})
    model.add_polyface(dxfattribs={"layer": "SOLIDS"})


def test_frozen_layers_count_and_unread_entities_are_named_until_they_are_ignored(tmp_path):
    path = drawn(tmp_path, more=furniture)
    (section,), notices = load(path)
    assert set(section.survey.layers) == {"LINING", "OLD"}
    assert codes(notices.warnings) == ["hidden-layers-checked"]
    assert "polygon mesh" in section.doubts[0].message
    notices = Notices()
    options = SurveyOptions(ignore_layers=["o?d", "solids", "typo"])
    delivery = load_sections([path], options, [], Line.constant(), notices)
    assert (delivery.sections[0].survey.layers, delivery.sections[0].doubts) == (("LINING",), ())
    reasons = [("OLD", "layer left out"), ("SOLIDS", "layer left out"), ("TEXT", "text")]
    assert delivery.left_out == [LeftOut(*reason, 1) for reason in reasons]
    assert codes(notices.warnings) == ["layer-missing"]
    assert "'LINING'" in load(path, layers="wall")[1].errors[0].message


def test_a_recovered_file_is_marked(tmp_path):
    path = drawn(tmp_path)
    path.write_text(path.read_text().replace("\n2900.0\n", "\n2900.0 mm\n", 1))
    assert "damaged" in load(path)[0][0].doubts[0].message


def test_a_bad_file_does_not_stop_the_others_and_ids_stay_apart(tmp_path):
    (tmp_path / "more").mkdir()
    (tmp_path / "b.dwg").write_bytes(b"AC1032" + bytes(99))
    paths = [drawn(tmp_path), tmp_path / "b.dwg", tmp_path / "gone.dxf", drawn(tmp_path / "more", name="A")]
    sections, notices = load(paths)
    assert [section.id for section in sections] == ["a", "A-2"]
    assert codes(notices.errors) == ["dwg", "file-missing"]
    with pytest.raises(InputError, match="2 sections"):
        load(paths, chainage_m=100)


def table(folder, header, row, keys=(120, 110)):
    rows = [row.format(key=key, x=x, y=y, xm=x / 1000, ym=y / 1000) for x, y in arch() for key in keys]
    (folder / "t.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    return folder / "t.csv"


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("distance_m,x_mm,y_mm", "{key},{x},{y}", {}),
        ("Stacionaža;Odmik (m);Višina (mm)", "0+{key};{xm};{y}", {}),
        ("PK\tDéport\tHauteur", "0.{key}\t{xm}\t{ym}", {"units": "m", "chainage_unit": "km"}),
        ("Profil;Avstand;Høyde", "km 0.{key};{x};{y}", {}),
        ("", "{key} {x} {y}", {"chainage_unit": "m"}),
    ],
)
def test_tables_give_loose_points_unless_they_are_joined(header, row, options, tmp_path):
    path = table(tmp_path, header, row)
    sections, notices = load(path, **options)
    assert ([section.chainage_m for section in sections], notices.errors) == ([110, 120], [])
    assert sections[0].survey.points == pytest.approx(arch())
    assert load(path, join_points=True, **options)[0][0].survey.segments[:, 0] == pytest.approx(arch()[:-1])


@pytest.mark.parametrize(
    ("header", "row", "options", "code"),
    [
        ("km,x_m,y_m", "{key},{x},{y}", {}, "units-implausible"),
        ("km,x_mm,y_mm", "{key},{x},{y}", {"units": "m"}, "unit-conflict"),
        ("km,x_mm,y_mm", "{key},nan,{y}", {}, "table-cell"),
        ("km,x,y,z", "{key},{x},0,{y}", {}, "table-header"),
    ],
)
def test_doubtful_tables_are_refused(header, row, options, code, tmp_path):
    sections, notices = load(table(tmp_path, header, row), **options)
    assert (sections, codes(notices.errors)) == ([], [code])


def test_an_unknown_column_that_may_hold_the_sections_is_pointed_out(tmp_path):
    assert "'cut'" in load(table(tmp_path, "cut,x_mm,y_mm", "{key},{x},{y}"))[1].warnings[0].message


def test_strays_stay_unless_asked_for_and_are_then_counted(tmp_path):
    def dust(document, model):
        for point in [(0, 2000), (1000, 3000), (1000, 3040), (2880, 1000)]:
            model.add_point(point)

    path = drawn(tmp_path, more=dust)
    assert len(load(path)[0][0].survey.points) == 4
    (section,), notices = load(path, stray_mm=50)
    assert section.survey.points.tolist() == [[1000, 3000], [1000, 3040], [2880, 1000]]
    assert section.left_out == (LeftOut("0", "stray point", 1),)
    assert codes(notices.warnings) == ["strays-left-out"]
