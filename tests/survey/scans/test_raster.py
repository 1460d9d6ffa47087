import numpy as np
import pytest

from railclear.survey.scans.raster import Raster


@pytest.mark.parametrize("spread_m", [30, 30_000])
def test_each_cell_keeps_its_own_lowest_point_however_far_apart_the_cells_lie(spread_m):
    random = np.random.default_rng(0)
    places = random.uniform(-spread_m, spread_m, (2, 500))
    east, north = places[:, random.integers(500, size=40_000)] + random.random((2, 40_000))
    heights = random.integers(1000, size=40_000).astype(float)
    raster = Raster(0.5, np.inf)
    raster.keep(np.minimum, east, north, heights)
    cells, lowest = list(zip(east // 0.5, north // 0.5, strict=True)), {}
    for cell, height in zip(cells, heights, strict=True):
        lowest[cell] = min(lowest.get(cell, np.inf), height)
    assert raster.at(east, north).tolist() == [lowest[cell] for cell in cells]
    assert np.isinf(raster.at(east + 3 * spread_m, north)).all()
