"""One alignment of an IFC 4.3 file, as its design parameters in metres. Needs the `ifc` extra.

The curve geometry beside these is not read: in real exports it misses the file's own points by metres.
"""

import cmath
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from railclear.errors import InputError
from railclear.files import read_bytes
from railclear.formats.landxml import chosen_by_name
from railclear.messages import Message

SCHEMA = "IFC4X3_ADD2"
_SCHEMA_LINE = re.compile(r"FILE_SCHEMA\s*\(\s*\(\s*'(\w*)'")
_LARGEST_NUMBER = 1e10
_FAULTS = (AttributeError, LookupError, RuntimeError, TypeError, ValueError, ArithmeticError)


class Horizontal(NamedTuple):
    kind: str
    start: complex
    heading_rad: float
    radii_m: tuple[float, float]
    """Positive to the left, and 0 for straight."""
    length_m: float
    gravity_height_m: float | None


class Vertical(NamedTuple):
    kind: str
    start_m: float
    length_m: float
    height_m: float
    grades: tuple[float, float]


class Cant(NamedTuple):
    kind: str
    start_m: float
    length_m: float
    left_m: tuple[float, float]
    right_m: tuple[float, float]
    """Of each rail above the vertical layout, at both ends."""


class Referent(NamedTuple):
    distance_m: float
    station_m: float
    is_equation: bool


@dataclass(frozen=True)
class IfcAlignment:
    source: Message
    horizontal: list[Horizontal]
    vertical: list[Vertical]
    cant: list[Cant]
    rail_heads_m: float | None
    referents: list[Referent]
    to_grid: tuple[complex, complex]
    """A place in the grid is the first times the file's own, plus the second."""
    map_height_m: float
    """Of the file's origin. It is not yet added to the heights."""


def library(path: Path) -> ModuleType:
    try:
        import ifcopenshell
    except ImportError:
        raise InputError.of("extra-missing.ifc", file=path) from None
    return ifcopenshell


def read_ifc(path: Path, name: str | None = None, vertical_name: str | None = None) -> IfcAlignment:
    ifcopenshell, source = library(path), Message("place:file", file=path)
    data = read_bytes(path)
    try:
        file = _parsed(ifcopenshell, data)
        found = [each for each in file.by_type("IfcAlignment") if _layouts(each, "IfcAlignmentHorizontal")]
        alignment = _chosen(found, name, Message("landxml:alignments"), "alignment")
        if alignment is None:
            raise InputError.of("alignment-missing.ifc")
        source = Message("landxml:alignment", file=path, name=alignment.Name or alignment.GlobalId)
        return _Reader(file).read(source, alignment, vertical_name)
    except InputError as error:
        raise error.within(source) from None
    except (ifcopenshell.Error, *_FAULTS) as error:
        raise InputError.of("ifc-invalid.other", cause=str(error)[:100]).within(source) from None


def _parsed(ifcopenshell: ModuleType, data: bytes) -> Any:
    text = data.decode("utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig", "replace")
    schema = _SCHEMA_LINE.search(text)
    if schema is None or "END-ISO-10303-21" not in text[-1000:] or "\0" in text:
        raise InputError.of("ifc-invalid.whole")
    if not schema[1].upper().startswith("IFC4X3"):
        raise InputError.of("ifc-invalid.schema", schema=schema[1])
    ifcopenshell.get_log()
    # The library knows only the last edition of 4.3. The earlier ones have the same design parameters.
    file = ifcopenshell.file.from_string(text[: schema.start(1)] + SCHEMA + text[schema.end(1) :])
    # It drops from a list what it cannot find, and a lost first segment would move the whole chainage.
    for referrer in re.findall(r"reference #\d+ used by instance #(\d+)", ifcopenshell.get_log()):
        if file.by_id(int(referrer)).is_a() in ("IfcRelNests", "IfcUnitAssignment", "IfcAlignment"):
            raise InputError.of("ifc-invalid.whole")
    return file


def _chosen(found: list[Any], name: str | None, what: Message, setting: str) -> Any:
    names = [str(each.Name or each.GlobalId) for each in found]
    names = [own if names.count(own) == 1 else each.GlobalId for own, each in zip(names, found, strict=True)]
    return chosen_by_name(found, names, name, what, setting)


def _nested(parent: Any, kind: str) -> list[Any]:
    return [each for nest in parent.IsNestedBy for each in nest.RelatedObjects if each.is_a(kind)]


def _layouts(alignment: Any, kind: str) -> list[Any]:
    """Its own, or those of the alignments that it aggregates so as to share one plan among several profiles."""
    parts = [each for whole in alignment.IsDecomposedBy for each in whole.RelatedObjects]
    sharing = [each for each in parts if not _nested(each, "IfcAlignmentHorizontal")]
    return [layout for each in (alignment, *sharing) for layout in _nested(each, kind)]


def _segments(layouts: list[Any]) -> list[Any]:
    if len(layouts) > 1:
        raise InputError.of("ifc-invalid.layouts", kind=layouts[0].is_a())
    return [each.DesignParameters for layout in layouts for each in _nested(layout, "IfcAlignmentSegment")]


def _number(value: Any, factor: float = 1.0) -> float:
    number = float(getattr(value, "wrappedValue", value)) * factor
    if not abs(number) < _LARGEST_NUMBER:
        raise ValueError(number)
    return number


def _size(unit: Any) -> float:
    """In metres or radians."""
    from ifcopenshell.util.unit import get_prefix_multiplier

    if unit.is_a("IfcSIUnit"):
        return float(get_prefix_multiplier(unit.Prefix))
    return _number(unit.ConversionFactor.ValueComponent, _size(unit.ConversionFactor.UnitComponent))


class _Reader:
    def __init__(self, file: Any) -> None:
        self.file = file
        (project,) = file.by_type("IfcProject")
        units = {each.UnitType: each for each in project.UnitsInContext.Units if each.is_a("IfcNamedUnit")}
        self.metres = _size(units["LENGTHUNIT"])
        self.radians = _size(units["PLANEANGLEUNIT"]) if "PLANEANGLEUNIT" in units else 1.0

    def read(self, source: Message, alignment: Any, vertical_name: str | None) -> IfcAlignment:
        plans, cants = (_layouts(alignment, "IfcAlignment" + kind) for kind in ("Horizontal", "Cant"))
        what, profiles = Message("landxml:vertical-alignments"), _layouts(alignment, "IfcAlignmentVertical")
        profile = _chosen(profiles, vertical_name, what, "vertical_alignment")
        turn, shift, rise_m = self._placement(alignment.ObjectPlacement)
        map_turn, map_shift, map_height_m = self._map_conversion()
        return IfcAlignment(
            source,
            [self._horizontal(each) for each in _segments(plans)],
            [self._vertical(each, rise_m) for each in _segments([profile] if profile else [])],
            [self._cant(each) for each in _segments(cants)],
            self._length(cants[0].RailHeadDistance) if cants else None,
            sorted(self._referents(alignment, plans[0])),
            (map_turn * turn, map_turn * shift + map_shift),
            map_height_m,
        )

    def _length(self, value: Any) -> float:
        return _number(value, self.metres)

    def _horizontal(self, segment: Any) -> Horizontal:
        radii = segment.StartRadiusOfCurvature, segment.EndRadiusOfCurvature
        first, last = (self._length(each) if abs(each) < 1e9 / self.metres else 0.0 for each in radii)
        height = segment.GravityCenterLineHeight
        return Horizontal(
            segment.PredefinedType.upper(),
            complex(*map(self._length, segment.StartPoint.Coordinates[:2])),
            _number(segment.StartDirection, self.radians),
            (first, last),
            self._length(segment.SegmentLength),
            None if height is None else self._length(height),
        )

    def _vertical(self, segment: Any, rise_m: float) -> Vertical:
        return Vertical(
            segment.PredefinedType.upper(),
            self._length(segment.StartDistAlong),
            self._length(segment.HorizontalLength),
            self._length(segment.StartHeight) + rise_m,
            (_number(segment.StartGradient), _number(segment.EndGradient)),
        )

    def _cant(self, segment: Any) -> Cant:
        def ends(start: float, end: float | None) -> tuple[float, float]:
            return self._length(start), self._length(start if end is None else end)

        return Cant(
            segment.PredefinedType.upper(),
            self._length(segment.StartDistAlong),
            self._length(segment.HorizontalLength),
            ends(segment.StartCantLeft, segment.EndCantLeft),
            ends(segment.StartCantRight, segment.EndCantRight),
        )

    def _referents(self, alignment: Any, plan: Any) -> Iterator[Referent]:
        from ifcopenshell.util.element import get_pset

        found = _nested(alignment, "IfcReferent") + _nested(plan, "IfcReferent")
        found += [each for link in alignment.Positions for each in link.RelatedProducts]
        for referent in dict.fromkeys(each for each in found if each.is_a("IfcReferent")):
            values = get_pset(referent, "Pset_Stationing") or {}
            if values.get("HasIncreasingStation") is False:
                raise InputError.of("landxml-invalid.falling-equation")
            if values.get("Station") is None:
                continue
            placement = referent.ObjectPlacement
            if placement is None or not placement.is_a("IfcLinearPlacement"):
                raise InputError.of("ifc-invalid.referent", name=referent.Name or referent.GlobalId)
            distance_m = self._length(placement.RelativePlacement.Location.DistanceAlong)
            yield Referent(
                distance_m, self._length(values["Station"]), values.get("IncomingStation") is not None
            )

    def _placement(self, placement: Any) -> tuple[complex, complex, float]:
        """The turn and the shift in plan, and the rise."""
        from ifcopenshell.util.placement import get_local_placement

        if placement is not None and not placement.is_a("IfcLocalPlacement"):
            raise InputError.of("ifc-invalid.placement", kind=placement.is_a())
        matrix = get_local_placement(placement)
        if not abs(matrix[2, 2] - 1) < 1e-12:
            raise InputError.of("ifc-invalid.placement", kind=placement.is_a())
        east, north, height = map(self._length, matrix[:3, 3])
        return cmath.rect(1, math.atan2(matrix[1, 0], matrix[0, 0])), complex(east, north), height

    def _map_conversion(self) -> tuple[complex, complex, float]:
        found = set()
        for each in self.file.by_type("IfcCoordinateOperation"):
            world = getattr(each.SourceCRS, "WorldCoordinateSystem", None)
            if each.is_a() != "IfcMapConversion" or (world and any(world.Location.Coordinates)):
                raise InputError.of("ifc-invalid.placement", kind=each.is_a())
            unit, scale = getattr(each.TargetCRS, "MapUnit", None), _number(each.Scale or 1)
            map_m = _size(unit) if unit else self.metres / scale if abs(scale - 1) > 0.01 else self.metres
            if unit is None and abs(map_m - 1) < 0.01:
                map_m = 1.0
            # The scale holds both the grid's own and the change of unit, which some writers leave out.
            factor = scale if abs(scale - 1) < 0.01 else scale * map_m / self.metres
            if not abs(factor - 1) < 0.01:
                raise InputError.of("ifc-invalid.placement", kind=each.is_a())
            way = complex(1 if each.XAxisAbscissa is None else each.XAxisAbscissa, each.XAxisOrdinate or 0)
            shift = complex(_number(each.Eastings, map_m), _number(each.Northings, map_m))
            found.add((cmath.rect(factor, cmath.phase(way)), shift, _number(each.OrthogonalHeight, map_m)))
        if len(found) > 1:
            raise InputError.of("ifc-invalid.layouts", kind="IfcMapConversion")
        return found.pop() if found else (1, 0, 0.0)
