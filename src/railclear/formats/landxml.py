"""One alignment of a LandXML file, as plain records in metres, with places as east + i north."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from railclear.errors import InputError
from railclear.files import read_bytes
from railclear.messages import Message

_METRES = {
    **{"millimeter": 0.001, "centimeter": 0.01, "meter": 1.0, "kilometer": 1000.0},
    **{"foot": 0.3048, "feet": 0.3048, "ussurveyfoot": 1200 / 3937, "inch": 0.0254},
}
_HANDS = {"cw": 1, "ccw": -1}
_STRAIGHT_FROM_M = 1e9
_LARGEST_NUMBER = 1e12
_Found = TypeVar("_Found")


@dataclass(frozen=True)
class PlanElement:
    tag: str
    """Line, Curve or Spiral."""
    label: Message
    start: complex
    end: complex
    guide: complex | None
    """The centre of a curve, or where the end tangents of a spiral meet."""
    length_m: float | None
    hand: int = 0
    radii_m: tuple[float, float] = (math.inf, math.inf)
    """Positive for a curve of that hand."""
    spiral_type: str = "clothoid"
    station_m: float | None = None
    heading_rad: float | None = None
    """At the start, anticlockwise from east, in a format that gives it reliably."""
    sway_m: float | None = None
    """How far the cant of a Viennese bend moves the centre of gravity to the left."""


@dataclass(frozen=True)
class GradePoint:
    """Where two grades meet, with a circle or with parabolas before and after it."""

    station_m: float
    height_m: float
    radius_m: float = 0.0
    before_m: float = 0.0
    after_m: float = 0.0


@dataclass(frozen=True)
class CantStation:
    station_m: float
    cant: float | None
    """As written, in whatever unit. None for a station that gives only the speed."""
    speed_kmh: float | None
    hand: int
    adverse: bool
    transition_type: str | None


@dataclass(frozen=True)
class StationEquation:
    internal_m: float | None
    back_m: float | None
    ahead_m: float
    description: str


@dataclass(frozen=True)
class Alignment:
    source: Message
    start_m: float
    declared_length_m: float | None
    is_imperial: bool
    elements: list[PlanElement]
    grade_points: list[GradePoint]
    cant_stations: list[CantStation]
    pivot: str | None
    gauge_m: float | None
    equations: list[StationEquation]


def read_alignment(path: Path, name: str | None = None, vertical_name: str | None = None) -> Alignment:
    root, source = _parse(path), Message("place:file", file=path)
    try:
        alignment = _chosen(root.findall(".//Alignment"), name, Message("landxml:alignments"), "alignment")
        if alignment is None:
            raise InputError.of("alignment-missing")
        source = Message("landxml:alignment", file=path, name=alignment.get("name", ""))
        return _Reader(root).read(source, alignment, vertical_name)
    except InputError as error:
        raise error.within(source) from None


def _parse(path: Path) -> Element:
    data = read_bytes(path).removeprefix(b"\xef\xbb\xbf").lstrip(b" \t\r\n")
    try:
        try:
            root: Element = fromstring(data)
        except ParseError:  # an editor may have saved it in another encoding than it declares
            is_wide = data.startswith((b"\xff\xfe", b"\xfe\xff"))
            root = fromstring(data.decode("utf-16" if is_wide else "cp1252", errors="replace"))
    except (ParseError, DefusedXmlException, LookupError, ValueError) as error:
        raise InputError.of("landxml-invalid.xml", file=path, cause=error) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _chosen(found: list[Element], name: str | None, what: Message, setting: str) -> Element | None:
    return chosen_by_name(found, [element.get("name", "").strip() for element in found], name, what, setting)


def chosen_by_name(
    found: list[_Found], names: list[str], name: str | None, what: Message, setting: str
) -> _Found | None:
    if name is None and len(found) < 2:
        return found[0] if found else None
    wanted = (name or "").strip()
    matches = [n for n, other in enumerate(names) if other == wanted]
    matches = matches or [n for n, other in enumerate(names) if other.casefold() == wanted.casefold()]
    if name is not None and len(matches) == 1:
        return found[matches[0]]
    choice = {"what": what, "setting": setting, "names": names}
    if name is None:
        raise InputError.of("alignment-ambiguous.several", count=len(found), **choice)
    if matches:
        raise InputError.of("alignment-ambiguous.twins", count=len(matches), name=name, **choice)
    raise InputError.of(
        "alignment-ambiguous.name" if found else "alignment-ambiguous.none", name=name, **choice
    )


class _Reader:
    def __init__(self, root: Element) -> None:
        units = root.find("Units/*")
        unit = "" if units is None else units.get("linearUnit", "")
        if units is None or unit.lower() not in _METRES:
            raise InputError.of("landxml-invalid.unit", unit=unit)
        self.is_imperial = units.tag == "Imperial"
        self.metres = _METRES[unit.lower()]
        height_unit = units.get("elevationUnit", unit)
        self.height_metres = _METRES.get(height_unit.lower(), 0.0)
        if math.isclose(self.height_metres, self.metres, rel_tol=1e-5):
            self.height_metres = self.metres
        elif self.height_metres in (0, 1):  # 'meter' is the schema's default, so it may or may not be meant
            raise InputError.of("landxml-invalid.height-unit", height_unit=height_unit, unit=unit)
        self.named_points = {point.get("name"): point for point in root.iter("CgPoint")}

    def read(self, source: Message, alignment: Element, vertical_name: str | None) -> Alignment:
        profiles = alignment.findall("Profile/ProfAlign")
        profile = _chosen(
            profiles, vertical_name, Message("landxml:vertical-alignments"), "vertical_alignment"
        )
        cants = alignment.findall("Cant")
        if len(cants) > 1:
            raise InputError.of("landxml-invalid.cants")
        cant = cants[0] if cants else Element("Cant")
        plan = _children(alignment.findall("CoordGeom"), ("Line", "Curve", "Spiral"))
        kinds = ("PVI", "CircCurve", "ParaCurve", "UnsymParaCurve")
        elements = [
            replace(self._plan_element(element, n), station_m=self._length(element, "staStart"))
            for n, element in enumerate(plan, 1)
        ]
        starts = [self._length(alignment, "staStart"), *(element.station_m for element in elements[:1])]
        return Alignment(
            source,
            next((start for start in starts if start is not None), 0.0),
            self._length(alignment, "length"),
            self.is_imperial,
            elements,
            [self._grade_point(point) for point in _children([] if profile is None else [profile], kinds)],
            [self._cant_station(station) for station in _children(cants, ("CantStation", "SpeedStation"))],
            cant.get("rotationPoint"),
            self._length(cant, "gauge"),
            [self._equation(equation) for equation in alignment.findall("StaEquation")],
        )

    def _plan_element(self, element: Element, number: int) -> PlanElement:
        label = Message("landxml:element", tag=element.tag, number=number)
        start, end = self._place(element, "Start"), self._place(element, "End")
        if start is None or end is None:
            raise InputError.of("landxml-invalid.ends", element=label)
        length_m = self._length(element, "length")
        if (length_m or 0) < 0 or (element.tag == "Spiral" and length_m is None):
            raise InputError.of("landxml-invalid.length", element=label)
        if element.tag == "Line":
            return PlanElement("Line", label, start, end, None, length_m)
        hand = _HANDS.get(element.get("rot", "").lower())
        if hand is None:
            raise InputError.of("landxml-invalid.hand", element=label)
        if element.tag == "Spiral":
            radii = self._radius(element, "radiusStart"), self._radius(element, "radiusEnd")
            guide, kind = self._place(element, "PI"), element.get("spiType", "clothoid")
            return PlanElement("Spiral", label, start, end, guide, length_m, hand, radii, kind)
        centre = self._place(element, "Center")
        radius = abs(self._length(element, "radius") or (0 if centre is None else start - centre))
        if radius < 1 or (centre is None and length_m is None):
            raise InputError.of("landxml-invalid.centre", element=label)
        return PlanElement("Curve", label, start, end, centre, length_m, hand, (radius, radius))

    def _grade_point(self, point: Element) -> GradePoint:
        station, height = self._numbers(point)
        where = station * self.metres, height * self.height_metres
        if point.tag == "PVI":
            return GradePoint(*where)
        if point.tag == "UnsymParaCurve":
            before, after = (abs(self._needed(point, key)) for key in ("lengthIn", "lengthOut"))
            return GradePoint(*where, 0.0, before, after)
        if point.tag == "CircCurve" and (radius := self._length(point, "radius")):
            return GradePoint(*where, abs(radius))
        half = abs(self._needed(point, "length")) / 2
        return GradePoint(*where, 0.0, half, half)

    def _cant_station(self, station: Element) -> CantStation:
        speed, cant = self._number(station, "speed"), self._number(station, "appliedCant")
        if station.tag == "CantStation" and cant is None:
            raise InputError.of("landxml-invalid.applied-cant", station=station.get("station"))
        return CantStation(
            self._needed(station, "station"),
            cant,
            speed and speed * (1.609344 if self.is_imperial else 1),
            _HANDS.get(station.get("curvature", "").lower(), 0),
            station.get("adverse", "").lower() in ("true", "1"),
            station.get("transitionType"),
        )

    def _equation(self, equation: Element) -> StationEquation:
        internal, back = self._length(equation, "staInternal"), self._length(equation, "staBack")
        if equation.get("staIncrement") == "decreasing":
            raise InputError.of("landxml-invalid.falling-equation")
        if internal is None and back is None:
            raise InputError.of("landxml-invalid.equation")
        return StationEquation(
            internal, back, self._needed(equation, "staAhead"), equation.get("desc", "").strip()
        )

    def _place(self, element: Element, tag: str) -> complex | None:
        point = element.find(tag)
        if point is None:
            return None
        if not (point.text or "").strip():
            point = self.named_points.get(point.get("pntRef", ""), point)
        north, east = self._numbers(point)
        return complex(east, north) * self.metres

    def _numbers(self, element: Element) -> list[float]:
        text = (element.text or "").strip()
        numbers = [_parsed(word, element.tag) for word in text.split()[:2]]
        if len(numbers) < 2 or not all(abs(number) < _LARGEST_NUMBER for number in numbers):
            raise InputError.of("landxml-invalid.pair", tag=element.tag, text=text[:60])
        return numbers

    def _radius(self, element: Element, key: str) -> float:
        radius = abs(_parsed(element.get(key, ""), element.tag, key)) * self.metres
        if math.isnan(radius) or 0 < radius < 1:
            raise InputError.of("landxml-invalid.spiral-radius", attribute=key, radius_m=radius)
        return radius if 0 < radius < _STRAIGHT_FROM_M else math.inf

    def _needed(self, element: Element, key: str) -> float:
        length = self._length(element, key)
        if length is None:
            raise InputError.of("landxml-invalid.lacking", tag=element.tag, attribute=key)
        return length

    def _length(self, element: Element, key: str) -> float | None:
        number = self._number(element, key)
        return None if number is None else number * self.metres

    def _number(self, element: Element, key: str) -> float | None:
        number = _parsed(element.get(key, "").strip() or "NaN", element.tag, key)
        if abs(number) > _LARGEST_NUMBER:
            raise InputError.of("landxml-invalid.huge", attribute=key, tag=element.tag, value=number)
        return None if math.isnan(number) else number


def _children(parents: list[Element], known: tuple[str, ...]) -> list[Element]:
    children = [child for parent in parents for child in parent if child.tag != "Feature"]
    for child in children:
        if child.tag not in known:
            raise InputError.of("landxml-invalid.element", tag=child.tag, known=known)
    return children


def _parsed(text: str, tag: str, key: str | None = None) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError.of(
            "landxml-invalid.attribute" if key else "landxml-invalid.text",
            tag=tag,
            attribute=key,
            text=text[:40],
        ) from None
