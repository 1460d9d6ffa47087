"""Rails that are drawn on their own: as points, symbols, level triangles or profiles."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.geometry.frames import to_level, to_track
from railclear.geometry.groups import components
from railclear.survey.rails.columns import Columns, greatest, least, runs
from railclear.survey.rails.figure import Figure
from railclear.survey.rails.track import HEAD_MM, DrawnAs, Track, can_pair, nominal_of, pairs_among, slope_of

LARGEST_MM = 400.0
_LINK_MM = 80.0
_SAME_MM = 0.5
_HEAD_DEPTH_MM, _WIDEST_HEAD_MM = 35.0, 100.0
_ERROR_MM = 1.0
_PLAIN_BAR = 0.65
"""The likeness of an upright bar with no web."""
_ROW_MM, _THIRD_RAIL_MM = 60.0, 480.0
_TO_EDGE_MM = (HEAD_MM / 2, 14.0)
"""From the top of a rail to its running edge."""
_WALL_OVER_MM = (-200.0, 200.0), (_ROW_MM, 600.0)


class _Shape(NamedTuple):
    drawn_as: DrawnAs
    outline: Floats
    """One vertex, where that is the top of the rail."""
    likeness: float


@dataclass(frozen=True, eq=False)
class _Marks:
    """Small things that stand alone on their layer. The strokes of each are one run of `strokes`."""

    strokes: Ints
    sizes: Ints
    low: Floats
    high: Floats


def marked_tracks(figure: Figure, is_named: bool, insertions: Floats | None = None) -> list[Track]:
    """Their support is that of their shapes and spacing alone."""
    marks = _marks(figure)
    starts = np.cumsum(marks.sizes) - marks.sizes
    first = marks.strokes[starts]
    middles, groups = (marks.low + marks.high) / 2, figure.groups[first]
    is_point = (marks.high - marks.low).max(axis=1) < _SAME_MM
    families = groups * 2 + is_point * (not is_named)
    left, right = pairs_among(middles, families, 0.0 if is_point.all() else 2 * _LINK_MM)
    if not is_named:
        alone = ~_in_a_row(middles, marks.high - marks.low, groups, figure.layers[first], left, right)
        left, right = left[alone], right[alone]

    def strokes_of(mark: int) -> Ints:
        return marks.strokes[starts[mark] : starts[mark] + marks.sizes[mark]]

    known: dict[bytes, _Shape] = {}
    shapes: dict[int, _Shape] = {}
    for n in np.union1d(left, right).tolist():
        lines = [figure.vertices[figure.starts[s] :][: figure.sizes[s]] - marks.low[n] for s in strokes_of(n)]
        key = b"|".join(line.round(3).tobytes() for line in lines)
        shape = known[key] = known.get(key) or _shape(lines)
        shapes[n] = shape._replace(outline=shape.outline + marks.low[n])
        if insertions is not None and shape.drawn_as == "profiles" and shape.likeness < _PLAIN_BAR:
            at = insertions[strokes_of(n)]
            is_near = (marks.low[n] - _LINK_MM <= at[0]) & (at[0] <= marks.high[n] + _LINK_MM)
            if is_near.all() and (at == at[0]).all():
                shapes[n] = _Shape("blocks", at[:1], 1.0)
    pairs = [
        (a, b)
        for a, b in zip(left.tolist(), right.tolist(), strict=True)
        if shapes[a].likeness
        and shapes[b].likeness
        and (is_named or shapes[a].drawn_as == shapes[b].drawn_as)
    ]
    if not pairs:
        return []
    tops, widths = _tops([shapes[n].outline for pair in pairs for n in pair])
    spacings, angles = np.linalg.norm(tops[:, 1] - tops[:, 0], axis=1), slope_of(tops[:, 0], tops[:, 1])
    nominals, centres = nominal_of(spacings), tops.mean(axis=1)
    # Marks stand on the running edges or on the middles of the heads; other spacings are likelier chance.
    beyond = spacings - nominals
    is_usual = (np.abs(beyond - 5) <= 12) | (np.abs(beyond - HEAD_MM - 5) <= 28)
    tracks = []
    for n in np.flatnonzero(can_pair(tops[:, 0], tops[:, 1])).tolist():
        a, b = pairs[n]
        likeness = min(shapes[a].likeness, shapes[b].likeness)
        shows_edges = shapes[a].drawn_as == shapes[b].drawn_as == "profiles" and likeness == 1
        tracks.append(
            Track(
                centres[n],
                float(angles[n]),
                float(nominals[n]),
                float(spacings[n]),
                float(spacings[n] - widths[n].mean()) if shows_edges else None,
                _ERROR_MM,
                _ERROR_MM,
                np.concatenate([strokes_of(a), strokes_of(b)]),
                shapes[a].drawn_as,
                likeness * (1.0 if is_usual[n] else 0.7),
                int(groups[a]),
            )
        )
    return tracks


def lines_across(figure: Figure) -> list[Track]:
    """A line from one rail top to the other. Only a named layer can tell it from any other line."""
    lines = np.flatnonzero(figure.sizes == 2)
    ends = figure.vertices[figure.starts[lines, None] + (0, 1)]
    ends = np.where((ends[:, 0, 0] > ends[:, 1, 0])[:, None, None], ends[:, ::-1], ends)
    spacings, angles = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1), slope_of(ends[:, 0], ends[:, 1])
    nominals = nominal_of(spacings)
    return [
        Track(
            ends[n].mean(axis=0),
            float(angles[n]),
            float(nominals[n]),
            float(spacings[n]),
            None,
            _ERROR_MM,
            _ERROR_MM,
            lines[n : n + 1],
            "line",
            1.0,
            int(figure.groups[lines[n]]),
        )
        for n in np.flatnonzero(can_pair(ends[:, 0], ends[:, 1]))
    ]


def _marks(figure: Figure) -> _Marks:
    families = figure.groups * (figure.layers.max() + 1) + figure.layers
    # Strokes that follow on each other are one chain. That rules out an outline in pieces at little cost.
    follows = (figure.steps_mm[figure.starts[1:] - 1] <= _LINK_MM) & (families[1:] == families[:-1])
    heads = np.flatnonzero(np.append(True, ~follows))
    low, high = (each.reduceat(figure.vertices, figure.starts[heads]) for each in (np.minimum, np.maximum))
    small = np.flatnonzero((high - low).max(axis=1) <= LARGEST_MM)
    lengths = np.diff(heads, append=len(families))[small]
    heads, low, high = heads[small], low[small], high[small]
    cluster = _touching(low, high, np.unique(families[heads], return_inverse=True)[1])
    count = int(cluster.max(initial=-1)) + 1
    low, high = (
        np.column_stack([end(corner[:, n], cluster, count) for n in (0, 1)])
        for end, corner in ((least, low), (greatest, high))
    )
    fits = (high - low).max(axis=1) <= LARGEST_MM
    kept = np.flatnonzero(fits[cluster])
    kept = kept[np.argsort(cluster[kept], kind="stable")]
    sizes = np.bincount(cluster, lengths, count).astype(np.int64)
    return _Marks(runs(heads[kept], lengths[kept])[1], sizes[fits], low[fits], high[fits])


def _touching(low: Floats, high: Floats, families: Ints) -> Ints:
    """Numbers the clusters of boxes that share a cell of a grid, once they are grown by half a cell."""
    if not len(low):
        return np.empty(0, dtype=np.int64)
    cell = _LINK_MM / 2
    first, last = (np.floor(corner / cell).astype(np.int64) for corner in (low - cell / 2, high + cell / 2))
    spans = last - first + 1
    box, n = runs(np.zeros(len(low), dtype=np.int64), spans.prod(axis=1))
    # A hash of the cell. It may overflow, and does not collide within any real sheet.
    keys = (
        (first[box, 0] + n // spans[box, 1]) * 1_000_000_007 + first[box, 1] + n % spans[box, 1]
    ) * 998_244_353 + families[box]
    order = np.argsort(keys)
    shared = np.flatnonzero(np.diff(keys[order]) == 0)
    return np.unique(components(len(low), box[order[shared]], box[order[shared + 1]]), return_inverse=True)[1]


def _in_a_row(middles: Floats, sizes: Floats, groups: Ints, layers: Ints, left: Ints, right: Ints) -> Bools:
    """Whether a pair has more of its like in line with it than a track has, as on a floor, an arch or a grid."""
    families = groups * (layers.max(initial=0) + 1) + layers
    centres, angles = (middles[left] + middles[right]) / 2, slope_of(middles[left], middles[right])
    index = Columns(middles, np.unique(families, return_inverse=True)[1], width_mm=1000.0)
    pair, other = index.within(centres, index.groups[left], (-2800, 2800), (-600, 1500))
    is_like = np.abs(sizes[other] - sizes[left[pair]]).max(axis=1) < _ROW_MM / 2
    is_like &= (other != left[pair]) & (other != right[pair])
    pair, other = pair[is_like], other[is_like]
    x, y = to_track(middles[other] - centres[pair], angles[pair]).T
    half = np.linalg.norm(middles[right] - middles[left], axis=1)[pair] / 2
    outside = np.abs(x) - half
    in_line = (np.abs(y) < _ROW_MM) & (outside < 2 * half + _ROW_MM) & (np.abs(x) > _ROW_MM)
    is_rail = in_line & (np.abs(outside) < _THIRD_RAIL_MM)
    # A wall beside the track passes through the height of the rails too.
    far = np.flatnonzero(in_line & ~is_rail)
    each, own = np.unique(other[far], return_inverse=True)
    over = index.within(middles[each], index.groups[each], *_WALL_OVER_MM)[0]
    in_line[far[np.isin(own, over)]] = False
    is_over = (y >= _ROW_MM) & (y < 1200) & (outside < _ROW_MM) & (np.abs(x) > _ROW_MM)
    is_crowded = np.bincount(pair, is_rail + 3 * (in_line & ~is_rail) + 1.5 * is_over, len(left)) > 2
    # Rails stand proud of the ground. If the next mark outside each is higher, they are part of an invert.
    beyond = np.flatnonzero((outside > _ROW_MM) & (outside < 2 * half + _ROW_MM))
    side, away = 2 * pair[beyond] + (x[beyond] > 0), np.hypot(outside, y)[beyond]
    is_next = away == least(away, side, 2 * len(left))[side]
    rises = greatest(y[beyond][is_next], side[is_next], 2 * len(left)) >= _ROW_MM
    return is_crowded | (rises[::2] & rises[1::2])


def _shape(lines: list[Floats]) -> _Shape:
    """`likeness` is 0 for what cannot be a rail, and low for what only a named layer would make one."""
    outline = np.concatenate(lines)
    low, high = outline.min(axis=0), outline.max(axis=0)
    (width, height), middle = high - low, (low + high) / 2
    if max(width, height) < _SAME_MM:
        return _Shape("points", outline[:1], 0.8)
    drawn = [line for line in lines if len(line) > 1]
    for corners in [*drawn, outline] if drawn else []:
        if (tip := _tip(corners)) is not None:
            return _Shape("triangles", tip[None], 0.8 if tip[1] < corners[:, 1].mean() else 0.5)
    if drawn and abs(width - height) < 0.02 * height and _is_symmetric(outline - middle):
        is_box = len(drawn) == 1 and len(outline) <= 5
        return _Shape("symbols", middle[None], 0.5 if is_box or width > LARGEST_MM / 2 else 0.8)
    head = outline[outline[:, 1] > high[1] - _HEAD_DEPTH_MM, 0]
    if np.ptp(head) > _WIDEST_HEAD_MM:
        # More than a rail: a check rail beside it would shift the track.
        return _Shape("profiles", outline, 0.0)
    if len(outline) == 2 and (width < 0.2 * height if drawn else np.abs(high - low - _TO_EDGE_MM).max() < 8):
        # An upright tick, or a point on the top and one on the running edge.
        return _Shape("profiles", outline, 0.5)
    if not drawn or np.ptp(head) < _HEAD_DEPTH_MM or height < 90:
        return _Shape("profiles", outline, 0.1)
    start, end = np.concatenate([line[:-1] for line in drawn]), np.concatenate([line[1:] for line in drawn])
    level = high[1] - min(0.5 * height, 80.0)
    cuts = (start[:, 1] > level) != (end[:, 1] > level)
    start, end = start[cuts], end[cuts]
    web = start[:, 0] + (level - start[:, 1]) / (end[:, 1] - start[:, 1]) * (end[:, 0] - start[:, 0])
    web = web[np.abs(web - head.mean()) < HEAD_MM]
    return _Shape("profiles", outline, 1.0 if len(web) and np.ptp(web) < 0.7 * np.ptp(head) else _PLAIN_BAR)


def _tip(line: Floats) -> Floats | None:
    """Of a triangle that stands on it or hangs from it."""
    if not 3 <= len(line) <= 8:
        return None
    corners = np.array(sorted({(y, x) for x, y in line.round(2).tolist()}))[:, ::-1]
    if len(corners) != 3:
        return None
    tip, *base = corners if 2 * corners[1, 1] > corners[0, 1] + corners[2, 1] else corners[::-1]
    across, rise = np.abs(base[1] - base[0])
    is_upright = rise <= 0.2 * across and abs(tip[1] - base[0][1]) > 0.3 * across
    return line[np.abs(line - tip).sum(axis=1).argmin()] if is_upright else None


def _is_symmetric(outline: Floats) -> bool:
    """About the origin, as a cross or a circle is."""
    radii = np.linalg.norm(outline, axis=1)
    if len(outline) > 6 and np.ptp(radii) < 0.05 * radii.max():
        return True
    some = outline[:: len(outline) // 50 + 1]
    return bool(np.abs(some[:, None] + outline).max(axis=2).min(axis=1).max() < 0.05 * radii.max())


def _tops(outlines: list[Floats]) -> tuple[Floats, Floats]:
    """(pairs, 2, 2) and (pairs, 2): the middle of the top of each head, and its width."""
    count = len(outlines)
    rail = np.repeat(np.arange(count), [len(outline) for outline in outlines])
    bases = np.array([outline[0] for outline in outlines])
    points, angles = np.concatenate(outlines) - bases[rail], np.zeros(count)
    # The top of a drawn head depends on the cant, and the cant on the tops.
    for _ in range(5):
        x, y = to_track(points, angles[rail]).T
        top = greatest(y, rail, count)
        on_head = y > top[rail] - _HEAD_DEPTH_MM
        start, end = least(x[on_head], rail[on_head], count), greatest(x[on_head], rail[on_head], count)
        tops = bases + to_level(np.column_stack([(start + end) / 2, top]), angles)
        angles = np.repeat(slope_of(tops[::2], tops[1::2]), 2)
    return tops.reshape(-1, 2, 2), (end - start).reshape(-1, 2)
