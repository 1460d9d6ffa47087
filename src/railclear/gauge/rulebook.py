"""What a rulebook registers, and how it is found.

Each package under `railclear.rulebooks` is one. It offers a `Rulebook` as `RULEBOOK`, keeps its words in `en.po`,
and, if it has design rules, lists them as `TOPICS` in its module `design`. Nothing is imported until it is asked for.
"""

import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from railclear.gauge.plan import Plan
from railclear.model.document import Settings
from railclear.model.kinds import Kind
from railclear.model.notices import Notices
from railclear.track.sites import Sites

HOME = "railclear.rulebooks"


class InspectionRule(NamedTuple):
    """What lies nearer than this to a limit or a nominal zone is to be inspected, whatever a run counts as tight."""

    limit_mm: float
    nominal_mm: float
    source: str
    has_typical_sections: bool = False
    """Whether a section with cant, one without, and one under each structure are inspected too."""


class DesignRules(NamedTuple):
    short_name: str
    """As `calc` takes it."""
    cant_base_mm: float
    """For a topic that takes no profile."""
    rank: int = 100
    """Listings go by this, and then by the package's name."""


@dataclass(frozen=True)
class Rulebook:
    title: str
    outline: type[Settings]
    """The `[outline]` table of its profiles."""
    parameters: type[Settings]
    """The `[parameters]` table. Each field has a default and a description."""
    plan: Callable[[Any, Any, Sites, Notices], Plan]
    """Takes the outline and the parameters. Raises `InputError` if any site is outside the rules' range."""
    cant_base_mm: Callable[[Any], float]
    """The distance between the rail centres, given the outline."""
    kinds: Callable[[Any], Iterable[Kind]] = lambda _: ()
    """The kinds of object that it treats apart from the structure, given the outline."""
    speed_steps_kmh: tuple[float, ...] = ()
    """Just above each of these the gauge may shrink. Between them it only grows with the speed."""
    inspection: InspectionRule | None = None
    design: DesignRules | None = None
    package: str = ""
    """Set on loading. It is the key `rulebook` of its profiles."""

    def __reduce__(self) -> tuple[Any, ...]:
        """It holds functions without names, so it travels to other processes as the name of its package."""
        return load_rulebook, (self.package,)


def rulebook_names() -> list[str]:
    return sorted(each.name for each in pkgutil.iter_modules(import_module(HOME).__path__) if each.ispkg)


@cache
def load_rulebook(package: str) -> Rulebook:
    return replace(import_module(f"{HOME}.{package}").RULEBOOK, package=package)
