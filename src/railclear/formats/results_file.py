"""Reading saved results."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from railclear.errors import InputError
from railclear.files import read_bytes
from railclear.formats.toml_files import validated
from railclear.messages import Message
from railclear.model.document import Record
from railclear.model.legible import legible
from railclear.model.results import Results, SectionResult, TrackData, Working
from railclear.model.verdict import STATUSES, is_overstated, passes

_LARGEST = 1e15
_MAY_HOLD_SURROGATES = re.compile(rb"\\u[dD]|\xed")


def load_results(path: str | Path) -> Results:
    """Open the results.json of a run, or what `check --json` printed (which lacks the geometry)."""
    path = Path(path)
    content = read_bytes(path)
    try:
        data = json.loads(content, parse_constant=_refuse_constant)
        data = legible(data) if _MAY_HOLD_SURROGATES.search(content) else data
    except (ValueError, RecursionError) as error:
        raise InputError.of("results-invalid.json", file=path, cause=error) from None
    if not isinstance(data, dict) or data.get("kind") != "check" or "sections" not in data:
        raise InputError.of("results-invalid.kind", file=path)
    if data.get("format") != 1:
        raise InputError.of("format-unknown.results", file=path, format=data.get("format"))
    try:
        results = validated(Results, data, path)
        results.model_dump_json(exclude={"sections"})  # its free-form values may be nested without end
    except InputError:
        raise
    except (ValueError, RecursionError, OverflowError) as error:
        raise InputError.of("results-invalid.json", file=path, cause=error) from None
    if fault := next(_contradictions(results, data), None):
        raise InputError.of("results-invalid.edited", file=path, fault=fault)
    return results


def _contradictions(results: Results, stored: dict[str, Any]) -> Iterator[Message]:
    """What holds for all that a check writes, and what reports and comparisons rely on."""
    ids = Counter(section.id for section in results.sections)
    for section, as_stored in zip(results.sections, stored["sections"], strict=True):
        views = {(view.track, view.profile) for view in section.tracks}
        if ids[section.id] > 1:
            yield Message("results:same-id", section=section.id)
        if any((zone.track, zone.profile) not in views for zone in section.results):
            yield Message("results:no-track", section=section.id)
        if not _is_drawable(section):
            yield Message("results:number", section=section.id)
        if is_overstated(section, results.thresholds) or (
            passes(section.status) and as_stored.get("reasons")
        ):
            yield Message("results:status", section=section.id)
    if passes(results.status) and stored.get("status") in STATUSES and not passes(stored["status"]):
        yield Message("results:run-status", status=stored["status"])


def _is_drawable(section: SectionResult) -> bool:
    is_matrix = section.to_source is None or [*map(len, section.to_source)] == [3, 3, 3]
    return is_matrix and _is_bounded(section)


def _is_bounded(value: Any) -> bool:
    """JSON has no NaN or infinity, but "NaN" and 1e999 are read as such."""
    if isinstance(value, float):
        return abs(value) < _LARGEST
    if value is None or isinstance(value, str | int):
        return True
    if isinstance(value, list | tuple):
        return all(map(_is_bounded, value))
    if isinstance(value, dict):
        return all(map(_is_bounded, value.values()))
    if isinstance(value, shapely.Geometry):
        value = shapely.get_coordinates(value)
    if isinstance(value, np.ndarray):
        return bool((abs(value) < _LARGEST).all())
    # Some programs give a straight a huge radius.
    return not isinstance(value, Record) or isinstance(value, TrackData | Working) or _is_bounded(vars(value))


def _refuse_constant(name: str) -> None:
    raise InputError.of("results-invalid.constant", name=name)
