"""The functions that `railclear` exports for checks and their studies. Keywords are the keys of a job file."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from railclear.errors import SettingError
from railclear.formats.results_file import load_results
from railclear.formats.toml_files import did_you_mean, validated
from railclear.job.prepare import Prepared, prepare
from railclear.job.run import run, write_outcome
from railclear.model.results import Results
from railclear.model.settings.studies import CompareOptions, FitOptions
from railclear.model.settings.tables import TABLES
from railclear.studies.compare.changes import Comparison, compare_results
from railclear.studies.fit.document import Fit

Paths = str | Path | Sequence[str | Path]
_TABLE_OF = {key: name for name in ("survey", "track", "check", "cloud") for key in TABLES[name].model_fields}
del _TABLE_OF["files"]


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


def fit(
    survey: Paths, profile: Paths = (), parameters: Mapping[str, Any] | None = None, **settings: Any
) -> Fit:
    """Find the slew and lift that clear a structure, as `railclear fit` does.

    It takes the arguments of `check_survey`, and the keys of the answer's `options`:

        fit("tunnel.toml", margin_mm=50, max_slew_mm=80, hold_m=[12300, (12480, 12500)])
    """
    from railclear.studies.fit.answer import fit_track

    own = {key: settings.pop(key) for key in FitOptions.model_fields if key in settings}
    options = validated(FitOptions, own)
    prepared = prepare_from_keywords(survey, profile, parameters, settings)
    outcome = run(prepared)
    answer = fit_track(outcome, options)
    write_outcome(outcome, prepared, answer=answer)
    return answer


def compare(old: str | Path | Results, new: str | Path | Results, **settings: Any) -> Comparison:
    """What has changed between two checks, given as results or as their files.

    The settings are `tolerance_m` and `threshold_mm`.
    """
    options = validated(CompareOptions, settings)
    old, new = (each if isinstance(each, Results) else load_results(each) for each in (old, new))
    return compare_results(old, new, options)


def prepare_from_keywords(
    survey: Paths, profile: Paths, parameters: Mapping[str, Any] | None, settings: Mapping[str, Any]
) -> Prepared:
    arguments: dict[str, dict[str, Any]] = {"gauge": {"parameters": dict(parameters or {})}}
    for key, value in settings.items():
        if key not in _TABLE_OF:
            raise SettingError.of("key-invalid.keyword", key=key, hint=did_you_mean(key, _TABLE_OF))
        arguments.setdefault(_TABLE_OF[key], {})[key] = value
    if profile:
        arguments["gauge"]["profiles"] = [str(each) for each in _several(profile)]
    return prepare([Path(each) for each in _several(survey)], arguments)


def _several(value: Paths) -> Sequence[str | Path]:
    return [value] if isinstance(value, str | Path) else value
