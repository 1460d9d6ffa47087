"""From the sections' demands to a schedule that the ordinary check bears out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from railclear.check.setup import Track
from railclear.design.remedies.changed_line import with_curvature
from railclear.design.remedies.fit.demands import Demand
from railclear.design.remedies.fit.document import FitOptions
from railclear.design.remedies.fit.schedule import STEP_M, Nodes, Schedule, Span, spans_around
from railclear.design.remedies.fit.sites import ROUNDING_MM, Site, demands_of, line_to_change, rounded
from railclear.design.remedies.fit.solver import MET_MM, Frame, Solution, solve
from railclear.design.remedies.study import Study, check_again
from railclear.geometry.arrays import Floats
from railclear.model.notices import Notices
from railclear.model.results import SectionResult, Status
from railclear.progress import Progress

_LEAST_REACH_M = 26.4
_MOST_ROUNDS = 8
_MISJUDGED_MM = 6.0
"""A margin this far below the expected one is a jump of the gauge, which no reserve would cure."""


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


class Search:
    def __init__(
        self, study: Study, track: Track, sites: Sequence[Site], options: FitOptions, holds: Sequence[Span]
    ) -> None:
        self.study, self.track, self.sites, self.options, self.holds = study, track, sites, options, holds
        self.located = all(site.movable.placed.distance_m is not None for site in sites)
        """Without chainage the sections may lie anywhere, so they all get one move."""
        self.distance_m = np.array([site.movable.distance_m * self.located for site in sites])
        self._low = np.array([site.room.low_mm for site in sites])
        self._high = np.array([site.room.high_mm for site in sites])
        self._bend = (1000 / options.slew_radius_m, 1000 / options.lift_radius_m)
        self._reach_m = _reach_m(sites)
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
        best, chosen = stay, None
        for frame in self._frames():
            progress("Fitting the schedule", 0, 1)
            watched = self._watched(frame)
            if not watched:
                continue
            found = solve(frame, list(watched.values()))
            if chosen is not None and found.shortfall > chosen.shortfall - 100:
                continue
            proposal, chosen = self._borne_out(frame, watched, found, progress)
            if proposal is not None and self._rank(proposal) <= self._rank(best):
                best = proposal
            if not any(status == "encroaches" for status, _ in best.verdicts):
                break
        return best

    def _frames(self) -> Iterator[Frame]:
        """First the track near the trouble and inside the survey; then all of it, and a run-in."""
        options, distance = self.options, self.distance_m
        height = max(options.max_lower_mm, options.max_lift_mm)
        grade = options.max_grade_change_permille
        ramp = max(2 * np.sqrt(options.max_slew_mm / self._bend[0]), height / grade + grade / self._bend[1])
        room = self._reach_m + ramp + 3 * STEP_M
        short = distance[[site.falls_short for site in self.sites]]
        near = spans_around(short, 2 * room, (distance[0], distance[-1]), self.holds)
        if near:
            yield self._frame(near, False)
        run_in = room if options.run_in_m is None else options.run_in_m
        extent = (distance[0] - run_in, distance[-1] + run_in)
        wide = spans_around(short, 2 * room, extent, self.holds)
        if wide and wide != near:
            yield self._frame(wide, False)
        everywhere = spans_around(distance, 2 * room, extent, self.holds)
        if everywhere and any(each.abrupt for each in self._demands.values()):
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

    def _touched(self, nodes: Nodes) -> np.ndarray:
        first, end = nodes.within(self.distance_m, self._reach_m)
        return (end > first) | nodes.between(self.distance_m).weights.any(axis=1)

    def _watched(self, frame: Frame) -> dict[int, Demand]:
        touched = np.flatnonzero(self._touched(frame.nodes)).tolist()
        new = [index for index in touched if index not in self._demands]
        sites = [self.sites[index] for index in new]
        demands = demands_of(self.study, self.track, sites, self.distance_m[new], self._bend[0] / 1000)
        for index, demand in zip(new, demands, strict=True):
            demand.stiff = not self.located
            self._demands[index] = demand
        return {index: replace(self._demands[index]) for index in touched}

    def _borne_out(
        self, frame: Frame, watched: dict[int, Demand], found: Solution, progress: Progress
    ) -> tuple[Proposal | None, Solution]:
        """Check the schedule, correct the demands by what the check finds, and solve again."""
        best: tuple[Proposal | None, Solution] = (None, found)
        for done in range(_MOST_ROUNDS):
            progress("Checking the moved track", done, done + 1)
            proposal = self._checked(found, list(watched))
            if self._does_no_harm(proposal) and (
                best[0] is None or self._rank(proposal) <= self._rank(best[0])
            ):
                best = (proposal, found)
            corrected = [
                self._correct(self.sites[index], demand, proposal, index, short, wider, done)
                for (index, demand), short, wider in zip(
                    watched.items(), found.short_mm, found.wider_mm, strict=True
                )
            ]
            if not any(corrected):
                break
            found = solve(frame, list(watched.values()))
        return best

    def _correct(
        self,
        site: Site,
        demand: Demand,
        proposal: Proposal,
        index: int,
        short_mm: float,
        wider_mm: Floats,
        done: int,
    ) -> bool:
        status, margin = proposal.verdicts[index]
        if status == "incomplete" and not proposal.results[site.id].results:
            demand.stiff, was = True, demand.stiff
            return not was
        if margin is None:
            return False
        own_best = site.best.margin_mm
        expected = (
            site.wanted_mm if site.least is not None or own_best is None else own_best - 2 * ROUNDING_MM
        )
        expected -= short_mm + 1.0 if short_mm > MET_MM else 0.0
        lack = expected - margin
        if self._is_harmed(site, status, margin):
            lack = max(lack, min(site.now[1] or 0.0, 0.0) - margin)
        if status == "encroaches" and lack > 1e-6:
            if not demand.stiff and (lack > _MISJUDGED_MM or done >= 3):
                demand.stiff, demand.reserve_mm = True, 0.0
            else:
                demand.reserve_mm += lack + ROUNDING_MM
            return demand.attainable or demand.reserve_mm < _MISJUDGED_MM
        # The widening is that of the worst case, and the check may have found less.
        excess = demand.excess_mm(demand.rows, proposal.moves_mm[index], wider_mm)
        if done < 2 and len(excess) and excess.max() > -ROUNDING_MM and not demand.abrupt:
            across = demand.rows[excess.argmax(), 0]
            side = int(across > 0)
            allowed_for, spare = abs(across) * wider_mm[side], margin - (demand.margin_mm - short_mm)
            if min(allowed_for, spare) > 1.0:
                demand.widening_mm = demand.widening_mm.copy()
                demand.widening_mm[side] *= max(1 - spare / allowed_for, 0.0)
                return True
        return False

    def _checked(self, found: Solution, watched: list[int]) -> Proposal:
        schedule, line = found.schedule, self.track.line
        moves = rounded(schedule.at(self.distance_m), self._low, self._high)
        if self.located:
            base = self.track.profiles[0].cant_base_mm
            line = with_curvature(line_to_change(self.track, self.sites), *schedule.curvatures(), base)
        sections = [self.sites[index].movable.moved(moves[index]) for index in watched]
        notices = Notices()
        results = {each.id: each for each in self.study.results.sections}
        results |= check_again(sections, self.study.with_tracks([replace(self.track, line=line)]), notices)
        verdicts = [
            site.verdict(results[site.id], move) for site, move in zip(self.sites, moves, strict=True)
        ]
        in_the_way = [self.sites[index].id for index in np.array(watched)[found.in_the_way]]
        return Proposal(schedule, moves, verdicts, results, notices, in_the_way)

    def _is_harmed(self, site: Site, status: Status, margin_mm: float | None) -> bool:
        """Whether the move brings an encroachment or deepens one, or leaves a section unchecked."""
        if margin_mm is None:
            return site.now[1] is not None and status == "incomplete" and site.now[0] != "incomplete"
        return status == "encroaches" and margin_mm < min(site.now[1] or 0.0, 0.0) - 1e-6

    def _does_no_harm(self, proposal: Proposal) -> bool:
        return not any(
            self._is_harmed(site, *verdict)
            for site, verdict in zip(self.sites, proposal.verdicts, strict=True)
        )

    def _rank(self, proposal: Proposal) -> tuple[float, float]:
        """Lower is better: what encroaches, then what is lacking of the wanted margin."""
        short = np.array(
            [margin for status, margin in proposal.verdicts if status == "encroaches"], dtype=float
        )
        return float(np.ceil(-short.clip(max=0).sum())), float(
            np.ceil((self.options.margin_mm - short).sum())
        )


def _reach_m(sites: Sequence[Site]) -> float:
    """No built-in rule looks further along the line than a vehicle's length."""
    profiles = {each.gauges.profile for site in sites for each in site.movable.assignments}
    tables = [
        table for profile in profiles for each in profile.members for table in (each.parameters, each.outline)
    ]
    return max(_LEAST_REACH_M, *(getattr(table, "vehicle_length_m", 0.0) for table in tables))
