"""The limit gauge (3.3) with its platforms (3.7.2) and wheel zones, and the nominal gauge (3.4)."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from railclear.errors import SettingError
from railclear.gauge.plan import Allowance, Part, Side, ZonePlan, both_sides
from railclear.geometry.arrays import Floats
from railclear.model.gauge import SIDES, SideName
from railclear.model.kinds import Kind
from railclear.model.notices import Notices
from railclear.rulebooks.spain.conditions import Course
from railclear.rulebooks.spain.contours import contour, envelope, rises
from railclear.rulebooks.spain.formulas import LOWER_PART_TOP_MM, RAIL_WEAR_MM, ROLL_CENTRE_MM
from railclear.rulebooks.spain.settings import Outline, Parameters

_MARGINS_MM = (200.0, 150.0)
_FLANGE_DEPTH_MM = 36.0
_INTO_THE_GAUGE_MM = 130.0
_PLATFORMS: frozenset[Kind] = frozenset({"platform"})


def lower_points(outline: Outline, parameters: Parameters, notices: Notices) -> Floats:
    name = parameters.lower_part or next(iter(outline.lower), "")
    if name not in outline.lower:
        raise SettingError.of("parameter-invalid.es-lower-part", name=name, known=outline.lower)
    if outline.lower[name].grade == "unverified":
        notices.warn("profile-unverified.es-lower-part", name=name)
    elif parameters.lower_part is None and len(outline.lower) > 1:
        notices.assume("lower-part-assumed.es", name=name)
    points, edge = np.array(outline.lower[name].points), outline.network.gauge_mm / 2
    # The vertical allowance steps at the rail (table 3.8).
    step = [(width, np.interp(width, *points.T)) for width in (edge - 1, edge) if width > points[0, 0]]
    return np.insert(points, np.searchsorted(points[:, 0], edge), np.reshape(step, (-1, 2)), axis=0)


def upper_points(outline: Outline, heights_mm: Iterable[float] = ()) -> Floats:
    """With further points at those heights, and at the roll centre, where the allowances bend."""
    points = np.array(outline.upper.points)
    for height in (ROLL_CENTRE_MM, *heights_mm):
        if points[0, 1] < height < points[-1, 1] and height not in points[:, 1]:
            point = (np.interp(height, points[:, 1], points[:, 0]), height)
            points = np.insert(points, np.searchsorted(points[:, 1], height), point, axis=0)
    return points


def limit_zone(outline: Outline, lower_mm: Floats, courses: list[Course]) -> ZonePlan:
    reference = np.concatenate([lower_mm, upper_points(outline)])
    parts = [
        Part(
            f"limit gauge, {course.name}",
            both_sides(partial(envelope, outline, reference, course, method="limit")),
            present=course.present,
        )
        for course in courses
    ]
    # The order joins its corners by straight lines, but works a platform at its own height. That is narrower.
    band = Side(np.array([(5000.0, LOWER_PART_TOP_MM), (5000.0, max(outline.network.platform_heights_mm))]))
    parts.append(Part("height of platforms", dict.fromkeys(SIDES, band), kinds=_PLATFORMS, cut=True))
    parts += [
        Part(
            f"limit gauge for platforms, {course.name}",
            both_sides(partial(_platform_side, outline, course)),
            kinds=_PLATFORMS,
            present=course.present,
        )
        for course in courses
    ]
    return ZonePlan("limit", (*parts, *_wheel_zones(outline, courses[0], "wheel zone", below_rails=False)))


def nominal_zone(outline: Outline, lower_mm: Floats, courses: list[Course]) -> ZonePlan:
    """It is symmetric, so each side of a curve stands on both sides. Only the upper part has margins."""
    upper = upper_points(outline)
    lower = np.concatenate([lower_mm, upper[:1]])
    across, up = _MARGINS_MM
    parts = []
    for course in courses:
        for side in SIDES if course.hand else SIDES[:1]:
            above = envelope(outline, upper, course, side, "nominal")
            above = above.plus(
                Allowance("margin", "3.2.2.4", across),
                Allowance(
                    "margin in height", "3.2.3.4", up * rises(outline, above.reference_mm[:, 1]), "height"
                ),
            )
            where = f"{course.role(side)} of a {course.name}" if course.hand else course.name
            for name, each in (("upper", above), ("lower", contour(outline, lower, course, side, "nominal"))):
                sides = dict.fromkeys(SIDES, each)
                title = f"nominal gauge, {name} part, {where}"
                parts.append(Part(title, sides, present=course.present))
    wheels = _wheel_zones(outline, courses[0], "wheel zone", below_rails=False)
    return ZonePlan("nominal", (*parts, *wheels), nominal=True)


def flangeway_zone(outline: Outline, course: Course) -> ZonePlan:
    if outline.wheel_zone_mm is None:
        raise SettingError.of("parameter-invalid.es-no-flangeway")
    parts = _wheel_zones(outline, course, "flangeway", below_rails=True)
    return ZonePlan("flangeway", parts, required=True, below_rails=True)


def _platform_side(outline: Outline, course: Course, side: SideName) -> Side:
    """From the lower part to just above the highest platform. An edge stays at its height, if no step is in the way."""
    edges = outline.network.platform_heights_mm
    points = upper_points(outline, edges)
    points = points[: np.searchsorted(points[:, 1], max(edges), side="right") + 1]
    worked = contour(outline, points, course, side, "limit")
    heights = worked.points_mm(len(course.present))[..., 1]
    at_edge = np.isin(points[:, 1], edges)
    wanted = np.where(at_edge, points[:, 1], heights)
    rising = np.minimum.accumulate(wanted[:, ::-1], axis=1)[:, ::-1]
    return worked.plus(Allowance("platform's true height", "3.7.2", (rising - heights) * at_edge, "height"))


def _wheel_zones(outline: Outline, course: Course, name: str, below_rails: bool) -> tuple[Part, ...]:
    """3.10.1.7. They take no overthrow, and reach up into the gauge. Below the rails only the flange passes."""
    if outline.wheel_zone_mm is None:
        return ()
    inwards, outwards = outline.wheel_zone_mm
    inner, outer = outline.network.gauge_mm / 2 + np.array([-inwards, 0.0 if below_rails else outwards])
    bottom, top = -(_FLANGE_DEPTH_MM + RAIL_WEAR_MM) if below_rails else 0.0, _INTO_THE_GAUGE_MM
    corners = np.array([(inner, bottom), (outer, bottom), (outer, top), (inner, top)])
    side = Side(corners, (course.play(outline.network).times([-1, 1, 1, -1]),))
    return tuple(Part(name, {each: side}, binds_platforms=below_rails) for each in SIDES)
