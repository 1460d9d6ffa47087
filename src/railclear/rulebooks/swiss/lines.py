"""The outlines that tilt with the track: limit line, zone I and window space (5.4, 5.5.1, 5.5.3, 6.2 to 6.4)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from railclear.gauge.plan import Allowance, Part, Side, both_sides
from railclear.gauge.running import radius_m
from railclear.geometry.arrays import Bools, Floats
from railclear.model.gauge import SideName
from railclear.model.kinds import ALL_KINDS, Kind
from railclear.rulebooks.swiss import formulas
from railclear.rulebooks.swiss.conditions import Conditions
from railclear.rulebooks.swiss.settings import Correction, Point, Table, Traffic

PERMANENT: frozenset[Kind] = ALL_KINDS - {"temporary"}
"""Temporary works may come up to the limit line (5.6.3, 6.14)."""


@dataclass(frozen=True, eq=False)
class TableLine:
    """Points of one table, with their corrections."""

    track: Conditions
    traffic: Traffic
    table: Table
    present: Bools | None
    points: Sequence[Point]
    lift_mm: float = 0.0
    low_transporter_mm: float = formulas.LOWEST_TRANSPORTER_MM
    """The H of the points marked H50."""

    def side(self, name: SideName, door: bool = False) -> Side:
        """The limit line, or with `door` the outline as the table prints it."""
        bare = self.unwidened(door)
        widening = self.track.curves[name].widening_mm(self.traffic.widening.e, self.traffic.widening.e)
        upper = curve_widening(self.track, name, self.traffic)
        values = np.where(self._marked("e_ai"), upper.values_mm, widening)
        return bare.plus(replace(upper, values_mm=values))

    def unwidened(self, door: bool = False) -> Side:
        track, table = self.track, self.table
        doors = formulas.DOOR_MM * self._marked("door")
        least = np.array([point.half_width_mm[-1] for point in self.points])
        allowances = []
        if len(table.cant_mm) > 1:
            rows = [table.look_up(p.half_width_mm, track.cant_mm, track.deficiency_mm) for p in self.points]
            inputs = {"cant_mm": track.cant_mm, "deficiency_mm": track.deficiency_mm}
            allowances.append(Allowance("lean", table.clause, np.hstack(rows) - least, inputs=inputs))
        if door and doors.any():
            allowances.append(Allowance("open doors", "5.5.3", doors))
        return Side(
            np.column_stack([least - doors, [point.height_mm for point in self.points]]),
            (*allowances, *self._heights()),
            tuple(point.name for point in self.points),
        )

    def part(self, name: str, kinds: frozenset[Kind], *added: Allowance, door: bool = False) -> Part:
        lifted = ", track lifted" if self.lift_mm else ""
        sides = both_sides(lambda side: self.side(side, door).plus(*added))
        return Part(f"{name} ({self.table.clause}{lifted})", sides, kinds=kinds, present=self.present)

    def _marked(self, correction: Correction) -> Floats:
        return np.array([1.0 * (correction in point.corrections) for point in self.points])

    def _heights(self) -> Iterator[Allowance]:
        height = self.track.parameters.transporter_height_mm
        transporter = height * self._marked("H") + self.low_transporter_mm * self._marked("H50")
        if transporter.any():
            yield Allowance("transporter height H", self.table.clause, transporter, "height")
        if (sense := self._marked("f") - self._marked("-f")).any():
            curvature = self.track.vertical_curvature
            values, inputs = formulas.vertical_curve_mm(curvature), {"vertical_radius_m": radius_m(curvature)}
            yield Allowance("vertical curve f", "table 6-9", sense * values, "height", inputs)
        if self.lift_mm:
            yield Allowance("lift reserve hr", "5.6.6", self.lift_mm * self._marked("hr"), "height")


def curve_widening(track: Conditions, side: SideName, traffic: Traffic | None = None) -> Allowance:
    """e, or e_i and e_a where they differ, on the ramps of figure 6-11. By default, of the governing traffic."""
    traffic = traffic or track.outline.governing
    outside = traffic.widening.outside
    inside = outside if track.parameters.transporter == "single" else traffic.widening.inside
    values = track.curves[side].widening_mm(inside, outside)
    return Allowance("curve widening e", "table 6-10, 6.4.3", values, inputs={"radius_m": track.radius_m})


def table_lines(track: Conditions, traffic: Traffic) -> list[TableLine]:
    """With a lift reserve, the track as it lies today counts too: lifting narrows the outline in places."""
    return [
        TableLine(track, traffic, table, present, table.points, lift)
        for table, present in track.tables(traffic)
        for lift in sorted({0.0, track.parameters.lift_reserve_mm})
    ]


def limit_parts(track: Conditions) -> list[Part]:
    return _outline_parts("limit line", track, track.outline.governing, ALL_KINDS, door=False)


def door_parts(track: Conditions) -> list[Part]:
    """Zone I of the metre-gauge vehicles, which EBV B holds too (figure 6-1)."""
    return _outline_parts("space for open doors", track, track.outline.vehicles, PERMANENT, door=True)


def platform_door_parts(track: Conditions) -> list[Part]:
    """Only in the lower area, beneath the doors, may an edge stand at the limit line (5.6.9, 6.11)."""
    return [
        replace(
            replace(line, points=points).part("space for open doors", frozenset({"platform"}), door=True),
            binds_platforms=True,
        )
        for line in table_lines(track, track.outline.vehicles)
        if len(points := [point for point in line.points if "door" in point.corrections]) > 1
    ]


def window_lines(track: Conditions) -> list[TableLine]:
    """The stretch of the metre-gauge vehicles' limit line to which the window space is added."""
    low, high = formulas.WINDOW_HEIGHTS_MM

    def beside_windows(table: Table) -> list[Point]:
        by_height = {p.height_mm: p for p in reversed(table.points) if low <= p.height_mm <= high}
        # Table 6-3 widens it like the transporters.
        return [
            point.model_copy(update={"corrections": [*point.corrections, "e_ai"]})
            for point in reversed(by_height.values())
        ]

    return [
        replace(line, points=beside_windows(line.table), traffic=track.outline.governing)
        for line in table_lines(track, track.outline.vehicles)
    ]


def window_parts(track: Conditions, kinds: frozenset[Kind]) -> list[Part]:
    window = Allowance("window space", "5.5.1", formulas.WINDOW_MM)
    return [line.part("window space", kinds, window) for line in window_lines(track)]


def overhang_parts(track: Conditions, kinds: frozenset[Kind]) -> list[Part]:
    """Table 6-3, point D II: a step outwards above the escape path is carried down to it, leaving no slit."""
    parts = []
    for line in table_lines(track, track.outline.governing):
        for inner, outer in zip(line.points, line.points[1:], strict=False):
            is_step = inner.height_mm == outer.height_mm >= formulas.HEADROOM_MM
            if is_step and outer.half_width_mm > inner.half_width_mm and "door" not in outer.corrections:
                down = {"name": f"{outer.name} II", "height_mm": formulas.WINDOW_HEIGHTS_MM[0]}
                above = outer.model_copy(update={"height_mm": formulas.WINDOW_HEIGHTS_MM[1]})
                strip = replace(line, points=[outer.model_copy(update=down), above])
                parts.append(strip.part("space under the overhang", kinds))
    return parts


def _outline_parts(
    name: str, track: Conditions, traffic: Traffic, kinds: frozenset[Kind], door: bool
) -> list[Part]:
    parts = []
    for line in table_lines(track, traffic):
        low = np.array([point.height_mm <= formulas.LOWER_AREA_TOP_MM for point in line.points])
        relief = Allowance(
            "no height tolerance", "A1.1, A1.3", formulas.TRACK_FIXED_RELIEF_MM * low, "height"
        )
        ordinary = line.part(name, kinds - {"track-fixed"}, door=door)
        relieved = {side: each.plus(relief) for side, each in ordinary.sides.items()}
        parts += [ordinary, replace(ordinary, sides=relieved, kinds=frozenset({"track-fixed"}))]
    return parts
