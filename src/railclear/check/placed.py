"""A section with its gauges."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from railclear.gauge.gauges import Gauges
from railclear.model.gauge import Gauge, SideName
from railclear.model.results import Place
from railclear.model.section import Placement, Section
from railclear.model.settings.criteria import Criteria


@dataclass(frozen=True, eq=False)
class Assignment:
    """One profile on one track of a section: site `index` of `gauges`."""

    placement: Placement
    gauges: Gauges
    index: int
    wire_mm: Place | None = None
    """Stagger and height of the surveyed contact wire."""
    at_wire: "Assignment | None" = None
    """With the wire at that height, if the rules take it."""
    bench_mm: Mapping[SideName, float] = field(default_factory=dict)
    as_stated: "Assignment | None" = None
    """What this one replaces, where it follows the surveyed wire or bench."""

    @property
    def cant_angle_rad(self) -> float:
        return float(self.gauges.cant_angle_rad[self.index])

    @property
    def gauge(self) -> Gauge:
        return self.gauges[self.index]


@dataclass(frozen=True, eq=False)
class Placed:
    """A section with the gauges of all its tracks and profiles."""

    section: Section
    distance_m: float | None
    assignments: list[Assignment]
    criteria: Criteria

    def sheet_angle_rad(self, assignment: Assignment) -> float:
        """How far that track's frame is turned clockwise on the sheet."""
        first = self.assignments[0]
        if assignment.placement.rail_angle_rad is not None:
            return assignment.placement.rail_angle_rad
        if self.section.frame == "level":
            return assignment.cant_angle_rad
        if assignment.placement is first.placement:
            return 0.0
        return assignment.cant_angle_rad - first.cant_angle_rad + (first.placement.rail_angle_rad or 0.0)
