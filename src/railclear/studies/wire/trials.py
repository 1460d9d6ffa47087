"""Checks with the wire at one height after another. They know of a rulebook only that it takes the height."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from math import ceil
from typing import NamedTuple

from railclear.check.setup import Setup
from railclear.errors import SettingError
from railclear.model.notices import Notices
from railclear.model.results import SectionResult
from railclear.model.section import Section, Survey
from railclear.model.verdict import Status, passes
from railclear.progress import Progress
from railclear.studies.study import Study, least_margin, placed_by_id, status_of
from railclear.studies.wire.document import Limit

HEIGHT = "wire_height_mm"
LOWEST_MM, HIGHEST_MM = 3000, 8000
"""No rulebook's range is wider."""
_STEP_MM = 100
_Test = Callable[[Sequence[str], int], list[str]]
"""Gives those of the sections for which a height will do."""


class Band(NamedTuple):
    lowest_mm: int
    highest_mm: int


class Trials:
    def __init__(self, study: Study, wanted_mm: float, progress: Progress) -> None:
        self.study, self.wanted_mm, self.progress = study, wanted_mm, progress
        self.sections = dict(study.sections)
        self._setups: dict[int, Setup | None] = {}
        self._statuses: dict[tuple[str, int], Status | None] = {}
        """None where the rules refuse the height."""
        self._over_gauge_mm: dict[str, int] = {}

    def setup(self, height_mm: int) -> Setup | None:
        if height_mm not in self._setups:
            try:
                own = self.study.setup.with_parameters({HEIGHT: float(height_mm)})
                self._setups[height_mm] = replace(own, with_working=False)
            except SettingError:
                self._setups[height_mm] = None
        return self._setups[height_mm]

    def check(
        self, sections: Sequence[Section], height_mm: int, notices: Notices | None = None
    ) -> dict[str, SectionResult]:
        """Without those for which the rules refuse the height."""
        if not sections or (setup := self.setup(height_mm)) is None:
            return {}
        self.progress("Trying wire heights", 0, 1)
        try:
            results = self.study.check_again(sections, setup, notices)
        except SettingError:
            return {}
        return {key: each for key, each in results.items() if each.results}

    def status(self, key: str, height_mm: int) -> Status | None:
        self.passing([key], height_mm)
        return self._statuses[key, height_mm]

    def passing(self, ids: Sequence[str], height_mm: int) -> list[str]:
        new = [each for each in ids if (each, height_mm) not in self._statuses]
        self._statuses |= {(key, height_mm): None for key in new}
        for key, result in self.check([self.sections[each] for each in new], height_mm).items():
            self._statuses[key, height_mm] = status_of(result, self.wanted_mm)
        return [each for each in ids if passes(self._statuses[each, height_mm] or "incomplete")]

    def is_borne_out(self, ids: Sequence[str], height_mm: int) -> bool:
        """By all points of a scan. A slice that fails there goes on with the points that made it fail."""
        found = self.study.confirm(lambda setup: with_height(setup, height_mm))
        statuses = {key: status_of(found[key][1], self.wanted_mm) for key in ids if key in found}
        failing = {key for key, status in statuses.items() if not passes(status)}
        self.sections |= {key: found[key][0] for key in failing}
        self._statuses = {
            each: status
            for each, status in self._statuses.items()
            if each[0] not in failing or not passes(status or "incomplete")
        }
        self._statuses |= {(key, height_mm): status for key, status in statuses.items()}
        return not failing

    def floors(self, ids: Sequence[str]) -> dict[str, int]:
        """The lowest wire that the rules and the vehicles allow, which a check with nothing surveyed shows."""
        bare = {key: replace(self.sections[key], survey=Survey(), rivals=()) for key in ids}
        alike: dict[object, str] = {}
        first = {}
        for key, placed in placed_by_id(bare.values(), self.study.setup).items():
            shapes = tuple(each.gauge.zones["limit"].shape.wkb for each in placed.assignments)
            first[key] = alike.setdefault(
                (self.study.setup.regime_at(placed.section.chainage_m), shapes), key
            )

        def allowed(keys: Sequence[str], height_mm: int) -> list[str]:
            results = self.check([bare[each] for each in keys], height_mm)
            return [key for key, each in results.items() if (least_margin(each) or 0.0) >= 0]

        found = _lowest(allowed, dict.fromkeys(alike.values(), LOWEST_MM))
        # A wanted margin is kept from the vehicles too, but not from the end of the rules' range.
        by_gauge = {key for key, mm in found.items() if self.check([bare[key]], mm - 1)}
        floors = {key: found[first[key]] for key in ids if first.get(key) in found}
        spare_mm = ceil(self.wanted_mm)
        floors |= {key: mm + spare_mm for key, mm in floors.items() if first[key] in by_gauge}
        self._over_gauge_mm = {key: mm for key, mm in floors.items() if first[key] in by_gauge}
        return floors

    def unjudged(self, floors: Mapping[str, int]) -> list[str]:
        """The sections in which no zone that decides changes with the wire."""
        found = []
        for height_mm, ids in _by_height(floors).items():
            sections = [self.sections[each] for each in ids]
            low, high = (
                placed_by_id(sections, setup) if (setup := self.setup(height_mm + by)) else {}
                for by in (0, 1)
            )
            for key in low.keys() & high.keys():
                if all(
                    zone.shape == other.gauge.zones[name].shape
                    for one, other in zip(low[key].assignments, high[key].assignments, strict=True)
                    for name, zone in one.gauge.zones.items()
                    if low[key].criteria.requires(zone)
                ):
                    found.append(key)
        return found

    def bands(self, floors: Mapping[str, int]) -> dict[str, Band]:
        """For those that pass with some wire from their floor up. Both ends pass, and 1 mm beyond them does not."""
        lowest = _lowest(self.passing, floors)
        highest = _bisect(self.passing, {key: (mm, HIGHEST_MM) for key, mm in lowest.items()})
        return {key: Band(lowest[key], highest[key]) for key in floors if key in lowest}

    def narrowed(self, key: str, band: Band, failing_mm: int) -> Band | None:
        """The part of a band on one side of a height that has turned out to fail."""
        if band.lowest_mm < failing_mm and self.passing([key], band.lowest_mm):
            return Band(band.lowest_mm, _bisect(self.passing, {key: (band.lowest_mm, failing_mm)})[key])
        if band.highest_mm > failing_mm and self.passing([key], band.highest_mm):
            return Band(_bisect(self.passing, {key: (band.highest_mm, failing_mm)})[key], band.highest_mm)
        return None

    def limit(self, key: str, height_mm: int) -> Limit:
        """What a height just outside a band runs into."""
        if height_mm < self._over_gauge_mm.get(key, 0):
            return "gauge"
        status = self.status(key, height_mm)
        return "rules" if status is None else "structure" if status == "encroaches" else "doubt"


def with_height(setup: Setup, height_mm: float) -> Setup:
    has_wire = any(member.takes(HEIGHT) for each in setup.profiles for member in each.members)
    return setup.with_parameters({HEIGHT: float(height_mm)}) if has_wire else setup


def _by_height(heights: Mapping[str, int]) -> dict[int, list[str]]:
    groups: dict[int, list[str]] = {}
    for key, height_mm in heights.items():
        groups.setdefault(height_mm, []).append(key)
    return groups


def _that_do(test: _Test, heights: Mapping[str, int]) -> set[str]:
    return {key for height_mm, ids in _by_height(heights).items() for key in test(ids, height_mm)}


def _lowest(test: _Test, starts: Mapping[str, int]) -> dict[str, int]:
    """Upwards in steps, since a part of a zone that rises with the wire may leave an obstacle behind."""
    brackets: dict[str, tuple[int, int]] = {}
    failed, trying = {key: mm - 1 for key, mm in starts.items()}, dict(starts)
    while trying:
        good = _that_do(test, trying)
        brackets |= {key: (trying[key], failed[key]) for key in good}
        failed = {key: mm for key, mm in trying.items() if key not in good}
        trying = {key: (mm // _STEP_MM + 1) * _STEP_MM for key, mm in failed.items() if mm < HIGHEST_MM}
    return _bisect(test, brackets)


def _bisect(test: _Test, brackets: dict[str, tuple[int, int]]) -> dict[str, int]:
    """From a height that will do and one that will not, to the last that will."""
    while middles := {key: _between(*pair) for key, pair in brackets.items() if abs(pair[0] - pair[1]) > 1}:
        good = _that_do(test, middles)
        for key, mm in middles.items():
            brackets[key] = (mm, brackets[key][1]) if key in good else (brackets[key][0], mm)
    return {key: pair[0] for key, pair in brackets.items()}


def _between(*ends: int) -> int:
    """The roundest number in binary, so that sections with different ends share their trials."""
    low, high = sorted(ends)
    bit = (low ^ (high - 1)).bit_length() - 1
    return (high - 1) >> bit << bit
