"""Gives a job without track data the tracks that its scan shows."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from railclear.check.cloud.locating import FoundTracks, hold_in_memory, sample_of
from railclear.check.cloud.reading import Scan
from railclear.errors import InputError
from railclear.gauge.profile import find_profile
from railclear.job.spec import Job
from railclear.model.notices import Notices
from railclear.model.settings.track import TrackOptions
from railclear.progress import Progress
from railclear.survey.scans.deriving import Findings, findings_in
from railclear.survey.scans.finding import Found
from railclear.survey.scans.rough_axis import RoughAxis
from railclear.survey.scans.stations import nominal_gauge_mm


def with_found_tracks(
    job: Job, clouds: Sequence[Path], notices: Notices, progress: Progress
) -> tuple[Job, FoundTracks]:
    """One table of the job serves every track, unless it picks one. Several serve one each, from the left."""
    if not all(table.profiles for table in job.tracks):
        raise InputError.of("profile-missing.job")
    base_mm = find_profile(job.tracks[0].profiles[0]).cant_base_mm
    options = [TrackOptions(**each.model_dump(include=set(TrackOptions.model_fields))) for each in job.tracks]
    roughs = [RoughAxis.of(each) for each in options]
    scan = Scan(clouds, job.cloud, job.survey, progress)
    hold_in_memory(scan)
    findings = findings_in(sample_of(scan), scan.name, base_mm, options[0], roughs[0])
    findings = replace(findings, ignore_beyond=job.cloud.ignore_beyond)
    findings.refuse_none()
    tables, tracks, used = [], [], set()
    for number, (table, own, rough) in enumerate(zip(job.tracks, options, roughs, strict=True)):
        chosen = _chosen(findings, job, number, rough)
        for count, found in enumerate(chosen, start=1):
            name = f"{table.name}.{count}" if job.tracks[1:] or table.name != "1" else str(count)
            tables.append(table.model_copy(update={"name": name}) if chosen[1:] else table)
            tracks.append(findings.derive(found, tables[-1].name, own, rough, for_check=True))
        used.update(chosen)
    if idle := len(findings.tracks) - len(used):
        notices.assume("tracks-unchecked", count=idle)
    if not any(roughs) and not any(each.track_from_left for each in (job.survey, *job.tracks)):
        notices.assume("tracks-all-found", count=len(findings.tracks), gauge_mm=nominal_gauge_mm(base_mm))
        # Past every slice: it spoils the run's pass, and not theirs.
        past_m = max(float(track.line.chainage_at(track.line.knots_m).max()) for track in tracks) + 1
        for doubt in findings.doubts_on_others():
            notices.fail(doubt.narrowed(from_m=past_m, to_m=past_m))
    if unknown := {each.track for each in job.ranges} - {None, *(table.name for table in tables)}:
        raise InputError.of("key-invalid.range-track", track=unknown.pop())
    return job.model_copy(update={"tracks": tables}), FoundTracks(scan, tracks)


def _chosen(findings: Findings, job: Job, number: int, rough: RoughAxis | None) -> list[Found]:
    tracks = findings.from_left
    place = job.tracks[number].track_from_left or job.survey.track_from_left
    if rough:
        return rough.pick(tracks)
    if place is None and not job.tracks[1:]:
        return tracks
    if (place or 0) > len(tracks) or (place is None and len(tracks) != len(job.tracks)):
        raise InputError.of("tracks-miscounted", source=findings.source, count=len(tracks))
    return [tracks[place - 1 if place else number]]
