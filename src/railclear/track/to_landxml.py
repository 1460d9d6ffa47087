"""A surveyed line as LandXML: pairs of arcs in plan and parabolas in height, which follow it within millimetres."""

import cmath
from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from railclear.geometry.arrays import Floats
from railclear.track.line import Axis, Line

_PLAN_M, _HEIGHTS_M, _CANT_M = 10.0, 8.0, 2.0
_STRAIGHT_RAD = 1e-5


def landxml_of(name: str, line: Line, axis: Axis) -> str:
    """For a line with heights and cant all along, and no jump in its chainage."""
    root = Element("LandXML", xmlns="http://www.landxml.org/schema/LandXML-1.2", version="1.2")
    units = {"linearUnit": "meter", "areaUnit": "squareMeter", "volumeUnit": "cubicMeter"}
    SubElement(SubElement(root, "Units"), "Metric", units, temperatureUnit="celsius", pressureUnit="HPA")
    start_m = float(line.knots_m[0])
    alignment = SubElement(SubElement(root, "Alignments"), "Alignment", name=name, staStart=f"{start_m:.4f}")
    geometry = SubElement(alignment, "CoordGeom")
    geometry.extend(_arcs(axis, _every(line, _PLAN_M)))
    # The arcs are measured in plan, so their stations drift a little from the line's distances.
    lengths_m = np.array([float(each.attrib["length"]) for each in geometry])
    alignment.set("length", f"{lengths_m.sum():.4f}")
    drift = _every(line, _PLAN_M), start_m + np.r_[0, np.cumsum(lengths_m)[1::2]]

    at_m = _every(line, _HEIGHTS_M)
    stations, heights = np.interp(at_m, *drift), axis.locate(at_m).height_m
    heights[1:-1] -= np.diff(heights, 2) / 8  # a parabola passes this far inside its corner
    profile = SubElement(SubElement(alignment, "Profile"), "ProfAlign", name=name)
    length = f"{np.diff(stations).min() - 1e-4:.4f}"
    for number, (station, height) in enumerate(zip(stations, heights, strict=True)):
        is_end = number in (0, len(at_m) - 1)
        point = SubElement(profile, "PVI") if is_end else SubElement(profile, "ParaCurve", length=length)
        point.text = f"{station:.4f} {height:.5f}"

    at_m = _every(line, _CANT_M)
    state = line.at(at_m)
    gauge = f"{np.median(state.track_gauge_mm) / 1000:.3f}"
    cant = SubElement(alignment, "Cant", name=name, gauge=gauge, rotationPoint="center")
    # Whole millimetres, since a greatest cant of 0.2 would be read as metres.
    for station, tilt_mm, speed in zip(
        np.interp(at_m, *drift), state.tilt_mm.round(), state.speed_kmh, strict=True
    ):
        given = {
            "station": f"{station:.4f}",
            "appliedCant": f"{abs(tilt_mm):.0f}",
            "curvature": _hand(-tilt_mm),
        }
        SubElement(cant, "CantStation", given | ({} if np.isnan(speed) else {"speed": f"{speed:g}"}))
    indent(root)
    return tostring(root, "unicode", xml_declaration=False) + "\n"


def _every(line: Line, step_m: float) -> Floats:
    return np.linspace(line.knots_m[0], line.knots_m[-1], int(np.ptp(line.knots_m) / step_m) + 2)


def _hand(leftwards: float) -> str:
    return "ccw" if leftwards > 0 else "cw"


def _arcs(axis: Axis, at_m: Floats) -> Iterator[Element]:
    """Two arcs with equal chords join any two places and headings without a kink."""
    at = axis.locate(at_m)
    places, headings = (at.east_m + 1j * at.north_m).tolist(), at.heading_rad.tolist()
    for start, end, first, last in zip(places, places[1:], headings, headings[1:], strict=False):
        quarter = (last - first) / 4
        joint = start + (end - start) / 2 / np.cos(quarter) * cmath.rect(1, -quarter)
        yield _arc(start, joint, first)
        yield _arc(joint, end, 2 * cmath.phase(joint - start) - first)


def _arc(start: complex, end: complex, heading: float) -> Element:
    half_turn, chord_m = cmath.phase((end - start) * cmath.rect(1, -heading)), abs(end - start)
    element, points = Element("Line", length=f"{chord_m:.6f}"), {"Start": start, "End": end}
    if abs(half_turn) > _STRAIGHT_RAD:
        radius_m = chord_m / 2 / np.sin(half_turn)
        sizes = {"radius": f"{abs(radius_m):.6f}", "length": f"{2 * radius_m * half_turn:.6f}"}
        element = Element("Curve", sizes, rot=_hand(half_turn))
        points = {"Start": start, "Center": start + 1j * cmath.rect(radius_m, heading), "End": end}
    for tag, place in points.items():
        SubElement(element, tag).text = f"{place.imag:.6f} {place.real:.6f}"
    return element
