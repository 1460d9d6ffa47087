"""`railclear cut`: what has to be removed for a wanted margin."""

from itertools import groupby
from typing import Literal

import numpy as np
import shapely

from railclear.check.encroachments import depth_in_wall_mm
from railclear.check.margins import Group, groups, measure
from railclear.check.pieces import Sorted, sort_survey
from railclear.check.placing import Placed
from railclear.geometry.arrays import Floats
from railclear.geometry.boundary import boundary_of
from railclear.model.document import Record, notice_fields
from railclear.model.gauge import Gauge
from railclear.model.geometry_fields import Shape
from railclear.model.results import Encroachment, SectionResult
from railclear.model.settings.criteria import Criteria
from railclear.model.settings.studies import Wanted
from railclear.model.verdict import Status, doubts_for_study, once_cut, overall, passes
from railclear.progress import Progress, silent
from railclear.studies.shadows import closed_up, shadow_of
from railclear.studies.study import (
    Answer,
    AtSection,
    Study,
    deciding,
    least_margin,
    placed_by_id,
    status_of,
    warn_of_rivals,
)

LONGEST_GAP_M = 100.0
"""Sections further apart are taken to belong to different structures."""


class CutSection(AtSection):
    complete: bool
    """If not, more may have to go than was surveyed."""
    area_m2: float
    depth_mm: float
    """How far the gauge with its margin lies behind the wall, at right angles to that."""
    sides: list[str]
    layers: list[str]
    margin_before_mm: float | None
    cut_mm: Shape | None = None
    """In the frame of the first track."""


class CutRun(Record):
    """Consecutive sections that need a cut."""

    sections: list[str]
    from_chainage_m: float | None
    to_chainage_m: float | None
    length_m: float | None
    """Each section stands for the track half-way to its neighbours."""
    volume_m3: float | None
    greatest_area_m2: float
    greatest_depth_mm: float


class Cut(Answer):
    kind: Literal["cut"] = "cut"
    wanted_margin_mm: float
    volume_m3: float | None
    """None if a run has no length."""
    runs: list[CutRun]
    sections: list[CutSection]


def rock_to_cut(study: Study, wanted: Wanted, progress: Progress = silent) -> Cut:
    notices, before = study.notices(), study.results.sections
    placed = placed_by_id(study.sections.values(), study.setup)
    sections: list[CutSection] = []
    for each in before:
        progress("Measuring the cut", len(sections), len(before))
        sections.append(_section(each, placed.get(each.id), wanted.margin_mm))
        warn_of_rivals(each, wanted.margin_mm, notices)
    runs = _runs(before, sections)
    volumes = [run.volume_m3 for run in runs if run.volume_m3 is not None]
    if runs:
        notices.assume("cut-theoretical")
    if len(volumes) < len(runs):
        notices.warn("volume-unknown", gap_m=LONGEST_GAP_M)
    return Cut(
        **notice_fields(notices),
        status=overall((_status_after(each, wanted.margin_mm) for each in before), notices.errors),
        wanted_margin_mm=wanted.margin_mm,
        volume_m3=sum(volumes) if len(volumes) == len(runs) else None,
        runs=runs,
        sections=sections,
    )


def _status_after(before: SectionResult, wanted_mm: float) -> Status:
    """The cut is that of the best-supported reading, so a rival that needs one too leaves it open."""
    return once_cut(status_of(before, wanted_mm), doubts_for_study(before, wanted_mm))


def _section(before: SectionResult, placed: Placed | None, wanted_mm: float) -> CutSection:
    margin = least_margin(before)
    found: list[Encroachment] = []
    areas, depths = [], []
    if placed is not None and margin is not None and margin < wanted_mm:
        # A wanted margin widens every zone just as a survey uncertainty does.
        growth = placed.criteria.uncertainty_mm + wanted_mm
        criteria = placed.criteria.model_copy(update={"uncertainty_mm": growth})
        for assignment, view in zip(placed.assignments, before.tracks, strict=True):
            survey = sort_survey(placed.section.survey, view, criteria)
            for result in deciding(before, view.track, view.profile):
                own, shapes, depth_mm = _in_zone(survey, assignment.gauge, result.zone, criteria)
                found += own
                depths.append(depth_mm)
                areas += [shapely.transform(each, view.to_sheet) for each in shapes]
    cut = shapely.transform(shapely.union_all(areas), before.tracks[0].from_sheet) if areas else None
    return CutSection(
        id=before.id,
        chainage_m=before.chainage_m,
        complete=passes(_status_after(before, wanted_mm)),
        area_m2=0.0 if cut is None else cut.area / 1e6,
        depth_mm=max(depths, default=0.0),
        sides=list(dict.fromkeys(each.side for each in found)),
        layers=list(dict.fromkeys(layer for each in found for layer in each.layers)),
        margin_before_mm=margin,
        cut_mm=cut,
    )


def _in_zone(
    survey: Sorted, gauge: Gauge, name: str, criteria: Criteria
) -> tuple[list[Encroachment], list[shapely.Geometry], float]:
    """What enters one zone, the rock that has to go for it, and how deep that is."""
    zone = gauge.zones[name]
    found = measure(survey, zone, gauge.cant_angle_rad, criteria).encroachments
    shapes = [each.cut_off_mm for each in found if _is_closed(each)]
    depths = [each.normal_depth_mm or each.depth_mm for each in found]
    if loose := [each.intrusion_mm for each in found if not _is_closed(each)]:
        for group in groups(survey, zone, gauge.cant_angle_rad, criteria):
            for shape, depth_mm in _behind(group, loose, criteria.uncertainty_mm, criteria.gap_mm):
                shapes.append(shape)
                depths.append(depth_mm)
    return found, shapes, max(depths, default=0.0)


def _is_closed(found: Encroachment) -> bool:
    """Whether it is all lines, which cut a piece off the zone."""
    dimensions = shapely.get_dimensions(shapely.get_parts(found.intrusion_mm))
    return found.cut_off_mm is not None and (dimensions == 1).all()


def _behind(
    group: Group, intrusions: list[shapely.Geometry], growth_mm: float, gap_mm: float
) -> list[tuple[shapely.Geometry, float]]:
    """Points and loose ends enclose nothing, so what lies behind them is taken for rock."""
    shapes = []
    for pieces in (group.near, group.entering):
        if len(pieces) and not group.shape.is_empty:
            zone, lines = boundary_of(group.shape, growth_mm).shape, closed_up(pieces.segments, gap_mm)
            shadow = shadow_of(lines[shapely.intersects(zone, shapely.linestrings(lines))])
            parts = shapely.get_parts(shadow & zone)
            touching = shapely.dwithin(parts, shapely.GeometryCollection(intrusions), 1.0)
            grown, wall = boundary_of(group.shape, growth_mm), shapely.multilinestrings(lines)
            rocks = parts[touching & (shapely.area(parts) > 0)]
            shapes += [(rock, depth_in_wall_mm(grown, rock, wall)) for rock in rocks]
    return shapes


def _runs(before: list[SectionResult], sections: list[CutSection]) -> list[CutRun]:
    gaps = np.diff(np.array([each.distance_m for each in before], dtype=np.float64))
    joined = gaps <= LONGEST_GAP_M
    halves = np.pad(np.where(joined, gaps / 2, 0.0), 1)
    share, structure = halves[:-1] + halves[1:], np.r_[0, np.cumsum(~joined)]
    stretches = groupby(range(len(sections)), lambda i: (structure[i], sections[i].depth_mm > 0))
    runs = [list(indices) for (_, needed), indices in stretches if needed]
    return [_run([sections[i] for i in run], share[run]) for run in runs]


def _run(sections: list[CutSection], share_m: Floats) -> CutRun:
    areas, length = [each.area_m2 for each in sections], float(share_m.sum())
    return CutRun(
        sections=[each.id for each in sections],
        from_chainage_m=sections[0].chainage_m,
        to_chainage_m=sections[-1].chainage_m,
        length_m=length or None,
        volume_m3=float(share_m @ areas) if length else None,
        greatest_area_m2=max(areas),
        greatest_depth_mm=max(each.depth_mm for each in sections),
    )
