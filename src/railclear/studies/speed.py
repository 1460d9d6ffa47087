"""`railclear speed`: the highest speed at which each section, and the whole structure, passes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from railclear.errors import InputError
from railclear.model.document import notice_fields
from railclear.model.notices import Notices
from railclear.model.results import SectionResult
from railclear.model.settings.studies import SpeedOptions
from railclear.model.verdict import Status
from railclear.progress import Progress, silent
from railclear.studies.changed_line import with_line_speed, with_speed_limit
from railclear.studies.study import (
    Answer,
    AtSection,
    Study,
    check_again,
    deciding,
    least_margin,
    pass_on_warnings,
    passes,
    status_with,
)

_SLOWEST_KMH = 1
_JUMP_KMH = 80
"""Above this the EN rules allow for a smaller cross-level error. Within each band a gauge grows with speed."""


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
    """Whether it passes above 80 km/h but not at 80."""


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

    def __init__(self, study: Study, wanted_mm: float, top_kmh: float, progress: Progress) -> None:
        self.study, self.wanted_mm, self.progress = study, wanted_mm, progress
        self._results = {(each.id, top_kmh): each for each in study.results.sections}

    def result(self, section_id: str, limit_kmh: float) -> SectionResult:
        self.passing([section_id], limit_kmh)
        return self._results[section_id, limit_kmh]

    def status(self, section_id: str, limit_kmh: float) -> Status:
        return status_with(deciding(self._results[section_id, limit_kmh]), self.wanted_mm)

    def passing(self, ids: Sequence[str], limit_kmh: float) -> list[str]:
        if new := [self.study.sections[each] for each in ids if (each, limit_kmh) not in self._results]:
            self.progress("Trying speeds", 0, 1)
            setup = self.study.with_tracks(
                replace(track, line=with_speed_limit(track.line, limit_kmh, track.profiles[0].cant_base_mm))
                for track in self.study.setup.base.tracks
            )
            self._results |= {(key, limit_kmh): each for key, each in check_again(new, setup).items()}
        return [each for each in ids if passes(self.status(each, limit_kmh))]

    def highest(self, ids: Sequence[str], top_kmh: float) -> dict[str, float]:
        """For those that pass under some limit up to `top_kmh`."""
        found = dict.fromkeys(self.passing(ids, top_kmh), top_kmh)
        for low, high in (
            (_JUMP_KMH + 1, np.ceil(top_kmh)),
            (_SLOWEST_KMH, min(_JUMP_KMH + 1, np.ceil(top_kmh))),
        ):
            if low < high:
                found |= self._bisect(
                    self.passing([each for each in ids if each not in found], low), low, int(high)
                )
        return found

    def _bisect(self, ids: Sequence[str], low: int, high: int) -> dict[str, float]:
        """All of `ids` pass at `low`, and `high` is out of the question."""
        if high - low == 1 or not ids:
            return dict.fromkeys(ids, low)
        middle = (low + high) // 2
        faster = self.passing(ids, middle)
        return self._bisect(faster, middle, high) | self._bisect(sorted(set(ids) - set(faster)), low, middle)


def highest_speeds(study: Study, wanted: SpeedOptions, progress: Progress = silent) -> Speeds:
    notices = study.notices()
    if wanted.max_speed_kmh is not None:
        study, notices = _at_line_speed(study, wanted.max_speed_kmh)
    speeds = np.concatenate([track.line.state.speed_kmh for track in study.setup.base.tracks])
    if np.isnan(speeds).any():
        raise InputError(
            "The line speed is not given. Give --max-speed, from which the search goes down.", "speed-missing"
        )
    notices.assume(
        "gauge-only",
        "Only the gauge is judged. Cant deficiency, track and signalling set limits of their own.",
    )
    sections = study.results.sections
    # The gauge at a section allows for the speed a vehicle's length away, so the search starts above all.
    top = float(speeds.max())
    trials = _Trials(study, wanted.margin_mm, top, progress)
    ids = [each.id for each in sections]
    own = trials.highest(ids, top)
    hopeless = [each for each in ids if each not in own]
    whole, stopped_by = (None, hopeless) if hopeless or not ids else _for_all(trials, ids, own, top)

    fast = [each for each in own if own[each] > _JUMP_KMH]
    odd = set(fast) - set(trials.passing(fast, _JUMP_KMH))
    if odd:
        notices.warn(
            "fails-when-slower",
            f"{len(odd)} of the sections pass only as track kept for more than 80 km/h, for which the rules take "
            "a smaller cross-level error. They fail under a limit of 80 km/h.",
        )
    entries = [_entry(each, trials, own.get(each.id), top, each.id in odd) for each in sections]
    if whole is not None:
        status = study.overall(trials.status(each, whole) for each in ids)
    else:
        status = study.overall([each.status for each in entries] if hopeless or not ids else ["encroaches"])
    line_speed = max((each.line_speed_kmh or top for each in entries), default=top)
    return Speeds(
        **notice_fields(notices),
        status=status,
        wanted_margin_mm=wanted.margin_mm,
        speed_kmh=min(whole, line_speed) if whole is not None and passes(status) else None,
        line_speed_kmh=line_speed,
        stopped_by=stopped_by,
        sections=entries,
    )


def _at_line_speed(study: Study, speed_kmh: float) -> tuple[Study, Notices]:
    setup = study.with_tracks(
        replace(track, line=with_line_speed(track.line, speed_kmh, track.profiles[0].cant_base_mm))
        for track in study.setup.base.tracks
    )
    own, notices = Notices(), study.notices(without="speed-assumed")
    sections = list(check_again(list(study.sections.values()), setup, own).values())
    pass_on_warnings(own, notices, study.results.warnings, f"At {speed_kmh:g} km/h")
    return Study(study.results.model_copy(update={"sections": sections}), study.sections, setup), notices


def _for_all(
    trials: _Trials, ids: list[str], own: dict[str, float], top: float
) -> tuple[float | None, list[str]]:
    """A section that passes at its own speed may fail at a lower one, so each limit is tried on all."""
    while True:
        limit = min(own.values())
        stopped_by = [each for each in own if own[each] == limit < top]
        failing = sorted(set(ids) - set(trials.passing(ids, limit)))
        if not failing:
            return limit, stopped_by
        own = trials.highest(failing, limit)
        if len(own) < len(failing):
            return None, [*stopped_by, *(each for each in failing if each not in own)]


def _entry(
    before: SectionResult, trials: _Trials, limit_kmh: float | None, top: float, odd: bool
) -> SpeedSection:
    at = min(_SLOWEST_KMH, top) if limit_kmh is None else limit_kmh
    result = trials.result(before.id, at)
    line_speed = max((view.data.speed_kmh or 0.0 for view in before.tracks), default=None)
    return SpeedSection(
        id=before.id,
        chainage_m=before.chainage_m,
        status=trials.status(before.id, at),
        speed_kmh=None if limit_kmh is None else min(limit_kmh, line_speed or top),
        line_speed_kmh=line_speed,
        margin_mm=least_margin(deciding(result)),
        margin_before_mm=least_margin(deciding(before)),
        fails_when_slower=odd,
    )
