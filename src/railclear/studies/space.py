"""`railclear space`: the outline that is free in every section, in the track frame."""

from typing import Literal

import numpy as np
import shapely

from railclear.check.classify import BED_TOP_MM, RAIL_TOP_MM
from railclear.check.pieces import sort_survey
from railclear.geometry.arrays import Floats
from railclear.geometry.boundary import Boundary
from railclear.model.document import Record, notice_fields
from railclear.model.gauge import EYE_MM
from railclear.model.geometry_fields import Shape
from railclear.model.results import SectionResult
from railclear.model.section import Section
from railclear.model.settings.criteria import Direction
from railclear.model.settings.studies import SpaceOptions
from railclear.model.verdict import of_space
from railclear.progress import Progress, silent
from railclear.studies.shadows import closed_up, shadow_of
from railclear.studies.study import Answer, Study

Reading = tuple[Section, SectionResult]
_WIDEST_MM, _HIGHEST_MM, _STEP_MM = 6000.0, 9000.0, 250.0
_TOUCHING_MM = 0.1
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
    notices = study.notices()
    track = study.setup.base.tracks[0] if options.track is None else study.track_named(options.track)
    readings = [(study.sections[each.id], each) for each in study.of_track(track.name)]
    # A rival that lets the gauge pass may still leave less room, so the space is what all readings leave free.
    rivals = [
        study.check_rival(each, rival) for each, result in readings if result.results for rival in each.rivals
    ]
    readings += rivals
    doubts = [*notices.errors, *(doubt for _, result in readings for doubt in result.doubts)]
    is_known = readings and not notices.errors and all(_lacks_only_sides(*each) for each in readings)
    free = _free(study, readings, track.name, options.margin_mm, progress) if is_known else shapely.Polygon()
    if study.rescan and not free.is_empty:
        free = _confirmed(study, readings, track.name, options.margin_mm, free)
    incomplete = list(dict.fromkeys(result.id for _, result in readings if result.doubts))
    notices.assume("space-static")
    if rivals:
        notices.assume("space-rivals", sections=list(dict.fromkeys(each.id for each, _ in rivals)))
    if not free.is_empty and (np.abs(free.bounds) >= (_WIDEST_MM, np.inf, _WIDEST_MM, _HIGHEST_MM)).any():
        notices.assume("space-bounded", width_mm=_WIDEST_MM, height_mm=_HIGHEST_MM)
    if incomplete:
        notices.warn("space-unseen", sections=incomplete)
    upright = free & shapely.LineString([(0, 0), (0, _HIGHEST_MM)])
    return Space(
        **notice_fields(notices),
        status=of_space(free.is_empty, doubts),
        wanted_margin_mm=options.margin_mm,
        track=track.name,
        geometry_mm=None if free.is_empty else free,
        area_m2=free.area / 1e6,
        height_mm=None if upright.is_empty else upright.bounds[3],
        widths=_widths(free),
        incomplete=incomplete,
    )


def _confirmed(
    study: Study, readings: list[Reading], track: str, wanted_mm: float, free: shapely.Geometry
) -> shapely.Geometry:
    """Less what any point of a scan takes from it: the kept ones were only the nearest in each direction."""
    regimes = [study.setup.regime_at(section.chainage_m) for section, _ in readings]
    growth = wanted_mm + max(each.criteria.uncertainty_mm for each in regimes)
    reach = free.buffer(growth - _TOUCHING_MM, quad_segs=48)
    points = (
        study.rescan.points_within(track, reach) if study.rescan and not reach.is_empty else np.empty((0, 2))
    )
    is_bed = points[:, 1] <= BED_TOP_MM
    lines = closed_up(np.stack([points[~is_bed]] * 2, axis=1), 0.0)
    free = free - shadow_of(lines).buffer(growth, quad_segs=48) if len(lines) else free
    bed = points[is_bed & (points[:, 1] > RAIL_TOP_MM)]
    bed_mm = bed[shapely.contains_xy(free, bed), 1].max(initial=0.0)
    return _round_the_eye(free & shapely.box(-_WIDEST_MM, bed_mm, _WIDEST_MM, _HIGHEST_MM))


def _lacks_only_sides(section: Section, result: SectionResult) -> bool:
    """An unseen side can be taken out of the space. Any other doubt leaves open where the structure is."""
    unseen = {(view.track, view.profile) for view in result.tracks if view.unseen}
    return not section.doubts and all(
        each.denies == "sight" and (each.scope.track, each.scope.profile) in unseen for each in result.doubts
    )


def _free(
    study: Study, readings: list[Reading], track: str, wanted_mm: float, progress: Progress
) -> shapely.Geometry:
    within = shapely.box(-2 * _WIDEST_MM, -_HIGHEST_MM, 2 * _WIDEST_MM, 2 * _HIGHEST_MM)
    above = shapely.box(-_WIDEST_MM, 0, _WIDEST_MM, _HIGHEST_MM)
    growth, beds = wanted_mm, []
    for done, (section, result) in enumerate(readings):
        progress("Laying the sections over each other", done, len(readings))
        views = [view for view in result.tracks if view.track == track]
        criteria = study.setup.regime_at(section.chainage_m).criteria
        survey = sort_survey(section.survey, views[0], criteria)
        growth = max(growth, wanted_mm + criteria.uncertainty_mm)
        within = _without(within, closed_up(survey.above_bed.segments, criteria.gap_mm))
        beds.append(survey.bed.segments[survey.bed.segments[..., 1].max(axis=1) > 0])
        for side in {side for view in views for side in view.unseen}:
            above -= shapely.box(*_UNSEEN[side])
    # The bed needs no margin. The outline's underside is level with its highest place.
    bed = Boundary(within.buffer(-growth - 1)).clip(np.concatenate(beds))[0]
    above &= shapely.box(-_WIDEST_MM, bed[..., 1].max(initial=0.0), _WIDEST_MM, _HIGHEST_MM)
    free = (within.buffer(-growth, quad_segs=48) if growth else within) & above
    return _round_the_eye(free)


def _round_the_eye(free: shapely.Geometry) -> shapely.Geometry:
    eye = shapely.Point(EYE_MM)
    parts = [part for part in shapely.get_parts(free) if part.area > 0 and part.distance(eye) < 1e-6]
    largest = max(parts, key=lambda part: part.area, default=shapely.Polygon())
    return shapely.orient_polygons(largest.simplify(1e-3))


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
