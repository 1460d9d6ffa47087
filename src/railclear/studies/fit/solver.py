"""The smooth schedule that comes nearest to what the sections demand.

In order of weight: no encroachment, the wanted margin, the least move where it is greatest, the same
elsewhere, and little track moved.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.studies.fit.demands import ROUNDING_MM, Demand
from railclear.studies.fit.programme import Programme, Term
from railclear.studies.fit.schedule import Nodes, Schedule

MET_MM = 0.01
# Costs per mm, and for the bend per 1/km.
_SHORT, _SHORT_ANYWAY, _ENCROACHING = 1000.0, 30.0, 10.0
_OFF_PEAK, _OFF_AIM, _FURTHER, _NODE, _BEND = 5.0, 0.2, 0.05, 1e-3, 0.1
_IN_THE_WAY = 10.0
_MENDED_REACHES = 4
_Signed = tuple[Ints, Ints]
"""Variables for a positive less a negative part, so that the size has a cost."""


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
    control: _Signed
    bend: _Signed

    def terms(self, node: Ints, weights: Floats) -> list[Term]:
        parts = [(each, node + by) for each in self for by in (0, 1)]
        return [
            term for weight, part in zip(weights.T, parts, strict=True) for term in _signed(weight, *part)
        ]


class _Lack(NamedTuple):
    """Variables and their costs, by demand: what is lacking of the wanted margin, and what encroaches."""

    short: Ints
    deep: Ints
    short_cost: Floats
    deep_cost: Floats


class _Sites:
    """The demands as arrays. Demand `feeler[i]` feels the bend at node `felt[i]`."""

    def __init__(self, frame: Frame, demands: Sequence[Demand]) -> None:
        self.demands = demands
        self.distance_m = np.array([each.distance_m for each in demands])
        self.aim_mm = np.array([each.aim_mm for each in demands])
        self.abrupt = np.array([each.abrupt for each in demands])
        self.stiff = np.array([each.stiff for each in demands])
        self.stiff_in_plan = self.stiff | [each.abrupt and _is_spared(frame, each) for each in demands]
        first, end = frame.nodes.within(self.distance_m, frame.reach_m)
        self.feeler = np.repeat(np.arange(len(demands)), end - first)
        self.felt = np.concatenate([np.arange(*pair) for pair in zip(first, end, strict=True)])
        widening = np.array([each.widening_mm for each in demands])
        self.refused = np.isnan(widening[:, 0])
        self.widening_mm = np.nan_to_num(widening) * ~self.stiff_in_plan[:, np.newaxis, np.newaxis]
        self.jump_mm = self.widening_mm.max(axis=2) * (self.abrupt & (end > first))[:, np.newaxis]

    def nodes_felt_by(self, which: Bools) -> Ints:
        return self.felt[which[self.feeler]]


def solve(
    frame: Frame,
    demands: Sequence[Demand],
    rows: list[Floats],
    start: Solution | None = None,
    changed: Sequence[int] = (),
) -> Solution:
    """`rows` are by demand. With a `start`, the track away from the demands that have `changed` stays as it is."""
    programme, sites = Programme(), _Sites(frame, demands)
    splines = [_spline(programme, frame, axis, may) for axis, may in enumerate(_may_bend(frame, sites))]
    off_aim = _stay_near_aims(programme, frame, sites, splines)
    wider = _widen_with_bends(programme, frame, sites, splines[0])
    lack = _allow_shortfall(programme, sites, rows)
    walls, owner = _keep_off_walls(programme, sites, rows, off_aim, wider, lack)

    solved = None
    if start is not None:
        solved = programme.minimise(_far_from(frame, splines, sites.distance_m[changed]), start.values)
    if (solved := solved or programme.minimise()) is None:
        raise RuntimeError("the solver found no schedule, although leaving the track as it is would be one")
    values, prices = solved
    schedule = _schedule(frame.nodes, splines, values)
    return Solution(
        schedule,
        values[lack.short] + values[lack.deep],
        _widening_under(schedule, frame, sites),
        np.bincount(owner, prices[walls], len(demands)) > _IN_THE_WAY,
        float(values[lack.short] @ lack.short_cost + values[lack.deep] @ lack.deep_cost) / _SHORT,
        rows,
        values,
    )


def _may_bend(frame: Frame, sites: _Sites) -> Bools:
    """[slew, lift][positive, negative bend][node]. A positive bend of the slew turns right.

    The curvature stays where a stiff section would feel it, and to a hand that the rules refuse there.
    """
    may = np.ones((2, 2, len(frame.nodes)), dtype=bool)
    may[0, :, sites.nodes_felt_by(sites.stiff_in_plan)] = False
    may[1, :, sites.nodes_felt_by(sites.stiff)] = False
    for hand in (0, 1):
        may[0, 1 - hand, sites.nodes_felt_by(sites.refused[:, hand])] = False
    return may


def _stay_near_aims(
    programme: Programme, frame: Frame, sites: _Sites, splines: list[_Spline]
) -> list[_Signed]:
    """It costs to stray from a section's own least move, and to go further than any section nearby needs.

    Gives the variables for how far the slew and the lift lie off each aim.
    """
    distance, sizes = sites.distance_m, np.abs(sites.aim_mm)
    # Where the move is greatest, a bend should not widen the gauge.
    peaks = (sizes > 0) & (sizes == _greatest_around(distance, distance, sizes, 2 * frame.reach_m))
    cost = np.where(peaks.any(axis=1), _OFF_PEAK, _OFF_AIM) * sizes.any(axis=1)
    needed = _greatest_around(frame.nodes.distance_m, distance, sizes, 4 * frame.reach_m)
    node, weights = frame.nodes.between(distance)
    off_aim = []
    for axis, spline in enumerate(splines):
        over, under = (programme.variables(len(distance), cost=cost) for _ in range(2))
        programme.equal([*spline.terms(node, weights), (-1, over), (1, under)], sites.aim_mm[:, axis])
        off_aim.append((over, under))
        further = programme.variables(len(needed), cost=_FURTHER)
        programme.at_most([*((1, part) for part in spline.control), (-1, further)], needed[:, axis])
    return off_aim


def _widen_with_bends(programme: Programme, frame: Frame, sites: _Sites, slew: _Spline) -> Ints:
    """A gauge widens in step with the sharpest bend that it feels. Gives the variables [side][demand] for that."""
    count = len(sites.demands)
    wider = np.array([programme.variables(count, low=sites.jump_mm[:, side]) for side in (0, 1)])
    for hand in (0, 1):
        rate = sites.widening_mm[:, :, hand] * ~sites.abrupt[:, np.newaxis] / frame.bend_per_km[0]
        sharpest, own = programme.variables(count), rate.any(axis=1)[sites.feeler]
        programme.at_most([(1, slew.bend[1 - hand][sites.felt[own]]), (-1, sharpest[sites.feeler[own]])], 0)
        for side in (0, 1):
            programme.at_most([(rate[:, side], sharpest), (-1, wider[side])], 0)
    return wider


def _allow_shortfall(programme: Programme, sites: _Sites, rows: list[Floats]) -> _Lack:
    """Leaving the track as it is must stay possible, but no section may be pushed into encroaching.

    The worst shortfall costs once more, so that it is shared out.
    """
    demands = sites.demands
    margin = np.array([each.margin_mm - ROUNDING_MM for each in demands]).clip(min=0)
    now = [
        each.excess_mm(own, np.zeros(2), by).max(initial=0)
        for each, own, by in zip(demands, rows, sites.jump_mm, strict=True)
    ]
    attainable = np.array([each.attainable for each in demands])
    cost = np.where(attainable, _SHORT, _SHORT_ANYWAY)
    deep_cost = np.where(attainable | (margin > 0), _ENCROACHING * _SHORT, cost)
    short = programme.variables(len(demands), high=margin, cost=cost)
    deep = programme.variables(len(demands), high=(now - margin + MET_MM / 10).clip(min=0), cost=deep_cost)
    worst = programme.variables(1, cost=_SHORT).repeat(attainable.sum())
    programme.at_most([(1, short[attainable]), (1, deep[attainable]), (-1, worst)], 0)
    return _Lack(short, deep, cost, deep_cost)


def _keep_off_walls(
    programme: Programme, sites: _Sites, rows: list[Floats], off_aim: list[_Signed], wider: Ints, lack: _Lack
) -> tuple[Ints, Ints]:
    """Each move, with the widening and the reserve, obeys its section's rows but for the shortfall.

    Gives the inequalities, and the demand that each belongs to.
    """
    owner = np.repeat(np.arange(len(rows)), [len(own) for own in rows])
    across, up, limit = np.concatenate(rows).T
    reserve, aim = np.array([each.reserve_mm for each in sites.demands])[owner], sites.aim_mm[owner]
    terms = [
        *_signed(across, off_aim[0], owner),
        *_signed(up, off_aim[1], owner),
        (np.abs(across), wider[1 * (across > 0), owner]),
        (-1, lack.short[owner]),
        (-1, lack.deep[owner]),
    ]
    return programme.at_most(terms, limit - reserve - across * aim[:, 0] - up * aim[:, 1]), owner


def _far_from(frame: Frame, splines: list[_Spline], places_m: Floats) -> Ints:
    """The variables of the track that stays as it is while these places are mended."""
    kept = np.ones(len(frame.nodes), dtype=bool)
    for first, end in zip(*frame.nodes.within(places_m, _MENDED_REACHES * frame.reach_m), strict=True):
        kept[first:end] = False
    return np.concatenate([part[kept] for each in splines for part in (*each.control, *each.bend)])


def _widening_under(schedule: Schedule, frame: Frame, sites: _Sites) -> Floats:
    """Worked out again, since the variables for it may be larger than they have to be."""
    share = np.zeros((len(sites.demands), 2))
    np.maximum.at(share, sites.feeler, schedule.bend_per_km[sites.felt, :1] * (-1, 1) / frame.bend_per_km[0])
    return np.maximum((sites.widening_mm * share[:, np.newaxis]).max(axis=2), sites.jump_mm)


def _greatest_around(places_m: Floats, distance_m: Floats, sizes_mm: Floats, reach_m: float) -> Floats:
    """(places, 2): the greatest slew and lift that a section within reach needs."""
    first, end = (np.searchsorted(distance_m, places_m + by, side="right") for by in (-reach_m, reach_m))
    return np.array([sizes_mm[low:high].max(axis=0, initial=0) for low, high in zip(first, end, strict=True)])


def _is_spared(frame: Frame, demand: Demand) -> bool:
    jump = np.nan_to_num(demand.widening_mm).max(axis=1)
    return frame.spare_abrupt or demand.excess_mm(demand.rows, demand.aim_mm, jump).max(initial=0) > MET_MM


def _spline(programme: Programme, frame: Frame, axis: int, may_bend: Bools) -> _Spline:
    """The slew or the lift: smooth, within its limits, and back on the old track at the ends of each span."""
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
    rise = [*_signed(1.0, control, node), (step[node], slope[node]), *_signed(-1.0, control, node + 1)]
    programme.equal(rise, 0)
    # The slope changes by the bend, and at a span's ends the move is 0.
    turn = _signed(np.where(edge, step / 2, step), bend, np.arange(count))
    programme.equal([(1, np.roll(slope, 1)), *turn, (-1, slope)], 0)
    ends = np.flatnonzero(edge)
    programme.equal([*_signed(1.0, control, ends), *_signed(step[ends] ** 2 / 6, bend, ends)], 0)
    return _Spline(control, bend)


def _signed(weight: Floats | float, parts: _Signed, index: Ints) -> list[Term]:
    return [(weight, parts[0][index]), (-weight, parts[1][index])]


def _schedule(nodes: Nodes, splines: list[_Spline], values: Floats) -> Schedule:
    signed = [[values[plus] - values[minus] for plus, minus in each] for each in splines]
    control, bend = np.array(signed).transpose(1, 2, 0)
    # To the rules any curvature at all is a curve, so the solver's rounding must not leave one.
    return Schedule(nodes, control, np.where(np.abs(bend) < 1e-7, 0.0, bend))
