"""The geometry of one section that is held against the gauge."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from railclear.geometry.arrays import Floats, Ints
from railclear.model.section import LeftOut, Survey
from railclear.model.settings.survey import SurveyOptions
from railclear.survey.drawings.account import unsure_among
from railclear.survey.drawings.sheet import Cutout, TrackMark
from railclear.survey.layers import matches
from railclear.survey.strays import are_stray

_AS_FRAME = " (frame)"
_GROUND_REACH_MM = 5000.0


class Structure(NamedTuple):
    survey: Survey
    left_out: tuple[LeftOut, ...]
    strays: int
    has_unsure_frames: bool


def structure_of(
    cutout: Cutout, used: list[TrackMark], frames: Ints, centres: Floats, options: SurveyOptions
) -> Structure:
    """The structure. Rails of tracks that are not checked stay in it; axis marks never do."""
    sheet, names = cutout.sheet, cutout.sheet.drawing.layers
    gone: Counter[tuple[int, str]] = Counter()
    members = np.concatenate([cutout.members, cutout.ground])
    for mark in cutout.marks:
        if mark in used or mark.marker.kind == "axis":
            reason = "rails" if mark.marker.kind == "rails" else "axis mark"
            gone.update((layer, reason) for layer in sheet.strokes.layers[mark.members].tolist())
        else:
            members = np.append(members, sheet.structure_among(mark.members, used))
    strokes = sheet.strokes.take(np.append(members, frames))
    is_point = strokes.sizes == 1
    points, segments = strokes.vertices[strokes.starts[is_point], :2], strokes.segments()
    # Frames get a layer of their own, since they often share one with the section.
    as_frame = np.arange(len(strokes)) >= len(members)
    present, layers = np.unique(strokes.layers + len(names) * as_frame, return_inverse=True)
    point_layers, segment_layers = layers[is_point], np.repeat(layers, strokes.sizes - 1)
    if len(cutout.ground):
        span = np.append(
            np.array(cutout.box())[:, 0], centres[:, 0] + np.array([[-1], [1]]) * _GROUND_REACH_MM
        )
        is_here = (segments[..., 0].max(axis=1) >= span.min()) & (segments[..., 0].min(axis=1) <= span.max())
        segments, segment_layers = segments[is_here], segment_layers[is_here]
    stray = np.zeros(len(points), dtype=bool)
    if options.stray_mm and len(points):
        stray = are_stray(points, segments, options.stray_mm)
        gone.update((layer, "stray point") for layer in present[point_layers[stray]].tolist())
        points, point_layers = points[~stray], point_layers[~stray]
    plain, framing = present[present < len(names)].tolist(), present[present >= len(names)] - len(names)
    unsure = [plain.index(layer) for layer in unsure_among(plain, sheet.drawing, options, cutout.name)]
    unsure_frames = [
        n for n, layer in enumerate(framing, len(plain)) if not matches(names[layer], options.layers)
    ]
    own_names = (*(names[layer] for layer in plain), *(names[layer] + _AS_FRAME for layer in framing))
    survey = Survey(
        points, point_layers, segments, segment_layers, own_names or ("0",), (*unsure, *unsure_frames)
    )
    left_out = tuple(LeftOut(names[layer], reason, count) for (layer, reason), count in gone.items())
    return Structure(survey, left_out, int(stray.sum()), bool(unsure_frames))
