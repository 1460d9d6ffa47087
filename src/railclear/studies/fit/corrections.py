"""Where the check of a schedule differs from what the solver expected, the section's demand is put right."""

from typing import NamedTuple

from railclear.geometry.arrays import Floats
from railclear.geometry.boundary import TOUCHING_MM
from railclear.model.verdict import Status
from railclear.studies.fit.demands import ROUNDING_MM, Demand
from railclear.studies.fit.sites import Site
from railclear.studies.fit.solver import MET_MM

_JUMP_MM = 6.0
"""A margin this far below the expected one is a jump of the gauge, which no reserve would cure."""
_NEEDLESS_MM = 1.5
_ROUNDS_WITH_RESERVE = 3


class Trial(NamedTuple):
    """One section under a schedule: what the solver took it to be, then what the check found."""

    move_mm: Floats
    short_mm: float
    wider_mm: Floats
    status: Status
    margin_mm: float | None


def is_harmed(site: Site, status: Status, margin_mm: float | None) -> bool:
    """Whether the move brings an encroachment or deepens one, or takes the track out of the rules' range."""
    if margin_mm is None:
        return site.now[1] is not None and status == "incomplete"
    return status == "encroaches" and margin_mm < _floor_mm(site) - TOUCHING_MM


def correct(demand: Demand, site: Site, trial: Trial, done: int) -> bool:
    """Whether anything was changed. `done` counts the earlier rounds."""
    harmed = is_harmed(site, trial.status, trial.margin_mm)
    if trial.margin_mm is None:
        return harmed and _stiffen(demand)
    lack = _floor_mm(site) - trial.margin_mm if harmed else 0.0
    if trial.status == "encroaches" and demand.attainable:
        missed = site.wanted_mm - trial.margin_mm
        # A section that was known to fall short is worth another round only after a jump.
        if trial.short_mm <= MET_MM:
            lack = missed
        elif missed - trial.short_mm > _JUMP_MM and _stiffen(demand):
            return True
    if lack > 0:
        if not ((lack > _JUMP_MM or done >= _ROUNDS_WITH_RESERVE) and _stiffen(demand)):
            demand.reserve_mm += lack + ROUNDING_MM
        return True
    return done == 0 and demand.attainable and _narrow(demand, trial, trial.margin_mm)


def _floor_mm(site: Site) -> float:
    """An accepted encroachment is no licence for another."""
    return min(site.now[1] or 0.0, 0.0) if site.falls_short else 0.0


def _stiffen(demand: Demand) -> bool:
    if demand.stiff:
        return False
    demand.stiff, demand.reserve_mm = True, 0.0
    return True


def _narrow(demand: Demand, trial: Trial, margin_mm: float) -> bool:
    """The widening is that of the worst case. Where it binds and the check found less, it is scaled down."""
    excess = demand.excess_mm(demand.rows, trial.move_mm, trial.wider_mm)
    if demand.abrupt or excess.max(initial=-1) < -ROUNDING_MM:
        return False
    across = demand.rows[excess.argmax(), 0]
    side = int(across > 0)
    allowed_for, spare = abs(across) * trial.wider_mm[side], margin_mm - (demand.margin_mm - trial.short_mm)
    if min(allowed_for, spare) < _NEEDLESS_MM:
        return False
    demand.widening_mm = demand.widening_mm.copy()
    demand.widening_mm[side] *= max(1 - (spare - _NEEDLESS_MM / 3) / allowed_for, 0.0)
    return True
