"""From an interpretation to sections that can be checked. Nothing is decided here."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from railclear.formats.dxf.drawing import Drawing, Strokes
from railclear.model.section import LeftOut, Section, Survey
from railclear.survey.drawings.interpretation import (
    CHECKED_ROLES,
    SURE_ROLES,
    Decision,
    Interpretation,
    Reading,
)
from railclear.survey.drawings.sheet import View
from railclear.survey.drawings.sources import Source


def apply(source: Source, interpretation: Interpretation) -> list[Section]:
    drawing = source.flattened(interpretation.unit_mm)
    return [
        Section(
            id=each.id,
            name=each.name,
            survey=survey_of(drawing, each.view, each.roles, each.span_mm),
            source=str(source.path),
            chainage_m=each.chainage_m,
            distance_m=each.distance_m,
            frame=each.frame,
            placements=each.placements,
            to_source=each.view.to_source(each.depth_mm),
            source_units=interpretation.units.value,
            left_out=_left_out(drawing, each),
            evidence=each.evidence,
            doubts=each.doubts,
            rivals=each.rivals,
        )
        for each in interpretation.sections
    ]


def survey_of(
    drawing: Drawing, view: View, roles: Sequence[Decision], span_mm: tuple[float, float]
) -> Survey:
    """The geometry that is held against the gauge."""
    checked = [role for role in roles if role.value in CHECKED_ROLES]
    strokes = strokes_of(drawing, view, checked)
    own = np.repeat([CHECKED_ROLES.index(n.value) for n in checked], [len(n.strokes) for n in checked])
    # Doubt goes by layer, so doubtful strokes get a layer of their own.
    count, kind = len(drawing.layers), np.maximum(own - len(SURE_ROLES) + 1, 0).astype(np.int64)
    present, layers = np.unique(strokes.layers + count * kind, return_inverse=True)
    kinds, numbers = (each.tolist() for each in np.divmod(present, count))
    names = [
        drawing.layers[number] + ("", " (doubtful)" * (number in present), " (frame)")[kind]
        for kind, number in zip(kinds, numbers, strict=True)
    ]
    is_point, segments = strokes.sizes == 1, strokes.segments()
    segment_layers = np.repeat(layers, strokes.sizes - 1)
    if (is_ground := own == CHECKED_ROLES.index("ground")).any():
        is_beyond = (segments[..., 0].max(axis=1) < span_mm[0]) | (segments[..., 0].min(axis=1) > span_mm[1])
        is_here = ~(is_beyond & np.repeat(is_ground, strokes.sizes - 1))
        segments, segment_layers = segments[is_here], segment_layers[is_here]
    points, unsure = strokes.vertices[strokes.starts[is_point], :2], np.flatnonzero(kinds).tolist()
    return Survey(points, layers[is_point], segments, segment_layers, tuple(names) or ("0",), tuple(unsure))


def strokes_of(drawing: Drawing, view: View, roles: Iterable[Decision]) -> Strokes:
    """On the sheet, role after role."""
    strokes = drawing.strokes.take(np.concatenate([np.empty(0, np.int64), *(n.strokes for n in roles)]))
    return strokes.with_vertices(view(strokes.vertices))


def count_left_out(drawing: Drawing, roles: Iterable[Decision]) -> Counter[tuple[str, str]]:
    """By layer name and reason."""
    return Counter(
        (drawing.layers[layer], role.value)
        for role in roles
        if role.value not in CHECKED_ROLES
        for layer in drawing.strokes.layers[role.strokes].tolist()
    )


def _left_out(drawing: Drawing, reading: Reading) -> tuple[LeftOut, ...]:
    return tuple(LeftOut(*key, count) for key, count in count_left_out(drawing, reading.roles).items())
