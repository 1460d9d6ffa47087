"""Checks point clouds against the tracks of a setup."""

from collections.abc import Sequence
from pathlib import Path

from railclear.check.cloud.judging import CloudCheck, judge_tracks
from railclear.check.cloud.reading import Scan
from railclear.check.cloud.remarks import refuse_what_does_not_apply
from railclear.check.cloud.slices import Located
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
) -> CloudCheck:
    """A file that cannot be read to its end gives an error notice, and makes its stretch incomplete."""
    refuse_what_does_not_apply(survey)
    scan = Scan(paths, options, survey, progress)
    sifted = scan.read([scan.course(setup, track.name) for track in setup.base.tracks])
    return judge_tracks(scan, [Located(each) for each in sifted], notices)
