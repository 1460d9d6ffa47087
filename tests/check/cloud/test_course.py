import numpy as np
import pytest
from scans import Alignment, Scan

from railclear.check.cloud.course import Course
from railclear.formats.clouds import Chunk
from railclear.job.api import prepare_from_keywords


@pytest.mark.parametrize("radius_m", [25, -150, 1000])
def test_points_are_placed_to_a_tenth_of_a_millimetre_also_at_the_ends_of_steep_ramps(tmp_path, radius_m):
    elements = [(20.07, 0, 0), (15.1, radius_m, 60), (20.3, radius_m, 60), (15.02, 0, 0), (19.51, 0, 0)]
    line = Alignment(elements, start_m=-30, grades=(0.06, 0), speed_kmh=20)
    prepared = prepare_from_keywords(
        tmp_path / "none.las", "en-gc", {}, {"track_data": Scan(tmp_path, line).track}
    )
    course = Course(prepared.setup, prepared.job.cloud)
    chainage, x, y = np.random.default_rng(1).uniform((-30, -3500, -200), (60, 3500, 6000), (100_000, 3)).T

    points, _, fates = course.place(Chunk.of(line.to_grid(chainage, x, y), 0, 1))
    assert len(points) == len(fates) == 100_000
    assert np.abs(points.distance_m - chainage).max() < 0.002
    assert np.hypot(points.x_mm - x, points.y_mm - y).max() < 0.1
