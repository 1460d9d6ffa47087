import ezdxf
import numpy as np
import pytest
import shapely
from report_cases import HOSTILE, hostile, run, section, tunnel

from railclear.report.write import write_reports
from railclear.report.writers.dxf.cad import plain_text

GAUGE_CORNERS = np.array([(1700, 100), (1700, 4700), (-1700, 4700), (-1700, 100)])


def audited(path):
    document = ezdxf.readfile(path)
    audit = document.audit()
    assert (audit.errors, audit.fixes) == ([], [])
    return document


def on_layer(document, kind, layer):
    return list(document.modelspace().query(f'{kind}[layer=="{layer}"]'))


def corners(polyline):
    return np.array([each.xyz for each in polyline.vertices_in_wcs()])


def test_sections_stand_on_a_grid_with_hatches_and_real_dimensions(tmp_path):
    document = audited(write_reports(tunnel(), tmp_path, ["dxf"])[0])
    assert document.units == ezdxf.units.MM
    frames = [shapely.Polygon(corners(each)) for each in on_layer(document, "LWPOLYLINE", "RC-FRAME")]
    assert len(frames) == 6
    assert shapely.union_all(frames).area == pytest.approx(sum(each.area for each in frames))
    zones = on_layer(document, "LWPOLYLINE", "RC-ZONE-box-limit")
    walls = on_layer(document, "LWPOLYLINE", "RC-SURVEY-wall")
    assert all(each.closed for each in zones)
    assert corners(zones[0])[:, :2] == pytest.approx(GAUGE_CORNERS)
    assert corners(walls[2])[0, 0] - corners(zones[2])[2, 0] == pytest.approx(42.34)
    assert len(on_layer(document, "HATCH", "RC-ENCROACHMENT")) == 2
    dimensions = on_layer(document, "DIMENSION", "RC-DIMENSION")
    assert [each.dxf.text for each in dimensions] == ["200.0", "60.0", "-42.3", "150.0"]
    assert [each.get_measurement() for each in dimensions] == pytest.approx([200, 60, 42.34, 150])
    assert {"C · km 0+120", "ENCROACHES  -0.1 mm", "INCOMPLETE"} <= {
        each.dxf.text for each in on_layer(document, "TEXT", "RC-TEXT")
    }


def test_scan_points_are_entities_with_handles_of_their_own(tmp_path):
    scanned = section()
    scanned.survey[0].points_mm = np.array([(7000.0, 500.0 + n) for n in range(50)])
    document = audited(write_reports(run(scanned), tmp_path, ["dxf"])[0])
    points = on_layer(document, "POINT", "RC-SURVEY-wall")
    assert [each.dxf.location.xyz for each in points] == [(-3000, n, 0) for n in range(50)]
    handles = [int(each.dxf.handle, 16) for each in document.modelspace()]
    assert len(set(handles)) == len(handles)
    assert max(handles) < int(document.header["$HANDSEED"], 16)


@pytest.mark.parametrize(
    "matrix",
    [
        [[0.001, 0, 20], [0, 0.001, 30], [0, 0, 0]],
        [[-0.001, 0, 20], [0, 0.002, 30], [0, 0, 7]],
        [[0.0006, 0, 2_600_000], [-0.0008, 0, 1_200_000], [0, 0.001, 450]],
    ],
    ids=["flat", "backwards, stretched and raised", "upright at grid coordinates"],
)
def test_the_overlay_lies_in_the_coordinates_of_the_survey(tmp_path, matrix):
    canted = section(margin_mm=-30, angle_rad=0.1)
    canted.to_source = matrix
    document = audited(write_reports(run(canted), tmp_path, ["dxf"])[1])
    x, y = GAUGE_CORNERS.T
    cos, sin = np.cos(0.1), np.sin(0.1)
    expected = (np.array(matrix) @ [10_000 + x * cos + y * sin, 500 + y * cos - x * sin, np.ones(4)]).T
    assert document.units == ezdxf.units.M
    assert corners(on_layer(document, "LWPOLYLINE", "RC-ZONE-box-limit")[0]) == pytest.approx(
        expected, abs=1e-5
    )
    hatch = on_layer(document, "HATCH", "RC-ENCROACHMENT")[0]
    edge = [hatch.ocs().to_wcs((x, y, hatch.dxf.elevation.z)).xyz for x, y, _ in hatch.paths[0].vertices]
    assert np.linalg.norm(edge - expected[3], axis=1).min() < 1e-5


def test_sources_of_one_name_get_an_overlay_each_and_tables_get_none(tmp_path):
    sections = [section(name) for name in "abc"]
    for each, source in zip(sections, ("x/Wall.dxf", "y\\wall.DXF", "wall.csv"), strict=True):
        each.source = source
    written = write_reports(run(*sections), tmp_path, ["dxf"])
    assert [each.name for each in written] == ["sections.dxf", "Wall-overlay.dxf", "wall-2-overlay.dxf"]


def test_names_stay_text(tmp_path):
    results = hostile()
    results.sections.append(section("a\n  0\nEOF", layer="=1/1"))
    results.sections.append(section("b", layer="=1:1"))
    document = audited(write_reports(results, tmp_path, ["dxf"])[0])
    layers = [each.dxf.name for each in document.layers if each.dxf.name.startswith("RC-SURVEY-")]
    assert len(layers) == len(HOSTILE) + 2
    assert not document.modelspace().query("MTEXT")
    texts = {each.dxf.text.partition(" · ")[0] for each in on_layer(document, "TEXT", "RC-TEXT")}
    assert {"{\\P", "=1+1", "Črnuče Tromsø Zürich", "a   0 EOF"} <= texts


def test_the_codes_of_text_entities_are_disarmed():
    assert plain_text("%%c ^J \\U+0041 5%") == "%%037%%037c ^ J \\U+005CU+0041 5%%037"
    assert plain_text("5% \\P") == "5% \\P"
