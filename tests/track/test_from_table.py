import numpy as np
import pytest
from alignments import SHARES, circle, codes, load, places
from pytest import approx

from railclear.errors import InputError

HEAD = "chainage,radius,cant\n"
SAME_CURVE = [
    HEAD + "1000,inf,0\n1050,0,0\n1110,-300,120\n1210,-300,120\n1270,0,\n1320,0,0\n",
    "Stacionaža;Polmer [m];Nadvišanje [m]\n1+000;prema;\n1+050;0;0\n1+110;-300;0,12\n1+210;-300;0,12\n"
    "1+270;0;0\n1+320;0;0\n",
    "km;R;Richtung;u\n1,0;0;;0\n1,05;0;;0\n1,11;300;links;120\n1,21;300;L;120\n1,27;0;;0\n1,32;0;;0\n",
    "type,"
    + HEAD
    + "line,1000,,\nclothoid,1050,,\narc,1110,-300,120\nclothoid,1210,,\nline,1270,,\nend,1320,,\n",
    "type,"
    + HEAD
    + "line,1000,0,0\nspiral,1050,0,0\narc,1110,-300,120\nspiral,1210,-300,120\nline,1270,0,0\n,1320\n",
    "Typ;von;Länge;Radius;Überhöhung\nGerade;1000;50;;\nKlothoide;1050;60;-300;120\nKreis;1110;100;-300;120\n"
    "Klothoide;1210;60;0;0\nGerade;1270;50;;\n",
    "from,to,start radius,end radius,cant\n1000,1050,,,\n1050,1110,,-300,\n1110,1210,-300,-300,120\n"
    "1210,1270,-300,0,\n1270,1320,,,\n",
]


@pytest.mark.parametrize("text", SAME_CURVE)
def test_one_curve_in_every_form(tmp_path, text):
    line = load(tmp_path, text)
    state = line.at([1025, 1080, 1150, 1255, 1300])
    assert state.curvature == approx([0, -1 / 600, -1 / 300, -1 / 1200, 0])
    assert state.tilt_mm == approx([0, -60, -120, -30, 0])
    assert line.knots_m.tolist() == approx([1000, 1050, 1110, 1210, 1270, 1320])
    with pytest.raises(InputError, match="not in"):
        line.distance_of(1321)


def test_speed_is_never_interpolated(tmp_path):
    line = load(tmp_path, "chainage,radius,speed\n0,0,80\n100,0,120\n200,0,120\n200,0,60\n300,0,60\n")
    state = line.at([1, 99, 199, 201])
    assert state.speed_kmh.tolist() == [120, 120, 120, 60]
    assert state.low_speed_kmh.tolist() == [80, 80, 120, 60]
    assert "speed-between-rows" in codes(line)


def test_elements_without_types_hold_until_the_next_row(tmp_path):
    text = "chainage,radius,cant,speed\n0,0,0,120\n100,400,50,80\n300,0,0,100\n400,0,0,100\n"
    state = load(tmp_path, text, track_rows="elements").at([99, 101, 299, 301])
    assert state.curvature.tolist() == [0, 1 / 400, 1 / 400, 0]
    assert state.speed_kmh.tolist() == state.low_speed_kmh.tolist() == [120, 80, 80, 100]
    assert "track-rows-assumed" in codes(load(tmp_path, text))
    with pytest.raises(InputError, match="line 3 repeats"):
        load(tmp_path, SAME_CURVE[0], track_rows="elements")


def test_reverse_curve_with_two_transitions_in_a_row(tmp_path):
    text = "type," + HEAD + "arc,0,400,80\nclothoid,50,400,80\nclothoid,90,0,\narc,140,-500,100\nend,200,,\n"
    state = load(tmp_path, text).at([70, 90, 115])
    assert state.curvature == approx([1 / 800, 0, -1 / 1000])
    assert state.tilt_mm == approx([40, 0, -50])


@pytest.mark.parametrize("kind", SHARES)
def test_transitions_are_sampled_finely_and_stay_monotone(tmp_path, kind):
    line = load(tmp_path, f"chainage,radius,cant,transition\n0,0,0,{kind}\n100,250,150,\n")
    at = np.linspace(0, 100, 1001)
    assert line.at(at).tilt_mm == approx([150 * SHARES[kind](s / 100) for s in at], abs=0.01)
    assert (np.diff(line.state.curvature) > 1e-12).all()


@pytest.mark.parametrize(
    ("rows", "options", "tilts"),
    [
        ("0,0,0\n20,0,15\n80,-300,100\n", {}, [0, -15, -100]),
        ("0,300,100\n20,0,40\n80,300,100\n", {}, [100, 40, 100]),
        ("0,-300,-50\n20,0,0\n80,300,50\n", {"cant_sign": "left-up"}, [-50, 0, 50]),
        ("0,-300,-50\n20,0,0\n80,300,50\n", {"cant_sign": "right-up"}, [50, 0, -50]),
        ("0,-300,-50\n20,0,0\n80,300,50\n", {"cant_sign": "outer-up"}, [50, 0, 50]),
        ("0,0,30\n20,0,30\n80,300,50\n", {"low_rail": "right"}, [30, 30, 50]),
        ("0,0,0\n20,0,0\n80,300,50\n", {"radius_sign": "left"}, [0, 0, -50]),
    ],
)
def test_the_low_rail(tmp_path, rows, options, tilts):
    assert load(tmp_path, HEAD + rows, **options).at([0, 20, 80]).tilt_mm.tolist() == tilts


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "0,0,30\n50,0,30\n90,300,30\n", "line 2: cant on straight"),
        (HEAD + "0,300,80\n50,0,30\n90,-300,80\n", "line 3: cant on straight"),
        (HEAD + "0,-300,-80\n50,-300,-80\n", "line 2: a negative cant"),
        (HEAD + "0,300,0.12\n50,300,0.12\n", "looks like metres"),
        (HEAD + "12.30,300,0\n12.75,300,0\n", "metres or kilometres"),
        (HEAD + "".join(f"{n * 0.7:.1f},0,0\n" for n in range(90)), "metres or kilometres"),
        ("km,radius\n12300,0\n12400,0\n", "If it holds metres"),
        (HEAD + "0,300,0\n90,300,0\n50,300,0\n", "line 4: the chainage falls"),
        (HEAD + "0,300,0\n90,,0\n", "line 3: the radius is empty"),
        (HEAD + "0,0,0\n50,0,0\n90,300,\n150,0,0\n190,0,0\n", "gives no cant from 50.0 to 150.0"),
        (HEAD + "0,300,0\n", "covers no length"),
        (HEAD + "0,300,0\n90,0.3,0\n", "line 3: the radius is under"),
        ("x,y,z,cant\n0,0,0,0\n", "x and y mean either"),
        ("type," + HEAD + "Wiener Bogen,0,0,0\narc,90,300,0\n", "'Wiener Bogen'"),
        (
            "type," + HEAD + "line,0,0,0\nclothoid,50,134,0\narc,110,300,0\n,200\n",
            "line 3: the radius of a trans",
        ),
        (
            "type," + HEAD + "line,0,,\nclothoid,50,,\nclothoid,90,,\nline,130,,\n",
            "line 3: the radius at an end",
        ),
        ("from,to,radius,end radius\n0,50,300,\n", "may be an arc or a transition"),
        (
            "type," + HEAD + "arc,0,400,\nspiral,50,400,\nspiral,90,-500,\narc,130,-500,\n",
            "changes no radius",
        ),
        ("type," + HEAD + "arc,0,,\nline,90,,\n", "an arc has no radius"),
        ("type," + HEAD + "arc,0,300,\n,90\n", "gives no cant"),
        ("type,chainage,length,radius\nline,0,50,\nline,80,50,\n", "ends at 50.000 m, but the next"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)


def test_a_vertical_curve_holds_on_both_sides_of_its_row(tmp_path):
    line = load(tmp_path, "chainage,radius,Rv,Rv2\n0,0,\n50,0,-2000\n90,0,0\n150,0,0\n")
    assert line.at([10, 80, 100]).vertical_curvature.tolist() == [0.0005, 0.0005, 0]
    assert "table-columns-unread" in codes(line)


def points(at, head="east,north,height,cant", extra=lambda s: ""):
    rows = (
        f"{p.real:.4f},{p.imag:.4f},{400 + s * s / 8000:.4f},100{extra(s)}"
        for s, p in zip(at, circle(at), strict=True)
    )
    return "\n".join([head, *rows])


def test_axis_points(tmp_path):
    line = load(tmp_path, points(np.arange(0, 201.0, 5)), start_chainage_m=1000)
    at = np.linspace(0, 200, 97)
    found, state = line.axis.locate(1000 + at), line.at(1000 + at)
    assert np.abs(places(line, 1000 + at) - circle(at)).max() < 3e-4
    assert found.heading_rad == approx(np.pi / 2 - at / 300, abs=1e-4)
    assert found.height_m == approx(400 + at**2 / 8000, abs=2e-4)
    assert state.curvature == approx(1 / 300, rel=1e-3)
    assert state.vertical_curvature == approx(1 / 4000, rel=0.02)
    assert (state.tilt_mm == 100).all()
    assert {"radius-from-points", "heights-assumed"} <= codes(line)
    raised = load(tmp_path, points(np.arange(0, 201.0, 5)), heights="low-rail")
    assert raised.axis.locate(np.zeros(1)).height_m == approx(400.05)


def test_points_show_that_a_chainage_is_in_kilometres(tmp_path):
    text = points(np.arange(0, 50.0, 5), "east,north,height,cant,station", lambda s: f",{12 + s / 1000}")
    assert load(tmp_path, text).knots_m[[0, -1]] == approx([12000, 12045])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            points(np.arange(0, 99.0, 5), "north,east,height,cant,radius", lambda s: ",300"),
            "points show -300",
        ),
        (points(np.array([0, 5, 15, 10, 20.0])), "turns by"),
        (points(np.array([0, 5, 10, 80.0])), "line 4: the next point is 69.8 m"),
        (
            points(np.arange(0, 50.0, 5), "east,north,height,cant,station", lambda s: f",{-s}"),
            "rising chainage",
        ),
    ],
    ids=range(4),
)
def test_axis_point_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)
