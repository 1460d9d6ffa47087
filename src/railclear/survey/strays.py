"""Stray scan points: dust, drips and reflections, which have no neighbour."""

import numpy as np
import shapely

from railclear.geometry.arrays import Bools, Floats


def are_stray(points: Floats, segments: Floats, distance_mm: float) -> Bools:
    """Which points have no other point, and no line, within the distance."""
    from scipy.spatial import KDTree

    stray = (
        KDTree(points).query(points, k=2, distance_upper_bound=distance_mm * (1 + 1e-9))[0][:, 1]
        > distance_mm
    )
    if stray.any() and len(segments):
        lonely = np.flatnonzero(stray)
        tree = shapely.STRtree(shapely.linestrings(segments))
        stray[lonely[tree.query(shapely.points(points[lonely]), "dwithin", distance_mm)[0]]] = False
    return stray
