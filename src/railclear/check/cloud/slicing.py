"""Where the slices begin and end."""

from itertools import pairwise

import numpy as np

from railclear.check.setup import Setup
from railclear.geometry.arrays import Floats, Ints

_STRETCH_M = 100.0
_MOST_SLICES_A_STRETCH = 200
SAME_PLACE_M = 0.0015
"""Ranges that are written as ending at 100 and beginning at 100.001 meet."""


def cut_line(setup: Setup, start_m: float, end_m: float, step_m: float) -> tuple[Floats, Ints]:
    """The distances of the slices' edges, and which of these edges also divide the line into stretches.

    Edges lie at whole multiples of the step in chainage. Where the chainage jumps or a range begins or ends,
    the nearest edge moves there, so that one regime holds in each slice and each stretch.
    """
    line = setup.base.tracks[0].line
    limits = [start for start, _ in line.equations[1:]]
    limits += [
        at for each in setup.ranges for end in (each.from_m, each.to_m) for at in line.distances_of(end)
    ]
    fixed = [start_m]
    for limit in sorted(limits):
        if fixed[-1] + SAME_PLACE_M < limit < end_m - SAME_PLACE_M:
            fixed.append(limit)
    edges: list[float] = []
    firsts: list[int] = []
    count = int(np.clip(_STRETCH_M / step_m, 1, _MOST_SLICES_A_STRETCH))
    for low, high in pairwise([*fixed, end_m]):
        shift = float(line.chainage_at((low + high) / 2)) - (low + high) / 2
        steps = np.arange(np.ceil((low + shift) / step_m + 0.5), np.floor((high + shift) / step_m - 0.5) + 1)
        firsts += range(len(edges), len(edges) + len(steps) + 1, count)
        edges += [low, *(steps * step_m - shift)]
    return np.array([*edges, end_m]), np.array([*firsts, len(edges)])
