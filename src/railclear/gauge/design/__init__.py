"""Declaring a design rule. A topic is a typed function, and its signature is its list of inputs:

    @topic("6.6, annex A4", measured="least", track=("radius_m", "cant_mm", "speed_kmh"))
    def obstacle_distance(
        sheet: Sheet,
        profile: Profile,
        sites: Sites,
        side: SideName,
        width_mm: float = optional("width of the walkway", 500, ge=0),
    ) -> None:
        '''Least distance from the track centre to a fixed obstacle.'''
        limit = sheet.step("limit line", ..., "table A4-2", cant_mm=...)
        sheet.answer("least distance", limit + width_mm, "6.6")

The function's name gives the topic's, and the first line of its docstring the title. These are supplied by name:

sheet    always
profile  of the topic's rulebook, with its parameters set
sites    one site, from the track's settings and `chainage_m`
line     the whole line from the track's settings, for a topic that runs along it
side     with `sites`: left or right, from inside, outside, left or right. Default None makes it optional

Every other parameter is an input, described by `optional` or `required` of `gauge/fields.py`, or by an `Annotated`
type that topics share. One that is named like a setting (`speed_kmh`, `chainage_m`, or `side` without `sites`) is
given as that setting. Titles and descriptions name one as `{@radius_m}`.
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import create_model

from railclear.gauge.design.sheet import Sheet
from railclear.messages.wording import spelt
from railclear.model.calculation import Bound, Calculation
from railclear.model.document import Settings

__all__ = ["Sheet", "Topic", "topic"]

Writer = Callable[[Calculation, Path], None]
"""Writes a calculation to a scratch path, which then replaces the output."""


@dataclass(frozen=True, eq=False)
class Topic:
    function: Callable[..., None]
    clause: str
    measured: Bound | None = None
    """Whether the answer is a least or a greatest value. None if nothing can be measured against it."""
    track: tuple[str, ...] = ()
    """The keys of the track options that it uses. Track data and the low rail need not be named."""
    parameters: tuple[str, ...] | None = None
    """The profile's parameters that it uses, if not all."""
    default_profile: str | None = None
    """Without one, a topic that takes a profile requires it."""
    tabulates: bool = False
    """Whether it makes tables, which `-o` writes as CSV."""
    writers: Mapping[str, Writer] = field(default_factory=dict)
    """Further outputs by suffix, such as '.dxf'."""

    @property
    def name(self) -> str:
        return self.function.__name__.replace("_", "-")

    @property
    def title(self) -> str:
        return spelt((inspect.getdoc(self.function) or "").partition("\n")[0].rstrip("."))

    @property
    def outputs(self) -> list[str]:
        return list(dict.fromkeys([*([".csv"] if self.tabulates else []), *self.writers]))

    @cached_property
    def signature(self) -> Mapping[str, inspect.Parameter]:
        return inspect.signature(self.function, eval_str=True).parameters

    @cached_property
    def supplied(self) -> set[str]:
        names = {"sheet", "profile", "sites", "line", *(["side"] if "sites" in self.signature else [])}
        return names & set(self.signature)

    @cached_property
    def inputs(self) -> type[Settings]:
        fields: dict[str, Any] = {
            name: (each.annotation, ... if each.default is each.empty else each.default)
            for name, each in self.signature.items()
            if name not in self.supplied
        }
        return create_model("Inputs", __base__=Settings, **fields)


def topic(clause: str, **fields: Any) -> Callable[[Callable[..., None]], Topic]:
    """Make a function into a `Topic` with these fields, for the `TOPICS` of its rulebook."""
    return lambda function: Topic(function, clause, **fields)
