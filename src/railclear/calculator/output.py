"""Writing a calculation's tables and drawings."""

import csv
from collections.abc import Iterable
from pathlib import Path

from railclear.errors import InputError
from railclear.files import atomic_output, portable_name
from railclear.gauge.design import Topic
from railclear.model.calculation import Calculation, Value


def save(calculation: Calculation, topic: Topic, path: str | Path, inputs: Iterable[Path] = ()) -> None:
    """Write it as the suffix says. Each table after the first gets a CSV file of its own."""
    path, protected = Path(path), list(inputs)
    if (suffix := path.suffix.lower()) not in topic.outputs:
        raise InputError.of(
            "output-unknown.topic" if topic.outputs else "output-unknown.no-file",
            path=path,
            topic=topic.name,
            suffixes=topic.outputs,
        )
    if suffix in topic.writers:
        with atomic_output(path, protected) as scratch:
            topic.writers[suffix](calculation, scratch)
        return
    if not calculation.tables:
        raise InputError.of("output-unknown.calc-no-table", path=path, topic=topic.name)
    paths = [path, *(path.with_stem(f"{path.stem}-{portable_name(t.name)}") for t in calculation.tables[1:])]
    for each, table in zip(paths, calculation.tables, strict=True):
        with (
            atomic_output(each, protected) as scratch,
            scratch.open("w", encoding="utf-8", newline="") as file,
        ):
            csv.writer(file).writerows([table.columns, *(map(_cell, row) for row in table.rows)])


def _cell(value: Value) -> Value:
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # Or a spreadsheet takes it for a formula.
    return round(value, 4) + 0.0 if isinstance(value, float) else value
