"""`railclear passes`: which of several profiles pass the whole route."""

from dataclasses import replace
from typing import Literal

from railclear.check.setup import Regime, Setup, Track
from railclear.gauge.profile import Profile
from railclear.messages import say
from railclear.model.document import Record, notice_fields
from railclear.model.notices import Notices
from railclear.model.results import SectionResult
from railclear.model.settings.studies import Wanted
from railclear.model.verdict import STATUSES, Status, doubts_for_study, overall
from railclear.progress import Progress, silent
from railclear.studies.study import Answer, Study, deciding, least_margin, status_of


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
    notices, tracks = study.notices(), study.setup.base.tracks
    if any(each.profiles for each in study.setup.ranges):
        notices.assume("ranges-set-aside")
    verdicts: list[ProfileVerdict] = []
    best: list[Status] = []
    for track in tracks:
        progress("Trying the profiles", len(best), len(tracks))
        own = [_verdict(study, track, each, wanted.margin_mm, notices) for each in track.profiles]
        own.sort(key=lambda each: (-STATUSES.index(each.status), -(each.margin_mm or 0.0)))
        verdicts += own
        best.append(own[0].status)
    # One profile outside its rules' range stops a section's check for all. Here it stops only itself.
    fields = notice_fields(notices) | {"errors": study.lasting_errors}
    return Passes(**fields, status=overall(best), wanted_margin_mm=wanted.margin_mm, profiles=verdicts)


def _verdict(
    study: Study, track: Track, profile: Profile, wanted_mm: float, notices: Notices
) -> ProfileVerdict:
    gauge = track.name, profile.name
    found = [
        _over_its_tracks(study, each, wanted_mm, *gauge)
        for each in _results_for(study, track, profile, notices)
    ]
    statuses = [status for status, _, _ in found]
    status = overall(statuses, study.lasting_errors)
    own, margin_mm, worst = min(
        found, key=lambda each: (STATUSES.index(each[0]), each[1] or 0.0), default=(status, None, None)
    )
    reason = say("passes:unread") if study.lasting_errors else None
    if worst is not None and own == "incomplete":
        reason = next((each.message for each in doubts_for_study(worst, wanted_mm, *gauge)), reason)
    return ProfileVerdict(
        track=track.name,
        profile=profile.name,
        status=status,
        section=None if worst is None else worst.id,
        chainage_m=None if worst is None else worst.chainage_m,
        margin_mm=margin_mm,
        encroaching=statuses.count("encroaches"),
        incomplete=statuses.count("incomplete"),
        reason=reason,
    )


def _over_its_tracks(
    study: Study, result: SectionResult, wanted_mm: float, track: str, profile: str
) -> tuple[Status, float | None, SectionResult]:
    """With the further tracks of the section that run as this one."""
    names = [track, *(each.track for each in study.sections[result.id].placements if each.runs_as == track)]
    margins = (least_margin(result, name, profile) for name in names)
    status = overall(status_of(result, wanted_mm, name, profile) for name in names)
    return status, min((each for each in margins if each is not None), default=None), result


def _results_for(study: Study, track: Track, profile: Profile, notices: Notices) -> list[SectionResult]:
    """Where the check has not measured this profile, it is checked alone."""
    results = {each.id: each for each in study.of_track(track.name)}
    lacking = [key for key, each in results.items() if not deciding(each, track.name, profile.name)]

    def alone(setup: Setup) -> Setup:
        # The first track stays, since a sheet in the track frame is turned as that track is.
        tracks = [
            each for each in setup.base.tracks if each is setup.base.tracks[0] or each.name == track.name
        ]
        base = Regime(tuple(replace(each, profiles=(profile,)) for each in tracks), setup.base.criteria)
        return replace(setup, base=base, ranges=tuple(replace(each, profiles=()) for each in setup.ranges))

    own = Notices()
    results |= study.check_again([study.sections[key] for key in lacking], alone(study.setup), own)
    if any(study.sections[key].only_track and results[key].results for key in lacking):
        results |= {key: result for key, (_, result) in study.confirm(alone, track.name).items()}
    notices.extend(Notices(own.assumptions, own.warnings))
    return list(results.values())
