"""The one finder of rails, for drawings, tables and slices of scans. It goes by shape and knows no names.

    find_tracks(points)                                  # (n, 2) in mm, y up: a table or one slice
    find_tracks(points, groups=slice_of_point)           # many slices in one call, which is far quicker
    find_tracks(vertices, sizes, layers=layer_of_stroke) # a whole sheet; a stroke of one vertex is a point
    find_tracks(vertices, sizes, named=on_rails_layer)   # the user has said which strokes hold the rails

Each gives a list of `Track`, by group and from the left. Tracks may lie anywhere, tilted by up to 10 degrees.
Mixed gauge gives one track for each gauge, with a rail in common. A track that is not `is_sure` may be
something else: it proves neither units nor place by itself.

| Module | Job |
|---|---|
| `marks` | Rails that are drawn on their own: points, symbols, level triangles, profiles |
| `heads` | Rail heads in a surveyed surface, of points or of short lines |
| `support` | How much a pair looks like a track where it stands, and which of overlapping pairs is one |
| `neighbours` | `held_against_neighbours`: the support, revised by the sections before and after |
| `figure`, `columns` | The input, and the index that answers "what is in this box?" |
"""

from railclear.survey.rails.finder import find_tracks
from railclear.survey.rails.neighbours import held_against_neighbours
from railclear.survey.rails.track import GAUGES_MM, Track

__all__ = ["GAUGES_MM", "Track", "find_tracks", "held_against_neighbours"]
