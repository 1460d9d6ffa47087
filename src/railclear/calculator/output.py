"""Writing a calculation's tables and drawings."""

import csv
from collections.abc import Iterable
from pathlib import Path

from railclear.calculator.document import Calculation, Table, Value
from railclear.calculator.rulebooks import find_topic
from railclear.errors import InputError
from railclear.files import atomic_output, portable_name


def save(calculation: Calculation, path: str | Path, inputs: Iterable[Path] = ()) -> None:
    """Write it as the suffix says. Each table after the first gets a CSV file of its own."""
    path, protected = Path(path), list(inputs)
    topic, suffix = find_topic(calculation.rulebook, calculation.topic), path.suffix.lower()
    if suffix not in topic.outputs:
        can = (
            f"only {' or '.join(topic.outputs)} files"
            if topic.outputs
            else "no file. Leave out -o, or use --json"
        )
        raise InputError(f"{path}: {topic.name} writes {can}.", "output-unknown")
    if suffix in topic.writers:
        with atomic_output(path, protected) as scratch:
            topic.writers[suffix](calculation, scratch)
        return
    if not calculation.tables:
        raise InputError(f"{path}: with these inputs, {topic.name} makes no table.", "output-unknown")
    paths = [path, *(path.with_stem(f"{path.stem}-{portable_name(t.name)}") for t in calculation.tables[1:])]
    for each, table in zip(paths, calculation.tables, strict=True):
        with atomic_output(each, protected) as scratch:
            _write_csv(table, scratch)


def _write_csv(table: Table, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([table.columns, *([_cell(value) for value in row] for row in table.rows)])


def _cell(value: Value) -> Value:
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # Or a spreadsheet takes it for a formula.
    return round(value, 4) + 0.0 if isinstance(value, float) else value
