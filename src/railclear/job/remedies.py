"""Runs a remedy on a prepared job: the check first, then the answer, then the reports with its chapter."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from railclear.formats.results_file import load_results
from railclear.formats.toml_files import validated
from railclear.job.api import Paths, prepare_from_keywords
from railclear.job.prepare import Prepared
from railclear.job.run import Outcome, run, write_outcome
from railclear.model.results import Results
from railclear.model.settings.studies import CompareOptions, FitOptions
from railclear.progress import Progress, silent
from railclear.studies.compare.changes import compare_results
from railclear.studies.compare.document import Comparison
from railclear.studies.fit.document import Fit
from railclear.studies.study import Answer, Study

SomeAnswer = TypeVar("SomeAnswer", bound=Answer)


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
    return answer_job(prepared, lambda study: fit_track(study, options))[0]


def compare(old: str | Path | Results, new: str | Path | Results, **settings: Any) -> Comparison:
    """What has changed between two checks, given as results or as their files.

    The settings are `tolerance_m` and `threshold_mm`.
    """
    options = validated(CompareOptions, settings)
    old, new = (each if isinstance(each, Results) else load_results(each) for each in (old, new))
    return compare_results(old, new, options)


def answer_job(
    prepared: Prepared, question: Callable[[Study], SomeAnswer], progress: Progress = silent
) -> tuple[SomeAnswer, list[Path]]:
    """The answer, and the files written. The reports show the survey as it is, and the answer as a chapter."""
    outcome = run(prepared, progress)
    answer = question(Study(outcome.results, outcome.sections, prepared.setup))
    if prepared.job.output.folder is None:
        return answer, []
    from railclear.report.study_files import files_of, with_chapter

    outcome = Outcome(with_chapter(outcome.results, answer), {**outcome.extra_files, **files_of(answer)})
    return answer, write_outcome(outcome, prepared, progress)
