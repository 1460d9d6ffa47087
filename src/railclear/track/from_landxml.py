"""A LandXML alignment as a line. Its distance is the internal station."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from railclear.formats.landxml import Alignment, StationEquation, read_alignment
from railclear.messages import Message
from railclear.model.notices import Notices
from railclear.model.settings.track import TrackOptions
from railclear.track.cant_stations import add_cant_and_speed
from railclear.track.draft import Draft
from railclear.track.grades import heights_and_curvature
from railclear.track.line import Equations
from railclear.track.plan import lay_out, length_of
from railclear.track.runs import SAME_PLACE_M

_ROUNDING_M = 0.1
_GREATEST_DRIFT = 0.05
_NOTABLE_DRIFT_M = 1.0


def read_draft(path: Path, options: TrackOptions, cant_base_mm: float) -> Draft:
    alignment = read_alignment(path, options.alignment, options.vertical_alignment)
    source, notices = alignment.source, Notices()
    plan = lay_out(alignment.elements, alignment.start_m, source, notices)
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
    _hold_against_stations(draft, alignment)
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


def _hold_against_stations(draft: Draft, alignment: Alignment) -> None:
    """Elements and equations state their stations too: as internal ones, as chainages or from the start."""
    edges_m = alignment.start_m + np.cumsum([0, *map(length_of, alignment.elements)])

    def off_m(at_m: float, station_m: float | None) -> float:
        readings = [at_m, at_m - alignment.start_m, *(at_m - start + own for start, own in draft.equations)]
        return 0.0 if station_m is None else min(abs(station_m - each) for each in readings)

    offs_m = np.array(
        [off_m(at, each.station_m) for at, each in zip(edges_m, alignment.elements, strict=False)]
    )
    lengths_m = np.diff(edges_m)
    is_jump = np.diff(offs_m, prepend=0) > _ROUNDING_M + _GREATEST_DRIFT * np.r_[0, lengths_m[:-1]]
    jumps = [(edges_m[max(n - 1, 0)], offs_m[n]) for n in np.flatnonzero(is_jump)]
    for equation in alignment.equations:
        if equation.internal_m is not None and not _is_kilometre_post(equation):
            jumps.append((draft.start_m, off_m(equation.internal_m, equation.back_m)))
    if jumps := [jump for jump in jumps if jump[1] > _ROUNDING_M]:
        draft.doubt(Message("track:other-station", misfit_m=min(jumps)[1]), min(jumps)[0], draft.end_m)
    elif (worst_m := offs_m.max()) > _ROUNDING_M:
        # They drift as those of a line beside this track do, which matters only where the curvature changes.
        draft.notices.warn("alignment-markers", source=draft.source, misfit_m=worst_m)
        for n, each in enumerate(alignment.elements):
            before = alignment.elements[max(n - 1, 0)]
            is_step = before.hand / before.radii_m[1] != each.hand / each.radii_m[0]
            if (reach_m := offs_m[n : n + 2].max()) > _NOTABLE_DRIFT_M and (is_step or each.tag == "Spiral"):
                end_m = edges_m[n + (each.tag == "Spiral")]
                draft.doubt(
                    Message("track:stations-drift", misfit_m=worst_m), edges_m[n] - reach_m, end_m + reach_m
                )


def _is_kilometre_post(equation: StationEquation) -> bool:
    """InfraModel writes a post as an equation that changes nothing, with the kilometre as its description."""
    is_idle = equation.internal_m is not None and abs(equation.ahead_m - equation.internal_m) < SAME_PLACE_M
    return is_idle and equation.description.isdecimal() and len(equation.description) < 5
