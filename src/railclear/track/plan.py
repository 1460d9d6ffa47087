"""Lines, arcs and transitions laid end to end in plan.

Headings come from the coordinates, since the `dir` attributes of LandXML follow three conventions.
"""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np

from railclear.errors import InputError
from railclear.files import Place
from railclear.formats.landxml import PlanElement
from railclear.geometry.arrays import Floats
from railclear.messages import Message
from railclear.model.notices import Notices
from railclear.track.axis import Complexes, CubicAxis, Cubics
from railclear.track.runs import CHORD_M, SAME_PLACE_M, Run, close_joints, kink_curvature, merge
from railclear.track.transitions import CUBIC, KNOWN_SHAPES, LINEAR, VIENNESE, Shape, shape_named

_LONGEST_LINE_M = 2e6
_NODE_SPACING_M = 2.0
_REPORTED_MISFIT_M = 0.002
_REFUSED_MISFIT_M = 0.05
_GREATEST_SWAY_M = 0.4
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


def lay_out(
    elements: list[PlanElement],
    start_m: float,
    source: Place,
    notices: Notices,
    to_grid: tuple[complex, complex] = (1, 0),
) -> Plan:
    """`to_grid` is a factor and a shift for the elements' places."""
    elements = [element for element in elements if length_of(element) >= SAME_PLACE_M]
    lengths = np.array([length_of(element) for element in elements])
    if not 0 < lengths.sum() < _LONGEST_LINE_M:
        raise InputError.of("landxml-invalid.total-length", source=source, length_m=lengths.sum())
    joints = start_m + np.r_[0, np.cumsum(lengths)]
    shapes = [_shape(element, source) for element in elements]
    elements = [
        _with_sway(each) if shape is VIENNESE else replace(each, sway_m=0.0)
        for each, shape in zip(elements, shapes, strict=True)
    ]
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
        report_misfit(misfits[-1], "track:misses-end", element.label, source, notices)
        report_misfit(abs(targets[n] - element.end), "track:gap-after", element.label, source, notices)
        place += nodes.share * (targets[n] - place[-1])
        distance = np.r_[joints[n] + nodes.share[:-1] * length, joints[n + 1]]
        parts.append((distance, place, start_heading + nodes.heading, nodes.turn_per_m))
        heading = start_heading + nodes.heading[-1]
    distance, place, headings, turns = (np.concatenate(column) for column in zip(*parts, strict=True))
    factor, shift = to_grid
    places = Cubics(distance, factor * place + shift, factor * np.exp(1j * headings))
    axis = CubicAxis(places, Cubics(distance, headings + cmath.phase(factor), turns))
    curvatures = np.array([[element.hand / radius for radius in element.radii_m] for element in elements])
    curvature = Run.of_spans(joints, *close_joints(*curvatures.T), shapes)
    curvature = _with_kinks(
        _with_swings(curvature, joints, elements), joints, np.array(kinks), source, notices
    )
    return Plan(joints, shapes, curvatures, curvature, axis, np.array(misfits))


def length_of(element: PlanElement) -> float:
    if element.length_m:
        return element.length_m
    if element.tag != "Curve" or element.guide is None or abs(element.end - element.start) < SAME_PLACE_M:
        return abs(element.end - element.start)
    turn = cmath.phase(element.start - element.guide) - cmath.phase(element.end - element.guide)
    return element.hand * turn % math.tau * element.radii_m[0]


def _shape(element: PlanElement, source: Place) -> Shape:
    shape = shape_named(element.spiral_type, in_plan=True) if element.tag == "Spiral" else LINEAR
    if shape is None:
        raise InputError.of(
            "landxml-unsupported.spiral",
            source=source,
            element=element.label,
            kind=element.spiral_type,
            known=KNOWN_SHAPES,
        )
    return shape


def computed_end(element: PlanElement, source: Place) -> complex:
    """For an element that gives its heading and no end. A cubic parabola or a sway is known only by its end."""
    shape = _shape(element, source)
    if shape is CUBIC or (shape is VIENNESE and element.sway_m is None):
        raise InputError.of("ifc-invalid.open-end", source=source, element=element.label)
    if not length_of(element) < _LONGEST_LINE_M:
        raise InputError.of("landxml-invalid.total-length", source=source, length_m=length_of(element))
    nodes = _integrated(
        element if shape is VIENNESE else replace(element, sway_m=0.0), shape, length_of(element)
    )
    return complex(element.start + nodes.place[-1] * cmath.rect(1, element.heading_rad or 0.0))


def _with_sway(element: PlanElement) -> PlanElement:
    """A Viennese bend's sway moves its end sideways by just as much, so the end shows one that is not given."""
    if element.sway_m is not None or (heading := _stated_heading(element)) is None:
        return element
    plain = _integrated(element, VIENNESE, length_of(element))
    per_m = (
        _integrated(replace(element, sway_m=0.1), VIENNESE, length_of(element)).place[-1] - plain.place[-1]
    )
    off = (element.end - element.start) * cmath.rect(1, -heading) - plain.place[-1]
    return replace(
        element, sway_m=float(np.clip(0.1 * (off / per_m).real, -_GREATEST_SWAY_M, _GREATEST_SWAY_M))
    )


def _swing(t: Floats, sway_m: float, length_m: float) -> tuple[Floats, Floats]:
    """What a Viennese bend's sway adds to the heading and to the turn per metre."""
    return -140 * sway_m / length_m * (t * (1 - t)) ** 3, -420 * sway_m / length_m**2 * (t * (1 - t)) ** 2 * (
        1 - 2 * t
    )


def _with_swings(curvature: Run, joints_m: Floats, elements: list[PlanElement]) -> Run:
    values = curvature.values.copy()
    for element, start_m, length_m in zip(elements, joints_m, np.diff(joints_m), strict=False):
        if element.sway_m:
            values -= _swing(
                np.clip((curvature.knots_m - start_m) / length_m, 0, 1), element.sway_m, length_m
            )[1]
    return Run(curvature.knots_m, values)


def _stated_heading(element: PlanElement) -> float | None:
    if element.guide is None:
        return element.heading_rad
    return cmath.phase(element.guide - element.start) + (
        element.hand * math.pi / 2 if element.tag == "Curve" else 0
    )


def _fitted(
    element: PlanElement, shape: Shape, length_m: float, arriving: float | None
) -> tuple[_Nodes, float]:
    """The element's nodes, and its heading at the start."""
    nodes = _integrated(element, shape, length_m)
    chord = element.end - element.start
    stated = _stated_heading(element)
    heading = cmath.phase(chord) - cmath.phase(nodes.place[-1]) if stated is None else stated

    def misfit_m(start_heading: float) -> float:
        return float(abs(nodes.place[-1] * cmath.rect(1, start_heading) - chord))

    if shape not in (LINEAR, VIENNESE) and misfit_m(heading) > SAME_PLACE_M:
        # One name stands both for a curvature along the arc and for a graph over the tangent.
        leaving = arriving if stated is None and arriving is not None else heading
        if graph := _graph(element, shape, length_m, leaving):
            return graph, leaving
    # Rounded coordinates give a short element no reliable heading of its own.
    if arriving is not None and length_m < 5 and misfit_m(arriving) < SAME_PLACE_M:
        heading = arriving
    return nodes, heading


def _integrated(element: PlanElement, shape: Shape, length_m: float) -> _Nodes:
    first, last = (-element.hand / radius for radius in element.radii_m)
    count = max(math.ceil(length_m / _NODE_SPACING_M), 16) if first or last else 1
    share, sway_m = np.linspace(0, 1, count + 1), element.sway_m or 0.0
    points, weights = np.polynomial.legendre.leggauss(3)

    def heading(t: Floats) -> Floats:
        return length_m * (first * t + (last - first) * shape.integral(t)) + _swing(t, sway_m, length_m)[0]

    steps = np.exp(1j * heading(share[:-1, None] + (points + 1) / (2 * count))) @ weights
    place = np.r_[0, np.cumsum(steps)] * length_m / (2 * count)
    return _Nodes(
        share,
        place,
        heading(share),
        first + (last - first) * shape.share(share) + _swing(share, sway_m, length_m)[1],
    )


def _graph(element: PlanElement, shape: Shape, length_m: float, heading: float) -> _Nodes | None:
    """y(x) from the straight end through the other one, with y″ of that shape: y = c x³ for a cubic parabola.

    None if that is not the element described.
    """
    chord, leaves_straight = element.end - element.start, math.isinf(element.radii_m[0])
    t = np.linspace(0, 1, max(math.ceil(length_m / 0.25), 16) + 1)
    rise = shape.integral(t)
    steps = (rise[:-1] + 4 * shape.integral((t[:-1] + t[1:]) / 2) + rise[1:]) / (6 * (len(t) - 1))
    offset = np.r_[0, np.cumsum(steps)]
    end = chord * cmath.rect(1, -heading)
    if not leaves_straight:
        if not math.isinf(element.radii_m[1]) or _stated_heading(element) is None:
            return None
        # The chord and the tangent at the curved end give the slope there: tan(angle) = k s / (1 + s² (1 - k)).
        k, angle = 1 - offset[-1] / rise[-1], math.tan(cmath.phase(end))
        slope_at_end = 2 * angle / (k + math.sqrt(max(k * k - 4 * angle**2 * (1 - k), 0)))
        end = chord * cmath.rect(1, -heading - math.atan(slope_at_end))
    radius_m = min(element.radii_m)
    nominal = -element.hand * (1 if leaves_straight else -1) * end.real**2 * offset[-1] / radius_m
    # Cubic parabolas differ in their constant. The others at most correct it for the slope at their end.
    leeway = 0.15 if shape is CUBIC else 0.4 * (length_m / radius_m) ** 2
    if end.real <= 0 or not math.isclose(end.imag, nominal, rel_tol=leeway, abs_tol=SAME_PLACE_M):
        return None
    size = end.imag / offset[-1]
    place, slope = end.real * t + 1j * size * offset, size / end.real * rise
    headings, turns = np.arctan(slope), size / end.real**2 * shape.share(t) / (1 + slope**2) ** 1.5
    along = np.r_[0, np.cumsum(np.abs(np.diff(place)))]
    if min(abs(along[-1] - length_m), abs(end.real - length_m)) > _REFUSED_MISFIT_M:
        return None
    if leaves_straight:
        return _Nodes(along / along[-1], place, headings, turns)
    place = (end - place[::-1]) * cmath.rect(1, -headings[-1])
    return _Nodes(1 - along[::-1] / along[-1], place, headings[::-1] - headings[-1], -turns[::-1])


def report_misfit(misfit_m: float, phrase: str, element: Message, source: Place, notices: Notices) -> None:
    if misfit_m <= _REPORTED_MISFIT_M:
        return
    problem = Message(phrase, element=element, misfit_mm=1000 * misfit_m)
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
