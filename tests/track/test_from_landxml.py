import cmath
import math
import re

import numpy as np
import pytest
from alignments import HEADING, ORIGIN, SHARES, cant, codes, landxml, load, places, plan, point, profile
from pytest import approx
from scipy.special import fresnel

from railclear.errors import InputError

LEVEL = profile("<PVI>0 100</PVI>", "<PVI>320 100</PVI>")
STRAIGHT = plan([(400, 0, 0)])


def test_a_clothoid_follows_the_fresnel_integrals(tmp_path):
    line = load(tmp_path, landxml(more=cant()))
    at, scale = np.linspace(0, 60, 77), math.sqrt(math.pi * 60 * 300)
    y, x = fresnel(at / scale)
    assert (
        np.abs(places(line, 50 + at) - ORIGIN - (50 + scale * (x - 1j * y)) * cmath.rect(1, HEADING)).max()
        < 1e-6
    )
    assert line.axis.locate(50 + at).heading_rad == approx(HEADING - at**2 / (2 * 60 * 300))
    assert line.at([80, 150]).curvature == approx([1 / 600, 1 / 300])
    assert line.at([10, 80, 150, 300]).tilt_mm == approx([0, 60, 120, 0])
    assert np.isnan(line.axis.locate(at).height_m).all()


@pytest.mark.parametrize("kind", SHARES)
def test_each_transition_meets_its_end_and_shapes_the_cant(tmp_path, kind):
    line = load(tmp_path, landxml(plan(kind=kind), cant()))
    assert not line.notices.warnings
    assert line.at(65).tilt_mm == approx(120 * SHARES[kind](0.25))
    assert line.at(225).curvature == approx((1 - SHARES[kind](0.25)) / 300)


@pytest.mark.parametrize("backwards", [False, True])
def test_a_true_cubic_parabola(tmp_path, backwards):
    x = np.linspace(0, 80, 2001)
    curve = x + 1j * x**3 / (6 * 300 * 80)
    if backwards:
        curve = curve[::-1]
    along = np.r_[0, np.cumsum(np.abs(np.diff(curve)))]
    radii = (
        'rot="cw" radiusStart="300" radiusEnd="INF"'
        if backwards
        else 'rot="ccw" radiusStart="INF" radiusEnd="300"'
    )
    ends = point("Start", complex(curve[0])) + point("PI", 160 / 3 + 0j) + point("End", complex(curve[-1]))
    line = load(
        tmp_path,
        landxml(f'<Spiral spiType="cubicParabola" length="{along[-1]}" {radii}>{ends}</Spiral>'),
        cant_mm=0,
    )
    assert np.abs(places(line, along) - curve).max() < 1e-5
    assert not line.notices.warnings


def test_feet_inches_and_miles(tmp_path):
    foot = 1200 / 3937
    more = cant([(50 / foot, 0), (110 / foot, 4)], more='curvature="cw" speed="50"')
    text = landxml(
        plan(unit=foot), more.replace("1.435", "4.71"), units='<Imperial linearUnit="USSurveyFoot"/>'
    )
    line, metric = load(tmp_path, text), load(tmp_path, landxml(more=cant()))
    assert abs(places(line, 300) - places(metric, 300)) < 1e-6
    assert (line.at(150).tilt_mm[0], line.at(150).speed_kmh[0]) == approx((101.6, 80.4672))


@pytest.mark.parametrize(
    ("pivot", "options", "height"),
    [
        ("center", {}, 100),
        ("insideRail", {}, 100.06),
        ("outsideRail", {}, 99.94),
        ("leftRail", {}, 99.94),
        ("rightRail", {}, 100.06),
        ("insideRail", {"heights": "axis"}, 100),
        ("center", {"heights": "low-rail"}, 100.06),
    ],
)
def test_the_pivot_says_what_heights_mean(tmp_path, pivot, options, height):
    line = load(tmp_path, landxml(more=cant(pivot=pivot) + LEVEL), **options)
    assert line.axis.locate(np.array([20.0, 150])).height_m == approx([100, height], abs=1e-9)
    assert ("heights-assumed" in codes(line)) == (not options)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (landxml(more=cant([(50, 0), (110, 0.12), (210, 0.12), (270, 0)])), "cant-in-metres"),
        (landxml(more=cant([(50, 0), (110, 120), (210, 120)])), "cant-run-out"),
        (landxml(more=cant(), start=130), "cant-stations"),
        (landxml(more=cant(), attributes='length="400"'), "alignment-length"),
        (
            landxml(
                more='<StaEquation staInternal="150" staAhead="950"/>'
                + cant([(50, 0), (110, 120), (1010, 120), (1070, 0)])
            ),
            "cant-stations",
        ),
        (
            landxml(
                more='<StaEquation staInternal="120" staAhead="950"/>'
                + cant([(20, 0), (80, 120), (210, 120), (270, 0)]),
                start=-30,
            ),
            "cant-stations",
        ),
    ],
    ids=range(6),
)
def test_habits_of_real_files_give_the_same_cant_and_a_notice(tmp_path, text, code):
    line = load(tmp_path, text)
    assert line.at(line.knots_m[0] + np.array([40, 80, 200, 240, 310])).tilt_mm == approx([0, 60, 120, 60, 0])
    assert code in codes(line)


def test_adverse_and_signed_cant(tmp_path):
    line = load(tmp_path, landxml(more=cant(more='curvature="cw" adverse="true"')))
    assert line.at(150).tilt_mm == -120
    assert "cant-adverse" in codes(line)
    signed = landxml(more=cant([(50, 0), (110, -120), (210, -120), (270, 0)]))
    with pytest.raises(InputError, match="Give cant_sign"):
        load(tmp_path, signed)
    assert load(tmp_path, signed, cant_sign="right-up").at(150).tilt_mm == 120


def test_a_curve_beyond_the_cant_stations_cannot_be_checked(tmp_path):
    elements = [(50, 0, 0), (60, 0, 300), (100, 300, 300), (60, 300, 0), (50, 0, 0), (80, 500, 500)]
    text = landxml(plan(elements), cant())
    assert load(tmp_path, text).knots_m[[0, -1]] == approx([0, 290])
    assert load(tmp_path, text, cant_mm=0).knots_m[-1] == approx(400)


def test_speeds(tmp_path):
    stations = (
        '<CantStation station="50" appliedCant="0" speed="80"/><SpeedStation station="100" speed="120"/>'
        '<CantStation station="200" appliedCant="0" speed="90"/><SpeedStation station="300" speed="0"/>'
    )
    state = load(tmp_path, landxml(STRAIGHT, f"<Cant>{stations}</Cant>")).at([10, 99, 150, 250, 350])
    np.testing.assert_equal(state.speed_kmh, [np.nan, 80, 120, 90, np.nan])
    np.testing.assert_equal(state.low_speed_kmh, [np.nan, 80, 90, 90, np.nan])


def test_station_equations_and_kilometre_posts(tmp_path):
    equations = (
        '<StaEquation staInternal="1100" staAhead="5000"/><StaEquation staBack="5100" staAhead="7000"/>'
    )
    assert load(tmp_path, landxml(STRAIGHT, equations, start=1000)).chainage_at(
        [1050, 1150, 1250]
    ).tolist() == [1050, 5050, 7050]
    posts = "".join(
        f'<StaEquation staBack="NaN" staInternal="{at}" staAhead="{at}" desc="{km}"/>'
        for at, km in ((-800, 41), (195, 42))
    )
    assert load(tmp_path, landxml(STRAIGHT, posts)).chainage_at([0, 194, 196]).tolist() == [
        41800,
        41994,
        42001,
    ]


@pytest.mark.parametrize(
    ("element", "height", "curvatures"),
    [
        ('<ParaCurve length="100">', 108 - 0.08 * 100 / 8, [0, 0.0008, 0.0008, 0]),
        (
            '<CircCurve radius="-1250" length="99.9">',
            108 - 1250 * (math.hypot(1, 0.04) - 1),
            [0, 0.0008, 0.0008, 0],
        ),
        (
            '<UnsymParaCurve lengthIn="20" lengthOut="80">',
            108 - 0.08 * 20 * 80 / 200,
            [0, 0.0032, 0.0002, 0.0002],
        ),
        ("<PVI>", 108, [0, 0.008, 0.008, 0]),
    ],
)
def test_vertical_curves(tmp_path, element, height, curvatures):
    crest = f"{element}200 108</{re.match(r'<([A-Za-z]+)', element)[1]}>"
    line = load(tmp_path, landxml(STRAIGHT, profile("<PVI>0 100</PVI>", crest, "<PVI>350 102</PVI>")))
    found = line.axis.locate(np.array([100.0, 200, 300, 390]))
    assert found.height_m == approx([104, height, 104, np.nan], abs=1e-6, nan_ok=True)
    assert found.grade[[0, 2]] == approx([0.04, -0.04])
    assert line.at([100, 195, 205, 260, 390]).vertical_curvature == approx([*curvatures, np.nan], nan_ok=True)


def test_a_kink_widens_like_a_curve_and_rounding_does_not(tmp_path):
    end = ORIGIN + cmath.rect(100, HEADING)
    nothing = f'<Line length="0">{point("Start", end)}{point("End", end)}</Line>'
    line = load(
        tmp_path,
        landxml(plan([(100, 0, 0)]) + nothing + plan([(100, 0, 0)], start=end, heading=HEADING - 0.02)),
        cant_mm=0,
    )
    # A chord of 20 m passes 100 mm from the kink, as it does from a curve of 500 m.
    assert line.at([89, 100, 111]).curvature == approx([0, 1 / 500, 0])
    rounded = load(tmp_path, landxml(plan([(60, 0, 300.02), (100, 300, 300)])), cant_mm=0)
    assert rounded.knots_m.tolist() == [0, 60, 160]


def test_a_small_misfit_is_reported(tmp_path):
    line = load(tmp_path, landxml(more=cant()).replace('length="100.0"', 'length="100.005"'))
    assert "Curve no. 3, as computed, misses its End by 5.0 mm" in line.notices.warnings[0].message


GOOD = landxml(more=cant() + LEVEL)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("clothoid", "radioid", "'radioid'"),
        ("</CoordGeom>", "<IrregularLine/></CoordGeom>", "IrregularLine"),
        ("</ProfAlign>", "<Wiggle/></ProfAlign>", "Wiggle"),
        ('rot="cw"', 'rot="ccw"', "northing first"),
        ('appliedCant="120"', 'appliedCant="NaN"', "lacks appliedCant"),
        ('appliedCant="120"', 'appliedCant="1200"', "cant is over"),
        ('radiusEnd="300.0"', 'radiusEnd="NaN"', "is nan m"),
        ("320 100", "320 nan", "not two numbers"),
        ("320 100", "-5 100", "does not lie after"),
        ("meter", "furlong", "'furlong'"),
        ('"center"', '"roof"', "'roof'"),
        ("</LandXML>", "", "not readable XML"),
        ("<LandXML ", '<!DOCTYPE a [<!ENTITY b "c">]><LandXML ', "not readable XML"),
        ("</Alignments>", '<Alignment name="B"/></Alignments>', "with alignment: 'A', 'B'"),
        ("</Profile>", '<ProfAlign name="w"/></Profile>', "with vertical_alignment: 'v', 'w'"),
    ],
)
def test_refusals(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, GOOD.replace(old, new))
