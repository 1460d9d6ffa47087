"""What each stroke of one section is taken as."""

import numpy as np

from railclear.geometry.arrays import Floats, Ints
from railclear.messages import Message
from railclear.model.settings.survey import SurveyOptions
from railclear.survey.drawings.account import unsure_among
from railclear.survey.drawings.furniture import may_be_structure
from railclear.survey.drawings.interpretation import Decision
from railclear.survey.drawings.sheet import Cutout, TrackMark
from railclear.survey.layers import matches
from railclear.survey.strays import are_stray

_FURNITURE = {
    "grid": Message("decided:grid"),
    "table": Message("decided:table"),
    "frame": Message("decided:frame"),
}


def roles_in(
    cutout: Cutout, used: list[TrackMark], centres: Floats, options: SurveyOptions, stated: Ints
) -> list[Decision]:
    """Rails of tracks that are not checked stay structure; axis marks never do. `stated` is said to be structure."""
    sheet, layers, roles = cutout.sheet, cutout.sheet.strokes.layers, []

    def decide(role: str, members: Ints, evidence: Message) -> None:
        if len(members):
            roles.append(Decision("role", role, evidence, sheet.numbers[members]))

    members = np.concatenate([cutout.members, cutout.ground])
    for mark in cutout.marks:
        if mark in used or mark.marker.kind == "axis":
            role = "rails" if mark.marker.kind == "rails" else "axis mark"
            decide(role, mark.members, Message("decided:marks-track"))
        else:
            members = np.append(members, sheet.structure_among(mark.members, used))
    if len(stated):
        decide("structure", stated, Message("decided:corrected"))
        members = members[~np.isin(members, stated)]
    if options.stray_mm and len(points := members[sheet.strokes.sizes[members] == 1]):
        segments = sheet.strokes.take(members).segments()
        stray = points[are_stray(sheet.strokes.low[points, :2], segments, options.stray_mm)]
        decide("stray point", stray, Message("decided:stray", distance_mm=options.stray_mm))
        members = members[~np.isin(members, stray)]

    if len(sheet.drawing.unshown) or len(sheet.drawing.frozen):
        is_frozen = np.isin(sheet.numbers[members], sheet.drawing.frozen)
        # With nothing else in the section, a frozen block is what the user means to check.
        is_unshown = np.isin(sheet.numbers[members], sheet.drawing.unshown) | (is_frozen & ~is_frozen.all())
        is_unshown &= ~np.array([matches(name, options.layers) for name in sheet.drawing.layers])[
            layers[members]
        ]
        decide("doubtful", members[is_unshown], Message("decided:unshown"))
        members = members[~is_unshown]
    present = np.flatnonzero(np.bincount(layers[members])).tolist()
    if unsure := unsure_among(present, sheet.drawing, options, cutout.name):
        is_unsure = np.isin(layers[members], unsure)
        decide("doubtful", members[is_unsure], Message("decided:layer-doubtful"))
        members = members[~is_unsure]
    is_ground = np.isin(members, cutout.ground)
    decide("structure", members[~is_ground], Message("decided:structure"))
    decide("ground", members[is_ground], Message("decided:ground"))

    kept = [
        n
        for n in cutout.furniture
        if len(centres) and (options.split == "none" or may_be_structure(n, cutout, centres))
    ]
    if kept:
        near = np.setdiff1d(np.concatenate([piece.members for piece in kept]), stated)
        is_named = np.array(
            [matches(sheet.drawing.layers[n], options.layers) for n in layers[near]], dtype=bool
        )
        decide("structure", near[is_named], Message("decided:structure"))
        decide("doubtful frame", near[~is_named], Message("decided:frame-near"))
    return roles


def furniture_roles(cutouts: list[Cutout]) -> list[Decision]:
    """Of all that looks like furniture, each stroke once. A section may keep some of it as doubtful."""
    roles, taken = [], np.empty(0, dtype=np.int64)
    rival = Decision("role", "structure", Message("decided:furniture-rival"))
    for kind, evidence in _FURNITURE.items():
        own = [each.sheet.numbers[n.members] for each in cutouts for n in each.furniture if n.kind == kind]
        if own:
            roles.append(Decision("role", kind, evidence, np.setdiff1d(np.concatenate(own), taken), (rival,)))
            taken = np.append(taken, roles[-1].strokes)
    return roles
