"""Curve throw along the line (2.3)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from railclear.errors import InputError
from railclear.gauge import running
from railclear.gauge.plan import OPPOSITE, Allowance, per_site
from railclear.geometry.arrays import Floats
from railclear.messages import Message
from railclear.model.gauge import SIGN, SideName
from railclear.rulebooks.norway import formulas
from railclear.track.ramps import Ramp, ramped_widening
from railclear.track.sites import Sites

# Eq. 5.2. Its outside formula exceeds the full throw in the last 5 m, where the ramp is capped.
INSIDE_RAMP, OUTSIDE_RAMP = Ramp(10, 0, 0), Ramp(15, 5, 5)


@dataclass(frozen=True)
class ThrowRule:
    name: str
    clause: str
    full_mm: Callable[[ArrayLike, bool], Floats]
    """In a circular curve, for a curvature and whether inside. NaN beyond the rule's range."""
    least_radius_m: float = formulas.LEAST_RADIUS_M
    table: str = "5.2"
    """The table that ends at that radius."""


THROW = ThrowRule("curve throw", "eq. 5.1", formulas.throw_mm)
STATION = ThrowRule("station deduction", "2.3.1", formulas.station_throw_mm)
REDUCED = ThrowRule("reduced throw", "table 5.3", formulas.reduced_throw_mm)
NEW_LINE = ThrowRule(
    "curve widening", "table 5.1", formulas.new_line_widening_mm, formulas.LEAST_NEW_LINE_RADIUS_M, "5.1"
)


def throw_allowances(rule: ThrowRule, sites: Sites, side: SideName) -> tuple[Allowance, ...]:
    """The throw for the radius at each site and, along a line, what eq. 5.2 adds to it. Values are (n, 1)."""
    source = Message("gauge:table", book="JD 520", table=rule.table)
    running.refuse_tight_radius(sites, rule.least_radius_m, source)
    towards = sites.worst(lambda state: running.curvature_towards(state, side))
    away = sites.worst(lambda state: running.curvature_towards(state, OPPOSITE[side]))
    local = np.maximum(rule.full_mm(towards, True), rule.full_mm(away, False))
    radius = per_site(running.radius_m(np.maximum(towards, away)))
    at_radius = Allowance(rule.name, rule.clause, per_site(local), inputs={"radius_m": radius})
    if sites.line.is_constant:
        return (at_radius,)

    inside = ramped_widening(sites, SIGN[side], lambda each: rule.full_mm(each, True), INSIDE_RAMP)
    outside = ramped_widening(sites, -SIGN[side], lambda each: rule.full_mm(each, False), OUTSIDE_RAMP)
    ramped = np.maximum(inside, outside)
    if len(unknown := np.flatnonzero(np.isnan(ramped))):
        raise InputError.of(
            "radius-out-of-range.no-approach",
            place=running.place(sites, unknown[0]),
            source=source,
            least_m=rule.least_radius_m,
        )
    inputs = {"as_inside_mm": per_site(inside), "as_outside_mm": per_site(outside)}
    return at_radius, Allowance("approach to a curve", "eq. 5.2", per_site(ramped - local), inputs=inputs)


def relief(rule: ThrowRule, full: tuple[Allowance, ...], sites: Sites, side: SideName) -> Allowance:
    """The deduction that turns the `full` throw into that of `rule`."""
    before, after = (
        np.sum([np.asarray(each.values_mm) for each in throw], axis=0)
        for throw in (full, throw_allowances(rule, sites, side))
    )
    inputs = {"throw_mm": before, "remaining_mm": after}
    return Allowance(rule.name, rule.clause, after - before, inputs=inputs)
