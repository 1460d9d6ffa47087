"""`railclear space`: the outline that is free in every section, in the track frame."""

from typing import Literal

import numpy as np
import shapely

from railclear.check.pieces import sort_survey
from railclear.geometry.arrays import Floats
from railclear.geometry.boundary import Boundary
from railclear.model.document import Record, notice_fields
from railclear.model.gauge import EYE_MM
from railclear.model.geometry_fields import Shape
from railclear.model.results import Direction
from railclear.model.settings.studies import SpaceOptions
from railclear.progress import Progress, silent
from railclear.studies.shadows import closed_up, shadow_of
from railclear.studies.study import Answer, Study

_WIDEST_MM, _HIGHEST_MM, _STEP_MM = 6000.0, 9000.0, 250.0
_UNSEEN: dict[Direction, tuple[float, float, float, float]] = {
    "left": (-2 * _WIDEST_MM, -_HIGHEST_MM, 0, 2 * _HIGHEST_MM),
    "top": (-2 * _WIDEST_MM, EYE_MM[1], 2 * _WIDEST_MM, 2 * _HIGHEST_MM),
    "right": (0, -_HIGHEST_MM, 2 * _WIDEST_MM, 2 * _HIGHEST_MM),
}


class Width(Record):
    """How far the space reaches from the track's axis at one height."""

    height_mm: float
    left_mm: float
    right_mm: float


class Space(Answer):
    kind: Literal["space"] = "space"
    wanted_margin_mm: float
    track: str
    geometry_mm: Shape | None
    """None if nothing is known to be free."""
    area_m2: float
    height_mm: float | None
    """Above the track centre."""
    widths: list[Width]
    incomplete: list[str]
    """Sections whose unseen sides have been taken out of the space."""


def free_space(study: Study, options: SpaceOptions, progress: Progress = silent) -> Space:
    notices, sections = study.notices(), study.results.sections
    track = study.setup.base.tracks[0] if options.track is None else study.track_named(options.track)
    incomplete = [each.id for each in sections if each.reasons or not each.results]
    unknown = bool(study.results.errors) or not sections
    free = shapely.Polygon() if unknown else _free(study, track.name, options, progress)
    notices.assume(
        "space-static",
        "The outline is space, not a gauge: a load's overthrow, sway and tolerances, and trains on other tracks, "
        "are still to be allowed for. It holds at the sections only.",
    )
    if not free.is_empty and (np.abs(free.bounds) >= (_WIDEST_MM, np.inf, _WIDEST_MM, _HIGHEST_MM)).any():
        notices.assume(
            "space-bounded",
            f"On open sides the outline stops {_WIDEST_MM:g} mm from the axis and {_HIGHEST_MM:g} mm up.",
        )
    if incomplete:
        notices.warn(
            "space-unseen",
            f"What is unseen or unread is not counted as free: in '{incomplete[0]}'"
            f"{f' and {len(incomplete) - 1} more' * (len(incomplete) > 1)}. 'railclear check' gives the reasons.",
        )
    upright = free & shapely.LineString([(0, 0), (0, _HIGHEST_MM)])
    return Space(
        **notice_fields(notices),
        status="incomplete" if unknown or incomplete else "encroaches" if free.is_empty else "clear",
        wanted_margin_mm=options.margin_mm,
        track=track.name,
        geometry_mm=None if free.is_empty else free,
        area_m2=free.area / 1e6,
        height_mm=None if upright.is_empty else upright.bounds[3],
        widths=_widths(free),
        incomplete=incomplete,
    )


def _free(study: Study, track: str, options: SpaceOptions, progress: Progress) -> shapely.Geometry:
    within = shapely.box(-2 * _WIDEST_MM, -_HIGHEST_MM, 2 * _WIDEST_MM, 2 * _HIGHEST_MM)
    above = shapely.box(-_WIDEST_MM, 0, _WIDEST_MM, _HIGHEST_MM)
    growth, beds = options.margin_mm, []
    for done, result in enumerate(study.results.sections):
        progress("Laying the sections over each other", done, len(study.results.sections))
        section, views = study.sections[result.id], [view for view in result.tracks if view.track == track]
        unseen = {side for view in views for side in view.unseen}
        # Each view with unseen sides gives one reason. Any other leaves open where the structure is.
        if (
            not views
            or section.doubts
            or len(result.reasons) > sum(bool(view.unseen) for view in result.tracks)
        ):
            return shapely.Polygon()
        criteria = study.setup.regime_at(section.chainage_m).criteria
        survey = sort_survey(section.survey, views[0], criteria)
        growth = max(growth, options.margin_mm + criteria.uncertainty_mm)
        within = _without(within, closed_up(survey.above_bed.segments, criteria.gap_mm))
        beds.append(survey.bed.segments[survey.bed.segments[..., 1].max(axis=1) > 0])
        for side in unseen:
            above -= shapely.box(*_UNSEEN[side])
    # The bed needs no margin. The outline's underside is level with its highest place.
    bed = Boundary(within.buffer(-growth - 1)).clip(np.concatenate(beds))[0]
    above &= shapely.box(-_WIDEST_MM, bed[..., 1].max(initial=0.0), _WIDEST_MM, _HIGHEST_MM)
    free = (within.buffer(-growth, quad_segs=48) if growth else within) & above
    parts = [
        part
        for part in shapely.get_parts(free)
        if part.area > 0 and part.distance(shapely.Point(EYE_MM)) < 1e-6
    ]
    return (
        shapely.orient_polygons(max(parts, key=lambda part: part.area).simplify(1e-3))
        if parts
        else shapely.Polygon()
    )


def _without(free: shapely.Geometry, lines: Floats) -> shapely.Geometry:
    shapely.prepare(free)
    lines = lines[shapely.intersects(free, shapely.linestrings(lines))] if len(lines) else lines
    return free - shadow_of(lines) if len(lines) else free


def _widths(free: shapely.Geometry) -> list[Width]:
    widths = []
    for height in [] if free.is_empty else np.arange(_STEP_MM, free.bounds[3], _STEP_MM):
        across = free & shapely.LineString([(-_WIDEST_MM, height), (_WIDEST_MM, height)])
        for part in shapely.get_parts(shapely.line_merge(across)):
            left, _, right, _ = part.bounds
            if left <= 0 <= right:
                widths.append(Width(height_mm=height, left_mm=abs(left), right_mm=right))
                break
    return widths
