"""From the sections' demands to a schedule that the ordinary check bears out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from railclear.check.setup import Track
from railclear.geometry.arrays import Floats, Ints
from railclear.model.notices import Notices
from railclear.model.results import SectionResult
from railclear.model.settings.studies import FitOptions
from railclear.model.verdict import Status
from railclear.progress import Progress
from railclear.studies.changed_line import bent_throughout, with_curvature, with_measured_cant
from railclear.studies.fit.corrections import Trial, correct, is_harmed
from railclear.studies.fit.demands import ROUNDING_MM, Demand
from railclear.studies.fit.pockets import first_solution, next_solution
from railclear.studies.fit.schedule import STEP_M, Nodes, Schedule, Span, spans_around
from railclear.studies.fit.sites import Site, rounded
from railclear.studies.fit.solver import MET_MM, Frame, Solution
from railclear.studies.study import Study, on_each_track, placed_by_id

_LEAST_REACH_M = 26.4
_MOST_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class Proposal:
    """A schedule, and what the check makes of it."""

    schedule: Schedule
    moves_mm: Floats
    verdicts: list[tuple[Status, float | None]]
    """These two are by site."""
    results: dict[str, SectionResult]
    notices: Notices = field(default_factory=Notices)
    in_the_way: list[str] = field(default_factory=list)
    found: Solution | None = None


class Search:
    def __init__(
        self,
        study: Study,
        tracks: Sequence[Track],
        sites: Sequence[Site],
        options: FitOptions,
        holds: Sequence[Span],
    ) -> None:
        self.study, self.sites, self.options, self.holds = study, sites, options, holds
        self.tracks, self.track = tracks, tracks[0]
        """The schedule goes by the distance along the first."""
        self.located = all(site.movable.placed.distance_m is not None for site in sites)
        """Without chainage the sections may lie anywhere, so they all get one move."""
        self.distance_m = np.array([site.movable.distance_m * self.located for site in sites])
        self._low = np.array([site.room.low_mm for site in sites])
        self._high = np.array([site.room.high_mm for site in sites])
        self._bend = (1000 / options.slew_radius_m, 1000 / options.lift_radius_m)
        self._reach_m = _reach_m(sites)
        self._elsewhere = np.flatnonzero([any(each.is_elsewhere for each in site.rivals) for site in sites])
        rivals_m = [each.movable.distance_m for site in sites for each in site.rivals if each.movable]
        self._checked_m = np.r_[self.distance_m, rivals_m]
        self._demands: dict[int, Demand] = {}

    @property
    def spares_curvature(self) -> bool:
        """Whether the want of a speed has shaped the schedule."""
        return self.located and len(self.sites) > 1 and any(each.abrupt for each in self._demands.values())

    def run(self, progress: Progress) -> Proposal:
        results = {each.id: each for each in self.study.results.sections}
        stay = Proposal(Schedule.none(), np.zeros_like(self._low), [site.now for site in self.sites], results)
        if not any(site.falls_short for site in self.sites):
            return stay
        best, waiting = stay, []
        for frame in [*self._frames(), None]:
            progress("Fitting the schedule", 0, 1)
            if frame is not None and (watched := self._watched(frame)):
                if frame.spare_abrupt and not any(each.abrupt for each in watched.values()):
                    continue
                waiting.append((first_solution(frame, list(watched.values())), frame, watched))
            # Only a schedule that promises success is checked at once. Of the others, only the best is.
            if waiting and (frame is None or waiting[-1][0].shortfall <= MET_MM):
                least = min(each[0].shortfall for each in waiting)
                found, own, demands = next(
                    each for each in waiting if each[0].shortfall <= least + ROUNDING_MM * (frame is None)
                )
                proposal, waiting = self._borne_out(own, demands, found, stay, progress), []
                best = min(proposal, best, key=self._rank)
                if not any(
                    status == "encroaches" and site.least
                    for site, (status, _) in zip(self.sites, best.verdicts, strict=True)
                ):
                    break
        return best

    def confirmed(self, proposal: Proposal) -> Proposal:
        """With a scan's slices as all its points give them, each point with the move at its own chainage."""
        if not proposal.schedule.value_mm.any():
            return proposal
        change = on_each_track(lambda track: self.bent(track, proposal.schedule))
        found = self.study.confirm(change, self.track.name, proposal.schedule.at)
        results = proposal.results | {key: result for key, (_, result) in found.items()}
        moves = zip(self.sites, proposal.moves_mm, strict=True)
        return replace(
            proposal, results=results, verdicts=[site.verdict(results[site.id], mm) for site, mm in moves]
        )

    def bent(self, track: Track, schedule: Schedule) -> Track:
        index = [each.name for each in self.tracks].index(track.name)
        own = [site.movable.tracks[index] for site in self.sites]
        along = np.array([each.distance_m for each in own])
        tilts = np.array(
            [each.gauges.sites.here.tilt_mm[each.index] for each in (o.assignments[0] for o in own)]
        )
        knots, plan, vertical = schedule.curvatures()
        knots, checked = (
            each + np.interp(each, self.distance_m, along - self.distance_m)
            for each in (knots, self._checked_m)
        )
        return with_curvature(with_measured_cant(track, along, tilts), knots, plan, vertical, checked)

    def _frames(self) -> Iterator[Frame]:
        """First the track near the trouble and inside the survey; then all of it, and a run-in."""
        options, distance = self.options, self.distance_m
        height = max(options.max_lower_mm, options.max_lift_mm)
        grade = options.max_grade_change_permille
        ramp = max(2 * np.sqrt(options.max_slew_mm / self._bend[0]), height / grade + grade / self._bend[1])
        room = self._reach_m + ramp + 3 * STEP_M
        short = distance[[site.falls_short for site in self.sites]]
        near = spans_around(short, 2 * room, (distance[0], distance[-1]), self.holds)
        at_an_end = short[0] == distance[0] or short[-1] == distance[-1]
        near = [] if at_an_end and options.run_in_m != 0 else near
        if near:
            yield self._frame(near, False)
        run_in = room if options.run_in_m is None else options.run_in_m
        extent = (distance[0] - run_in, distance[-1] + run_in)
        wide = spans_around(short, 2 * room, extent, self.holds)
        if wide and wide != near:
            yield self._frame(wide, False)
        everywhere = spans_around(distance, 2 * room, extent, self.holds)
        if everywhere and any(np.isnan(each.line.state.speed_kmh).any() for each in self.tracks):
            yield self._frame(everywhere, True)

    def _frame(self, spans: list[Span], spare_abrupt: bool) -> Frame:
        nodes = Nodes.over(spans)
        # A node takes the stricter limits of the sections on either side of it.
        places, owner = np.unique(self.distance_m, return_inverse=True)
        limits = np.full((len(places), 4), np.inf)
        np.minimum.at(limits, owner, np.hstack([-self._low, self._high]))
        first, last = (
            np.searchsorted(places, nodes.distance_m + by).clip(0, len(places) - 1)
            for by in (-STEP_M, STEP_M)
        )
        own = np.array(
            [limits[max(low - 1, 0) : high + 1].min(axis=0) for low, high in zip(first, last, strict=True)]
        )
        grade = self.options.max_grade_change_permille
        return Frame(nodes, -own[:, :2], own[:, 2:], self._bend, grade, self._reach_m, spare_abrupt)

    def _watched(self, frame: Frame) -> dict[int, Demand]:
        """The demands of the sites that the frame may move or bend, by their index."""
        first, end = frame.nodes.within(self.distance_m, self._reach_m)
        is_moved = frame.nodes.between(self.distance_m).weights.any(axis=1)
        touched = np.flatnonzero((end > first) | is_moved).tolist()
        new = {index: self.sites[index] for index in touched if index not in self._demands}
        # How a gauge widens is found by building it with the curvature taken away and added throughout.
        sections, curvature = [self.study.sections[site.id] for site in new.values()], self._bend[0] / 1000
        tracks = (
            [bent_throughout(each, change) for each in self.tracks] for change in (-curvature, curvature)
        )
        bent = [placed_by_id(sections, self.study.with_tracks(each)) for each in tracks]
        for index, site in new.items():
            demand = site.demand(float(self.distance_m[index]), [each.get(site.id) for each in bent])
            self._demands[index] = replace(demand, stiff=not self.located)
        return {index: replace(self._demands[index]) for index in touched}

    def _borne_out(
        self, frame: Frame, watched: dict[int, Demand], found: Solution, stay: Proposal, progress: Progress
    ) -> Proposal:
        """Check the schedule, correct the demands by what the check finds, and solve again."""
        indices, demands = np.array(list(watched)), list(watched.values())
        best = first = proposal = self._checked(found, indices, indices, stay)
        for done in range(_MOST_ROUNDS):
            progress("Checking the moved track", done + 1, done + 2)
            changed = []
            for number, (index, demand) in enumerate(watched.items()):
                expected = proposal.moves_mm[index], found.short_mm[number], found.wider_mm[number]
                if correct(demand, self.sites[index], Trial(*expected, *proposal.verdicts[index]), done):
                    changed.append(number)
            if not changed:
                break
            found, last = next_solution(frame, demands, found, changed), found
            proposal = self._checked(found, indices, self._differing(frame, last, found, indices), proposal)
            best = min(proposal, best, key=self._rank)
        # The later rounds check only what they have changed, but what is reported rests on one whole check.
        if best is first or best.found is None:
            return best
        return self._checked(best.found, indices, indices, stay)

    def _differing(self, frame: Frame, one: Solution, other: Solution, indices: Ints) -> Ints:
        apart = np.abs(one.schedule.bend_per_km - other.schedule.bend_per_km).max(axis=1) > 1e-7
        apart |= np.abs(one.schedule.value_mm - other.schedule.value_mm).max(axis=1) > 1e-4
        first, end = frame.nodes.within(self.distance_m[indices], self._reach_m)
        count = np.r_[0, np.cumsum(apart)]
        return indices[count[end] > count[first]]

    def _checked(self, found: Solution, watched: Ints, again: Ints, earlier: Proposal) -> Proposal:
        schedule = found.schedule
        moves = rounded(schedule.at(self.distance_m), self._low, self._high)
        tracks = [self.bent(each, schedule) if self.located else each for each in self.tracks]
        # A rival at another chainage may be moved where its section is not.
        again = np.union1d(again, self._elsewhere)
        sections = [self.sites[index].moved(moves[index], schedule.at, self.located) for index in again]
        notices = Notices()
        results = earlier.results | self.study.check_again(sections, self.study.with_tracks(tracks), notices)
        verdicts = [site.verdict(results[site.id], mm) for site, mm in zip(self.sites, moves, strict=True)]
        in_the_way = [self.sites[i].id for i in watched[found.in_the_way] if verdicts[i][0] != "encroaches"]
        return Proposal(schedule, moves, verdicts, results, notices, in_the_way, found)

    def _rank(self, proposal: Proposal) -> tuple[bool, float, float]:
        """Lower is better: harm done, then what encroaches, then what is lacking of the wanted margin."""
        pairs = zip(self.sites, proposal.verdicts, strict=True)
        short = np.array([mm for status, mm in proposal.verdicts if status == "encroaches"], dtype=float)
        return (
            any(is_harmed(site, *verdict) for site, verdict in pairs),
            float(np.ceil(-short.clip(max=0).sum())),
            float(np.ceil((self.options.margin_mm - short).sum())),
        )


def _reach_m(sites: Sequence[Site]) -> float:
    """No built-in rule looks further along the line than a vehicle's length."""
    profiles = {each.gauges.profile for site in sites for each in site.movable.placed.assignments}
    members = [each for profile in profiles for each in profile.members]
    tables = [table for each in members for table in (each.parameters, each.outline)]
    return max(_LEAST_REACH_M, *(getattr(table, "vehicle_length_m", 0.0) for table in tables))
