import cmath
import csv
import re
import sys

import numpy as np
import pytest
from alignments import HEADING, ORIGIN, cant, codes, landxml, load, places, point
from ifc_files import CANT, GRADES, ifc
from outside import OUTSIDE, needs_outside
from pytest import approx

from railclear.errors import InputError
from railclear.formats.ifc import read_ifc
from railclear.model.settings.track import TrackOptions
from railclear.track.load import load_line

ifcopenshell = pytest.importorskip("ifcopenshell")
FOLDER = OUTSIDE / "alignment"
ALONG = np.linspace(0, 320, 65)


def real(name, **options):
    return load_line(TrackOptions(track_data=FOLDER / name, **options), check=False)


@pytest.mark.parametrize("unit", [1, 0.001])
def test_it_is_the_line_of_the_same_landxml(tmp_path, unit):
    line, other = load(tmp_path, ifc(unit=unit)), load(tmp_path, landxml(more=cant()))
    assert np.abs(places(line, 1000 + ALONG) - places(other, ALONG)).max() < 1e-6
    assert line.at(1000 + ALONG).tilt_mm == approx(other.at(ALONG).tilt_mm)
    assert line.at(1000 + ALONG).curvature == approx(other.at(ALONG).curvature)
    assert line.axis.locate(np.array([1020, 1150.0])).height_m == approx([400.2, 401.25 + 0.06])
    assert line.at(1150).vertical_curvature == approx(1 / 5000)
    assert codes(line) == {"heights-assumed"}
    assert load(tmp_path, ifc(), heights="axis").axis.locate(np.array([1150.0])).height_m == approx(401.25)


@pytest.mark.parametrize("unit", [1, 0.001])
def test_a_map_conversion_turns_scales_and_shifts(tmp_path, unit):
    way = cmath.rect(1, HEADING)
    more = "#900=IFCPROJECTEDCRS('x',$,$,$,$,$,#902);\n#902=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);\n"
    more += f"#901=IFCMAPCONVERSION(#5,#900,{ORIGIN.real},{ORIGIN.imag},7.,{way.real},{way.imag},{0.9996 * unit});"
    line, plain = load(tmp_path, ifc(start=0j, heading=0, unit=unit, more=more)), load(tmp_path, ifc())
    expected = ORIGIN + 0.9996 * (places(plain, 1000 + ALONG) - ORIGIN)
    assert np.abs(places(line, 1000 + ALONG) - expected).max() < 1e-6
    assert line.axis.locate(np.array([1000.0])).height_m == approx(407)


@pytest.mark.parametrize("shift", [-1000, 1000])
def test_distances_that_count_the_first_station_are_moved_back(tmp_path, shift):
    grades = [(kind, start + shift, *rest) for kind, start, *rest in GRADES]
    line = load(tmp_path, ifc(cant=[(start + shift, *rest) for start, *rest in CANT], grades=grades))
    assert line.at([1080, 1150, 1300]).tilt_mm == approx([60, 120, 0])
    assert line.axis.locate(np.array([1020.0])).height_m == approx(400.2)
    assert codes(line) == {"cant-stations", "heights-shifted", "heights-assumed"}


def test_each_ramp_is_moved_by_its_own_fault(tmp_path):
    early = [
        (0, 30, 0, 0, 0, 0),
        *((start - 20, *rest) for start, *rest in CANT[1:3]),
        (190, 20, 0.12, 0.12, 0, 0),
    ]
    line = load(tmp_path, ifc(cant=[*early, *CANT[3:]], stations=[(0, -20)]))
    assert line.at(ALONG - 20).tilt_mm == approx(load(tmp_path, ifc()).at(ALONG + 1000).tilt_mm)


def test_ramps_that_meet_no_element_are_doubted(tmp_path):
    moved = [(start + 7, *rest) for start, *rest in CANT]
    assert load(tmp_path, ifc(cant=[(0, 7, 0, 0, 0, 0), *moved])).doubts


def test_swapped_rails_are_doubted_until_the_user_says(tmp_path):
    text = ifc(cant=[(*each[:2], *each[4:], *each[2:4]) for each in CANT])
    assert load(tmp_path, text).doubts
    for sign, tilt_mm in (("outer-up", 120), ("left-up", -120)):
        line = load(tmp_path, text, cant_sign=sign)
        assert (line.doubts, line.at(1150).tilt_mm[0]) == ((), approx(tilt_mm))


def test_a_jump_in_the_stations_is_an_equation_or_a_doubt(tmp_path):
    line = load(tmp_path, ifc(stations=[(0, 1000), (100, 5000, 1100), (200, 5100)]))
    assert (line.distance_of(5050), line.doubts) == (1150, ())
    line = load(tmp_path, ifc(stations=[(0, 1000), (50, 1050), (200, 5100)]))
    assert line.distance_of(5150) == 1250
    assert [each.scope[-2:] for each in line.doubts] == [approx((1050, 1200), abs=0.01)]


def test_a_vertical_clothoid_is_a_cubic(tmp_path):
    rise = 0.012 * 90 / 3
    grades = [("CLOTHOID", 0, 90, 400, 0, 0.012), ("CONSTANTGRADIENT", 90, 230, 400 + rise, 0.012, 0.012)]
    at = np.linspace(0, 50, 11)
    heights = load(tmp_path, ifc(grades=grades)).axis.locate(1000 + at).height_m
    assert heights == approx(400 + rise * (at / 90) ** 3, abs=1e-3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda text: text[:-300], "truncated"),
        (lambda text: text.replace("'IFC4X3'", "'IFC4'"), "need IFC 4.3"),
        (lambda text: text.replace("100.000000000000,$,.CIRC", "101.,$,.CIRC"), "misses its End"),
        (lambda text: text.replace("401.000000000000,-0.01", "401.5,-0.01"), "misses one of its heights"),
        (lambda text: text.replace(".CIRCULARARC.", ".LINE."), "do not suit"),
        (lambda text: re.sub(r"#\d+=IFCALIGNMENTSEGMENT\(.*", "", text, count=1), "damaged"),
    ],
)
def test_faults_are_named(tmp_path, change, words):
    with pytest.raises(InputError, match=words):
        load(tmp_path, change(ifc()))


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "ifcopenshell", None)
    with pytest.raises(InputError, match=r"railclear\[ifc\]"):
        load(tmp_path, ifc())


def test_the_swept_gauge_is_a_valid_closed_body_on_the_track(railclear_cli, tmp_path):
    from ifcopenshell import geom, validate

    level = {"elements": [(100, 0, 0)], "cant": [(0, 100, 0, 0, 0, 0)], "heading": 0}
    (track := tmp_path / "a.ifc").write_text(ifc(grades=[("CONSTANTGRADIENT", 0, 100, 400, 0, 0)], **level))
    assert (
        railclear_cli(
            "outline no-a-85 --track-data", track, "--swept --step 50 -o", tmp_path / "b.ifc"
        ).status
        == 0
    )
    file, logger = ifcopenshell.open(tmp_path / "b.ifc"), validate.json_logger()
    validate.validate(file, logger)
    assert not logger.statements
    (settings := geom.settings()).set("use-world-coords", True)
    (volume,) = (each for each in file.by_type("IfcVirtualElement") if each.Name == "no-a-85 limit")
    shape = geom.create_shape(settings, volume)
    corners = np.reshape(shape.geometry.verts, (-1, 3)) - (ORIGIN.real, ORIGIN.imag, 400)
    assert np.linalg.norm(corners - (50, -1.040, 4.8), axis=1).min() < 1e-4
    triangles = corners[np.reshape(shape.geometry.faces, (-1, 3))]
    volumes = [np.linalg.det(triangles - origin).sum() / 6 for origin in (0, 30)]
    assert volumes[0] == approx(volumes[1])  # only a closed body has one volume from everywhere
    assert volumes[0] > 100 * 3 * 4


@needs_outside
@pytest.mark.parametrize("name", ["Bloss_with_geometry", "Viennese_no_geometry"])
def test_published_transitions(name):
    line, table = real(f"ifc/{name}.ifc"), FOLDER / "reference" / name.split("_")[0]
    (at, x, y), cant_m = np.loadtxt(f"{table}_xy.txt").T, np.loadtxt(f"{table}_cant.txt")[:, 1]
    assert np.abs(places(line, at) - (x + 1j * y)).max() < 1e-5
    assert -line.at(at).tilt_mm == approx(1000 * cant_m, abs=0.01)
    steps = np.diff(x + 1j * y)
    assert line.at(at[1:-1]).curvature == approx(-np.diff(np.angle(steps)), abs=2e-6)


@needs_outside
def test_in_landxml_the_end_of_a_viennese_bend_shows_its_sway(tmp_path):
    at, x, y = np.loadtxt(FOLDER / "reference" / "Viennese_xy.txt").T
    ends = point("Start", 0j) + point("PI", 60 + 0j) + point("End", complex(x[-1], y[-1]))
    spiral = f'<Spiral spiType="weinerBogen" length="100" rot="ccw" radiusStart="INF" radiusEnd="300">{ends}</Spiral>'
    assert np.abs(places(load(tmp_path, landxml(spiral), check=False), at) - (x + 1j * y)).max() < 1e-4


@needs_outside
@pytest.mark.parametrize("name", ["STN01_sierrasoft", "STN02_acca", "STN02_quadri"])
def test_exports_of_the_test_line(name):
    line, reference = real(f"ifc/{name}.ifc"), real("STN02.xml")
    at = np.arange(-153, line.knots_m[-1], 1.0)
    assert np.abs(places(line, at) - places(reference, at)).max() < 0.003
    at = at[at < 870] if "quadri" in name else at  # its cant ends there
    assert np.abs(line.at(at).tilt_mm - reference.at(at).tilt_mm).max() < 3
    assert np.nanmax(np.abs(line.axis.locate(at).height_m - reference.axis.locate(at).height_m)) < 0.003
    with (FOLDER / "reference" / "STN02_stations.csv").open(encoding="utf-8-sig") as file:
        last_m = float(list(csv.DictReader(file))[-1]["To (mileage)"])
    if "STN02" in name:
        assert line.doubts or line.chainage_at(line.knots_m[-1]) == approx(last_m, abs=0.003)


@needs_outside
@pytest.mark.parametrize("name", ["A50113A", "A50114A"])
def test_the_swiss_export(name):
    """These are two that the exporter did not refit. It put the cant on one rail, and kept the axis's heights."""
    options = {"alignment": f"Alignment - {name}", "heights": "axis"}
    line, reference = (
        real("ifc/sbb_BC001_sierrasoft.ifc", **options),
        real("sbb_provi_BC001.xml", alignment=name),
    )
    at = np.arange(0.5, line.knots_m[-1], 1.0)
    assert np.abs(np.subtract(line.axis.locate(at)[:3], reference.axis.locate(at)[:3])).max() < 0.003
    assert line.at(at).tilt_mm == approx(reference.at(at).tilt_mm, abs=1)
    assert "heights-absolute" in codes(line)


@needs_outside
@pytest.mark.parametrize(
    ("name", "alignment", "is_adverse"),
    [
        ("rfi_AWC4_rc4", None, False),
        ("sbb_AWC1_rc4", None, True),
        ("sine_AWC6_rc4", "2tfDdTt9mHwx1vbERtTLTf", True),
    ],
)
def test_exports_meet_their_own_points(name, alignment, is_adverse):
    line, given = (
        real(f"ifc/{name}.ifc", alignment=alignment),
        read_ifc(FOLDER / f"ifc/{name}.ifc", alignment),
    )
    at = np.cumsum([0, *(each.length_m for each in given.horizontal)])[:-1]
    assert np.abs(places(line, at) - [each.start for each in given.horizontal]).max() < 0.003
    assert "alignment-misfit" not in codes(line)
    assert bool(line.doubts) == is_adverse
