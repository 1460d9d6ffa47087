"""Railway clearance checker. The names here are the whole public interface; all else is private."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from railclear._version import __version__
from railclear.errors import InputError

if TYPE_CHECKING:
    from railclear.calculator import calc
    from railclear.formats.results_file import load_results
    from railclear.job.api import check_survey, compare, fit
    from railclear.job.outlines import explain, outline
    from railclear.model.results import Results
    from railclear.report.write import write_reports

# Imported on first use, so that the command line starts quickly.
_HOMES = {
    "Results": "model.results",
    "calc": "calculator",
    "check_survey": "job.api",
    "compare": "job.api",
    "explain": "job.outlines",
    "fit": "job.api",
    "load_results": "formats.results_file",
    "outline": "job.outlines",
    "write_reports": "report.write",
}

__all__ = [
    "InputError",
    "Results",
    "__version__",
    "calc",
    "check_survey",
    "compare",
    "explain",
    "fit",
    "load_results",
    "outline",
    "write_reports",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'railclear' has no attribute '{name}'")
    return getattr(import_module(f"railclear.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
