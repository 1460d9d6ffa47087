"""Follows pairs of crests through the plan, and so gives each possible track a rough centre line."""

import cmath
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from railclear.geometry.arrays import Floats, Ints
from railclear.survey.scans.crests import Terrain
from railclear.track.axis import Complexes

STEP_M = 2.0
LONGEST_GAP_M = 40.0
"""Beyond this, what is found again counts as another track."""
_CELL_M, _ROWS = 2.0, 1 << 31
_SEED_RADIUS_M = 2.4
_ANGLES = np.exp(1j * np.radians(np.arange(0, 180, 1.5)))
_BIN_M = 0.04
_MOST_IN_SEED, _LEAST_IN_SEED = 300, 4
_HALF_HEAD_M = 0.06
_LEAST_NODES = 2
_SAME_TRACK_M = 0.08
_MOST_ROLL = 0.15
_AHEAD = np.array([[1, STEP_M, STEP_M**2 / 2], [0, 1, STEP_M], [0, 0, 1]])
"""Carries an offset, its slope and its curvature one step on."""
_DRIFT = np.diag([0.003, 0.0003, 0.0003]) ** 2
_AT_SEED = np.diag([0.03, 0.015, 0.006]) ** 2
_NODE_ERROR_M = 0.012
_WIDEST_SEARCH_M = 0.6
_RISE_M, _JUMP_M = 0.06, 0.3
"""How far above or below the expected place rails are looked for: at first, and where a scan is out of joint."""
_LEAST_FORK = 4


class Trail(NamedTuple):
    """Nodes about `STEP_M` apart. Where no crests were met they are only a guess, which `seen` tells."""

    place: Complexes
    height_m: Floats
    roll: Floats
    """The fall to the right, for each metre across."""
    seen: Floats


class _Node(NamedTuple):
    place: complex
    way: complex
    height_m: float
    grade: float
    roll: float

    def turned(self) -> "_Node":
        return _Node(self.place, -self.way, self.height_m, -self.grade, -self.roll)


@dataclass(eq=False)
class _Crests:
    """Sorted by cell, so that those near a place are a few slices."""

    keys: Ints
    place: Complexes
    height_m: Floats
    used: Floats
    """1 on the rails of a trail."""

    @classmethod
    def of(cls, terrain: Terrain) -> "_Crests":
        cells = np.floor(terrain.crests.view(np.float64) / _CELL_M).astype(np.int64)
        keys = cells[::2] * _ROWS + cells[1::2]
        order = np.lexsort((terrain.crests.real, keys))
        return cls(keys[order], terrain.crests[order], terrain.crest_heights_m[order], np.zeros(len(keys)))

    def near(self, place: complex) -> Ints:
        key = int(place.real // _CELL_M) * _ROWS + int(place.imag // _CELL_M)
        ends = self.keys.searchsorted([key + i * _ROWS + j for i in (-1, 0, 1) for j in (-1, 2)]).tolist()
        return np.concatenate([np.arange(*ends[i : i + 2]) for i in (0, 2, 4)])


class _Taken:
    """The nodes of the trails so far."""

    def __init__(self) -> None:
        self._by_cell: dict[tuple[int, int], list[tuple[_Node, int, int]]] = {}
        self._sizes: list[int] = []
        self.absorbed: set[int] = set()

    def add(self, nodes: list[_Node]) -> None:
        for rank, node in enumerate(nodes):
            self._by_cell.setdefault(_cell(node.place), []).append((node, len(self._sizes), rank))
        self._sizes.append(len(nodes))

    def stops(self, node: _Node) -> bool:
        """A trail stops where it joins another from the side. One that it enters by its end, it takes over."""
        column, row = _cell(node.place)
        for i, j in product((-1, 0, 1), repeat=2):
            for other, trail, rank in self._by_cell.get((column + i, row + j), ()):
                apart, turn = (node.place - other.place) / other.way, node.way / other.way
                is_on = abs(apart.real) < 0.6 * STEP_M and abs(apart.imag) < _SAME_TRACK_M
                if is_on and abs(turn.imag) < 0.05 and trail not in self.absorbed:
                    if (rank if turn.real > 0 else self._sizes[trail] - 1 - rank) >= _LEAST_FORK:
                        return True
                    self.absorbed.add(trail)
        return False


def trails_in(terrain: Terrain, base_m: float) -> list[Trail]:
    """`base_m` lies between the rail centres. Not every trail is a track: only its heads can show that."""
    crests, trails = _Crests.of(terrain), []
    taken = _Taken()
    _, firsts, counts = np.unique(crests.keys, return_index=True, return_counts=True)
    for first in firsts[np.argsort(-counts, kind="stable")][: np.count_nonzero(counts >= _LEAST_IN_SEED)]:
        free = np.flatnonzero(crests.used[first : crests.keys.searchsorted(crests.keys[first], "right")] == 0)
        if len(free) < _LEAST_IN_SEED:
            continue
        seed = _seed(crests, complex(crests.place[first + free].mean()), base_m)
        if seed is None:
            continue
        back = list(_follow(crests, seed.turned(), base_m, taken))
        nodes = [(node.turned(), seen) for node, seen in reversed(back[1:])]
        nodes += _follow(crests, seed, base_m, taken)
        met = np.flatnonzero([seen for _, seen in nodes])
        if len(met) >= _LEAST_NODES:
            own, seen = zip(*nodes[met[0] : met[-1] + 1], strict=True)
            taken.add([node for node, is_seen in nodes if is_seen])
            place, _, height_m, _, roll = map(np.array, zip(*own, strict=True))
            trails.append(Trail(place, height_m, roll, np.array(seen, dtype=float)))
    return [trail for number, trail in enumerate(trails) if number not in taken.absorbed]


def _cell(place: complex) -> tuple[int, int]:
    return int(place.real // _CELL_M), int(place.imag // _CELL_M)


def _seed(crests: _Crests, centre: complex, base_m: float) -> _Node | None:
    """The best pair of parallel rows of crests near a place, by a Hough transform."""
    near = crests.near(centre)
    near = near[(crests.used[near] == 0) & (np.abs(crests.place[near] - centre) < _SEED_RADIUS_M)]
    if len(near) < 2 * _LEAST_IN_SEED:
        return None
    near = near[:: len(near) // _MOST_IN_SEED + 1]
    local = (crests.place[near] - centre) * _ANGLES.conj()[:, None]
    width, apart = int(2 * _SEED_RADIUS_M / _BIN_M) + 2, round(base_m / _BIN_M)
    bins = ((_SEED_RADIUS_M - local.imag) / _BIN_M).astype(np.int64) + width * np.arange(len(local))[:, None]
    counts = np.bincount(bins.ravel(), minlength=width * len(local)).reshape(-1, width)
    rows = counts[:, 4:-5] + counts[:, 5:-4]
    rows = rows - (counts[:, :-9] + counts[:, 1:-8] + counts[:, 8:-1] + counts[:, 9:]) / 2  # scrub is no row
    pairs = np.minimum(rows[:, :-apart], rows[:, apart:])
    # Of equals, as among the profiles of a slow scanner, the one with the most crests.
    angle, left = np.unravel_index((pairs + (rows[:, :-apart] + rows[:, apart:]) / 8).argmax(), pairs.shape)
    if pairs[angle, left] < _LEAST_IN_SEED:
        return None
    offset_m = (left + 5 + apart / 2) * _BIN_M - _SEED_RADIUS_M
    along, across = local[angle].real, -local[angle].imag - offset_m
    on = np.abs(np.abs(across) - base_m / 2) < _HALF_HEAD_M
    terms = np.column_stack([np.ones(on.sum()), along[on], -across[on]])
    height_m, grade, roll = np.linalg.lstsq(terms, crests.height_m[near[on]], rcond=None)[0]
    misfit_m = np.median(np.abs(terms @ (height_m, grade, roll) - crests.height_m[near[on]]))
    if abs(roll) > _MOST_ROLL or misfit_m > 0.02 or np.ptp(along[on]) < STEP_M / 2:
        return None
    way = complex(_ANGLES[angle])
    return _Node(centre - 1j * way * offset_m, way, height_m, grade, roll)


def _follow(crests: _Crests, node: _Node, base_m: float, taken: _Taken) -> Iterator[tuple[_Node, bool]]:
    """A Kalman filter in plan. It ends where the crests are lost, or where it runs into an earlier trail."""
    spread, curvature, lost_m, steps, start = _AT_SEED, 0.0, 0.0, 0, node
    while lost_m <= (LONGEST_GAP_M if steps > _LEAST_NODES else 2 * STEP_M):
        search_m = min(_HALF_HEAD_M + 2.5 * spread[0, 0] ** 0.5, _WIDEST_SEARCH_M)
        met = _pair_at(crests, node, base_m / 2, search_m, _RISE_M + 0.005 * lost_m)
        is_level = met is not None and steps > 0
        met = met or _pair_at(crests, node, base_m / 2, search_m, _JUMP_M)
        if met:
            offset_m, rise_m, roll = met
            gain = spread[0] / (spread[0, 0] + _NODE_ERROR_M**2)
            spread = spread - np.outer(gain, spread[0])
            right_m, turn, bend = (gain * offset_m).tolist()
            place = node.place - 1j * node.way * right_m
            grade = node.grade + 0.4 * rise_m / (STEP_M + lost_m) * is_level
            node = _Node(place, node.way * cmath.rect(1, -turn), node.height_m + rise_m, grade, roll)
            curvature, lost_m, steps = curvature + bend, 0.0, steps + 1
        else:
            lost_m += STEP_M
        yield node, met is not None
        is_round = (
            steps > 10 and abs(node.place - start.place) < STEP_M and abs(node.height_m - start.height_m) < 1
        )
        if met and (is_round or taken.stops(node)):
            return
        half_turn = cmath.rect(1, -curvature * STEP_M / 2)
        place, height_m = node.place + STEP_M * node.way * half_turn, node.height_m + STEP_M * node.grade
        node = _Node(place, node.way * half_turn**2, height_m, node.grade, node.roll)
        spread = _AHEAD @ spread @ _AHEAD.T + _DRIFT


def _pair_at(
    crests: _Crests, node: _Node, half_m: float, search_m: float, rise_m: float
) -> tuple[float, float, float] | None:
    """How far to the right of the node and above it a pair of rails lies, and its roll."""
    near = crests.near(node.place)
    local = (crests.place[near] - node.place) / node.way
    above = crests.height_m[near] - node.height_m - node.grade * local.real - node.roll * local.imag
    off = np.copysign(half_m, local.imag) - local.imag
    close = (np.abs(local.real) < 0.55 * STEP_M) & (np.abs(off) < search_m) & (np.abs(above) < rise_m)
    near, off, above, is_left = near[close], off[close], above[close], local.imag[close] > 0
    together = np.abs(off[:, None] - off) < _HALF_HEAD_M
    on_left = together @ is_left.astype(float)
    support = np.minimum(on_left, together.sum(axis=1) - on_left)
    if not support.any():
        return None
    # Where rails part, as in a turnout, the pair that goes straight on.
    own = together[(support * np.exp(-((off / search_m) ** 2))).argmax()]
    left, right = own & is_left, own & ~is_left
    crests.used[near[own]] = 1
    high_left, high_right = above[left].mean(), above[right].mean()
    roll = node.roll + (high_left - high_right) / (2 * half_m)
    if abs(roll) > _MOST_ROLL:
        return None
    return float(off[left].mean() + off[right].mean()) / 2, float(high_left + high_right) / 2, float(roll)
