"""Which section each chainage text belongs to."""

import numpy as np
import shapely

from railclear.formats.dxf.drawing import Text
from railclear.geometry.arrays import Floats
from railclear.survey.drawings.boxes import as_shapes
from railclear.survey.drawings.labels import Label, Trust, parse_label

_SIDES = ((1, -1), (1, 1), (0, -1), (0, 1))
"""Axis and sign: below, above, left and right of the section."""


def label_of(text: Text) -> Label | None:
    """An attribute's tag may say that its number is a chainage. With another tag, it is something else."""
    label = parse_label(text.content)
    if not text.tag or (label and label.trust == Trust.MARKED):
        return label
    tag = text.tag.casefold()
    if tag.endswith("_km"):
        tagged = parse_label(f"km {text.content}")
    elif tag.endswith("_m"):
        tagged = parse_label(f"{tag[:-2]} {text.content} m")
    else:
        tagged = parse_label(f"{tag} {text.content}")
    return tagged or (label and label._replace(trust=Trust.FAINT))


def labels_near(labels: list[Label], places: Floats, low: Floats, high: Floats) -> list[list[Label]]:
    """The labels of each box. Each goes to the nearest, unless the drawing clearly keeps them on one side."""
    found: list[list[Label]] = [[] for _ in low]
    trusts = np.array([label.trust for label in labels])
    reach = float(np.median((high - low).max(axis=1)))
    tree = shapely.STRtree(as_shapes(low, high))
    for trust in np.unique(trusts):
        own = np.flatnonzero(trusts == trust)
        if len(low) == 1 and trust == Trust.MARKED:
            text, box = own, np.zeros(len(own), dtype=np.int64)
        else:
            text, box = tree.query(shapely.points(places[own]), "dwithin", reach)
            text = own[text]
        beyond = np.maximum(np.maximum(low[box] - places[text], places[text] - high[box]), 0)
        off_centre = places[text] - (low[box] + high[box]) / 2
        order = np.lexsort((np.hypot(*off_centre.T), np.hypot(*beyond.T), text))
        text, box, off_centre = text[order], box[order], off_centre[order]
        choices = []
        for allowed in [np.ones(len(text), dtype=bool), *(off_centre[:, a] * sign > 0 for a, sign in _SIDES)]:
            chosen, first = np.unique(text[allowed], return_index=True)
            pairs = list(zip(chosen.tolist(), box[allowed][first].tolist(), strict=True))
            counts = np.bincount([b for _, b in {(labels[t].value, b) for t, b in pairs}], minlength=len(low))
            choices.append((pairs, bool((counts == 1).all()) and len(pairs) == len(set(text.tolist()))))
        for t, b in next((pairs for pairs, is_one_each in choices if is_one_each), choices[0][0]):
            found[b].append(labels[t])
    return found
