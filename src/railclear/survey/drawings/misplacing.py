"""Signs that the checked place is not the one that was meant."""

from collections.abc import Callable

import numpy as np

from railclear.geometry.arrays import Floats
from railclear.model.notices import Doubt, Notices
from railclear.model.section import Survey
from railclear.survey.drawings.repeats import HIGHEST_GROUND_MM, repeats_itself
from railclear.survey.drawings.sheet import Cutout

_FAR_MM = 30_000.0
_DEEPEST_FLOOR_MM = 3000.0
_BETWEEN_RAILS_MM = 750.0
_DEEPEST_BED_MM, _HIGHEST_BED_MM = 700.0, 50.0
_LEAST_OPENING_MM = 3500.0


def doubts_on_placing(
    cutout: Cutout,
    ground: str,
    centres: Floats,
    survey_of: Callable[[], Survey],
    may_be_a_sheet: bool,
    notices: Notices,
) -> list[Doubt]:
    """Why the section cannot be clear. Weaker signs are only warned of."""
    if not len(cutout.members):
        return []
    sheet, doubts = cutout.sheet, []
    low, high = sheet.strokes.low[cutout.members, :2], sheet.strokes.high[cutout.members, :2]
    is_far = ((low > centres.max(axis=0) + _FAR_MM) | (high < centres.min(axis=0) - _FAR_MM)).any(axis=1)
    if is_far.any() and not is_far.all():
        notices.warn("far-geometry", distance_m=_FAR_MM / 1000)
    if sheet.on_marker:
        return []
    if may_be_a_sheet and len(centres) == 1 and not cutout.doubts and repeats_itself(cutout, centres[0]):
        doubts.append(Doubt.of("input", "sections-unsplit.repeated"))
    if ground == "assumed" and not cutout.is_level:
        survey = survey_of()
        heights = _heights_mm(survey.points, survey.segments, centres[0])
        beneath = heights[heights < HIGHEST_GROUND_MM]
        if len(beneath) and beneath.max() < -_DEEPEST_FLOOR_MM:
            doubts.append(Doubt.of("place", "origin-above-floor", depth_m=_DEEPEST_FLOOR_MM / 1000))
        elif (
            low[:, 1].min() - centres[0, 1] > HIGHEST_GROUND_MM
            and (np.diff(np.sort(heights)) > _LEAST_OPENING_MM).any()
        ):
            doubts.append(
                Doubt.of("place", "origin-below-ground", depth_m=round(float(heights.min()) / 1000, 1))
            )
    return doubts


def is_within(cutout: Cutout, place_mm: Floats) -> bool:
    """Whether a track could lie there at all, as it could not at the origin of a sheet or of a national grid."""
    low, high = cutout.box()
    is_across = low[0] - _FAR_MM / 6 < place_mm[0] < high[0] + _FAR_MM / 6
    return bool(is_across and low[1] - HIGHEST_GROUND_MM < place_mm[1] < high[1] + HIGHEST_GROUND_MM)


def has_floor_at(cutout: Cutout, place_mm: Floats) -> bool:
    """Whether something lies just beneath the place, as a bed does beneath a track."""
    heights = _heights_over_mm(cutout, place_mm)
    return bool(((heights > -_DEEPEST_BED_MM) & (heights <= 0)).any())


def could_be_a_track(cutout: Cutout, place_mm: Floats) -> bool:
    """Whether the place is at the foot of the section, and neither in the ground nor in a platform."""
    heights = _heights_over_mm(cutout, place_mm)
    ground = heights[heights < HIGHEST_GROUND_MM]
    foot_mm = np.median(ground) if len(ground) > 2 else ground.max(initial=cutout.box()[0][1] - place_mm[1])
    return bool(-_DEEPEST_BED_MM < foot_mm < _HIGHEST_BED_MM)


def _heights_over_mm(cutout: Cutout, place_mm: Floats) -> Floats:
    strokes = cutout.sheet.strokes.take(cutout.members)
    return _heights_mm(strokes.low[strokes.sizes == 1, :2], strokes.segments(), place_mm)


def _heights_mm(points: Floats, segments: Floats, centre: Floats) -> Floats:
    """Of the lines and points straight over and beneath the track."""
    x, y = segments[..., 0] - centre[0], segments[..., 1]
    near = points[np.abs(points[:, 0] - centre[0]) < _BETWEEN_RAILS_MM]
    return np.r_[y[x[:, 0] * x[:, 1] <= 0].max(axis=1), near[:, 1]] - centre[1]
