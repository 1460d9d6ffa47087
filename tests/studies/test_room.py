"""A section's own moves against a search of a grid with Shapely alone, for zones with notches and steps."""

import numpy as np
import pytest
import shapely
from plain_sections import portal, write_dxf

import railclear

LIMIT, MARGIN = 60, 15


@pytest.mark.parametrize("seed", range(8))
def test_no_move_on_a_grid_beats_the_least_or_the_best(tmp_path, seed):
    rng = np.random.default_rng(seed)
    profile = ("en-gc", "no-a-85", "en-g1", "no-a-96")[seed % 4]
    track = {"radius_m": -500, "cant_mm": 90, "speed_kmh": 80}
    zone = railclear.outline(profile, frame="level", **track).zone("limit")
    corners = shapely.get_coordinates(zone)
    places = rng.permutation(corners[corners[:, 1] > 600])[:3]
    places = places + 25 * (places - (0, 2000)) / np.hypot(*(places - (0, 2000)).T)[:, np.newaxis] * [
        [-1],
        [2],
        [2],
    ]
    places += rng.normal(0, 15, places.shape)
    lines = [
        portal(-3500, 3500, 7000, -400),
        *([at, at + 0.2 * (at - (0, 2000)) + rng.normal(0, 100, 2)] for at in places),
    ]
    limits = dict.fromkeys(("max_slew_mm", "max_lower_mm", "max_lift_mm"), LIMIT)
    survey = write_dxf(tmp_path / "a.dxf", lines)
    (found,) = railclear.fit(
        survey, profile, margin_mm=MARGIN, require=[], split="none", **limits, **track
    ).sections

    grid = np.mgrid[-LIMIT : LIMIT + 1 : 2, -LIMIT : LIMIT + 1 : 2].reshape(2, -1).T
    margins = np.min(
        [shapely.distance(zone, shapely.linestrings(line - grid[:, np.newaxis])) for line in lines[1:]],
        axis=0,
    )
    if margins.max() > 0:
        assert margins.max() - 0.2 <= found.best.margin_mm <= margins.max() + 1.5
    if margins.max() >= MARGIN:
        shortest = np.hypot(*grid[margins >= MARGIN].T).min()
        assert shortest - 5 <= np.hypot(found.least.slew_mm, found.least.lift_mm) <= shortest + 0.3
        assert found.margin_mm >= MARGIN
    else:
        assert found.best.margin_mm < MARGIN + 1.5
