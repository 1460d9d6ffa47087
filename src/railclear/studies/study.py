"""What every remedy starts from, and what its answer holds."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

from railclear.check.placing import Placed, Refused, place_sections
from railclear.check.sections import check_sections
from railclear.check.setup import Setup, Track
from railclear.errors import InputError
from railclear.messages import Message
from railclear.model import verdict
from railclear.model.document import Document, Record
from railclear.model.notices import Doubt, Notice, Notices, Scope
from railclear.model.results import Results, SectionResult, ZoneResult
from railclear.model.section import Rival, Section
from railclear.model.verdict import Status

if TYPE_CHECKING:
    from railclear.check.cloud.course import Move
    from railclear.check.cloud.judging import Rescan


class Answer(Document):
    status: Status
    """What the structure is once the remedy is applied. Less than the wanted margin counts as encroaching."""

    @property
    def exit_status(self) -> int:
        return verdict.exit_status(self.status, self.errors)


class AtSection(Record):
    id: str
    chainage_m: float | None


@dataclass(frozen=True, eq=False)
class Study:
    """A finished check, with what is needed to repeat it under other conditions."""

    results: Results
    sections: Mapping[str, Section]
    """What was checked, by id. A cloud's slices hold their kept points."""
    setup: Setup
    rescan: "Rescan | None" = field(default=None, kw_only=True)

    def of_track(self, name: str) -> list[SectionResult]:
        """All but the slices of a scan's other tracks."""
        return [each for each in self.results.sections if self.sections[each.id].only_track in (None, name)]

    def confirm(
        self, change: Callable[[Setup], Setup], track: str | None = None, move: "Move | None" = None
    ) -> dict[str, tuple[Section, SectionResult]]:
        """By id, the slices of a scan as all its points give them under a changed setup. Empty for drawings."""
        found = self.rescan.check(change, track, move) if self.rescan else []
        for _, result in found if self.lasting_errors else ():
            verdict.judge(result, self.setup.base.criteria.thresholds, self.lasting_errors)
        return {section.id: (section, result) for section, result in found}

    def notices(self) -> Notices:
        """Those of the check, for a study to add to."""
        notices = self.results.notices()
        if self.results.points is not None:
            notices.assume("slices-thinned")
        return notices

    def track_named(self, name: str) -> Track:
        tracks = {track.name: track for track in self.setup.base.tracks}
        if name not in tracks:
            raise InputError.of("track-unknown.study", name=name, tracks=list(tracks))
        return tracks[name]

    def with_tracks(self, tracks: Iterable[Track]) -> Setup:
        """The setup with these in place of the tracks of their names."""
        changed = {track.name: track for track in tracks}
        all_tracks = tuple(changed.get(each.name, each) for each in self.setup.base.tracks)
        return replace(self.setup, base=replace(self.setup.base, tracks=all_tracks))

    def check_again(
        self, sections: Sequence[Section], setup: Setup, notices: Notices | None = None
    ) -> dict[str, SectionResult]:
        """By id. The doubts that only the first check could raise still hold."""
        results = {each.id: each for each in check_sections(sections, setup, notices or Notices())}
        for key, result in results.items():
            if doubts := [*self.lasting_errors, *self._lasting(self._unmeasured.get(key, []))]:
                verdict.judge(result, setup.base.criteria.thresholds, doubts)
        return results

    def check_rival(self, section: Section, rival: Rival) -> tuple[Section, SectionResult]:
        """The section as the rival reads it, and its result."""
        read = rival.read(section)
        return read, self.check_again([read], self.setup.with_parameters(rival.parameters))[read.id]

    @cached_property
    def lasting_errors(self) -> list[Doubt]:
        """Those that no other profile, speed or place of the track can remove."""
        return self._lasting(self.results.errors)

    def _lasting(self, doubts: Iterable[Doubt]) -> list[Doubt]:
        return [each for each in doubts if (each.section, each.text.key) not in self._refusals]

    @cached_property
    def _unmeasured(self) -> dict[str, list[Doubt]]:
        return {each.id: each.doubts for each in self.results.sections if not each.results}

    @cached_property
    def _refusals(self) -> set[tuple[str | None, str]]:
        """What the line or the rules say against a section that has a place. Each check says that anew."""
        sections = [self.sections[key] for key in self._unmeasured if self.sections[key].placements]
        found = place_sections(sections, self.setup, Notices())
        return {(each.section.id, each.doubt.text.key) for each in found if isinstance(each, Refused)}

    def news_in(self, again: Notices, lead: Message) -> Notices:
        """As warnings: what a repeated check warns of or refuses, and the first one did not."""
        known = {(each.text.key, each.section) for each in (*self.results.warnings, *self.results.errors)}
        told = [each for each in again.warnings + again.errors if (each.text.key, each.section) not in known]
        return Notices(warnings=[Notice(each.text.within(lead), each.scope) for each in told])


def on_each_track(change: Callable[[Track], Track]) -> Callable[[Setup], Setup]:
    return lambda setup: replace(
        setup, base=replace(setup.base, tracks=tuple(map(change, setup.base.tracks)))
    )


def placed_by_id(sections: Iterable[Section], setup: Setup) -> dict[str, Placed]:
    """Those of the sections that have gauges."""
    found = place_sections(list(sections), setup, Notices())
    return {each.section.id: each for each in found if isinstance(each, Placed)}


def status_of(
    section: SectionResult, wanted_mm: float, track: str | None = None, profile: str | None = None
) -> Status:
    """Of the whole section, or of one track or gauge in it."""
    own = verdict.with_wanted_margin(deciding(section, track, profile), wanted_mm)
    return verdict.overall([own], verdict.doubts_for_study(section, wanted_mm, track, profile))


def warn_of_rivals(section: SectionResult, wanted_mm: float, notices: Notices) -> None:
    """Names the setting that settles a rival which lacks the wanted margin."""
    for rival in section.rivals:
        if not verdict.passes(verdict.with_wanted_margin([rival], wanted_mm)):
            notices.warn("rival-falls-short", Scope(section.id), reading=rival.notice.text)


def deciding(
    section: SectionResult, track: str | None = None, profile: str | None = None
) -> list[ZoneResult]:
    return [
        each
        for each in section.results
        if each.required and track in (None, each.track) and profile in (None, each.profile)
    ]


def least_margin(
    section: SectionResult, track: str | None = None, profile: str | None = None
) -> float | None:
    margins = (each.least_mm for each in deciding(section, track, profile))
    return min((each for each in margins if each is not None), default=None)
