"""What `track` and `inspect` make of a scan."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from railclear.check.cloud.locating import sample_of
from railclear.check.cloud.reading import Scan
from railclear.errors import InputError
from railclear.messages import Message
from railclear.model.notices import Doubt, Notice, Notices, Scope
from railclear.model.settings.cloud import CloudOptions
from railclear.model.settings.survey import SurveyOptions
from railclear.model.settings.track import TrackOptions
from railclear.progress import Progress
from railclear.survey.scans.deriving import Findings, findings_in
from railclear.survey.scans.inspection import InspectedScan, inspected_scan
from railclear.survey.scans.located import LocatedTrack
from railclear.survey.scans.rough_axis import RoughAxis
from railclear.survey.scans.sample import Sample

_CANT_BASES_MM = (1500.0, 1733.0, 1050.0)


def tracks_of_scan(
    clouds: Sequence[Path], options: TrackOptions, base_mm: float | None, progress: Progress
) -> list[LocatedTrack]:
    """From the left. What would make a check incomplete is among the warnings of their lines."""
    scan = Scan(clouds, CloudOptions(), SurveyOptions(), progress)
    findings, tracks = _found(scan, sample_of(scan), options, base_mm)
    findings.refuse_none()
    return tracks


def inspect_scan(
    clouds: Sequence[Path], survey: SurveyOptions, options: TrackOptions, progress: Progress
) -> InspectedScan:
    scan, notices = Scan(clouds, CloudOptions(), survey, progress), Notices()
    sample = sample_of(scan)
    findings, tracks = _found(scan, sample, TrackOptions() if options.track_data else options, None)
    try:
        findings.refuse_none()
    except InputError as error:
        notices.extend(Notices(warnings=[Notice(error.text)]))
    for header in filter(None, scan.headers.values()):
        notices.extend(header.notices)
    for track in tracks:
        notices.extend(track.line.notices)
    classes = np.zeros(len(scan.source.wanted), dtype=np.int64)
    for path in (path for path in clouds if path not in sample.failures):
        for chunk in scan.source.chunks(path):
            classes += np.bincount(chunk.classes, minlength=len(classes))
    return inspected_scan(scan.name, sample, tracks, classes, scan.source.wanted, notices)


def _found(
    scan: Scan, sample: Sample, options: TrackOptions, base_mm: float | None
) -> tuple[Findings, list[LocatedTrack]]:
    """With no cant base, standard gauge is tried first, since its guard rails look like metre gauge."""
    rough = RoughAxis.of(options)
    bases_mm = [base_mm] if base_mm else _CANT_BASES_MM
    tries = (findings_in(sample, scan.name, each, options, rough) for each in bases_mm)
    findings = next(tries)
    findings = findings if findings.tracks else next((each for each in tries if each.tracks), findings)
    chosen = rough.pick(findings.from_left) if rough and findings.tracks else findings.from_left
    tracks = []
    for number, found in enumerate(chosen, start=1):
        track = findings.derive(found, str(number), options, rough, for_check=False)
        errors = [
            Doubt("input", error.text, Scope(file=str(path))) for path, error in sample.failures.items()
        ]
        lead = Message("place:found-track", track=track.name)
        doubts = [Notice(doubt.text.within(lead), doubt.scope) for *_, doubt in track.doubts]
        track.line.notices.extend(Notices(warnings=doubts, errors=errors))
        tracks.append(track)
    if tracks and not rough:
        tracks[0].line.notices.extend(
            Notices(warnings=[Notice(each.text) for each in findings.doubts_on_others()])
        )
    return findings, tracks
