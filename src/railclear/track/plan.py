"""Lines, arcs and transitions laid end to end in plan.

Headings come from the coordinates, since the `dir` attributes of LandXML follow three conventions.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from railclear.errors import InputError
from railclear.files import Place
from railclear.formats.landxml import Alignment, PlanElement
from railclear.geometry.arrays import Floats
from railclear.messages import Message
from railclear.model.notices import Notices
from railclear.track.axis import Complexes, CubicAxis, Cubics
from railclear.track.runs import CHORD_M, SAME_PLACE_M, Run, close_joints, kink_curvature, merge
from railclear.track.transitions import CUBIC, KNOWN_SHAPES, LINEAR, Shape, shape_named

_LONGEST_LINE_M = 2e6
_NODE_SPACING_M = 2.0
_REPORTED_MISFIT_M = 0.002
_REFUSED_MISFIT_M = 0.05
_LEAST_KINK_RAD = 2e-4  # 1 mm of versine


@dataclass(frozen=True, eq=False)
class Plan:
    joints_m: Floats
    """The ends of the elements, as internal stations."""
    shapes: list[Shape]
    curvatures: Floats
    """At the start and the end of each element."""
    curvature: Run
    axis: CubicAxis
    misfits_m: Floats
    """Between each element's computed end and the one in the file."""


@dataclass(frozen=True, eq=False)
class _Nodes:
    """Of one element that starts at 0 and heads east."""

    share: Floats
    place: Complexes
    heading: Floats
    turn_per_m: Floats


def lay_out(alignment: Alignment, notices: Notices) -> Plan:
    source = alignment.source
    elements = [element for element in alignment.elements if _length_m(element) >= SAME_PLACE_M]
    lengths = np.array([_length_m(element) for element in elements])
    if not 0 < lengths.sum() < _LONGEST_LINE_M:
        raise InputError.of("landxml-invalid.total-length", source=source, length_m=lengths.sum())
    joints = alignment.start_m + np.r_[0, np.cumsum(lengths)]
    shapes = [_shape(element, source) for element in elements]
    targets = [*(element.start for element in elements[1:]), elements[-1].end]
    parts: list[tuple[Floats, Complexes, Floats, Floats]] = []
    misfits, kinks = [], []
    heading: float | None = None
    for n, (element, shape, length) in enumerate(zip(elements, shapes, lengths, strict=True)):
        nodes, start_heading = _fitted(element, shape, length, heading)
        kinks.append(0.0 if heading is None else math.remainder(start_heading - heading, math.tau))
        start_heading = start_heading if heading is None else heading + kinks[-1]
        place = element.start + nodes.place * cmath.rect(1, start_heading)
        misfits.append(abs(place[-1] - element.end))
        _report(misfits[-1], "track:misses-end", element, source, notices)
        _report(abs(targets[n] - element.end), "track:gap-after", element, source, notices)
        place += nodes.share * (targets[n] - place[-1])
        distance = np.r_[joints[n] + nodes.share[:-1] * length, joints[n + 1]]
        parts.append((distance, place, start_heading + nodes.heading, nodes.turn_per_m))
        heading = start_heading + nodes.heading[-1]
    distance, place, headings, turns = (np.concatenate(column) for column in zip(*parts, strict=True))
    axis = CubicAxis(Cubics(distance, place, np.exp(1j * headings)), Cubics(distance, headings, turns))
    curvatures = np.array([[element.hand / radius for radius in element.radii_m] for element in elements])
    curvature = Run.of_spans(joints, *close_joints(*curvatures.T), shapes)
    curvature = _with_kinks(curvature, joints, np.array(kinks), source, notices)
    return Plan(joints, shapes, curvatures, curvature, axis, np.array(misfits))


def _length_m(element: PlanElement) -> float:
    if element.length_m:
        return element.length_m
    if element.tag != "Curve" or element.guide is None or abs(element.end - element.start) < SAME_PLACE_M:
        return abs(element.end - element.start)
    turn = cmath.phase(element.start - element.guide) - cmath.phase(element.end - element.guide)
    return element.hand * turn % math.tau * element.radii_m[0]


def _shape(element: PlanElement, source: Place) -> Shape:
    shape = shape_named(element.spiral_type) if element.tag == "Spiral" else LINEAR
    if shape is None:
        raise InputError.of(
            "landxml-unsupported.spiral",
            source=source,
            element=element.label,
            kind=element.spiral_type,
            known=KNOWN_SHAPES,
        )
    return shape


def _fitted(
    element: PlanElement, shape: Shape, length_m: float, arriving: float | None
) -> tuple[_Nodes, float]:
    """The element's nodes, and its heading at the start."""
    nodes = _integrated(element, shape, length_m)
    chord = element.end - element.start
    if element.guide is None:
        heading = cmath.phase(chord) - cmath.phase(nodes.place[-1])
    else:
        heading = cmath.phase(element.guide - element.start)
        heading += element.hand * math.pi / 2 if element.tag == "Curve" else 0

    def misfit_m(start_heading: float) -> float:
        return float(abs(nodes.place[-1] * cmath.rect(1, start_heading) - chord))

    if shape is CUBIC and misfit_m(heading) > SAME_PLACE_M:
        # Some programs call a clothoid cubic, and the true cubic parabolas differ in their constant.
        heading = arriving if element.guide is None and arriving is not None else heading
        return _cubic_parabola(element, length_m, heading) or nodes, heading
    # Rounded coordinates give a short element no reliable heading of its own.
    if arriving is not None and length_m < 5 and misfit_m(arriving) < SAME_PLACE_M:
        heading = arriving
    return nodes, heading


def _integrated(element: PlanElement, shape: Shape, length_m: float) -> _Nodes:
    first, last = (-element.hand / radius for radius in element.radii_m)
    count = max(math.ceil(length_m / _NODE_SPACING_M), 16) if first or last else 1
    share = np.linspace(0, 1, count + 1)
    points, weights = np.polynomial.legendre.leggauss(3)

    def heading(t: Floats) -> Floats:
        return length_m * (first * t + (last - first) * shape.integral(t))

    steps = np.exp(1j * heading(share[:-1, None] + (points + 1) / (2 * count))) @ weights
    place = np.r_[0, np.cumsum(steps)] * length_m / (2 * count)
    return _Nodes(share, place, heading(share), first + (last - first) * shape.share(share))


def _cubic_parabola(element: PlanElement, length_m: float, heading: float) -> _Nodes | None:
    """y = c x³ from the straight end through the other one. None if that is not the element described."""
    end = (element.end - element.start) * cmath.rect(1, -heading)
    leaves_straight = math.isinf(element.radii_m[0])
    if not leaves_straight:
        if element.guide is None or not math.isinf(element.radii_m[1]):
            return None
        end = (element.end - element.start) * cmath.rect(1, -cmath.phase(element.end - element.guide))
    nominal = -element.hand * (1 if leaves_straight else -1) * end.real**2 / (6 * min(element.radii_m))
    if end.real <= 0 or not math.isclose(end.imag, nominal, rel_tol=0.15):
        return None
    t = np.linspace(0, 1, max(math.ceil(length_m / 0.25), 16) + 1)
    place = end.real * t + 1j * end.imag * t**3
    slope = 3 * end.imag / end.real * t**2
    headings, turns = np.arctan(slope), 6 * end.imag / end.real**2 * t / (1 + slope**2) ** 1.5
    along = np.r_[0, np.cumsum(np.abs(np.diff(place)))]
    if min(abs(along[-1] - length_m), abs(end.real - length_m)) > _REFUSED_MISFIT_M:
        return None
    if leaves_straight:
        return _Nodes(along / along[-1], place, headings, turns)
    place = (end - place[::-1]) * cmath.rect(1, -headings[-1])
    return _Nodes(1 - along[::-1] / along[-1], place, headings[::-1] - headings[-1], -turns[::-1])


def _report(misfit_m: float, phrase: str, element: PlanElement, source: Place, notices: Notices) -> None:
    if misfit_m <= _REPORTED_MISFIT_M:
        return
    problem = Message(phrase, element=element.label, misfit_mm=1000 * misfit_m)
    if not misfit_m <= _REFUSED_MISFIT_M:
        raise InputError.of("alignment-misfit.refused", source=source, problem=problem)
    notices.warn("alignment-misfit", source=source, problem=problem)


def _with_kinks(curvature: Run, joints_m: Floats, kinks_rad: Floats, source: Place, notices: Notices) -> Run:
    """A vehicle is thrown out at a kink, as at a turnout drawn by its tangents, just as in a curve."""
    kinked = np.flatnonzero(np.abs(kinks_rad) > _LEAST_KINK_RAD)
    if not len(kinked):
        return curvature
    at_m, extra = joints_m[kinked], -kink_curvature(kinks_rad[kinked])
    worst = np.abs(extra).argmax()
    notices.warn(
        "alignment-kink",
        source=source,
        count=len(kinked),
        station_m=at_m[worst],
        chord_m=CHORD_M,
        radius_m=1 / extra[worst],
    )
    starts_m, ends_m = at_m - CHORD_M / 2, at_m + CHORD_M / 2
    boxes = [Run.of_boxes(starts_m, ends_m, np.maximum(hand * extra, 0)) for hand in (1, -1)]
    knots, (own, right, left) = merge(joints_m[0], joints_m[-1], [curvature, *boxes])
    right, left = right + np.maximum(own, 0), left + np.maximum(-own, 0)
    return Run(knots, np.where(right >= left, right, -left))
