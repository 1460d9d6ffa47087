import numpy as np
import pytest

from railclear.errors import InputError
from railclear.track.line import Line, TrackState
from railclear.track.ramps import Ramp, ramped_widening
from railclear.track.sites import Sites


def line(knots, curvature, **more):
    zeros = np.zeros(len(knots))
    return Line(np.array(knots, float), TrackState(np.array(curvature, float), *[zeros] * 6), **more)


@pytest.mark.parametrize("seed", range(5))
def test_worst_equals_a_search_of_the_window(seed):
    random = np.random.default_rng(seed)
    knots = np.sort(random.integers(0, 300, 40))
    curvature = random.normal(size=40)
    at = random.uniform(0, 300, 25)
    worst = Sites.on(line(knots, curvature), at).worst(lambda state: state.curvature, 26)
    for distance, found in zip(at, worst, strict=True):
        ends = np.interp([distance - 26, distance + 26], knots, curvature)
        assert found == pytest.approx(max(*ends, *curvature[abs(knots - distance) <= 26]))


def test_a_measured_cant_stands_in_for_a_missing_one_around_its_site():
    curve = line([0, 100, 110, 120, 300], [0, 0, 2, 0, 0]).with_state(tilt_mm=np.nan)
    sites = Sites(curve, np.array([50.0, 95, 130]), np.array([10.0, 20, 30]))
    assert sites.worst(lambda state: 100 * state.curvature + state.tilt_mm, 26) == pytest.approx(
        [10, 220, 230]
    )


def test_a_ramp_leads_into_a_curve_and_trails_out_of_it():
    curve = line([0, 100, 135, 200, 235, 400], [0, 0, 1, 1, 0, 0])
    at = [82, 83, 100, 128, 207, 235, 252]
    widening = ramped_widening(Sites.on(curve, at), 1, lambda c: 90 * c, Ramp(17, 7, 3))
    assert widening == pytest.approx([0, 0, 34, 90, 90, 34, 0])
    assert not ramped_widening(Sites.on(curve, at), -1, lambda c: 90 * c, Ramp(17, 7, 3)).any()


def test_in_a_reverse_curve_each_hand_ramps_from_the_inflection():
    reverse = Sites.on(line([0, 100, 160, 300], [1, 1, -1, -1]), [120, 130, 140])
    assert ramped_widening(reverse, 1, lambda c: 80 * c, Ramp(10, 0, 0)) == pytest.approx([40, 20, 0])
    assert ramped_widening(reverse, -1, lambda c: 80 * c, Ramp(10, 0, 0)) == pytest.approx([0, 20, 40])


def test_a_compound_curve_ramps_between_its_two_widenings():
    compound = Sites.on(line([0, 100, 100, 300], [1, 1, 3, 3]), [80, 93, 100])
    assert ramped_widening(compound, 1, lambda c: 10 * c, Ramp(14, 0, 0)) == pytest.approx([10, 20, 30])


def test_chainage_jumps():
    jumping = line([0, 300], [0, 0], equations=((0, 1000), (100, 5000), (200, 5050)))
    assert jumping.distance_of(5020) == 120
    assert jumping.chainage_at([50, 250]) == pytest.approx([1050, 5100])
    for chainage, problem in ((3000, "is not in"), (5070, "occurs 2 times"), (5151, "is not in")):
        with pytest.raises(InputError, match=problem):
            jumping.distance_of(chainage)


def outside_widening(knots, radii, at):
    curvature = [1 / radius if radius else 0 for radius in radii]
    return ramped_widening(Sites.on(line(knots, curvature), at), 1, lambda c: 25_000 * c, Ramp(17, 7, 3))


@pytest.mark.parametrize(
    ("knots", "radii"),
    [
        ([0, 100, 140, 400], [0, 0, 100, 99.99]),  # a measured arc drifts
        ([0, 100, 140, 145, 400], [0, 0, 100, 99.99, 99.99]),
        ([0, 100, 140, 400], [0, 1e6, 100, 100]),  # so does a measured straight
        ([0, 100, 140, 240, 400], [0, 0, 100, 90, 90]),  # a second transition follows at once
        ([0, 100, 110, 110, 140, 400], [0, 0, 400, 400.1, 100, 100]),  # a kink's curvature ends
        ([0, *range(100, 141), 400], [0, 0, *(4000 / step for step in range(1, 41)), 100]),
    ],
)
def test_a_transition_keeps_its_ramp_whatever_surrounds_it(knots, radii):
    at = np.arange(40, 123.0)
    assert outside_widening(knots, radii, at) == pytest.approx(np.interp(at, [83, 133], [0, 250]), abs=0.1)
    mirrored = outside_widening([-each for each in knots[::-1]], radii[::-1], -at)
    assert mirrored == pytest.approx(np.interp(at, [83, 133], [0, 250]), abs=0.1)


def test_a_sine_transition_gets_no_less_than_the_linear_ramp():
    t, at = np.linspace(0, 1, 161)[1:], np.arange(60, 170.0)
    radii = 100 / (t - np.sin(2 * np.pi * t) / (2 * np.pi))
    found = outside_widening([0, 100, *(100 + 60 * t), 400], [0, 0, *radii, 100], at)
    extra = found - np.interp(at, [83, 153], [0, 250])
    assert extra.min() > -1e-6
    assert extra.max() < 0.16 * 250
    assert not found[at <= 83].any()
