import csv
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
import shapely
import shapely.affinity
import shapely.geometry
from matplotlib.image import imread

import railclear

CURVE = "--radius -300 --cant 90 --speed 60"
TRACK = "chainage_m,radius_m,cant_mm,speed_kmh\n0,0,0,60\n50,0,0,60\n100,300,90,60\n200,300,90,60\n"


def polygons(path, layer):
    document = ezdxf.readfile(path)
    assert not document.audit().has_errors
    lines = [each for each in document.modelspace().query("LWPOLYLINE") if each.dxf.layer == layer]
    assert all(each.closed for each in lines)
    return [shapely.Polygon(each.get_points("xy")) for each in lines]


@pytest.mark.parametrize(("units", "code", "per_mm"), [("mm", 4, 1), ("m", 6, 0.001)])
@pytest.mark.parametrize("frame", ["track", "level"])
@pytest.mark.parametrize("profile", ["en-gc", "ch-ebv-a"])
def test_the_dxf_reads_back(railclear_cli, tmp_path, profile, frame, units, code, per_mm):
    path = tmp_path / "gauge.dxf"
    ran = railclear_cli("outline", profile, CURVE, "--frame", frame, "--units", units, "--json -o", path)
    assert (ran.status, ran.json["profile"], ran.json["frame"], ran.json["kind"]) == (
        0,
        profile,
        frame,
        "outline",
    )
    for zone in ran.json["zones"]:
        drawn = shapely.union_all(polygons(path, f"RC-ZONE-{profile}-{zone['name']}"))
        in_mm = shapely.transform(drawn, lambda xy: xy / per_mm)
        assert in_mm.hausdorff_distance(shapely.geometry.shape(zone["geometry_mm"])) < 0.01
    document = ezdxf.readfile(path)
    assert document.units == code
    assert "R 300 m left, cant 90 mm" in " ".join(
        each.dxf.text for each in document.modelspace().query("TEXT")
    )
    left, right = sorted(polygons(path, "RC-RAILS"), key=lambda rail: rail.centroid.x)
    assert (right.centroid.y - left.centroid.y) / per_mm == pytest.approx(90 * (frame == "level"), abs=0.01)


@pytest.mark.parametrize("frame", ["track", "level"])
def test_the_areas_of_a_nominal_outline_are_exported(railclear_cli, tmp_path, frame):
    path = tmp_path / "gauge.dxf"
    zones = railclear_cli("outline de-ebo", CURVE, "--frame", frame, "--json -o", path).json["zones"]
    limit, nominal = (shapely.geometry.shape(zone["geometry_mm"]) for zone in zones)
    assert [(area["name"], area["admits"]) for area in zones[1]["areas"]] == [
        ("A", ["equipment", "temporary"]),
        ("B", ["temporary"]),
    ]
    a, b = (shapely.geometry.shape(area["geometry_mm"]) for area in zones[1]["areas"])
    assert max((a & b).area, ((a | b) & limit).area, ((a | b) - nominal).area) < 1
    upright = shapely.affinity.rotate(b, -np.arcsin(90 / 1500) * (frame == "level"), (0, 0), use_radians=True)
    assert upright.bounds == pytest.approx((-2200, 760, 2200, 3050))
    assert shapely.union_all(polygons(path, "RC-AREA-de-ebo-nominal-B")).hausdorff_distance(b) < 0.01
    labels = ezdxf.readfile(path).modelspace().query('TEXT[layer=="RC-AREA-de-ebo-nominal-B"]')
    assert [b.contains(shapely.Point(each.dxf.align_point.vec2)) for each in labels] == [True, True]


def test_a_picture_tints_the_areas(railclear_cli, tmp_path):
    def tinted_share(profile):
        assert railclear_cli("outline", profile, "-o", tmp_path / "gauge.png").status == 0
        red, green, blue = imread(tmp_path / "gauge.png").T[:3]
        return ((green > blue + 0.05) & (red > 0.8)).mean()

    assert tinted_share("de-ebo") > 0.05 > 50 * tinted_share("en-g2")


def test_csv_and_pictures(railclear_cli, tmp_path):
    for suffix in ("csv", "svg", "png"):
        assert railclear_cli("outline en-gc", CURVE, "-o", tmp_path / f"gauge.{suffix}").status == 0
    rows = list(csv.DictReader((tmp_path / "gauge.csv").read_text(encoding="utf-8-sig").splitlines()))
    drawn = shapely.Polygon([(float(row["x_mm"]), float(row["y_mm"])) for row in rows])
    assert (
        drawn.hausdorff_distance(railclear.outline("en-gc", radius_m=-300, cant_mm=90, speed_kmh=60).zone())
        < 0.01
    )
    assert ElementTree.parse(tmp_path / "gauge.svg").getroot().tag.endswith("svg")
    assert imread(tmp_path / "gauge.png").std() > 0.05


def test_a_range_goes_into_one_dxf(railclear_cli, tmp_path):
    track, path = tmp_path / "track.csv", tmp_path / "range.dxf"
    track.write_text(TRACK)
    ran = railclear_cli(
        "outline no-a-85 --track-data", track, "--from 0+020 --to 125 --step 25 --json -o", path
    )
    assert [each["chainage_m"] for each in ran.json["stations"]] == [20, 45, 70, 95, 120, 125]
    drawn = polygons(path, "RC-ZONE-no-a-85-limit")
    # Eq. 5.2 with L = 50, and x = 80, 55, 30 and 5.
    widening = [0, 135 * 5 / 60 + 105 * 10 / 60, 135 * 30 / 60 + 105 * 35 / 60, 135 * 55 / 60 + 105, 240, 240]
    widths = [each.bounds[2] - each.bounds[0] for each in drawn]
    assert widths == pytest.approx(4240 + np.array(widening))
    assert shapely.MultiPolygon(drawn).is_valid


def test_the_swept_gauge_lies_at_grid_coordinates(railclear_cli, tmp_path):
    axis, path = tmp_path / "axis.csv", tmp_path / "swept.dxf"
    rows = [f"{s},2600000,{1200000 + s},{400 + 0.02 * s},0" for s in range(0, 101, 5)]
    axis.write_text("\n".join(["chainage_m,east_m,north_m,height_m,cant_mm", *rows]))
    assert railclear_cli("outline no-a-85 --track-data", axis, "--swept --step 50 -o", path).status == 0
    document = ezdxf.readfile(path)
    assert (document.units, document.audit().has_errors) == (6, False)
    rings = document.modelspace().query('POLYLINE[layer=="RC-ZONE-no-a-85-limit"]')
    corners = np.array([tuple(each) for each in rings[1].points()])
    slope = np.arctan(0.02)
    top_right = (2600001.040, 1200050 - 4.8 * np.sin(slope), 401 + 4.8 * np.cos(slope))
    assert np.linalg.norm(corners - top_right, axis=1).min() < 1e-4
    assert len(rings) == 3
    assert (
        len(document.modelspace().query("MESH")[0].faces)
        == 2 * len(document.modelspace().query("MESH")[0].vertices) // 3
    )


@pytest.mark.parametrize(
    ("flags", "says"),
    [
        ("--track-data track.csv", "--chainage"),
        ("--track-data track.csv --chainage 201", "runs from 0.000 to 200.000"),
        ("--track-data track.csv --chainage 10 -o track.csv", "is an input"),
        ("--track-data track.csv --from 90 --to 10", "--from"),
        ("--track-data track.csv --step 50 -o a.png", "one chainage"),
        ("--track-data track.csv --swept -o a.dxf", "no coordinates"),
        ("--from 1 --to 2", "--track-data"),
        ("-o a.pdf", ".dxf, .csv"),
        ("-o track.csv/a.dxf", "cannot be written"),
    ],
)
def test_refusals_leave_everything_as_it_was(railclear_cli, tmp_path, monkeypatch, flags, says):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "track.csv").write_text(TRACK)
    ran = railclear_cli("outline en-gc", flags)
    assert (ran.status, says in ran.err) == (2, True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("track.csv", TRACK)]


def test_explain_prints_each_allowance_with_its_clause(railclear_cli):
    out = railclear_cli(
        "explain en-gc --radius 250 --cant 160 --cant-deficiency 150 --speed 100 --track-gauge 1465"
    ).out
    assert all(text in out for text in ("1803.0", "overthrow [eq. 6.1", "eq. 5.6", "cant_mm 160"))


def test_profiles_show_source_grade_and_parameters(railclear_cli):
    assert "unverified" in next(
        line for line in railclear_cli("profiles").out.splitlines() if "en-de3" in line
    )
    (profile,) = railclear_cli("profiles en-gc --json").json["profiles"]
    assert (profile["grade"], "FOM/1630" in profile["source"]) == ("confirmed", True)
    assert "wire_height_mm" in railclear_cli("profiles en-gc").out
