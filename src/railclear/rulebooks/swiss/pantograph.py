"""The pantograph space and the overhead-line space (5.5.9 to 5.5.11, tables 6-7 and A7-4, annex A1.5)."""

from dataclasses import dataclass

import numpy as np

from railclear.errors import InputError
from railclear.gauge.plan import NOT_LIVE, Allowance, Part, Side, both_sides
from railclear.geometry.arrays import Floats
from railclear.messages import Message
from railclear.model.gauge import SIDES, SideName
from railclear.model.notices import Notices
from railclear.rulebooks.swiss import formulas
from railclear.rulebooks.swiss.conditions import Conditions
from railclear.rulebooks.swiss.settings import Parameters

_STANDARD_WIRE_TOPS_MM = (5500.0, 5700.0)
_WIDENS_ABOVE_MM = 4700.0
_WIDENING_WITH_HEIGHT = 0.081
_CHAMFER_MM = 150.0
_CORNER_EDGES = 8


@dataclass(frozen=True)
class Wire:
    height_mm: float
    uplift_mm: float
    voltage_kv: float

    @property
    def top_mm(self) -> float:
        """hfo."""
        return self.height_mm + self.uplift_mm

    def distance(self, factor: Floats, above: bool = False) -> Allowance:
        return Allowance(
            "electrical distance above" if above else "electrical distance",
            "table 5-5",
            formulas.electrical_distance_mm(self.voltage_kv) * factor,
            "height" if above else "width",
            {"voltage_kv": self.voltage_kv},
        )


def contact_wire(parameters: Parameters, *also: str) -> Wire:
    """`also` names further parameters to ask for in the same message."""
    names = ("wire_height_mm", "uplift_mm", "voltage_kv", *also)
    wire = Wire(*parameters.stated(Message("ch:wire-space"), *names)[:3])
    if wire.top_mm > _STANDARD_WIRE_TOPS_MM[-1]:
        raise InputError.of("wire-height-out-of-range.ch", top_mm=wire.top_mm)
    return wire


def electrification(track: Conditions, notices: Notices) -> tuple[list[Part], list[Part], list[Part]]:
    """The mechanical pantograph space, the electrical one, and the overhead-line space. Each may be empty."""
    parameters = track.parameters
    overhead = (parameters.overhead_height_mm, parameters.overhead_half_width_mm) != (None, None)
    if parameters.wire_height_mm is None and parameters.voltage_kv is None and not overhead:
        notices.assume("pantograph-not-checked")
        return [], [], []
    wire = contact_wire(parameters, "pantograph_head_mm")
    if parameters.value == "standard":
        notices.assume("pantograph-width-assumed.ch", height_mm=_width_height_mm(parameters, wire))
    if not overhead:
        notices.assume("overhead-line-not-checked.ch")
    # 5.6.6: the wire has to be able to rise with the track.
    if parameters.lift_reserve_mm:
        notices.assume("lift-reserve-assumed.ch")
    lifts = sorted({0.0, parameters.lift_reserve_mm})
    return (
        [pantograph_part(track, wire, electrical=False, lift_mm=each) for each in lifts],
        [pantograph_part(track, wire, electrical=True, lift_mm=each) for each in lifts],
        [_overhead_line(track, wire)] if overhead else [],
    )


def pantograph_part(track: Conditions, wire: Wire, electrical: bool, lift_mm: float = 0.0) -> Part:
    name = "pantograph space" if electrical else "pantograph space, mechanical"
    side = _pantograph_side(track, wire, electrical)
    if lift_mm:
        name, side = f"{name}, track lifted", side.plus(_lift(lift_mm))
    return Part(name, dict.fromkeys(SIDES, side), kinds=NOT_LIVE)


def _lift(lift_mm: float) -> Allowance:
    return Allowance("lift reserve hr", "5.6.6", lift_mm, "height")


def _width_height_mm(parameters: Parameters, wire: Wire) -> float:
    """5.5.9: the hfo for which the width is worked out."""
    if parameters.value != "standard":
        return wire.top_mm
    return min(top for top in _STANDARD_WIRE_TOPS_MM if top >= wire.top_mm)


def _pantograph_side(track: Conditions, wire: Wire, electrical: bool) -> Side:
    parameters, table = track.parameters, track.outline.pantograph
    exact = parameters.value == "exact"
    clause = "table A7-4" if exact else "table 6-7"
    # The space starts inside the limit line, so that no notch is left between the two.
    heights = {"foot": formulas.WINDOW_HEIGHTS_MM[1]}
    if exact:
        heights["Q"] = min(_WIDENS_ABOVE_MM, wire.top_mm) - _CHAMFER_MM
    heights |= dict.fromkeys(["P", *["P'"] * electrical, "O"], wire.height_mm)

    def at(*labels: str) -> Floats:
        return np.array([1.0 * (label in labels) for label in heights])

    if parameters.value == "standard":
        sway = Allowance("sway X", clause, table.sway_mm[0])
    else:
        inputs = {"cant_mm": track.cant_mm, "deficiency_mm": track.deficiency_mm}
        sway = Allowance("sway X", clause, table.look_up(table.sway_mm, *inputs.values()), inputs=inputs)
    width_height = _width_height_mm(parameters, wire)
    growth = _WIDENING_WITH_HEIGHT * max(width_height - _WIDENS_ABOVE_MM, 0.0)
    at_wire = at("P", "P'", "O")
    allowances = [
        sway,
        Allowance(
            "sway with height", clause, growth * (at_wire if exact else 1), inputs={"hfo_mm": width_height}
        ),
        Allowance("chamfer", clause, -_CHAMFER_MM * at("O")),
        Allowance("uplift", "A1.5", wire.uplift_mm * at_wire, "height"),
        Allowance("chamfer height", clause, -_CHAMFER_MM * at("P", "P'"), "height"),
    ]
    if electrical:
        # Each edge moves out square to itself, which at the ends of the chamfer gives a mitre.
        mitre, slant = np.tan(np.pi / 8), np.hypot(1, _WIDENING_WITH_HEIGHT * exact)
        allowances += [
            wire.distance(mitre * at("O") + slant * (1 - at("O"))),
            wire.distance(at("O") + mitre * at("P'"), above=True),
        ]
    (head,) = parameters.stated(Message("ch:pantograph-space"), "pantograph_head_mm")
    return Side(np.array([(head / 2, h) for h in heights.values()]), tuple(allowances), tuple(heights))


def _overhead_line(track: Conditions, wire: Wire) -> Part:
    """It turns upright about the point of the track's axis at the wire's nominal height."""
    parameters = track.parameters
    height, half_width = parameters.stated(
        Message("ch:overhead-space"), "overhead_height_mm", "overhead_half_width_mm"
    )
    # The corners of a polygon whose edges touch the rounding from outside.
    half_step = np.pi / 4 / _CORNER_EDGES
    angles = half_step * np.arange(1, 2 * _CORNER_EDGES, 2)
    top = np.r_[0.0, np.ones(_CORNER_EDGES)]
    shared = (
        Allowance("uplift", "A1.5", wire.uplift_mm * top, "height"),
        Allowance("overhead line hk", "5.5.10", height * top, "height"),
        *([_lift(parameters.lift_reserve_mm).times(top)] if parameters.lift_reserve_mm else []),
        wire.distance(np.r_[1, np.cos(angles) / np.cos(half_step)]),
        wire.distance(np.r_[-1, np.sin(angles) / np.cos(half_step)], above=True),
    )

    def side(name: SideName) -> Side:
        angle = track.curves[name].angle_rad
        turned = (
            Allowance("wire on the tilted axis", "5.5.10", wire.height_mm * np.sin(angle)),
            Allowance("its drop", "5.5.10", wire.height_mm * (np.cos(angle) - 1), "height"),
        )
        reference = np.tile([half_width, wire.height_mm], (len(top), 1))
        return Side(reference, shared if parameters.overhead_tilts else shared + turned)

    return Part(
        "overhead-line space", both_sides(side), upright=not parameters.overhead_tilts, kinds=NOT_LIVE
    )
