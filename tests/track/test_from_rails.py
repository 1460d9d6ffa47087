import ezdxf
import numpy as np
import pytest
from alignments import circle, places
from pytest import approx

from railclear.errors import InputError
from railclear.model.settings.track import TrackOptions
from railclear.track.load import load_line


def rail(at, offset_m, sine=0.08):
    place = circle(at, offset_m=offset_m * np.sqrt(1 - sine**2))
    return np.column_stack([place.real, place.imag, 400 + 0.02 * at - offset_m * sine])


def load(tmp_path, *rails, **options):
    document = ezdxf.new()
    for number, vertices in enumerate(rails):
        document.modelspace().add_polyline3d(
            vertices, dxfattribs={"layer": "Rails" if number < 2 else "Wall"}
        )
    document.saveas(tmp_path / "rails.dxf")
    return load_line(TrackOptions(track_data=tmp_path / "rails.dxf", **options))


AT = np.arange(0, 101.0, 5)


@pytest.mark.parametrize(("half_m", "scale"), [(0.75, 1), (-0.75, 1), (0.7175, 1000)])
def test_centres_or_running_edges_in_any_order_and_unit(tmp_path, half_m, scale):
    other = rail(np.arange(104.0, -5, -3), -half_m)
    line = load(tmp_path, scale * rail(AT, half_m), scale * other, start_chainage_m=500)
    at = np.linspace(0, 100, 33)
    assert np.abs(places(line, 500 + at) - circle(at)).max() < 1e-4
    assert line.axis.locate(500 + at).height_m == approx(400 + 0.02 * at, abs=1e-5)
    assert line.at(500 + at).tilt_mm == approx(120, abs=0.01)
    assert line.at(500 + at).curvature == approx(1 / 300, rel=1e-3)


def test_the_layer_picks_the_rails(tmp_path):
    lines = rail(AT, 0.75), rail(AT, -0.75), rail(AT, 3)
    with pytest.raises(InputError, match="'Rails' 2, 'Wall' 1"):
        load(tmp_path, *lines)
    assert load(tmp_path, *lines, alignment="rail*").knots_m[-1] == approx(100, abs=1e-3)


@pytest.mark.parametrize(
    ("rails", "message"),
    [
        ((rail(AT, 0.75), rail(AT, -9)), "in no unit"),
        ((rail(AT, 0.75), rail(AT, -0.75 - AT / 100)), "mm apart"),
        ((rail(AT, 0.75) * [1, 1, 0], rail(AT, -0.75) * [1, 1, 0]), "gives no cant"),
    ],
)
def test_refusals(tmp_path, rails, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, *rails)
