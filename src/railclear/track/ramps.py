"""Widening that starts before its curve does."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from railclear.geometry.arrays import Floats, Ints
from railclear.geometry.groups import unbroken
from railclear.track.line import Line
from railclear.track.runs import Run
from railclear.track.sites import Sites

_SMALL_STEP = 1 / 2000
"""A smaller step in curvature, such as a kink leaves, does not cut a transition in two."""
_GREATEST_BULGE = 0.17
"""Of its rise, no transition departs further from the linear one: the sine's figure is 0.159."""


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
        at_m, values = direction * knots[::direction], curvature[::direction]
        for rise in _rises(at_m, values):
            if not _near(ordered, at_m[rise], ramp).size:
                continue
            for each in _transitions(at_m, values, rise):
                near = _near(ordered, at_m[each], ramp)
                low, high = widening(values[each[[0, -1]]])
                value = low + (high - low) * _shares(ordered[near], at_m[each], values[each], ramp)
                # Where the ramp has not begun, a curve beyond the rule's range (NaN) does not count yet.
                value[ordered[near] <= at_m[each[0]] - ramp.lead_m] = low
                result[order[near]] = np.maximum(result[order[near]], value)
    return result


def _near(ordered_m: Floats, knots_m: Floats, ramp: Ramp) -> Ints:
    """The sites that a ramp into these knots reaches."""
    first = np.searchsorted(ordered_m, knots_m[0] - ramp.lead_m)
    return np.arange(first, np.searchsorted(ordered_m, knots_m[-1], side="right"))


def _shares(along_m: Floats, knots_m: Floats, curvature: Floats, ramp: Ramp) -> Floats:
    """How much of one transition's widening is due, from 0 to 1.

    The ramp to each of its knots counts. On a clothoid the last is the steepest, but a transition that gains
    most of its curvature early needs its widening early too.
    """
    begin = knots_m[0] - ramp.lead_m
    full = knots_m[1:] - (ramp.early_m if knots_m[-1] > knots_m[0] else ramp.abrupt_early_m)
    shares = np.minimum((curvature[1:] - curvature[0]) / (curvature[-1] - curvature[0]), 1)
    steepest_ahead = np.maximum.accumulate((shares / (full - begin))[::-1])[::-1]
    passed = np.searchsorted(full, along_m)
    return np.maximum(np.r_[steepest_ahead, 0][passed] * (along_m - begin), np.r_[0, shares][passed])


def _curves_of_hand(line: Line, hand: int) -> tuple[Floats, Floats]:
    """Knots and curvature with the other hand's curves made straight."""
    run = Run(line.knots_m, hand * line.state.curvature).with_zeros()
    knots, curvature = run.knots_m, run.values
    # A step in speed or cant must not cut a transition in two.
    differs = np.r_[True, (np.diff(knots) > 0) | (np.abs(np.diff(curvature)) > 1e-12)]
    return knots[differs], np.maximum(curvature[differs], 0.0)


def _rises(knots: Floats, curvature: Floats) -> Iterator[Ints]:
    """The knots of each step, and of each unbroken stretch, in which the curvature grows."""
    change, step = np.diff(curvature), np.diff(knots) == 0
    # A step next to a transition has a ramp of its own, which is the steeper one.
    yield from np.flatnonzero(step & (change > 1e-12))[:, np.newaxis] + np.array([0, 1])
    rising = ~step & (change > 1e-12)
    rising[1:-1] |= (step & (np.abs(change) < _SMALL_STEP))[1:-1] & rising[:-2] & rising[2:]
    for first, last in unbroken(rising):
        yield np.arange(first, last + 1)


def _transitions(knots: Floats, curvature: Floats, rise: Ints) -> Iterator[Ints]:
    """A rise, cut where one transition runs into another, or into an arc whose measured radius drifts."""
    pending = [rise]
    while pending:
        each = pending.pop()
        ends = each[[0, -1]]
        growth = curvature[ends[1]] - curvature[ends[0]]
        bulge = np.abs(curvature[each] - np.interp(knots[each], knots[ends], curvature[ends]))[1:-1]
        if len(bulge) and bulge.max() > _GREATEST_BULGE * growth:
            bend = int(bulge.argmax()) + 1
            pending += [each[: bend + 1], each[bend:]]
        elif growth > 0:
            yield each
