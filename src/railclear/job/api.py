"""The functions that `railclear` exports for checks. Keywords are the keys of a job file."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from railclear.errors import SettingError
from railclear.formats.toml_files import did_you_mean
from railclear.job.prepare import Prepared, prepare
from railclear.job.run import run, write_outcome
from railclear.model.results import Results
from railclear.model.settings.tables import TABLES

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
