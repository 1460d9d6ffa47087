import numpy as np
import pytest
import shapely

from railclear.geometry.boundary import Boundary


@pytest.mark.parametrize("seed", range(12))
def test_culling_keeps_the_least_margin_of_every_group(seed):
    """Rough rings, in order or shuffled, some of which enter a notched shape."""
    chance = np.random.default_rng(seed)
    shape = shapely.Polygon([(-1500, -900), (1500, -900), (1500, 900), (0, 200), (-1500, 900)])
    turn = np.linspace(0, 2 * np.pi, 700)
    radius = (
        (1700 if seed % 3 == 0 else 2300) + chance.normal(0, 15, 700) - 400 * (chance.random(700) < 0.005)
    )
    ring = radius[:, None] * np.column_stack([np.cos(turn), np.sin(turn)])
    order = chance.permutation(699) if seed % 2 else np.arange(699)
    segments, groups = np.stack([ring[:-1], ring[1:]], axis=1)[order], (np.arange(699) // 150 * 2)[order]
    found = Boundary(shape).least_margins(segments, groups)
    assert list(found) == [0, 2, 4, 6, 8]
    for group, (margin, place, segment) in found.items():
        own = segments[groups == group]
        apart = shapely.distance(shape, shapely.multilinestrings(own))
        assert margin == pytest.approx(apart or Boundary(shape).least_margin(own).margin_mm, abs=2e-3)
        assert groups[segment] == group
        assert shapely.distance(shapely.points(place), shapely.linestrings(segments[segment])) < 1e-6
