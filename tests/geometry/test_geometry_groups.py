import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from railclear.geometry.groups import components, unbroken


@pytest.mark.parametrize("links", [0, 50, 150, 600])
def test_components_are_those_that_scipy_finds(links):
    one, other = np.random.default_rng(links).integers(200, size=(2, links))
    _, labels = connected_components(coo_array((np.ones(links), (one, other)), (200, 200)), directed=False)
    lowest = [labels.tolist().index(label) for label in labels]
    assert components(200, one, other).tolist() == lowest


def test_unbroken_stretches_reach_both_ends():
    assert unbroken(np.array([1, 1, 0, 0, 1, 0, 1], bool)).tolist() == [[0, 2], [4, 5], [6, 7]]
    assert unbroken(np.zeros(3, bool)).shape == (0, 2)
