"""Widening that starts before its curve does."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from railclear.geometry.arrays import Floats
from railclear.track.line import Line
from railclear.track.sites import Sites


@dataclass(frozen=True)
class Ramp:
    """A linear ramp into a curve, and mirrored out of it."""

    lead_m: float
    """It starts this far before the transition starts."""
    early_m: float
    """It is complete this far before the transition ends."""
    abrupt_early_m: float
    """The same, where the radius changes with no transition."""


def ramped_widening(sites: Sites, hand: int, widening: Callable[[Floats], Floats], ramp: Ramp) -> Floats:
    """The widening due to the curves of one hand (+1 right, -1 left), in mm.

    `widening` gives the full value for a curvature of 0 or more. Where ramps overlap, the larger holds.
    """
    result = widening(sites.worst(lambda state: np.maximum(hand * state.curvature, 0.0))).copy()
    knots, curvature = _curves_of_hand(sites.line, hand)
    for direction in (1, -1):
        along = direction * sites.distance_m
        order = np.argsort(along)
        ordered = along[order]
        for start, end, low, high in _rises(direction * knots[::direction], curvature[::direction]):
            begin = start - ramp.lead_m
            near = order[np.searchsorted(ordered, begin) : np.searchsorted(ordered, end, side="right")]
            if len(near):
                full = end - (ramp.early_m if end > start else ramp.abrupt_early_m)
                value = np.interp(along[near], [begin, full], widening(np.array([low, high])))
                result[near] = np.maximum(result[near], value)
    return result


def _curves_of_hand(line: Line, hand: int) -> tuple[Floats, Floats]:
    """Knots and curvature with the other hand's curves made straight."""
    knots, curvature = line.knots_m, hand * line.state.curvature
    reverses = np.flatnonzero(curvature[:-1] * curvature[1:] < 0)
    share = curvature[reverses] / (curvature[reverses] - curvature[reverses + 1])
    inflections = knots[reverses] + share * np.diff(knots)[reverses]
    knots, curvature = np.insert(knots, reverses + 1, inflections), np.insert(curvature, reverses + 1, 0.0)
    # A step in speed or cant must not cut a transition in two.
    differs = np.r_[True, (np.diff(knots) > 0) | (np.abs(np.diff(curvature)) > 1e-12)]
    return knots[differs], np.maximum(curvature[differs], 0.0)


def _rises(knots: Floats, curvature: Floats) -> list[tuple[float, float, float, float]]:
    """Start, end and the curvature at both, of each transition or step in which the curvature grows."""
    rising = np.diff(curvature) > 1e-12
    step = np.diff(knots) == 0
    # A step next to a transition has a ramp of its own, which is the steeper one.
    joined = rising[:-1] & rising[1:] & (step[:-1] == step[1:])
    starts = np.flatnonzero(rising & ~np.r_[False, joined])
    ends = np.flatnonzero(rising & ~np.r_[joined, False]) + 1
    return list(zip(knots[starts], knots[ends], curvature[starts], curvature[ends], strict=True))
