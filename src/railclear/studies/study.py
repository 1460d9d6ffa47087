"""What every remedy starts from, and what its answer holds."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from railclear.check.sections import check_sections
from railclear.check.setup import Setup, Track
from railclear.errors import InputError
from railclear.geometry.boundary import TOUCHING_MM
from railclear.model.document import Document, Record
from railclear.model.notices import Notice, Notices
from railclear.model.results import Results, SectionResult, ZoneResult
from railclear.model.section import Section
from railclear.model.verdict import Status, overall


class Answer(Document):
    status: Status
    """What the structure is once the remedy is applied. Less than the wanted margin counts as encroaching."""

    @property
    def exit_status(self) -> int:
        if self.status == "encroaches":
            return 1
        return 2 if self.errors else 3 if self.status == "incomplete" else 0


class AtSection(Record):
    id: str
    chainage_m: float | None


@dataclass(frozen=True, eq=False)
class Study:
    """A finished check, with what is needed to repeat it under other conditions."""

    results: Results
    sections: Mapping[str, Section]
    """By id."""
    setup: Setup

    def notices(self, without: str = "") -> Notices:
        """Those of the check but for one code, for a remedy to add to."""
        notices = Notices(
            [n for n in self.results.assumptions if n.code != without],
            [n for n in self.results.warnings if n.code != without],
            self.results.errors,
        )
        if self.results.points is not None:
            notices.assume(
                "slices-thinned",
                "Point clouds enter this answer as the thinned outlines of their slices, each at one chainage. "
                "Keep some margin, and confirm the design with a check of the whole cloud.",
            )
        return notices

    def track_named(self, name: str) -> Track:
        tracks = {track.name: track for track in self.setup.base.tracks}
        if name not in tracks:
            raise InputError(f"--track {name} is none of the tracks: {', '.join(tracks)}.", "track-unknown")
        return tracks[name]

    def with_tracks(self, tracks: Iterable[Track]) -> Setup:
        """The setup with these in place of the tracks of their names."""
        changed = {track.name: track for track in tracks}
        base = self.setup.base
        return replace(
            self.setup, base=replace(base, tracks=tuple(changed.get(t.name, t) for t in base.tracks))
        )

    def overall(self, statuses: Iterable[Status]) -> Status:
        """A file that was not read may hold the section that stops everything."""
        return overall([*statuses, "incomplete"] if self.results.errors else statuses)


def check_again(
    sections: Sequence[Section], setup: Setup, notices: Notices | None = None
) -> dict[str, SectionResult]:
    return {each.id: each for each in check_sections(sections, setup, notices or Notices())}


def pass_on_warnings(source: Notices, target: Notices, known: Iterable[Notice], lead: str) -> None:
    """What a repeated check warns of or refuses, and the first one did not."""
    # The register is compared with the sections of a run, and a repeated check may hold only some.
    old = {(notice.code, notice.section) for notice in known} | {("accepted-not-surveyed", None)}
    for notice in [*source.warnings, *source.errors]:
        if (notice.code, notice.section) not in old:
            target.warn(notice.code, f"{lead}: {notice.message}", notice.section)


def deciding(
    section: SectionResult, track: str | None = None, profile: str | None = None
) -> list[ZoneResult]:
    return [
        each
        for each in section.results
        if each.required and track in (None, each.track) and profile in (None, each.profile)
    ]


def least_margin(results: Iterable[ZoneResult]) -> float | None:
    return min((each.margin_mm for each in results if each.margin_mm is not None), default=None)


def status_with(results: Iterable[ZoneResult], wanted_mm: float) -> Status:
    """The checker's verdict, for which less than the wanted margin is an encroachment too."""
    return overall(
        "encroaches"
        if wanted_mm > 0 and each.margin_mm is not None and not each.margin_mm >= wanted_mm - TOUCHING_MM
        else each.status
        for each in results
    )


def passes(status: Status) -> bool:
    return status in ("clear", "tight")
