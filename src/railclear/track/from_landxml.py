"""A LandXML alignment as a line. Its distance is the internal station."""

from dataclasses import replace
from pathlib import Path

from railclear.formats.landxml import Alignment, StationEquation, read_alignment
from railclear.model.notices import Notices
from railclear.model.settings.track import TrackOptions
from railclear.track.cant_stations import add_cant_and_speed
from railclear.track.draft import Draft
from railclear.track.grades import heights_and_curvature
from railclear.track.line import Equations
from railclear.track.plan import lay_out
from railclear.track.runs import SAME_PLACE_M


def read_draft(path: Path, options: TrackOptions, cant_base_mm: float) -> Draft:
    alignment = read_alignment(path, options.alignment, options.vertical_alignment)
    source, notices = alignment.source, Notices()
    plan = lay_out(alignment, notices)
    start_m, end_m = float(plan.joints_m[0]), float(plan.joints_m[-1])
    declared_m = alignment.declared_length_m
    if declared_m is not None and abs(declared_m - (end_m - start_m)) > 0.01:
        notices.warn("alignment-length", source=source, declared_m=declared_m, length_m=end_m - start_m)
    if alignment.gauge_m and not 0.9 < 1000 * alignment.gauge_m / cant_base_mm < 1.01:
        notices.warn(
            "alignment-gauge", source=source, gauge_mm=1000 * alignment.gauge_m, cant_base_mm=cant_base_mm
        )
    draft = Draft(source, start_m, end_m, plan.curvature, notices=notices)
    heights, draft.vertical_curvature = heights_and_curvature(alignment.grade_points, source, notices)
    draft.axis = replace(plan.axis, heights=heights)
    draft.equations = _equations(alignment, end_m, notices)
    add_cant_and_speed(draft, alignment, plan, options)
    return draft


def _equations(alignment: Alignment, end_m: float, notices: Notices) -> Equations:
    start_m = alignment.start_m
    found: list[tuple[float, float]] = []
    for equation in alignment.equations:
        previous, chainage = found[-1] if found else (0.0, 0.0)
        internal_m = equation.internal_m
        if internal_m is None:
            internal_m = previous + (equation.back_m or 0.0) - chainage
        found.append((internal_m, equation.ahead_m))
    offset_m, posts = 0.0, [equation.description for equation in alignment.equations]
    if posts and all(map(_is_kilometre_post, alignment.equations)):
        found = [(at, 1000.0 * int(post)) for (at, _), post in zip(found, posts, strict=True)]
        notices.assume("kilometre-posts", source=alignment.source, first_km=posts[0])
        offset_m = found[0][1] - found[0][0]
    equations = [(start_m, start_m + offset_m)]
    for at, chainage in sorted(found):
        if at >= end_m - SAME_PLACE_M:
            continue
        if at <= start_m + SAME_PLACE_M:
            equations[0] = (start_m, chainage + start_m - at)
        elif abs(chainage - at - (equations[-1][1] - equations[-1][0])) > SAME_PLACE_M / 10:
            equations.append((at, chainage))
    return tuple(equations)


def _is_kilometre_post(equation: StationEquation) -> bool:
    """InfraModel writes a post as an equation that changes nothing, with the kilometre as its description."""
    is_idle = equation.internal_m is not None and abs(equation.ahead_m - equation.internal_m) < SAME_PLACE_M
    return is_idle and equation.description.isdecimal() and len(equation.description) < 5
