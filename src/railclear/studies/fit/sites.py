"""The sections of the track that is to move, each with what it allows by itself."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from railclear.check.margins import measure
from railclear.check.placing import Placed
from railclear.check.setup import Track
from railclear.geometry.arrays import Floats
from railclear.model.results import SectionResult
from railclear.model.section import Rival, Section
from railclear.model.settings.studies import FitOptions
from railclear.model.verdict import Status, with_margin
from railclear.progress import Progress
from railclear.studies.fit.demands import ROUNDING_MM, Demand, add_rows, widening_mm
from railclear.studies.fit.document import Move
from railclear.studies.fit.moving import Movable
from railclear.studies.fit.room import Room
from railclear.studies.fit.schedule import Schedule
from railclear.studies.study import Study, least_margin, placed_by_id, status_of

_ABRUPT_MM = 5.0


def rounded(move_mm: Floats, low_mm: Floats, high_mm: Floats) -> Floats:
    return np.round(move_mm, 1).clip(low_mm, high_mm) + 0.0


@dataclass(frozen=True, eq=False)
class MovableRival:
    """A rival reading has its own track, which moves at its own chainage."""

    rival: Rival
    movable: Movable | None
    """None where the check after a move could not be trusted."""
    is_elsewhere: bool
    """Whether it may lie at another place on the line than the section's own reading."""

    def moved(self, schedule: Schedule, located: bool) -> Rival:
        """One that cannot be moved has no track afterwards, and so keeps its section from passing."""
        if self.movable is None or (located and self.movable.placed.distance_m is None):
            return replace(self.rival, changes={**self.rival.changes, "placements": ()})
        section = self.movable.moved(schedule.at(np.array([self.movable.distance_m * located]))[0].round(1))
        moved = {"survey": section.survey, "placements": section.placements}
        return replace(self.rival, changes={**self.rival.changes, **moved})


@dataclass(frozen=True, eq=False)
class Site:
    movable: Movable
    room: Room
    wanted_mm: float
    rivals: list[MovableRival]

    @property
    def id(self) -> str:
        return self.movable.before.id

    def moved(self, move_mm: Floats, schedule: Schedule, located: bool) -> Section:
        rivals = tuple(each.moved(schedule, located) for each in self.rivals)
        return replace(self.movable.moved(move_mm), rivals=rivals)

    def verdict(self, result: SectionResult, move_mm: Floats) -> tuple[Status, float | None]:
        """Status and margin of this track in a check after the move."""
        track = self.movable.view.track
        status, margin = status_of(result, self.wanted_mm, track), least_margin(result, track)
        if self.movable.placed.criteria.wire_window_mm is not None and move_mm.any() and margin is not None:
            # The check would take structure that has come into the window for wire.
            margin = min(margin, self.room.margin_at(move_mm))
            status = with_margin(status, margin, self.wanted_mm)
        return status, margin

    @cached_property
    def now(self) -> tuple[Status, float | None]:
        return self.verdict(self.movable.before, np.zeros(2))

    @property
    def falls_short(self) -> bool:
        return self.now[0] == "encroaches"

    @cached_property
    def best(self) -> Move:
        found = self._alone(self.room.least_move(np.inf) if self.room.obstacles else np.zeros(2))
        return max(self._alone(np.zeros(2)), found, key=_figure)

    @cached_property
    def least(self) -> Move | None:
        if not self.falls_short:
            return self._alone(np.zeros(2))
        if _figure(self.best) < self.wanted_mm - 1e-6:
            return None
        found = self._alone(self.room.least_move(self.wanted_mm + ROUNDING_MM))
        return found if _figure(found) >= self.wanted_mm - 1e-6 else self.best

    def demand(self, distance_m: float, bent: list[Placed | None]) -> Demand:
        aim = self.least or self.best
        move, room = np.array([aim.slew_mm, aim.lift_mm]), self.room
        most = room.best_margin_mm - ROUNDING_MM / 4 if self.falls_short else room.margin_now_mm
        demand = Demand(distance_m, move, min(self.wanted_mm + ROUNDING_MM, most), self.least is not None)
        demand.widening_mm = widening_mm(self.movable, room, bent)
        data = self.movable.view.data
        # With no speed, a rulebook takes its greatest cant deficiency for any curve, however flat.
        demand.abrupt = bool(
            data.speed_kmh is None
            and data.cant_deficiency_mm is not None
            and (demand.widening_mm > _ABRUPT_MM).any()
            and np.isnan(self.movable.assignments[0].gauges.sites.line.state.deficiency_mm).any()
        )
        add_rows(demand, room)
        return demand

    def _alone(self, move_mm: Floats) -> Move:
        """The checker's margin after a parallel shift, which leaves the gauge as it is."""
        move_mm, movable = rounded(move_mm, self.room.low_mm, self.room.high_mm), self.movable
        margin = self.now[1]
        if move_mm.any():
            survey, criteria = movable.sorted_after(move_mm), movable.placed.criteria
            found = [
                measure(survey, zone, gauge.cant_angle_rad, criteria).governing
                for gauge in (each.gauge for each in movable.assignments)
                for zone in gauge.zones.values()
                if criteria.requires(zone)
            ]
            margin = min((each.margin_mm for each in found if each is not None), default=None)
        return Move(slew_mm=move_mm[0], lift_mm=move_mm[1], margin_mm=margin)


def sites_of(study: Study, track: Track, options: FitOptions, progress: Progress) -> list[Site]:
    """Along the line. Sections that the check refused have no gauge, and are not among them."""
    placed = placed_by_id(study.sections.values(), study.setup)
    sites = []
    for done, before in enumerate(study.of_track(track.name)):
        progress("Finding each section's moves", done, len(study.results.sections))
        if before.id in placed and before.tracks:
            movable = Movable.of(placed[before.id], before, track.name)
            left, right = movable.slew_range_mm(options.max_slew_mm, options.min_spacing_mm)
            lower_mm = min(options.max_lower_mm, invert.lowering_mm if (invert := movable.invert) else np.inf)
            low, high = np.array([left, -lower_mm]), np.array([right, options.max_lift_mm])
            room = Room(movable, low, high, options.margin_mm)
            rivals = [_movable_rival(study, track, movable, each) for each in movable.placed.section.rivals]
            sites.append(Site(movable, room, options.margin_mm, rivals))
    return sorted(sites, key=lambda each: each.movable.distance_m)


def _movable_rival(study: Study, track: Track, own: Movable, rival: Rival) -> MovableRival:
    read, result = study.check_rival(own.placed.section, rival)
    placed = placed_by_id([read], study.setup.with_parameters(rival.parameters)).get(read.id)
    if placed is None:
        return MovableRival(rival, None, True)
    other = Movable.of(placed, result, track.name)
    is_elsewhere = (placed.distance_m, other.distance_m) != (own.placed.distance_m, own.distance_m)
    # The moved line takes its cant from the best reading's rails, and a wire window would hide what enters it.
    is_tilted = (
        other.view.cant_angle_rad != own.view.cant_angle_rad and np.isnan(track.line.state.tilt_mm).any()
    )
    return MovableRival(rival, None if is_tilted or placed.criteria.wire_window_mm else other, is_elsewhere)


def _figure(move: Move) -> float:
    return np.inf if move.margin_mm is None else move.margin_mm
