"""Track data that contradicts itself, and attributes that change a line's geometry."""

import cmath
import math
import re

import ezdxf
import numpy as np
import pytest
from alignments import CURVE, cant, codes, landxml, load, places, plan, point, profile
from pytest import approx
from scans import Alignment, Scan, lining

from railclear.errors import InputError
from railclear.model.settings.track import TrackOptions
from railclear.track.load import load_line

TWO_CURVES = plan([*CURVE[:4], (400, 0, 0), *CURVE[1:]])
STATIONS = [(50, 0), (110, 120), (210, 120), (270, 0), (670, 0), (730, 120), (830, 120), (890, 0)]


def doubted(line):
    return [(round(each.scope.from_m), round(each.scope.to_m)) for each in line.doubts]


@pytest.mark.parametrize(
    ("missing", "stretches"),
    [
        ((), []),
        ((270,), [(210, 670)]),
        ((670,), [(270, 730)]),
        ((110,), [(50, 210)]),
        ((270, 670), [(210, 730)]),
    ],
)
def test_a_missing_cant_station_is_a_doubt_just_there(tmp_path, missing, stretches):
    stations = [each for each in STATIONS if each[0] not in missing]
    assert doubted(load(tmp_path, landxml(TWO_CURVES, cant(stations)))) == stretches


def test_adverse_cant_must_be_marked(tmp_path):
    assert doubted(load(tmp_path, landxml(more=cant(more='curvature="ccw"')))) == [(50, 270)]
    assert not load(tmp_path, landxml(more=cant(more='curvature="cw" adverse="true"'))).doubts


def with_stations(*stations):
    values = iter(stations)
    return re.sub(r"<(Line|Curve|Spiral) ", lambda tag: f'{tag[0]}staStart="{next(values)}" ', plan())


def test_the_elements_stations_give_the_start_and_must_agree_with_the_lengths(tmp_path):
    geometry = with_stations(200, 250, 310, 410, 470)
    line = load(tmp_path, landxml(geometry).replace(' staStart="0"', ""), cant_mm=0)
    assert (line.knots_m[0], line.at(350).curvature[0], line.doubts) == (200, approx(1 / 300), ())
    assert doubted(load(tmp_path, landxml(geometry), cant_mm=0)) == [(0, 320)]
    assert doubted(load(tmp_path, landxml(with_stations(0, 50, 110, 240, 300)), cant_mm=0)) == [(110, 320)]
    drifting = load(tmp_path, landxml(with_stations(0, 50, 110.3, 210.8, 270.9)), cant_mm=0)
    assert (drifting.doubts, "alignment-markers" in codes(drifting)) == ((), True)


def test_no_slice_of_a_scan_passes_in_a_doubted_stretch(tmp_path):
    scan = Scan(tmp_path, Alignment([(40, 0, 0)], start_m=100, grades=(0, 0)))
    path = scan.write(lining(105, 107))
    assert scan.check(path).status == "clear"
    scan.track.write_text(scan.track.read_text().replace("<Line ", '<Line staStart="500" '))
    results = scan.check(path)
    assert {each.status for each in results.sections} == {"incomplete"}
    assert "track-inconsistent" in {each.code for each in results.sections[0].doubts}


@pytest.mark.parametrize(
    ("pivot", "rise_m"),
    [("left", -0.06), ("Right", 0.06), ("low rail", 0.06), ("centre", 0), ("outside", -0.06)],
)
def test_pivots_by_other_names(tmp_path, pivot, rise_m):
    line = load(tmp_path, landxml(more=profile("<PVI>0 100</PVI><PVI>320 100</PVI>") + cant(pivot=pivot)))
    assert line.axis.locate(np.array([150.0])).height_m == approx(100 + rise_m)


def test_heights_in_feet(tmp_path):
    more = profile("<PVI>0 100</PVI><PVI>320 200</PVI>")
    line = load(
        tmp_path, landxml(more=more, units='<Metric linearUnit="meter" elevationUnit="feet"/>'), cant_mm=0
    )
    assert line.axis.locate(np.array([160.0])).height_m == approx(150 * 0.3048)


@pytest.mark.parametrize("leaves_straight", [True, False])
def test_a_biquadratic_parabola_in_x_and_y(tmp_path, leaves_straight):
    t = np.linspace(0, 1, 2001)
    y = np.where(t < 0.5, t**4 / 6, t**2 / 2 - (1 - t) ** 4 / 6 - t / 2 + 7 / 48) * 180**2 / 800
    graph = 180 * t + 1j * y
    along = np.r_[0, np.cumsum(np.abs(np.diff(graph)))]
    ends, rest = (0j, graph[-1]), 'rot="ccw" radiusStart="INF" radiusEnd="800"'
    if not leaves_straight:
        ends, rest, along = ends[::-1], 'rot="cw" radiusStart="800" radiusEnd="INF"', along[-1] - along
    points = (
        point("Start", complex(ends[0]))
        + point("PI", complex(180 - y[-1] / (180 / 1600)))
        + point("End", complex(ends[1]))
    )
    text = landxml(f'<Spiral spiType="biquadraticParabola" length="{along.max()}" {rest}>{points}</Spiral>')
    assert np.abs(places(load(tmp_path, text, cant_mm=0), along) - graph).max() < 1e-4


@pytest.mark.parametrize("header", ["from [m]", "von", "start station"])
def test_rows_headed_from_hold_up_to_the_next(tmp_path, header):
    text = f"{header},radius,cant,speed\n0,0,0,100\n3900,0,0,80\n4100,300,140,80\n4400,0,0,80\n5000,0,0,80\n"
    assert load(tmp_path, text).at([4050, 4380]).curvature == approx([0, 1 / 300])


def test_sparse_rows_that_may_be_elements_are_doubted(tmp_path):
    text = "chainage,radius,cant\n0,0,0\n4100,300,140\n4400,0,0\n5000,0,0\n"
    assert doubted(load(tmp_path, text)) == [(0, 4100), (4100, 4400)]
    assert not load(tmp_path, text, track_rows="samples").doubts


@pytest.mark.parametrize("is_exploded", [False, True])
def test_flat_rails_with_arcs_give_the_radius_and_no_cant(tmp_path, is_exploded):
    document = ezdxf.new()
    for side in (-0.75, 0.75):
        end = 400j + (400 - side) * cmath.rect(1, 0.25 - math.pi / 2)
        rows = [(-60, side, 0), (0, side, math.tan(0.25 / 4)), (end.real, end.imag, 0)]
        rail = document.modelspace().add_lwpolyline(rows, "xyb", dxfattribs={"elevation": 412.35})
        if is_exploded:
            rail.explode()
    document.saveas(path := tmp_path / "rails.dxf")
    line = load_line(TrackOptions(track_data=path, cant_mm=0))
    assert line.at([30, 110]).curvature == approx([0, -1 / 400], abs=2e-6)
    with pytest.raises(InputError, match="gives no cant"):
        load_line(TrackOptions(track_data=path))
