"""The functions that `railclear` exports for checks and outlines. Keywords are the keys of a job file."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from railclear.errors import SettingError
from railclear.formats.toml_files import did_you_mean, validated
from railclear.geometry.frames import Frame
from railclear.job.outlines import Where, explanation_of, outline_of, place_profile
from railclear.job.prepare import Prepared, prepare
from railclear.job.run import run, write_outcome
from railclear.job.spec import CheckTable, job_file_among, make_job
from railclear.model.document import Settings
from railclear.model.outline import Explanation, Outline
from railclear.model.results import Results
from railclear.model.settings.cloud import CloudOptions
from railclear.model.settings.survey import SurveyOptions
from railclear.model.settings.track import TrackOptions

Paths = str | Path | Sequence[str | Path]
_TABLES: dict[str, type[Settings]] = {
    "survey": SurveyOptions,
    "track": TrackOptions,
    "check": CheckTable,
    "cloud": CloudOptions,
}


def check_survey(
    survey: Paths, profile: Paths = (), parameters: Mapping[str, Any] | None = None, **settings: Any
) -> Results:
    """Check survey files, folders or one job file, as `railclear check` does.

    `settings` are keys of a job's `[survey]`, `[[tracks]]`, `[check]` and `[cloud]` tables:

        check_survey("tunnel.dxf", "en-gc", radius_m=450, cant_mm=100, speed_kmh=80, units="m")

    A bad file among several is listed in `errors`, and keeps `status` from being clear.
    """
    prepared = prepare_from_keywords(survey, profile, parameters, settings)
    outcome = run(prepared)
    write_outcome(outcome, prepared)
    return outcome.results


def prepare_from_keywords(
    survey: Paths, profile: Paths, parameters: Mapping[str, Any] | None, settings: Mapping[str, Any]
) -> Prepared:
    changes: dict[str, dict[str, Any]] = {name: {} for name in _TABLES}
    table_of = {key: name for name, model in _TABLES.items() for key in model.model_fields}
    for key, value in settings.items():
        if key not in table_of:
            raise SettingError(f"'{key}' is no setting{did_you_mean(key, list(table_of))}.", "key-invalid")
        changes[table_of[key]][key] = value
    changes["track"]["parameters"] = dict(parameters or {})
    if profile:
        changes["track"]["profiles"] = [str(each) for each in _several(profile)]
    inputs = [Path(each) for each in _several(survey)]
    return prepare(make_job(inputs, changes), job_file_among(inputs))


def outline(
    profile: str | Path,
    parameters: Mapping[str, Any] | None = None,
    *,
    frame: Frame = "track",
    chainage_m: float | None = None,
    **track: Any,
) -> Outline:
    """The gauge at one place: `outline("en-gc", radius_m=450, cant_mm=100).zone("limit")` is a polygon in mm."""
    if frame not in ("track", "level"):
        raise SettingError(f"frame is '{frame}'. Give 'track' or 'level'.", "key-invalid")
    return outline_of(place_profile(profile, parameters or {}, track, _at(chainage_m)), frame)


def explain(
    profile: str | Path,
    parameters: Mapping[str, Any] | None = None,
    *,
    chainage_m: float | None = None,
    **track: Any,
) -> Explanation:
    """Every allowance at every point of the gauge, with its clause and inputs."""
    return explanation_of(place_profile(profile, parameters or {}, track, _at(chainage_m)))


def _at(chainage_m: float | None) -> Where:
    return validated(Where, {"chainage_m": chainage_m}, "The place")


def _several(value: Paths) -> Sequence[str | Path]:
    return [value] if isinstance(value, str | Path) else value
