"""The finder of rails, applied to a sheet: on a layer that the user names, or on any."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from railclear.formats.dxf.drawing import NO_BLOCK
from railclear.geometry.arrays import Ints
from railclear.survey.drawings.sheet import Cutout, Marker, Sheet, TrackMark
from railclear.survey.rails import Track, find_tracks, held_against_neighbours

BY_SHAPE = Marker("rails", "")
"""Of rails that were found without a layer being named."""
_DRAWN_AS = {
    "points": "points",
    "symbols": "centres of the symbols",
    "triangles": "tips of the triangles",
    "profiles": "tops of the rail heads",
    "blocks": "insertion points of the blocks",
    "line": "ends of the line",
    "surface": "rail heads in the surveyed surface",
}
"""As `Placement.method` has them."""


def find_rails(sheet: Sheet, members: Ints, marker: Marker = BY_SHAPE) -> list[TrackMark]:
    """Every track among the strokes. Whatever else is on a named layer stays structure."""
    strokes = sheet.strokes.take(members)
    named = None if marker == BY_SHAPE else np.ones(len(members), dtype=bool)
    insertions = None
    if named is not None and (strokes.references != NO_BLOCK).any():
        blocks, own = np.unique(strokes.references, return_inverse=True)
        places = [(np.nan,) * 3 if n == NO_BLOCK else sheet.drawing.references[n].position for n in blocks]
        insertions = sheet.view(np.array(places))[own, :2]
    tracks = find_tracks(
        strokes.vertices, strokes.sizes, layers=strokes.layers, named=named, insertions=insertions
    )
    return [_mark(marker, track, members) for track in tracks]


def rails_by_shape(cutouts: Sequence[Cutout]) -> list[list[TrackMark]]:
    """For sections in their order along the line. Those that have such marks already keep them."""
    found = [[mark for mark in cutout.marks if mark.marker == BY_SHAPE] for cutout in cutouts]
    unsearched = [n for n, cutout in enumerate(cutouts) if not found[n] and len(cutout.members)]
    if unsearched:
        parts = [cutouts[n].sheet.strokes.take(cutouts[n].members) for n in unsearched]
        members = np.concatenate([cutouts[n].members for n in unsearched])
        for track in find_tracks(
            np.concatenate([part.vertices[:, :2] for part in parts]),
            np.concatenate([part.sizes for part in parts]),
            layers=np.concatenate([part.layers for part in parts]),
            groups=np.repeat(np.arange(len(parts)), list(map(len, parts))),
        ):
            found[unsearched[track.group]].append(_mark(BY_SHAPE, track, members))
    bases = [cutout.base_mm for cutout in cutouts if cutout.base_mm is not None]
    if len(bases) < len(cutouts):
        return found
    held = held_against_neighbours(
        [
            [replace(mark.track, centre_mm=mark.centre_mm - base) for mark in marks if mark.track]
            for marks, base in zip(found, bases, strict=True)
        ]
    )
    for marks, tracks in zip(found, held, strict=True):
        for n, (mark, track) in enumerate(zip(marks, tracks, strict=True)):
            marks[n] = replace(mark, track=replace(track, centre_mm=mark.centre_mm))
    return found


def _mark(marker: Marker, track: Track, members: Ints) -> TrackMark:
    # The points of a scanned rail stay in the survey, where the check knows them by their place.
    pieces = members[:0] if track.drawn_as == "surface" and marker == BY_SHAPE else members[track.pieces]
    return TrackMark(marker, track.centre_mm, pieces, _DRAWN_AS[track.drawn_as], track.angle_rad, track)
