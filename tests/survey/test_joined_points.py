"""`join_points` needs the rows in the order of the outline."""

import numpy as np
import pytest

from railclear.errors import InputError
from railclear.model.settings.survey import SurveyOptions
from railclear.survey.drawings.tables import read_section_table

AROUND = np.linspace(-0.6, np.pi + 0.6, 4000)
RING = 3500 * np.column_stack([np.cos(AROUND), np.sin(AROUND) + 0.6])
RING += np.random.default_rng(1).normal(0, 20, RING.shape)


def joined(folder, points):
    np.savetxt(folder / "s.csv", points, fmt="%.0f", delimiter=",", header="x_mm,y_mm", comments="")
    return read_section_table(folder / "s.csv", SurveyOptions(join_points=True), [])


@pytest.mark.parametrize("order", [np.random.default_rng(2).permutation(4000), RING[:, 1].argsort()])
def test_points_in_no_order_or_sorted_by_height_are_refused(tmp_path, order):
    with pytest.raises(InputError, match=r"line 2: .* unordered.*join_points"):
        joined(tmp_path, RING[order])


@pytest.mark.parametrize("step", [1, 500])
def test_a_noisy_or_coarse_outline_is_one_line(tmp_path, step):
    assert len(joined(tmp_path, RING[::step]).parts) == 1
