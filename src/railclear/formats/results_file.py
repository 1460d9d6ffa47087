"""Reading saved results."""

import json
from pathlib import Path

from railclear.errors import InputError
from railclear.files import read_bytes
from railclear.formats.toml_files import validated
from railclear.model.results import Results


def load_results(path: str | Path) -> Results:
    """Open the results.json of a run, or what `check --json` printed (which lacks the geometry)."""
    path = Path(path)
    content = read_bytes(path)
    try:
        data = json.loads(content, parse_constant=_refuse_constant)
    except (ValueError, RecursionError) as error:
        raise InputError.of("results-invalid.json", file=path, cause=error) from None
    if not isinstance(data, dict) or data.get("kind") != "check" or "sections" not in data:
        raise InputError.of("results-invalid.kind", file=path)
    if data.get("format") != 1:
        raise InputError.of("format-unknown.results", file=path, format=data.get("format"))
    return validated(Results, data, path)


def _refuse_constant(name: str) -> None:
    raise InputError.of("results-invalid.constant", name=name)
