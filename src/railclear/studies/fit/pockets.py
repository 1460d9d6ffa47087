"""Solving with demands that are not convex: each pocket is passed on one side, which a row stands for."""

from collections.abc import Sequence

import numpy as np

from railclear.geometry.arrays import Floats
from railclear.studies.fit.demands import Demand
from railclear.studies.fit.solver import MET_MM, Frame, Solution, solve

_MOST_SLIDES = 3
_WORTH_MM = 0.5


def first_solution(frame: Frame, demands: Sequence[Demand]) -> Solution:
    """The hulls alone give the best schedule there can be, and it picks the way round each pocket."""
    relaxed = solve(frame, demands, [each.rows for each in demands])
    found = _round_pockets(frame, demands, relaxed, [])
    if found.shortfall > relaxed.shortfall + MET_MM:
        # Neighbours may have picked ways that no smooth line joins. Their own least moves are a second guess.
        worse = np.flatnonzero(found.short_mm > relaxed.short_mm + MET_MM).tolist()
        rows = list(found.rows)
        for index in worse:
            rows[index] = _picked(demands[index], demands[index].aim_mm, found.wider_mm[index])
        other = _round_pockets(frame, demands, solve(frame, demands, rows, found, worse), [])
        return other if other.shortfall < found.shortfall else found
    return found


def next_solution(frame: Frame, demands: Sequence[Demand], start: Solution, changed: list[int]) -> Solution:
    found = _round_pockets(frame, demands, start, changed)
    if found.short_mm.max() > MET_MM >= start.short_mm.max():
        # Mending only the track nearby may be what falls short.
        return _round_pockets(frame, demands, solve(frame, demands, found.rows), [])
    return found


def _round_pockets(frame: Frame, demands: Sequence[Demand], found: Solution, changed: list[int]) -> Solution:
    """Solve again where the schedule lies in a pocket, or has slid along a row until another suits it better."""
    distance = np.array([each.distance_m for each in demands])
    for slides in range(_MOST_SLIDES + 1):
        moves, rows = found.schedule.at(distance), []
        for index, (demand, move, wider) in enumerate(zip(demands, moves, found.wider_mm, strict=True)):
            rows.append(_picked(demand, move, wider))
            if demand.pockets:
                old, new = (
                    demand.excess_mm(own[len(demand.rows) :], move, wider).max(initial=-np.inf)
                    - found.short_mm[index]
                    for own in (found.rows[index], rows[-1])
                )
                if new > MET_MM or (slides < _MOST_SLIDES and old > -MET_MM and new < old - _WORTH_MM):
                    changed = [*changed, index]
        if not changed:
            break
        found, changed = solve(frame, demands, rows, found, changed), []
    return found


def _picked(demand: Demand, move_mm: Floats, wider_mm: Floats) -> Floats:
    ways = [each[np.argmin(demand.excess_mm(each, move_mm, wider_mm))] for each in demand.pockets]
    return np.vstack([demand.rows, *ways])
