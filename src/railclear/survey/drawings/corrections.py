"""Where a job's `[[corrections]]` overrule what was found in a file."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from railclear.model.notices import Doubt, Notices, Scope
from railclear.model.settings.survey import Correction
from railclear.survey.drawings.finding import Found, Request, Selection, in_box
from railclear.survey.drawings.sheet import Cutout, View
from railclear.survey.drawings.texts import label_of

Corrected = dict[Cutout, list[Correction]]


def cut_out_boxes(found: Found, request: Request) -> Corrected:
    """Make a section of what lies in each box that is said to be one. The others keep the rest."""
    made: Corrected = {}
    for correction in request.corrections:
        if correction.role != "section" or not correction.box or found.cutouts[0].is_level:
            continue
        first = found.cutouts[0].sheet
        drawing, (low, high) = first.drawing, np.sort(np.reshape(correction.box, (2, 2)), axis=0)
        numbers = np.flatnonzero(in_box(drawing, correction.box))
        texts = (
            text for text in drawing.texts if ((low <= text.position[:2]) & (text.position[:2] <= high)).all()
        )
        labels = [label for text in texts if (label := label_of(text))]
        new = Selection.of(drawing, request, numbers).alone(
            first.view, first.view(np.append((low + high) / 2, 0))[:2]
        )
        if not len(new.members):
            continue
        for cutout in found.cutouts:
            is_taken = np.isin(cutout.sheet.numbers, numbers)
            cutout.members = cutout.members[~is_taken[cutout.members]]
            middles = (cutout.sheet.view.to_source(0.0)[:2] @ (*n.centre_mm, 1) for n in cutout.marks)
            cutout.marks = [
                n for n, at in zip(cutout.marks, middles, strict=True) if ((at < low) | (at > high)).any()
            ]
            cutout.labels = [[label for label in source if label not in labels] for source in cutout.labels]
        new.labels, new.name, new.base_mm = [labels], correction.section or "", None
        found.cutouts[:] = [*(cutout for cutout in found.cutouts if len(cutout.members)), new]
        made[new] = [correction]
    return made


def corrected(cutout: Cutout, corrections: list[Correction], request: Request) -> tuple[Cutout, Request]:
    """The section, read again by itself with its own settings."""
    own = request.with_settings(corrections)
    given = {key for correction in corrections for key in correction.settings}
    view, sheet = cutout.sheet.view, cutout.sheet
    if own.options.looking_back != request.options.looking_back:
        view = View(view.axes * [[-1], [1], [1]], view.origin)
    parts = [cutout.members, cutout.ground, *(each.members for each in (*cutout.marks, *cutout.furniture))]  # type: ignore[attr-defined]
    base_mm = np.zeros(2) if cutout.base_mm is None and own.ways[0].origin else cutout.base_mm
    base_mm = base_mm if base_mm is None or view is sheet.view else base_mm * (-1, 1)
    home = view.scales * (own.ways[0].origin or (0.0, 0.0)) + (0 if base_mm is None else base_mm)
    new = Selection.of(sheet.drawing, own, sheet.numbers[np.concatenate(parts)]).alone(view, home)
    new = replace(cutout, sheet=new.sheet, members=new.members, marks=new.marks, furniture=new.furniture)
    new.ground, new.base_mm, new.frame = (
        new.members[:0],
        base_mm,
        cutout.frame if view is sheet.view else None,
    )
    answered = {"line"} if "chainage_m" in given else set()
    if "chainage_m" in given:
        new.chainage_m, new.distance_m, new.labels = own.options.chainage_m, None, []
        new.rivals = [rival for rival in cutout.rivals if rival.about != "line"]
    if given & {"origin", "rails_layer", "axis_layer"}:
        answered.add("place")
    if new.stopped_by and new.stopped_by.denies in answered:
        new.stopped_by = None
    return new, own


def is_among(section: str, names: set[str]) -> bool:
    """Also as `inspect` shows a chainage, with zeros after it, and a section without a name, with its place."""
    spellings = {
        section,
        re.sub(r"(\.\d*[1-9])0+$|\.0+$", r"\1", section),
        re.sub(r"^(#\d+) \(.*\)$", r"\1", section),
    }
    return bool(spellings & (names - {""}))


def doubt_idle(corrections: Sequence[Correction], used: set[int], notices: Notices) -> None:
    """What a correction was to mend may still be wrong, wherever it is."""
    for number, correction in enumerate(corrections, 1):
        if id(correction) not in used:
            notices.fail(Doubt.of("input", "correction-idle", Scope(), number=number))
