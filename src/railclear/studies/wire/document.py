"""The answer of `railclear wire`. Every key is permanent."""

from typing import Literal

from railclear.model.verdict import Status
from railclear.studies.study import Answer, AtSection

Limit = Literal["structure", "gauge", "rules", "doubt"]
MOST_LOWERING_MM = 1000.0


class WireSection(AtSection):
    status: Status
    """With the chosen wire. Where there is none: with the highest, or else with the lowest that the rules allow."""
    highest_wire_mm: float | None = None
    """Whole mm above the running plane. None if no height passes."""
    lowest_wire_mm: float | None = None
    highest_set_by: Limit | None = None
    """What a wire 1 mm higher runs into. 'rules' is the end of the rulebook's range of heights."""
    lowest_set_by: Limit | None = None
    wire_height_mm: float | None = None
    """The one that the lowering is for: the chosen one, or else the lowest possible."""
    lowering_mm: float | None = None
    """The least with which this section, taken alone, passes. None if none was found."""


class Wire(Answer):
    kind: Literal["wire"] = "wire"
    wanted_margin_mm: float
    is_chosen: bool
    """Whether a wire height was stated, which then decides the status."""
    highest_wire_mm: float | None
    """The highest with which every section passes. None if there is none."""
    lowest_wire_mm: float | None
    highest_set_by: Limit | None
    lowest_set_by: Limit | None
    stopped_by: list[str]
    """The sections that set the highest wire, or that prevent one."""
    lowering_mm: float | None
    """The greatest of the sections'. None if one of them has none."""
    sections: list[WireSection]
