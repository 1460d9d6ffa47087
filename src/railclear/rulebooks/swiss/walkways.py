"""The spaces that stay upright: escape path and walkway (5.5.4 to 5.5.6, 6.6, annex A4.1)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from railclear.gauge.plan import Allowance, Footway, Part, Side
from railclear.geometry.arrays import Floats
from railclear.geometry.frames import to_level
from railclear.model.gauge import SIDES, SideName
from railclear.model.kinds import Kind
from railclear.model.notices import Notices
from railclear.rulebooks.swiss import formulas
from railclear.rulebooks.swiss.conditions import Conditions
from railclear.rulebooks.swiss.lines import PERMANENT, TableLine, curve_widening, table_lines
from railclear.rulebooks.swiss.settings import Parameters

ESCAPE_PATH = Allowance("escape path", "5.5.6", formulas.ESCAPE_PATH_MM)
SIMPLE_WALKWAY = Allowance("simple walkway", "5.5.5", formulas.SIMPLE_WALKWAY_MM)
KEEP_ESCAPE_PATH: frozenset[Kind] = PERMANENT - {"step-over"}
_FIXED_OBSTACLES: frozenset[Kind] = KEEP_ESCAPE_PATH - {"short", "isolated"}
_WITHOUT_STEPS_MM = 300.0
_OTHER_READING_KMH = (60.0, 80.0)
_FOOT_HEIGHT_MM = 1000.0
_FOOT_RELIEF_MM = 100.0
_HIDDEN_CORNER_MM = 1000.0


@dataclass(frozen=True, eq=False)
class Footing:
    """Where the upright spaces stand on one side, in the level frame. The arrays have the shape (n, 1)."""

    contact: Allowance
    widening: Allowance
    angle_rad: Floats
    lowest_mm: float | Floats
    """The standing height of the floor. Unless it is given, it differs from that for the headroom."""
    highest_mm: float | Floats
    lift_mm: float

    @property
    def running_plane_mm(self) -> Floats:
        return -np.tan(self.angle_rad) * np.add(self.contact.values_mm, self.widening.values_mm)

    @property
    def floor_mm(self) -> Floats:
        return self.running_plane_mm + self.lowest_mm

    def allowances(self, beside: Floats, top: Floats) -> list[Allowance]:
        """Takes the points marked `beside` to the limit line and the floor, those marked `top` to the ceiling."""
        standing = np.where(top, self.highest_mm, self.lowest_mm)
        # Table A4-2 takes the running plane without e and table 6-2 with it, so the top takes the higher.
        without_e = np.maximum(np.tan(self.angle_rad), 0) * np.asarray(self.widening.values_mm)
        return [
            self.contact.times(beside),
            self.widening.times(beside),
            Allowance(
                "running plane", self.contact.clause, self.running_plane_mm + top * without_e, "height"
            ),
            Allowance("standing height", "5.5.4", standing, "height"),
            Allowance("headroom", "table 5-3", formulas.HEADROOM_MM * top, "height"),
            *([Allowance("lift reserve hr", "5.6.6", self.lift_mm * top, "height")] if self.lift_mm else []),
        ]


def standing_heights_mm(parameters: Parameters, side: SideName, notices: Notices) -> tuple[float, float]:
    """The lowest and the highest floor that is allowed for. One below the running plane counts as 0."""
    own = parameters.left_standing_height_mm if side == "left" else parameters.right_standing_height_mm
    given = parameters.standing_height_mm if own is None else own
    if given is not None:
        if given > _WITHOUT_STEPS_MM:
            notices.warn("steps-needed.ch")
        return max(given, 0.0), max(given, 0.0)
    notices.assume("standing-height-assumed.ch")
    return 0.0, formulas.HIGHEST_STANDING_MM


def footing(track: Conditions, side: SideName, notices: Notices, bench_mm: Floats | None = None) -> Footing:
    """On the surveyed bench (n,), where there is one. That never takes from the headroom of the stated floor."""
    stated = _footing(track, side, *standing_heights_mm(track.parameters, side, notices))
    if bench_mm is None:
        return stated
    standing = np.maximum(bench_mm[:, np.newaxis] - stated.running_plane_mm, 0.0)
    lowest = np.where(np.isnan(standing), stated.lowest_mm, standing)
    return _footing(track, side, lowest, np.maximum(lowest, stated.highest_mm))


def footway(track: Conditions, side: SideName, stand: Footing) -> Footway:
    width = walkway_width(track, Notices()) if track.parameters.walkway in ("both", side) else ESCAPE_PATH
    inner, plane = np.add(stand.contact.values_mm, stand.widening.values_mm), stand.running_plane_mm
    outer = np.add(inner, width.values_mm)
    figures = (inner, outer, stand.floor_mm, plane, plane + formulas.HIGHEST_STANDING_MM)
    return Footway(*(each[:, 0] for each in figures))


def _footing(track: Conditions, side: SideName, lowest: float | Floats, highest: float | Floats) -> Footing:
    traffic, angle = track.outline.governing, track.curves[side].angle_rad
    contact = np.zeros_like(angle)
    for line in table_lines(track, traffic):
        # Tables 5-7 and 6-3 take the lower corner of EBV B with H = 0.
        points = below_headroom(replace(line, low_transporter_mm=0.0)).unwidened().points_mm(len(track))
        reach = formulas.contact_mm(points, angle, highest + formulas.HEADROOM_MM)
        contact = np.maximum(contact, reach if line.present is None else reach * line.present[:, np.newaxis])
    at_line, widening = contact_allowance(track, contact, angle, highest), curve_widening(track, side)
    return Footing(at_line, widening, angle, lowest, highest, track.parameters.lift_reserve_mm)


def contact_allowance(
    track: Conditions, contact: Floats, angle_rad: Floats, standing_mm: ArrayLike
) -> Allowance:
    clause = "table A4-2" if track.outline.transporters is None else "table A4-3"
    cant = np.abs(np.sin(angle_rad)) * formulas.CANT_BASE_MM
    inputs: dict[str, ArrayLike] = {"cant_mm": cant, "standing_height_mm": standing_mm}
    return Allowance("limit line, level frame", clause, contact, inputs=inputs)


def below_headroom(line: TableLine) -> TableLine:
    """The line up to its first point that is above every walkway."""
    ceiling = formulas.HIGHEST_STANDING_MM + formulas.HEADROOM_MM
    return replace(line, points=line.points[: sum(point.height_mm < ceiling for point in line.points) + 1])


def walkway_width(track: Conditions, notices: Notices) -> Allowance:
    unknown = np.isnan(track.speed_kmh)
    if unknown.any():
        notices.assume("speed-assumed.ch-walkway")
    speed = np.where(unknown, formulas.GREATEST_SPEED_KMH, track.speed_kmh)
    if ((speed > _OTHER_READING_KMH[0]) & (speed <= _OTHER_READING_KMH[1])).any():
        notices.assume("walkway-width-assumed.ch")
    return Allowance("walkway", "table 6-13", formulas.walkway_width_mm(speed), inputs={"speed_kmh": speed})


def escape_path(track: Conditions, side: SideName, stand: Footing) -> Part:
    """With the space between it and zone I (5.6.4): it reaches in to the axis, so that no slit is left.

    Its underside rises from the floor to the limit line's lowest corner, where that is the higher.
    """
    line = table_lines(track, track.outline.governing)[0]
    corner = to_level(line.side(side).points_mm(len(track))[:, :1], stand.angle_rad)
    beside, top = np.array([0.0, 0, 1, 1, 1, 0]), np.array([0.0, 0, 0, 0, 1, 1])
    at_corner = np.array([0.0, 1, 0, 0, 0, 0])
    rise = np.maximum(corner[..., 1] - stand.floor_mm, 0)
    reference = np.zeros((6, 2))
    reference[0, 1] = _HIDDEN_CORNER_MM
    allowances = (
        *stand.allowances(beside, top),
        ESCAPE_PATH.times([0, 0, 0, 1, 1, 0]),
        Allowance("lowest corner of the limit line", "5.6.4", corner[..., 0] * at_corner),
        Allowance("rise to that corner", "5.6.4", rise * at_corner, "height"),
    )
    labels = ("axis, low", "corner", "foot, inner", "foot, outer", "top, outer", "axis, high")
    ring = Side(reference, allowances, labels)
    return Part("escape path", {side: ring}, upright=True, kinds=KEEP_ESCAPE_PATH)


def walkways(track: Conditions, side: SideName, stand: Footing, notices: Notices) -> Sequence[Part]:
    """The walkway for the speed, and the simple one for what is no fixed obstacle (5.5.5)."""
    if track.parameters.walkway not in ("both", side):
        return ()
    narrow = track.parameters.narrow_walkway_foot
    step = ("step, inner", "step, outer") if narrow else ()
    labels = ("foot, inner", "foot, outer", *step, "top, outer", "top, inner")
    top = np.array([1.0 * label.startswith("top") for label in labels])
    outer = np.array([1.0 * (not label.endswith("inner") or label.startswith("step")) for label in labels])
    shared = stand.allowances(np.ones(len(labels)), top)
    if narrow:
        relief, step_up = np.array([0, 1, 1, 0, 0, 0]), np.array([0, 0, 1, 1, 0, 0])
        shared.append(Allowance("narrow foot", "table 5-3", -_FOOT_RELIEF_MM * relief))
        shared.append(Allowance("height of the foot", "table 5-3", _FOOT_HEIGHT_MM * step_up, "height"))

    def part(width: Allowance, kinds: frozenset[Kind]) -> Part:
        ring = Side(np.zeros((len(labels), 2)), (*shared, width.times(outer)), labels)
        return Part(width.name, {side: ring}, upright=True, kinds=kinds, is_walkway=True)

    return (
        part(walkway_width(track, notices), _FIXED_OBSTACLES),
        part(SIMPLE_WALKWAY, frozenset({"isolated"})),
    )


def list_missing_walkways(parameters: Parameters, notices: Notices) -> None:
    if parameters.walkway in SIDES:
        notices.assume("walkway-one-side.left" if parameters.walkway == "left" else "walkway-one-side.right")
    elif parameters.walkway == "none":
        notices.warn("approval-needed.ch-no-walkway")
