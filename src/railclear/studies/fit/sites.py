"""The sections of the tracks that are to move, each with what it allows by itself."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from railclear.check.margins import measure
from railclear.check.placing import Placed
from railclear.check.setup import Track
from railclear.errors import InputError
from railclear.geometry.arrays import Floats
from railclear.model.notices import Notices, Scope
from railclear.model.results import SectionResult
from railclear.model.section import Rival, Section
from railclear.model.settings.studies import FitOptions, InvertOptions
from railclear.model.verdict import Status, overall, with_margin
from railclear.progress import Progress
from railclear.studies.fit.demands import ROUNDING_MM, Demand, add_rows, widening_mm
from railclear.studies.fit.document import Move
from railclear.studies.fit.ground import Invert
from railclear.studies.fit.moving import Movable
from railclear.studies.fit.room import Room
from railclear.studies.study import Study, least_margin, placed_by_id, status_of
from railclear.survey.layers import matches

_ABRUPT_MM = 5.0
_DEPTHS = {"track_depth_mm", "min_ballast_mm"}
Moves = Callable[[Floats], Floats]
"""From distances to (n, 2) moves."""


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

    def moved(self, schedule: Moves, located: bool) -> Rival:
        """One that cannot be moved has no track afterwards, and so keeps its section from passing."""
        if self.movable is None or (located and self.movable.placed.distance_m is None):
            return replace(self.rival, changes={**self.rival.changes, "placements": ()})
        section = self.movable.moved(schedule(np.array([self.movable.distance_m * located]))[0].round(1))
        moved = {"survey": section.survey, "placements": section.placements}
        return replace(self.rival, changes={**self.rival.changes, **moved})


@dataclass(frozen=True, eq=False)
class Site:
    movable: Movable
    room: Room
    wanted_mm: float
    rivals: list[MovableRival]
    invert: Invert | None
    """The one that stops a lowering short of its limit."""

    @property
    def id(self) -> str:
        return self.movable.before.id

    def moved(self, move_mm: Floats, schedule: Moves, located: bool) -> Section:
        rivals = tuple(each.moved(schedule, located) for each in self.rivals)
        return replace(self.movable.moved(move_mm), rivals=rivals)

    def verdict(self, result: SectionResult, move_mm: Floats) -> tuple[Status, float | None]:
        """Status and margin of the moved tracks in a check after the move."""
        names = self.movable.names
        status = overall(status_of(result, self.wanted_mm, name) for name in names)
        margins = (least_margin(result, name) for name in names)
        margin = min((each for each in margins if each is not None), default=None)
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

    @property
    def wants_lower(self) -> bool:
        """Whether its best move is one that only the limit of the lowering keeps from being better."""
        move = np.array([self.best.slew_mm, self.room.low_mm[1]])
        return (
            self.room.margin_at(move - (0, 1))
            > max(self.room.margin_at(move), _figure(self.best) - 0.2) + 0.1
        )

    def demand(self, distance_m: float, bent: list[Placed | None]) -> Demand:
        aim = self.least or self.best
        move, room = np.array([aim.slew_mm, aim.lift_mm]), self.room
        most = room.best_margin_mm - ROUNDING_MM / 4 if self.falls_short else room.margin_now_mm
        demand = Demand(distance_m, move, min(self.wanted_mm + ROUNDING_MM, most), self.least is not None)
        demand.widening_mm = widening_mm(self.movable, room, bent)
        # With no speed, a rulebook takes its greatest cant deficiency for any curve, however flat.
        demand.abrupt = bool((demand.widening_mm > _ABRUPT_MM).any()) and any(
            each.view.data.speed_kmh is None
            and each.view.data.cant_deficiency_mm is not None
            and np.isnan(each.assignments[0].gauges.sites.line.state.deficiency_mm).any()
            for each in self.movable.tracks
        )
        add_rows(demand, room)
        return demand

    def _alone(self, move_mm: Floats) -> Move:
        """The checker's margin after a parallel shift, which leaves the gauge as it is."""
        move_mm, movable = rounded(move_mm, self.room.low_mm, self.room.high_mm), self.movable
        margin = self.now[1]
        if move_mm.any():
            criteria = movable.placed.criteria
            found = [
                measure(survey, zone, gauge.cant_angle_rad, criteria).governing
                for track, survey in ((each, each.sorted_after(move_mm)) for each in movable.tracks)
                for gauge in (each.gauge for each in track.assignments)
                for zone in gauge.zones.values()
                if criteria.requires(zone)
            ]
            margin = min((each.margin_mm for each in found if each is not None), default=None)
        return Move(slew_mm=move_mm[0], lift_mm=move_mm[1], margin_mm=margin)


def sites_of(study: Study, tracks: Sequence[Track], options: FitOptions, progress: Progress) -> list[Site]:
    """Along the line. Sections that the check refused have no gauge, and are not among them."""
    placed = placed_by_id(study.sections.values(), study.setup)
    sites = []
    for done, before in enumerate(study.of_track(tracks[0].name)):
        progress("Finding each section's moves", done, len(study.results.sections))
        if before.id in placed and before.tracks:
            movable = Movable.of(placed[before.id], before, [each.name for each in tracks], options)
            left, right = movable.slew_range_mm(options.max_slew_mm, options.min_spacing_mm)
            rivals = [_movable_rival(study, movable, each, options) for each in movable.placed.section.rivals]
            readings = [movable, *(each.movable for each in rivals if each.movable and not each.is_elsewhere)]
            inverts = filter(None, (each.invert(options, max(-left, right)) for each in readings))
            invert = min(inverts, key=lambda each: each.lowering_mm, default=None)
            invert = invert if invert and invert.lowering_mm < options.max_lower_mm else None
            lowering = invert.lowering_mm if invert else options.max_lower_mm
            low, high = np.array([left, -lowering]), np.array([right, options.max_lift_mm])
            room = Room(movable, low, high, options.margin_mm)
            sites.append(Site(movable, room, options.margin_mm, rivals, invert))
    return sorted(sites, key=lambda each: each.movable.distance_m)


def tell_of_inverts(study: Study, sites: list[Site], options: InvertOptions, notices: Notices) -> None:
    if options.invert_layers == ["none"] or not sites:
        return
    layers = {name for each in study.sections.values() for name in each.survey.layers}
    for pattern in (
        part for each in options.invert_layers for part in ([each] if each in layers else each.split(","))
    ):
        if not any(matches(name, [pattern]) for name in layers):
            raise InputError.of("layer-missing.invert", pattern=pattern, layers=sorted(layers))
    found = [site.movable.invert(options, 0.0) for site in sites]
    if names := sorted({each.layer for each in found if each}):
        notices.assume("invert-fixed", layers=names, **options.model_dump(include=_DEPTHS))
    if (options.invert_layers or names) and None in found:
        notices.warn(
            "invert-unseen", sections=[s.id for s, each in zip(sites, found, strict=True) if not each]
        )


def warn_of_invert(site: Site, options: InvertOptions, notices: Notices) -> None:
    if (invert := site.invert) is not None:
        figures = {"depth_mm": round(invert.depth_mm), "lowering_mm": invert.lowering_mm}
        depths = options.model_dump(include=_DEPTHS)
        notices.warn("invert-in-the-way", Scope(site.id), layer=invert.layer, **figures, **depths)


def _movable_rival(study: Study, own: Movable, rival: Rival, options: FitOptions) -> MovableRival:
    read, result = study.check_rival(own.placed.section, rival)
    placed = placed_by_id([read], study.setup.with_parameters(rival.parameters)).get(read.id)
    if placed is None:
        return MovableRival(rival, None, True)
    other = Movable.of(placed, result, own.names, options)
    is_elsewhere = (placed.distance_m, other.distance_m) != (own.placed.distance_m, own.distance_m)
    # The moved line takes its cant from the best reading's rails, and a wire window would hide what enters it.
    is_tilted = any(
        one.view.cant_angle_rad != two.view.cant_angle_rad
        and np.isnan(study.track_named(one.view.track).line.state.tilt_mm).any()
        for one, two in zip(own.tracks, other.tracks, strict=True)
    )
    return MovableRival(rival, None if is_tilted or placed.criteria.wire_window_mm else other, is_elsewhere)


def _figure(move: Move) -> float:
    return np.inf if move.margin_mm is None else move.margin_mm
