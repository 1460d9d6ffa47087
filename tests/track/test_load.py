import math

import numpy as np
import pytest
from alignments import codes, load
from pydantic import ValidationError

from railclear.errors import InputError
from railclear.model.settings.track import TrackOptions
from railclear.track.load import load_line


@pytest.mark.parametrize(
    ("options", "curvature", "tilt"),
    [
        ({"radius_m": 250, "cant_mm": 80}, 0.004, 80),
        ({"radius_m": -250, "cant_mm": 80}, -0.004, -80),
        ({"radius_m": 250, "cant_mm": -30, "low_rail": "left"}, 0.004, -30),
        ({"radius_m": 0, "cant_mm": 30, "low_rail": "right"}, 0, 30),
        ({"radius_m": -math.inf}, 0, 0),
    ],
)
def test_constant_line(options, curvature, tilt):
    line = load_line(TrackOptions(**options))
    assert (line.at(0).curvature[0], line.at(0).tilt_mm[0], codes(line)) == (curvature, tilt, set())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "radius is not given"),
        ({"radius_m": 300}, "cant of the curve is not given"),
        ({"radius_m": 300, "cant_mm": -20}, "Give low_rail"),
        ({"radius_m": 0, "cant_mm": 20}, "Give low_rail"),
        ({"radius_m": 0, "low_rail": "left"}, "needs cant_mm"),
        ({"radius_m": 300, "cant_mm": 0.15}, "looks like metres"),
        ({"radius_m": 300, "cant_mm": 1600}, "cant is over"),
        ({"radius_m": 0.3, "cant_mm": 0}, "radius is under"),
        ({"radius_m": 0, "track_gauge_mm": 1.435}, "track gauge"),
        ({"radius_m": 0, "alignment": "A"}, "^alignment applies only"),
    ],
)
def test_a_check_guesses_nothing(options, message):
    with pytest.raises(InputError, match=message):
        load_line(TrackOptions(**options))


@pytest.mark.parametrize("key", ["radius_m", "cant_mm", "speed_kmh", "vertical_radius_m", "track_gauge_mm"])
def test_nan_is_refused(key):
    with pytest.raises(ValidationError):
        TrackOptions(**{key: math.nan})


def test_an_outline_lists_what_it_assumes_and_rails_may_give_the_cant():
    assert codes(load_line(TrackOptions(), check=False)) == {"radius-assumed"}
    assert codes(load_line(TrackOptions(radius_m=300), check=False)) == {"cant-assumed"}
    assert np.isnan(load_line(TrackOptions(radius_m=300), cant_from_rails=True).state.tilt_mm).all()


def test_flags_fill_in_what_the_file_lacks(tmp_path):
    text = "chainage,radius,cant,speed\n0,0,0,80\n100,0,0,80\n200,0,0,\n"
    np.testing.assert_equal(load(tmp_path, text).at([50, 150]).speed_kmh, [80, np.nan])
    state = load(tmp_path, text, speed_kmh=120, vertical_radius_m=2000).at([99, 101])
    assert state.speed_kmh.tolist() == state.low_speed_kmh.tolist() == [80, 120]
    assert state.vertical_curvature.tolist() == [0.0005, 0.0005]


@pytest.mark.parametrize("options", [{"radius_m": 300}, {"cant_mm": 50}, {"cant_mm": 0}, {"speed_kmh": 90}])
def test_flags_that_contradict_the_file_are_refused(tmp_path, options):
    with pytest.raises(InputError, match="contradicts"):
        load(tmp_path, "chainage,radius,cant,speed\n0,300,50,80\n100,300,50,80\n", **options)


def test_a_file_without_cant(tmp_path):
    text = "chainage,radius\n0,300\n100,300\n"
    with pytest.raises(InputError, match="gives no cant"):
        load(tmp_path, text)
    assert not load(tmp_path, text, cant_mm=0).state.tilt_mm.any()
    assert "cant-assumed" in codes(load(tmp_path, text, check=False))
    assert np.isnan(load(tmp_path, text, cant_from_rails=True).state.tilt_mm).all()
    assert not load(tmp_path, text.replace("300", "0")).state.tilt_mm.any()
