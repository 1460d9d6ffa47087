"""How one file is read, as plain data: what was decided, why, from which strokes, and against which rivals."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from railclear.geometry.arrays import Ints
from railclear.geometry.frames import Frame
from railclear.messages import Message
from railclear.model.notices import Doubt, Evidence, Notices
from railclear.model.section import Placement, Rival
from railclear.model.settings.survey import Correction
from railclear.survey.drawings.sheet import View

About = Literal["units", "sections", "chainage", "track", "role"]
SURE_ROLES = ("structure", "ground")
DOUBTFUL_ROLES = ("doubtful", "doubtful frame")
"""They count for the margins, but show no side to be surveyed. Any other role is a reason for leaving out."""
CHECKED_ROLES = (*SURE_ROLES, *DOUBTFUL_ROLES)


@dataclass(frozen=True, eq=False)
class Decision:
    about: About
    value: Any
    """A unit, a way to split, a chainage in m, a track's centre in the file's units, or a role."""
    evidence: Message
    strokes: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    """What it rests on or is about, by their numbers in the drawing."""
    rivals: tuple["Decision", ...] = ()


@dataclass(frozen=True, eq=False)
class Reading:
    """Of one section. The fields that `Section` has too mean the same."""

    id: str
    name: str
    view: View
    depth_mm: float
    roles: tuple[Decision, ...]
    """Each of its strokes is in one."""
    span_mm: tuple[float, float]
    """How far to the left and right it takes in the ground that it shares with others."""
    chainage_m: float | None
    distance_m: float | None
    frame: Frame
    placements: tuple[Placement, ...]
    evidence: Mapping[Evidence, str]
    doubts: tuple[Doubt, ...] = ()
    rivals: tuple[Rival, ...] = ()
    decisions: tuple[Decision, ...] = ()
    """On its chainage and its tracks."""
    marked_mm: tuple[float | None, ...] = ()
    """The nominal gauge of each track that is marked in it, from the left. None for an axis mark."""


@dataclass(frozen=True, eq=False)
class Interpretation:
    units: Decision
    split: Decision
    unit_mm: float
    """The most that one unit of the file stands for, at the drawing's scale."""
    sections: tuple[Reading, ...]
    left_out: tuple[Decision, ...]
    """The roles of the strokes that are in no section."""
    notices: Notices
    corrections: tuple[Correction, ...] = ()
    """Those that were applied."""

    @property
    def roles(self) -> list[Decision]:
        return [*self.left_out, *(role for section in self.sections for role in section.roles)]
