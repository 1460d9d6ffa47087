import numpy as np
import pytest
from scans import REVERSE, Scan, tunnel

from railclear.check.cloud import thinning
from railclear.check.cloud.course import Course
from railclear.check.cloud.points import Points
from railclear.job.api import prepare_from_keywords

CASES = {
    "en-gc": ({"wire_height_mm": 5300, "voltage_kv": 3}, {"wire_window_mm": (-700, 4900, 700, 5600)}),
    "ch-ebv-a": ({}, {"kinds": {"platform": ["1"], "short": ["2"]}, "uncertainty_mm": 15}),
    "no-new": ({}, {"kinds": {"track-fixed": ["1"]}}),
}


def rough_tunnel(random, start_m, count):
    """Of any size, shape and roughness, with a floor near the heights at which the rules change."""
    x, y, _ = tunnel(random.random(count), random.uniform(2600, 4000))
    if random.random() < 0.5:
        x, y = (
            x.clip(-random.uniform(1500, 2800), random.uniform(1500, 2800)),
            y.clip(None, random.uniform(4000, 5200)),
        )
    y = np.where(y < 1, random.choice([-170, 0, 20, 50, 80, 400]), y)
    x, y = np.array([x, y]) + random.normal(0, random.choice([0.1, 3, 30]), (2, count))
    classes = random.choice(3, count, p=[0.6, 0.2, 0.2]).astype(np.uint8)
    return Points(random.uniform(start_m, start_m + 1, count), x, y, classes)


@pytest.mark.parametrize(("rounds", "count"), [(8, 15_000), (40, 1500)])
@pytest.mark.parametrize("profile", CASES)
def test_culling_keeps_exactly_what_measuring_every_point_keeps(
    tmp_path, monkeypatch, profile, rounds, count
):
    parameters, settings = CASES[profile]
    settings = {"track_data": Scan(tmp_path, REVERSE).track, **settings}
    prepared = prepare_from_keywords(tmp_path / "none.las", profile, parameters, settings)
    stretch = Course(prepared.setup, prepared.job.cloud).stretch_at(0)
    random = np.random.default_rng(6)
    points = Points.joined(
        [rough_tunnel(random, 1000 + at, count) for at in random.permutation(100)[:rounds]]
    )

    culled = thinning.thin(stretch, points).batches[0]
    monkeypatch.setattr(thinning, "doubtful_points", lambda stretch, points, *_: np.arange(len(points)))
    assert np.array_equal(culled.distance_m, thinning.thin(stretch, points).batches[0].distance_m)
    assert len(culled) < len(points) / 3 or count < 15_000
