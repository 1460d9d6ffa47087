"""Checks point clouds against the tracks of a setup."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from railclear.check.cloud.judging import CloudCheck, judge_tracks
from railclear.check.cloud.locating import FoundTracks, on_alignments, on_found_tracks
from railclear.check.cloud.reading import Scan
from railclear.check.cloud.remarks import refuse_what_does_not_apply
from railclear.check.setup import Setup
from railclear.model.notices import Notices
from railclear.model.settings.cloud import CloudOptions
from railclear.model.settings.survey import SurveyOptions
from railclear.progress import Progress, silent


def check_clouds(
    paths: Sequence[Path],
    options: CloudOptions,
    survey: SurveyOptions,
    setup: Setup,
    notices: Notices,
    progress: Progress = silent,
    found: FoundTracks | None = None,
) -> CloudCheck:
    """A file that cannot be read to its end gives an error notice, and makes its stretch incomplete."""
    refuse_what_does_not_apply(survey.model_copy(update={"track_from_left": None}) if found else survey)
    scan = found.scan if found else Scan(paths, options, survey, progress)
    tracks, located = (
        (found.tracks, on_found_tracks(scan, setup, found.tracks))
        if found
        else on_alignments(scan, setup, notices)
    )
    pairs = zip(tracks, setup.base.tracks, strict=True)
    return replace(
        judge_tracks(scan, located, notices),
        rails=[track.record for track in tracks if track.record],
        lines={track.name: track.line for track, given in pairs if track.line is not given.line},
    )
