"""The smooth schedule that comes nearest to what the sections demand.

In order of weight: no encroachment, the wanted margin, the least move where it is greatest, the same
elsewhere, and little track moved.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from railclear.geometry.arrays import Floats, Ints
from railclear.studies.fit.demands import ROUNDING_MM, Demand
from railclear.studies.fit.programme import Programme, Term
from railclear.studies.fit.schedule import Nodes, Schedule

MET_MM = 0.01
# Costs per mm, and for the bend per 1/km.
_SHORT, _SHORT_ANYWAY, _ENCROACHING = 1000.0, 30.0, 10.0
_OFF_PEAK, _OFF_AIM, _FURTHER, _NODE, _BEND = 5.0, 0.2, 0.05, 1e-3, 0.1
_IN_THE_WAY = 10.0
_MENDED_REACHES = 4


@dataclass(frozen=True, eq=False)
class Frame:
    """Where and how far the track may move. Pairs are for the slew and the lift."""

    nodes: Nodes
    low_mm: Floats
    high_mm: Floats
    """(nodes, 2)."""
    bend_per_km: tuple[float, float]
    grade_permille: float
    reach_m: float
    """How far along the line a change of curvature is felt by the gauge."""
    spare_abrupt: bool
    """Whether the curvature stays at every section whose gauge would jump, or only where the room is lacking."""


@dataclass(frozen=True, eq=False)
class Solution:
    """The arrays are by demand."""

    schedule: Schedule
    short_mm: Floats
    wider_mm: Floats
    """(n, 2): the widening that was allowed for on the left and right."""
    in_the_way: np.ndarray
    shortfall: float
    """`short_mm`, weighed, in mm of a wanted margin."""
    rows: list[Floats]
    values: Floats


class _Spline(NamedTuple):
    """Variables. Each is a positive less a negative part, so that its size has a cost."""

    control: tuple[Ints, Ints]
    bend: tuple[Ints, Ints]

    def terms(self, node: Ints, weights: Floats) -> list[Term]:
        parts = [(each, node + by) for each in self for by in (0, 1)]
        return [
            term for weight, part in zip(weights.T, parts, strict=True) for term in _signed(weight, *part)
        ]


def solve(
    frame: Frame,
    demands: Sequence[Demand],
    rows: list[Floats],
    start: Solution | None = None,
    changed: Sequence[int] = (),
) -> Solution:
    """`rows` are by demand. With a `start`, the track away from the demands that have `changed` stays as it is."""
    programme, count = Programme(), len(demands)
    distance = np.array([each.distance_m for each in demands])
    widening = np.array([each.widening_mm for each in demands])
    abrupt = np.array([each.abrupt for each in demands])
    stiff = np.array([each.stiff or (each.abrupt and _is_spared(frame, each)) for each in demands])
    first, end = frame.nodes.within(distance, frame.reach_m)
    feeler = np.repeat(np.arange(count), end - first)
    felt = np.concatenate([np.arange(*pair) for pair in zip(first, end, strict=True)])

    # [slew, lift][positive, negative bend][node]. A positive bend of the slew turns right.
    may_bend = np.ones((2, 2, len(frame.nodes)), dtype=bool)
    may_bend[0, :, felt[stiff[feeler]]] = False
    may_bend[1, :, felt[np.array([each.stiff for each in demands])[feeler]]] = False
    for hand in (0, 1):
        may_bend[0, 1 - hand, felt[np.isnan(widening[feeler, 0, hand])]] = False
    splines = [_spline(programme, frame, axis, may_bend[axis]) for axis in (0, 1)]

    aims = np.array([each.aim_mm for each in demands])
    node, weights = frame.nodes.between(distance)
    # Where the move is greatest, a bend should not widen the gauge, and the track around should go no further.
    sizes = np.abs(aims)
    peaks = (sizes > 0) & (sizes == _greatest_around(distance, distance, sizes, 2 * frame.reach_m))
    aim_cost = np.where(peaks.any(axis=1), _OFF_PEAK, _OFF_AIM) * aims.any(axis=1)
    needed = _greatest_around(frame.nodes.distance_m, distance, sizes, 4 * frame.reach_m)
    off_aim = []
    for axis, spline in enumerate(splines):
        over, under = (programme.variables(count, cost=aim_cost) for _ in range(2))
        programme.equal([*spline.terms(node, weights), (-1, over), (1, under)], aims[:, axis])
        off_aim.append((over, under))
        further = programme.variables(len(needed), cost=_FURTHER)
        programme.at_most([*((1, part) for part in spline.control), (-1, further)], needed[:, axis])

    widening = np.nan_to_num(widening) * ~stiff[:, np.newaxis, np.newaxis]
    jump = widening.max(axis=2) * (abrupt & (end > first))[:, np.newaxis]
    wider = np.array([programme.variables(count, low=jump[:, side]) for side in (0, 1)])
    for hand in (0, 1):
        rate = widening[:, :, hand] * ~abrupt[:, np.newaxis] / frame.bend_per_km[0]
        bend, own = programme.variables(count), rate.any(axis=1)[feeler]
        programme.at_most([(1, splines[0].bend[1 - hand][felt[own]]), (-1, bend[feeler[own]])], 0)
        for side in (0, 1):
            programme.at_most([(rate[:, side], bend), (-1, wider[side])], 0)

    # Leaving the track as it is must stay possible, and no section may be pushed into encroaching.
    margin = np.array([each.margin_mm - ROUNDING_MM for each in demands]).clip(min=0)
    now = [
        each.excess_mm(own, np.zeros(2), by).max(initial=0)
        for each, own, by in zip(demands, rows, jump, strict=True)
    ]
    attainable = np.array([each.attainable for each in demands])
    cost = np.where(attainable, _SHORT, _SHORT_ANYWAY)
    deep_cost = np.where(attainable | (margin > 0), _ENCROACHING * _SHORT, cost)
    short = programme.variables(count, high=margin, cost=cost)
    deep = programme.variables(count, high=(now - margin + MET_MM / 10).clip(min=0), cost=deep_cost)
    worst = programme.variables(1, cost=_SHORT).repeat(attainable.sum())
    programme.at_most([(1, short[attainable]), (1, deep[attainable]), (-1, worst)], 0)

    owner = np.repeat(np.arange(count), [len(own) for own in rows])
    across, up, limit = np.concatenate(rows).T
    reserve = np.array([each.reserve_mm for each in demands])
    walls = programme.at_most(
        [
            *_signed(across, off_aim[0], owner),
            *_signed(up, off_aim[1], owner),
            (np.abs(across), wider[1 * (across > 0), owner]),
            (-1, short[owner]),
            (-1, deep[owner]),
        ],
        limit - reserve[owner] - across * aims[owner, 0] - up * aims[owner, 1],
    )

    solved = None
    if start is not None:
        low, high = frame.nodes.within(distance[changed], _MENDED_REACHES * frame.reach_m)
        kept = np.ones(len(frame.nodes), dtype=bool)
        for pair in zip(low, high, strict=True):
            kept[slice(*pair)] = False
        fixed = np.concatenate([part[kept] for each in splines for part in (*each.control, *each.bend)])
        solved = programme.minimise(fixed, start.values)
    if (solved := solved or programme.minimise()) is None:
        raise RuntimeError("the solver found no schedule, although leaving the track as it is would be one")
    values, prices = solved
    schedule = _schedule(frame.nodes, splines, values)
    # The variables for the widening may be larger than they have to be, so it is worked out again.
    felt_bend = np.zeros((count, 2))
    np.maximum.at(felt_bend, feeler, schedule.bend_per_km[felt, :1] * (-1, 1) / frame.bend_per_km[0])
    short_mm = values[short] + values[deep]
    return Solution(
        schedule,
        short_mm,
        np.maximum((widening * felt_bend[:, np.newaxis]).max(axis=2), jump),
        np.bincount(owner, prices[walls], count) > _IN_THE_WAY,
        float(values[short] @ cost + values[deep] @ deep_cost) / _SHORT,
        rows,
        values,
    )


def _greatest_around(places_m: Floats, distance_m: Floats, sizes_mm: Floats, reach_m: float) -> Floats:
    """(places, 2): the greatest slew and lift that a section within reach needs."""
    first, end = (np.searchsorted(distance_m, places_m + by, side="right") for by in (-reach_m, reach_m))
    return np.array([sizes_mm[low:high].max(axis=0, initial=0) for low, high in zip(first, end, strict=True)])


def _is_spared(frame: Frame, demand: Demand) -> bool:
    jump = np.nan_to_num(demand.widening_mm).max(axis=1)
    return frame.spare_abrupt or demand.excess_mm(demand.rows, demand.aim_mm, jump).max(initial=0) > MET_MM


def _spline(programme: Programme, frame: Frame, axis: int, may_bend: np.ndarray) -> _Spline:
    nodes, count, step = frame.nodes, len(frame.nodes), frame.nodes.step_m
    edge = nodes.starts | nodes.ends
    above, below = (
        programme.variables(count, high=np.where(edge, np.inf, most), cost=_NODE)
        for most in (frame.high_mm[:, axis], -frame.low_mm[:, axis])
    )
    convex, concave = (
        programme.variables(count, high=frame.bend_per_km[axis] * may, cost=_BEND) for may in may_bend
    )
    control, bend = (above, below), (convex, concave)
    # From each control point to the next. After a span's end it is 0, as the next span's start needs.
    steepest = np.where(nodes.ends, 0.0, frame.grade_permille if axis else np.inf)
    slope = programme.variables(count, -steepest, steepest)

    node = np.flatnonzero(~nodes.ends)
    programme.equal(
        [*_signed(1.0, control, node), (step[node], slope[node]), *_signed(-1.0, control, node + 1)], 0
    )
    every = np.arange(count)
    programme.equal(
        [(1, np.roll(slope, 1)), *_signed(np.where(edge, step / 2, step), bend, every), (-1, slope)], 0
    )
    programme.equal(
        [*_signed(1.0, control, every[edge]), *_signed(step[edge] ** 2 / 6, bend, every[edge])], 0
    )
    return _Spline(control, bend)


def _signed(weight: Floats | float, parts: tuple[Ints, Ints], index: Ints) -> list[Term]:
    return [(weight, parts[0][index]), (-weight, parts[1][index])]


def _schedule(nodes: Nodes, splines: list[_Spline], values: Floats) -> Schedule:
    control, bend = np.array(
        [[values[plus] - values[minus] for plus, minus in each] for each in splines]
    ).transpose(1, 2, 0)
    # To the rules any curvature at all is a curve, so the solver's rounding must not leave one.
    return Schedule(nodes, control, np.where(np.abs(bend) < 1e-7, 0.0, bend))
