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
    way_out = "Give the results.json that 'railclear check --out' wrote."
    try:
        data = json.loads(read_bytes(path), parse_constant=_refuse_constant)
    except (ValueError, RecursionError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path}: is not whole JSON ({error}). {way_out}", "results-invalid") from None
    if not isinstance(data, dict) or data.get("kind") != "check" or "sections" not in data:
        raise InputError(f"{path}: does not hold the results of a check. {way_out}", "results-invalid")
    if data.get("format") != 1:
        raise InputError(
            f"{path}: has format {data.get('format')!r}, and this release reads format 1. Upgrade railclear.",
            "format-unknown",
        )
    return validated(Results, data, path)


def _refuse_constant(name: str) -> None:
    raise ValueError(f"it holds {name}")
