"""From points and strokes to tracks."""

from dataclasses import replace

import numpy as np

from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.survey.rails.figure import Figure
from railclear.survey.rails.heads import surveyed_tracks
from railclear.survey.rails.marks import lines_across, marked_tracks
from railclear.survey.rails.support import distinct, in_context
from railclear.survey.rails.track import HEAD_MM, Track


def find_tracks(
    vertices: Floats,
    sizes: Ints | None = None,
    *,
    layers: Ints | None = None,
    groups: Ints | None = None,
    named: Bools | None = None,
    insertions: Floats | None = None,
    with_marks: bool = True,
) -> list[Track]:
    """The tracks among finite `vertices` (v, 2) in mm. A third coordinate is ignored.

    The other arrays have one entry a stroke:

    - `sizes`: how many of the vertices, end to end, each has. Without it all are points.
    - `layers`: numbers that keep a mark apart from what it touches.
    - `groups`: numbers from 0, for sections or slices that share coordinates. Each is searched by itself.
    - `named`: those that the user says hold the rails. No others are looked at, and any pair there is sure.
    - `insertions`: where its block is inserted, or NaN. That is the rail top of a named block of no known shape.

    A scan has no drawn marks, and looking for them in it takes longer than all the rest.
    """
    sizes = np.ones(len(vertices), dtype=np.int64) if sizes is None else sizes
    layers, groups = (
        np.zeros_like(sizes) if each is None else each.astype(np.int64) for each in (layers, groups)
    )
    figure = Figure(np.asarray(vertices[:, :2], dtype=np.float64), sizes, layers, groups)
    if named is not None:
        tracks = _among_named(figure, np.flatnonzero(named), insertions)
    elif len(sizes):
        marked = marked_tracks(figure, False) if with_marks else []
        tracks = distinct(
            in_context(marked + _without_symbols(surveyed_tracks(figure), marked), figure), False
        )
    else:
        tracks = []
    return sorted(tracks, key=lambda track: (track.group, track.centre_mm[0]))


def _without_symbols(surveyed: list[Track], marked: list[Track]) -> list[Track]:
    """The top of a drawn circle looks like a rail head."""
    if not surveyed or not (symbols := [(*n.centre_mm, n.group) for n in marked if n.drawn_as == "symbols"]):
        return surveyed
    places, reach = np.array(symbols), (HEAD_MM / 2, HEAD_MM, 0)
    return [n for n in surveyed if not (np.abs(places - (*n.centre_mm, n.group)) <= reach).all(axis=1).any()]


def _among_named(figure: Figure, strokes: Ints, insertions: Floats | None) -> list[Track]:
    if not len(strokes):
        return []
    own = figure.take(strokes)
    own = replace(own, layers=np.zeros_like(own.layers))
    insertions = None if insertions is None else insertions[strokes]
    marked = [replace(track, support=1.0) for track in marked_tracks(own, True, insertions)]
    tracks = distinct(marked + [t for t in surveyed_tracks(own) if t.is_sure], True)
    found = {track.group for track in tracks}
    tracks += [track for track in lines_across(own) if track.group not in found]
    return [replace(track, pieces=strokes[track.pieces]) for track in tracks]
