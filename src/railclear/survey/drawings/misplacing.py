"""Signs that the checked place is not the one that was meant."""

import numpy as np

from railclear.geometry.arrays import Floats
from railclear.model.notices import Doubt, Notices
from railclear.model.section import Survey
from railclear.survey.drawings.account import RAIL_NAME
from railclear.survey.drawings.finding import Request
from railclear.survey.drawings.rails import find_rails
from railclear.survey.drawings.repeats import HIGHEST_GROUND_MM, repeats_itself
from railclear.survey.drawings.sheet import Cutout, Marker

_OFF_THE_RAILS_MM, _FAR_OFF_THE_RAILS_MM = 20.0, 50.0
_FAR_MM = 30_000.0
_DEEPEST_FLOOR_MM = 3000.0
_BETWEEN_RAILS_MM = 750.0


def doubts_on_placing(
    cutout: Cutout, centres: Floats, survey: Survey, request: Request, may_be_a_sheet: bool, notices: Notices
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
    is_assumed = not request.ways[0].origin and not cutout.is_level
    if is_assumed and _floor_mm(survey, centres[0]) < -_DEEPEST_FLOOR_MM:
        doubts.append(Doubt.of("place", "origin-above-floor", depth_m=_DEEPEST_FLOOR_MM / 1000))
    for name in survey.layers:
        if RAIL_NAME.search(name) and name in sheet.drawing.layers:
            on_it = cutout.members[sheet.strokes.layers[cutout.members] == sheet.drawing.layers.index(name)]
            rails = [mark.centre_mm for mark in find_rails(sheet, on_it, Marker("rails", name))]
            off_mm = np.linalg.norm(rails - centres[0], axis=1).min() if rails else 0.0
            if off_mm > _FAR_OFF_THE_RAILS_MM and is_assumed:
                doubts.append(Doubt.of("place", "origin-off-rails", layer=name, distance_mm=round(off_mm)))
            elif off_mm > _OFF_THE_RAILS_MM:
                notices.warn("rails-not-used", layer=name)
    return doubts


def _floor_mm(survey: Survey, centre: Floats) -> float:
    """The height of the nearest line or point straight beneath the track, or 0 if there is none."""
    x, y = survey.segments[..., 0] - centre[0], survey.segments[..., 1]
    points = survey.points[np.abs(survey.points[:, 0] - centre[0]) < _BETWEEN_RAILS_MM]
    heights = np.r_[y[x[:, 0] * x[:, 1] <= 0].max(axis=1), points[:, 1]] - centre[1]
    beneath = heights[heights < HIGHEST_GROUND_MM]
    return float(beneath.max()) if len(beneath) else 0.0
