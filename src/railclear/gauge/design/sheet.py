"""The sheet on which a topic writes its working."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from railclear.gauge.plan import Allowance
from railclear.messages import Message
from railclear.model.calculation import Bound, Comparison, Step, Table, Value
from railclear.model.notices import Notices
from railclear.model.results import Working

_ROUNDING_NOISE = 1e-9


@dataclass
class Sheet:
    """Each method returns the number that it records, so the working shown is the calculation itself.

    Numbers may be NumPy scalars or arrays of one element.
    """

    notices: Notices = field(default_factory=Notices)
    steps: list[Step] = field(default_factory=list)
    results: dict[str, Value] = field(default_factory=dict)
    tables: list[Table] = field(default_factory=list)
    comparisons: list[Comparison] = field(default_factory=list)
    answered: Step | None = None
    rival: tuple[float, Message] | None = None
    """The greatest that a least answer may be for want of an input, and the words that ask for it."""

    def step(self, name: str, value: ArrayLike, clause: str, /, unit: str = "mm", **inputs: Any) -> float:
        number = float(np.asarray(value).item())
        if not math.isfinite(number):
            raise ValueError(f"the step '{name}' is not a finite number")
        self._note(name, number + 0.0, unit, clause, inputs)
        return number

    def result(self, name: str, value: ArrayLike, clause: str, /, unit: str = "mm", **inputs: Any) -> float:
        """A step that is also a result: 'clear height' in mm becomes `results["clear_height_mm"]`."""
        number = self.step(name, value, clause, unit, **inputs)
        self.results[_key(name, unit)] = number
        return number

    def answer(self, name: str, value: ArrayLike, clause: str, /, unit: str = "mm", **inputs: Any) -> float:
        """The one result with which `measured` is compared. In mm, it is `result_mm`."""
        number = self.result(name, value, clause, unit, **inputs)
        self.answered = self.steps[-1]
        return number

    def finding(self, name: str, value: bool | str, clause: str, /, **inputs: Any) -> None:
        """A result that is no number, such as whether a warning device is needed."""
        self._note(name, value, "", clause, inputs)
        self.results[_key(name, "")] = self.steps[-1].value

    def allowance(self, allowance: Allowance, suffix: str = "") -> float:
        """One of a gauge's allowances, worked for one site and one point."""
        clause = allowance.clause
        text = clause if isinstance(clause, str) else clause.clauses[clause.which.item()]
        return self.step(allowance.name + suffix, allowance.values_mm, text, "mm", **allowance.inputs)

    def half_width(self, name: str, point: Working, clause: str) -> float:
        """The steps to a gauge's half-width, from `gauge.working.working`: the reference and its allowances."""
        width, height = point.reference_mm
        self.step(name, width, clause, height_mm=height)
        for each in point.allowances:
            if each.direction == "width":
                self.step(each.name, each.value_mm, each.clause, "mm", **each.inputs)
        return point.result_mm[0]

    def table(self, name: str, columns: Mapping[str, Iterable[Any]]) -> None:
        rows = [[_plain(cell) for cell in row] for row in zip(*columns.values(), strict=True)]
        self.tables.append(Table(name=name, columns=list(columns), rows=rows))

    def compare(
        self, name: str, measured: float | None, bound: Bound, required: float, unit: str = "mm"
    ) -> None:
        """For measured values besides `measured`, which the topic takes as inputs of its own, if given."""
        if measured is None:
            return
        margin = measured - required if bound == "least" else required - measured
        margin = 0.0 if abs(margin) < _ROUNDING_NOISE else margin
        figures = {"required": required, "measured": measured, "margin": margin}
        self.comparisons.append(Comparison(name=name, bound=bound, unit=unit, passed=margin >= 0, **figures))

    def _note(self, name: str, value: Value, unit: str, clause: str, inputs: Mapping[str, Any]) -> None:
        plain = {key: _plain(each) for key, each in inputs.items()}
        self.steps.append(Step(name=name, value=_plain(value), unit=unit, clause=clause, inputs=plain))


def _key(name: str, unit: str) -> str:
    return "_".join(
        "".join(c if c.isalnum() else " " for c in f"{name} {unit.replace('/', '')}".lower()).split()
    )


def _plain(value: Any) -> Value:
    value = value.item() if isinstance(value, np.ndarray | np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
