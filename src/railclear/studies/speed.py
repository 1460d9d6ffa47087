"""`railclear speed`: the highest speed at which each section, and the whole structure, passes."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

import numpy as np

from railclear.check.placing import place_sections
from railclear.check.setup import Track
from railclear.errors import InputError
from railclear.messages import Message
from railclear.model.document import notice_fields
from railclear.model.notices import Notices
from railclear.model.results import SectionResult
from railclear.model.settings.studies import SpeedOptions
from railclear.model.verdict import Status, overall, passes
from railclear.progress import Progress, silent
from railclear.studies.changed_line import with_line_speed, with_speed_limit
from railclear.studies.study import (
    Answer,
    AtSection,
    Study,
    least_margin,
    on_each_track,
    status_of,
    warn_of_rivals,
)

_SLOWEST_KMH = 1


class SpeedSection(AtSection):
    status: Status
    """At `speed_kmh`. Where there is none: at walking pace, so 'encroaches' says that speed is not the cause."""
    speed_kmh: float | None
    """The highest that passes, up to the line speed."""
    line_speed_kmh: float | None
    margin_mm: float | None
    """At the same speed as the status."""
    margin_before_mm: float | None
    fails_when_slower: bool = False
    """Whether it passes above a step of the rules, such as 80 km/h, but not at that step."""
    fails_at_kmh: float | None = None
    """The highest such step."""


class Speeds(Answer):
    kind: Literal["speed"] = "speed"
    wanted_margin_mm: float
    speed_kmh: float | None
    """The highest limit for the whole structure under which every section passes."""
    line_speed_kmh: float
    """The highest at any section."""
    stopped_by: list[str]
    """The sections that set the limit, or that pass under none."""
    sections: list[SpeedSection]


class _Trials:
    """Checks under a speed limit, each made once."""

    def __init__(self, study: Study, wanted: SpeedOptions, progress: Progress) -> None:
        self.study, self.wanted_mm, self.progress = study, wanted.margin_mm, progress
        self.tracks, self.notices = study.setup.base.tracks, study.notices()
        self.at_line_speed, self._line_speed_kmh = study.results.sections, wanted.max_speed_kmh
        self._sections = dict(study.sections)
        if wanted.max_speed_kmh is not None:
            self._set_line_speed(wanted.max_speed_kmh)
        # The gauge at a section allows for the speed a vehicle's length away, so the search starts above all.
        self.top_kmh = float(np.concatenate([track.line.state.speed_kmh for track in self.tracks]).max())
        if np.isnan(self.top_kmh):
            raise InputError.of("speed-missing.search")
        self.steps_kmh = sorted({step for each in study.setup.profiles for step in each.speed_steps_kmh})
        self._results = {(each.id, self.top_kmh): each for each in self.at_line_speed}
        self._confirmed = {self.top_kmh} if wanted.max_speed_kmh is None else set()

    def is_borne_out(self, limit_kmh: float) -> bool:
        """By all points of a scan. A slice that fails there goes on with the points that made it fail."""
        if limit_kmh in self._confirmed:
            return True

        def change(track: Track) -> Track:
            own = track if self._line_speed_kmh is None else with_line_speed(track, self._line_speed_kmh)
            return with_speed_limit(own, limit_kmh)

        self._confirmed.add(limit_kmh)
        found = self.study.confirm(on_each_track(change))
        self._results |= {(key, limit_kmh): result for key, (_, result) in found.items()}
        failing = {key for key in found if not passes(self.status(key, limit_kmh))}
        self._sections |= {key: found[key][0] for key in failing}
        self._results = {
            (key, kmh): each
            for (key, kmh), each in self._results.items()
            if key not in failing or kmh >= limit_kmh or kmh in self._confirmed
        }
        return not failing

    def _set_line_speed(self, speed_kmh: float) -> None:
        """What the rules assume at this speed takes the place of what they assumed before."""
        study, first, before, after = self.study, self.notices, Notices(), Notices()
        sections = list(study.sections.values())
        self.tracks = tuple(with_line_speed(track, speed_kmh) for track in self.tracks)
        list(place_sections(sections, study.setup, before))
        self.at_line_speed = list(study.check_again(sections, study.with_tracks(self.tracks), after).values())
        outdated = set(before.assumptions) - set(after.assumptions)
        assumptions = [each for each in (*first.assumptions, *after.assumptions) if each not in outdated]
        self.notices = Notices(assumptions, first.warnings, first.errors)
        self.notices.extend(study.news_in(after, Message("speed:at", speed_kmh=speed_kmh)))

    def result(self, section_id: str, limit_kmh: float) -> SectionResult:
        self.passing([section_id], limit_kmh)
        return self._results[section_id, limit_kmh]

    def status(self, section_id: str, limit_kmh: float) -> Status:
        return status_of(self._results[section_id, limit_kmh], self.wanted_mm)

    def passing(self, ids: Sequence[str], limit_kmh: float) -> list[str]:
        if new := [self._sections[each] for each in ids if (each, limit_kmh) not in self._results]:
            self.progress("Trying speeds", 0, 1)
            setup = self.study.with_tracks(with_speed_limit(track, limit_kmh) for track in self.tracks)
            for key, result in self.study.check_again(new, setup).items():
                self._results[key, limit_kmh] = result
        return [each for each in ids if passes(self.status(each, limit_kmh))]

    def highest(self, ids: Sequence[str], top_kmh: float) -> dict[str, float]:
        """For those that pass under some limit up to `top_kmh`."""
        found = dict.fromkeys(self.passing(ids, top_kmh), top_kmh)
        # A gauge grows with the speed only from one step to the next, so each band is searched by itself.
        starts = {_SLOWEST_KMH, *(int(step) + 1 for step in self.steps_kmh)}
        bands = pairwise([*sorted(each for each in starts if each < top_kmh), int(np.ceil(top_kmh))])
        for low, high in reversed(list(bands)):
            found |= self._bisect(self.passing([each for each in ids if each not in found], low), low, high)
        return found

    def failing_steps(self, own: dict[str, float]) -> dict[str, float]:
        """For the sections that pass at their `own` speed but not at a step below it: the highest such step."""
        found: dict[str, float] = {}
        for step in self.steps_kmh:
            faster = [each for each in own if own[each] > step]
            found |= dict.fromkeys(set(faster) - set(self.passing(faster, step)), step)
        return found

    def _bisect(self, ids: Sequence[str], low: int, high: int) -> dict[str, float]:
        """All of `ids` pass at `low`, and `high` is out of the question."""
        if high - low == 1 or not ids:
            return dict.fromkeys(ids, low)
        middle = (low + high) // 2
        faster = self.passing(ids, middle)
        return self._bisect(faster, middle, high) | self._bisect(sorted(set(ids) - set(faster)), low, middle)


def highest_speeds(study: Study, wanted: SpeedOptions, progress: Progress = silent) -> Speeds:
    trials = _Trials(study, wanted, progress)
    notices = trials.notices
    notices.assume("gauge-only")
    ids, top = [each.id for each in trials.at_line_speed], trials.top_kmh
    own = trials.highest(ids, top)
    while ids and len(own) == len(ids) and not trials.is_borne_out(_for_all(trials, ids, own)[0]):
        own = trials.highest(ids, top)
    steps = trials.failing_steps(own)
    for step, count in sorted(Counter(steps.values()).items()):
        notices.warn("fails-when-slower", count=count, step_kmh=step)
    entries = [_entry(each, trials, own.get(each.id), steps.get(each.id)) for each in trials.at_line_speed]
    stopped_by = [each for each in ids if each not in own]
    for each in stopped_by:
        warn_of_rivals(trials.result(each, _SLOWEST_KMH), wanted.margin_mm, notices)
    limit, statuses = top, [each.status for each in entries]
    if ids and not stopped_by:
        limit, stopped_by = _for_all(trials, ids, own)
        statuses = [trials.status(each, limit) for each in ids]
    status = overall(statuses, notices.errors)
    line_speed = max((each.line_speed_kmh or top for each in entries), default=top)
    return Speeds(
        **notice_fields(notices),
        status=status,
        wanted_margin_mm=wanted.margin_mm,
        speed_kmh=min(limit, line_speed) if passes(status) else None,
        line_speed_kmh=line_speed,
        stopped_by=stopped_by,
        sections=entries,
    )


def _for_all(trials: _Trials, ids: list[str], own: dict[str, float]) -> tuple[float, list[str]]:
    """The limit for all, or else the last that was tried. A section may fail below its own speed."""
    while True:
        limit = min(own.values())
        stopped_by = [each for each in own if own[each] == limit < trials.top_kmh]
        failing = sorted(set(ids) - set(trials.passing(ids, limit)))
        if not failing:
            return limit, stopped_by
        own = trials.highest(failing, limit)
        if len(own) < len(failing):
            return limit, [*stopped_by, *(each for each in failing if each not in own)]


def _entry(
    before: SectionResult, trials: _Trials, limit_kmh: float | None, step_kmh: float | None
) -> SpeedSection:
    at = min(_SLOWEST_KMH, trials.top_kmh) if limit_kmh is None else limit_kmh
    result = trials.result(before.id, at)
    line_speed = max((view.data.speed_kmh or 0.0 for view in before.tracks), default=None)
    return SpeedSection(
        id=before.id,
        chainage_m=before.chainage_m,
        status=trials.status(before.id, at),
        speed_kmh=None if limit_kmh is None else min(limit_kmh, line_speed or limit_kmh),
        line_speed_kmh=line_speed,
        margin_mm=least_margin(result),
        margin_before_mm=least_margin(before),
        fails_when_slower=step_kmh is not None,
        fails_at_kmh=step_kmh,
    )
