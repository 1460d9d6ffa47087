"""What a surveyed place is: rail, track bed, floor, platform, wire or structure. For sections and clouds alike."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from railclear.errors import InputError
from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.geometry.frames import to_level
from railclear.model.gauge import SIGN, SideName, Zone
from railclear.model.kinds import KINDS, Kind
from railclear.model.settings.criteria import Criteria
from railclear.survey.layers import matches

BED_TOP_MM = 50.0
RAIL_TOP_MM = 20.0
RAIL_REACH_MM = 60.0
FLOOR_TOP_MM = 50.0
"""Above a walkway's standing height."""
LOW_OBJECT_TOP_MM = 1200.0
"""No rulebook knows a higher platform or low obstacle, so what is higher on such a layer is structure."""
BELOW_WIRE_MM = 100.0
"""How far the wire and its clamps may lie beneath the stated height."""
PLATFORM, WIRE, STEP_OVER = KINDS.index("platform"), KINDS.index("wire"), KINDS.index("step-over")
_ROUNDING_MM = 1e-6


class Against(NamedTuple):
    """The zone that places are held against. Each height and the angle is one number, or one for each place."""

    zone: Zone
    apart: Collection[Kind]
    """The kinds for which the zone has a shape of their own."""
    standing_height_mm: Mapping[SideName, ArrayLike]
    cant_angle_rad: ArrayLike


class Classes(NamedTuple):
    kinds: Ints
    """Indices into `KINDS`. Against a zone, a kind that it does not treat apart is structure."""
    is_rail: Bools
    is_bed: Bools
    is_floor: Bools
    """Ground under a walkway, which may be track bed too. Bed and floor count only where they enter."""
    counts: Bools
    """Not so rails, and scan noise on the bed."""


def classify(
    x: Floats,
    y: Floats,
    kinds: Ints,
    rail_centres_mm: tuple[float, ...],
    criteria: Criteria,
    against: Against | None = None,
) -> Classes:
    """Places in the track frame, with the kinds of their layers."""
    kinds = kinds_at(x, y, kinds, criteria)
    is_rail, is_floor = are_rails(x, y, rail_centres_mm), np.zeros(len(x), dtype=bool)
    is_bed, counts = (y <= BED_TOP_MM) & ~is_rail, ~is_rail
    if against is None:
        return Classes(kinds, is_rail, is_bed, is_floor, counts)

    if not against.zone.below_rails:
        counts &= y > criteria.underside_tolerance_mm
    if kinds.any():
        kinds = kinds * np.array([kind == "platform" or kind in against.apart for kind in KINDS])[kinds]
        if (lowest_mm := lowest_wire_mm(against.zone)) is not None:
            kinds[(kinds == WIRE) & (y < lowest_mm)] = 0
    if against.standing_height_mm:
        across, up = to_level(np.column_stack([x, y]), against.cant_angle_rad).T
        for side, height in against.standing_height_mm.items():
            is_floor |= (SIGN[side] * across >= 0) & (up <= np.add(height, FLOOR_TOP_MM + _ROUNDING_MM))
    return Classes(kinds, is_rail, is_bed, is_floor, counts)


def are_rails(x: Floats, y: Floats, rail_centres_mm: tuple[float, ...]) -> Bools:
    """These count against no zone."""
    is_rail = np.zeros(len(x), dtype=bool)
    for centre in rail_centres_mm:
        is_rail |= np.abs(x - centre) <= RAIL_REACH_MM
    return is_rail & (y <= RAIL_TOP_MM)


def kinds_at(x: Floats, y: Floats, kinds: Ints, criteria: Criteria) -> Ints:
    """A low kind holds only low down. What lies in the wire's window is wire, whatever its layer."""
    if kinds.any():
        kinds = np.where(((kinds == PLATFORM) | (kinds == STEP_OVER)) & (y > LOW_OBJECT_TOP_MM), 0, kinds)
    if criteria.wire_window_mm is None:
        return kinds
    left, bottom, right, top = criteria.wire_window_mm
    return np.where((left <= x) & (x <= right) & (bottom <= y) & (y <= top), WIRE, kinds)


def lowest_wire_mm(zone: Zone) -> float | None:
    """Beneath this a live part is in the pantograph's way, like any structure."""
    return None if zone.wire_height_mm is None else zone.wire_height_mm - BELOW_WIRE_MM


def floor_shape(zone: Zone, kind: Kind) -> shapely.Geometry:
    """What a floor of this kind must keep free, in a zone with a standing height."""
    return zone.tilting_shape if kind == "structure" else zone.tilting_shape & zone.shape_for(kind)


def kind_of_layer(layer: str, criteria: Criteria) -> Kind:
    kinds = [kind for kind, patterns in criteria.kinds.items() if matches(layer, patterns)]
    if len(kinds) > 1:
        raise InputError.of("kind-ambiguous", layer=layer, kinds=kinds)
    return kinds[0] if kinds else "structure"
