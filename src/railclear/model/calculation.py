"""What a design rule returns: its answer, its working and its verdict."""

from typing import Any, Literal

from railclear.model.document import Document, Record

Value = bool | int | float | str | None
Bound = Literal["least", "greatest"]


class Step(Record):
    name: str
    value: Value
    unit: str
    clause: str
    inputs: dict[str, Value]
    """What it was computed from, by name with unit. Null is a straight for a radius, else 'not given'."""


class Table(Record):
    name: str
    columns: list[str]
    """Names with units, like `chainage_m`."""
    rows: list[list[Value]]


class Comparison(Record):
    """A measured value against the least or greatest one that the rule allows."""

    name: str
    bound: Bound
    required: float
    measured: float
    margin: float
    """Negative by as much as it fails."""
    unit: str
    passed: bool


class Calculation(Document):
    kind: Literal["calc"] = "calc"
    rulebook: str
    topic: str
    title: str
    profile: str | None
    inputs: dict[str, Any]
    """As they were used, defaults of the topic included."""
    result_mm: float | None
    """Where the answer is one length."""
    results: dict[str, Value]
    """The answer and further results, by name with unit."""
    steps: list[Step]
    tables: list[Table]
    comparisons: list[Comparison]
    passed: bool | None
    """Null when nothing measured was given."""


class InputDescription(Record):
    name: str
    description: str
    required: bool
    default: Any = None


class TopicDescription(Record):
    rulebook: str
    topic: str
    title: str
    clause: str
    inputs: list[InputDescription]
    outputs: list[str]
    """The suffixes of the files that it can write."""


class TopicList(Document):
    kind: Literal["calc-topics"] = "calc-topics"
    topics: list[TopicDescription]
