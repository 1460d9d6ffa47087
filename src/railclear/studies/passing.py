"""`railclear passes`: which of several profiles pass the whole route."""

from dataclasses import replace
from typing import Literal

from railclear.check.setup import Regime, Track
from railclear.gauge.profile import Profile
from railclear.model.document import Record, notice_fields
from railclear.model.notices import Notices
from railclear.model.settings.studies import Wanted
from railclear.model.verdict import STATUSES, Status, overall
from railclear.progress import Progress, silent
from railclear.studies.study import Answer, Study, check_again, deciding, least_margin, status_with


class ProfileVerdict(Record):
    track: str
    profile: str
    status: Status
    section: str | None
    """The worst one, which stops a profile that fails."""
    chainage_m: float | None
    margin_mm: float | None
    encroaching: int
    incomplete: int
    """Numbers of sections."""
    reason: str | None = None
    """Why the worst section is incomplete."""


class Passes(Answer):
    kind: Literal["passes"] = "passes"
    wanted_margin_mm: float
    profiles: list[ProfileVerdict]
    """For each track, the best first."""


def passing_profiles(study: Study, wanted: Wanted, progress: Progress = silent) -> Passes:
    notices = study.notices()
    # One profile outside its rules' range stops a section's check for all. Here it stops only itself.
    refused = {
        each.id for each in study.results.sections if not each.results and study.sections[each.id].placements
    }
    unread = [notice for notice in study.results.errors if notice.section not in refused]
    if any(each.profiles for each in study.setup.ranges):
        notices.assume(
            "ranges-set-aside", "Each profile is tried on the whole route, also where a range names others."
        )
    verdicts: list[ProfileVerdict] = []
    best: list[Status] = []
    for track in study.setup.base.tracks:
        progress("Trying the profiles", len(best), len(study.setup.base.tracks))
        own = [
            _verdict(study, track, each, wanted.margin_mm, bool(unread), notices) for each in track.profiles
        ]
        own.sort(key=lambda each: (-STATUSES.index(each.status), -(each.margin_mm or 0.0)))
        verdicts += own
        best.append(own[0].status)
    fields = notice_fields(notices) | {"errors": unread}
    return Passes(**fields, status=overall(best), wanted_margin_mm=wanted.margin_mm, profiles=verdicts)


def _verdict(
    study: Study, track: Track, profile: Profile, wanted_mm: float, unread: bool, notices: Notices
) -> ProfileVerdict:
    results = {each.id: each for each in study.results.sections}
    lacking = [
        study.sections[key] for key, each in results.items() if not deciding(each, track.name, profile.name)
    ]
    if lacking:
        # The first track stays, since a sheet in the track frame is turned as that track is.
        tracks = dict.fromkeys([study.setup.base.tracks[0], track])
        alone = Regime(
            tuple(replace(each, profiles=(profile,)) for each in tracks), study.setup.base.criteria
        )
        ranges = tuple(replace(each, profiles=()) for each in study.setup.ranges)
        own = Notices()
        results |= check_again(lacking, replace(study.setup, base=alone, ranges=ranges), own)
        for notice in own.assumptions:
            notices.assume(notice.code, notice.message, notice.section)
        for notice in own.warnings:
            if notice.code != "accepted-not-surveyed":
                notices.warn(notice.code, notice.message, notice.section)
    found = []
    for each in results.values():
        zones = deciding(each, track.name, profile.name)
        found.append((status_with(zones, wanted_mm), least_margin(zones), each))
    statuses = [status for status, _, _ in found]
    verdict = ProfileVerdict(
        track=track.name,
        profile=profile.name,
        status=overall([*statuses, "incomplete"] if unread else statuses),
        section=None,
        chainage_m=None,
        margin_mm=None,
        encroaching=statuses.count("encroaches"),
        incomplete=statuses.count("incomplete"),
        reason="not every input was read" if unread else None,
    )
    if found:
        status, verdict.margin_mm, worst = min(
            found, key=lambda each: (STATUSES.index(each[0]), each[1] or 0.0)
        )
        verdict.section, verdict.chainage_m = worst.id, worst.chainage_m
        verdict.reason = worst.reasons[0] if status == "incomplete" and worst.reasons else verdict.reason
    return verdict
