"""How much a pair of rails looks like a track where it stands, and which of overlapping pairs is one."""

from dataclasses import replace

import numpy as np

from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.geometry.frames import to_level, to_track
from railclear.survey.rails.columns import Columns
from railclear.survey.rails.figure import Figure
from railclear.survey.rails.track import Track

_LEAST, _LEAST_OF_POINTS = 0.35, 0.5
_BACKED, _ODD, _UNLIKELY = 1.15, 0.8, 0.4
"""Factors on the support. One oddity leaves a rail profile sure, and a pair of points not."""
_STEEP_RAD = 0.125
"""Just over 180 mm of cant."""
_BETWEEN = (-400.0, 400.0)
_SAME_RAIL_MM = 60.0
_LONGEST_SLEEPER_MM = 3200.0
_REACH_MM = (-1900.0, 1900.0), (-700.0, 700.0)


def in_context(tracks: list[Track], figure: Figure) -> list[Track]:
    """A track has a bed beneath it and room over it. Pairs that keep too little support are dropped."""
    tracks = [track for track in tracks if track.support >= _LEAST]
    if not tracks:
        return []
    is_surface = np.array([track.drawn_as == "surface" for track in tracks])
    has_layer = ~is_surface if is_surface.all() else _have_own_layer(tracks, figure) & ~is_surface
    is_mistakable = ~has_layer & np.array([track.drawn_as != "profiles" for track in tracks])
    at = _places(tracks)
    # Long lines are left out of these two, since a grid or a drawn gauge crosses any track.
    is_covered = np.flatnonzero(figure.detail.filled(*at, _BETWEEN, (300, 2400)).mean(axis=1) > 0.6)
    is_flush = figure.detail.filled(*at, _BETWEEN, (-40, 300)).mean(axis=1) > 0.5
    factors = np.where(has_layer, _BACKED, 1.0)
    factors[is_covered] *= np.where(is_mistakable[is_covered], _UNLIKELY, _ODD)
    factors[is_flush & is_mistakable] *= _UNLIKELY
    factors[is_surface & _are_overtopped(tracks, figure)] *= _UNLIKELY
    if len(plain := np.flatnonzero(is_mistakable & [track.drawn_as == "points" for track in tracks])):
        factors[plain] *= _as_plain_points([tracks[n] for n in plain], figure)
    has_bed = figure.filled(*at, (-600, 600), (-900, -40)).any(axis=1)
    if len(bare := np.flatnonzero(~has_bed)):
        at = _places([tracks[n] for n in bare])
        has_walls = figure.filled(*at, (-8000, 8000), (1500, 9000)).sum(axis=1) > 0
        hangs = figure.filled(*at, (-3000, 3000), (-7000, -2500)).sum(axis=1) > 0
        factors[bare[is_mistakable[bare]]] *= _ODD
        factors[bare[is_mistakable[bare] & ~has_walls]] *= _ODD
        # With walls above, what lies beneath may be the next section on the sheet.
        factors[bare[hangs]] *= np.where(has_walls[hangs], _ODD, _ODD * _UNLIKELY)
    supports = (factors * [track.support for track in tracks]).clip(max=1).tolist()
    return [
        replace(track, support=own)
        for track, own in zip(tracks, supports, strict=True)
        if own >= (_LEAST_OF_POINTS if track.drawn_as == "points" else _LEAST)
    ]


def _places(tracks: list[Track]) -> tuple[Floats, Ints, Floats]:
    centres, groups = np.array([t.centre_mm for t in tracks]), np.array([t.group for t in tracks])
    return centres, groups, np.array([track.angle_rad for track in tracks])


def _have_own_layer(tracks: list[Track], figure: Figure) -> Bools:
    """A layer that holds little else is meant for the rails, whatever its name."""
    paired = np.flatnonzero(np.bincount(np.concatenate([track.pieces for track in tracks])))
    on_layer = np.bincount(figure.layers, figure.sizes)
    is_theirs = 2 * np.bincount(figure.layers[paired], figure.sizes[paired], len(on_layer)) > on_layer
    is_theirs[figure.layers[figure.owners[figure.lengths_mm > _LONGEST_SLEEPER_MM]]] = False
    return np.array([is_theirs[figure.layers[track.pieces]].all() for track in tracks])


def _as_plain_points(tracks: list[Track], figure: Figure) -> Floats:
    """Two points among others have no shape. They must stand alone, a rail's height over a bed like their own."""
    centres, groups, angles = at = _places(tracks)
    pair, point = figure.detail.within(centres, groups, (-1200, 1200), (-250, 2400))
    x, y = to_track(figure.detail.points[point] - centres[pair], angles[pair]).T
    half = np.array([track.spacing_mm / 2 for track in tracks])[pair]
    is_other = (np.abs(x) > _SAME_RAIL_MM) & (np.hypot(np.abs(x) - half, y) > _SAME_RAIL_MM) & (y > -90)
    is_third_rail = (np.abs(y) < 10) & (np.abs(np.abs(x) - half) < 480)
    is_ground = is_other & ~is_third_rail & (y < 150) & (np.abs(x) < half + 350)
    is_stray = is_other & (y >= 150) & (np.abs(x) < half + 250)
    beneath = figure.filled(*at, (-1000, 1000), (-420, -90)).sum(axis=1)
    farther = figure.filled(*at, (-1000, 1000), (-4500, -420)).sum(axis=1)
    # Beside a whole floor farther down, one point is no bed.
    is_afloat = farther > 20 * beneath
    oddities = (
        (np.bincount(pair, is_stray, len(tracks)) > 0) * 1 + 2 * is_afloat + (np.abs(angles) > _STEEP_RAD)
    )
    return _ODD**oddities * np.where(np.bincount(pair, is_ground, len(tracks)) > 0, _UNLIKELY, 1.0)


def _are_overtopped(tracks: list[Track], figure: Figure) -> Bools:
    """Whether something higher stands just inside both rails, as the true ones do beside their fastenings."""
    centres, groups, angles = _places(tracks)
    to_rail = to_level([(t.spacing_mm / 2, 0) for t in tracks], angles)
    left = figure.detail.filled(centres - to_rail, groups, angles, (40, 240), (70, 200))
    right = figure.detail.filled(centres + to_rail, groups, angles, (-240, -40), (70, 200))
    return np.logical_and(left.any(axis=1), right.any(axis=1))


def distinct(tracks: list[Track], is_named: bool) -> list[Track]:
    """Of pairs that overlap, the best stays. So does one of another gauge with a rail in common."""
    if len(tracks) < 2:
        return tracks
    centres, groups, _ = _places(tracks)
    one, other = Columns(centres, groups, width_mm=2000.0).within(centres, groups, *_REACH_MM)
    near: dict[int, list[int]] = {}
    for a, b in zip(one[one != other].tolist(), other[one != other].tolist(), strict=True):
        near.setdefault(a, []).append(b)
    kept = {n: track for n, track in enumerate(tracks) if n not in near}
    for n in sorted(near, key=lambda n: _rank(tracks[n], [tracks[k] for k in near[n]]), reverse=True):
        track, stays = tracks[n], True
        for k in (k for k in near[n] if k in kept):
            relation = _relation(kept[k], track)
            if relation == "same" and track.drawn_as != "surface":
                kept[k] = replace(kept[k], pieces=np.union1d(kept[k].pieces, track.pieces))
            is_mixed = (
                relation == "mixed"
                and track.is_sure
                and not _has_mirror(kept[k], track, [tracks[m] for m in near[n]])
            )
            is_tied = (
                relation == "crossing"
                and (is_named or track.support >= kept[k].support or _are_equals(kept[k], track))
                and track.nominal_mm == kept[k].nominal_mm
            )
            stays &= relation == "apart" or is_mixed or is_tied
        if stays:
            kept[n] = track
    return list(kept.values())


def _are_equals(one: Track, other: Track) -> bool:
    """Of two kinds of plain marks, nothing says which stands for the rails."""
    return one.drawn_as != other.drawn_as and all(n.is_sure and not n.shows_heads for n in (one, other))


def _rank(track: Track, others: list[Track]) -> tuple[bool, bool, bool, float, float]:
    """Fastenings lie beneath the rails and guard rails between them, so the top and then the widest go first."""
    is_on_top = not any(
        (_are_equals(track, other) or (other.support >= track.support and other.drawn_as == track.drawn_as))
        and abs(other.centre_mm[0] - track.centre_mm[0]) < track.spacing_mm / 4
        and other.centre_mm[1] > track.centre_mm[1] + _SAME_RAIL_MM
        for other in others
    )
    is_drawn = track.drawn_as not in ("surface", "points")
    return track.is_sure, is_drawn and is_on_top, is_on_top, track.nominal_mm * track.is_sure, track.support


def _relation(better: Track, other: Track) -> str:
    x, y = to_track(other.centre_mm - better.centre_mm, better.angle_rad).tolist()
    narrower = (better.spacing_mm - other.spacing_mm) / 2
    if abs(x) > (better.spacing_mm + other.spacing_mm) / 2 + _SAME_RAIL_MM:
        return "apart"
    if better.nominal_mm == other.nominal_mm:
        # A point on a drawn head may be on its edge, but of two points only one can be the rail.
        same_mm = _SAME_RAIL_MM / 3 if better.drawn_as == other.drawn_as else _SAME_RAIL_MM
        return "same" if abs(x) < same_mm else "crossing"
    in_plane = abs(y) < 15 and abs(better.angle_rad - other.angle_rad) < 0.02
    return "mixed" if in_plane and abs(abs(x) - abs(narrower)) < _SAME_RAIL_MM / 2 else "crossing"


def _has_mirror(wide: Track, narrow: Track, others: list[Track]) -> bool:
    """Guard rails come in twos, so each makes such a pair with the far running rail. A third rail is alone."""
    mirrored = 2 * wide.centre_mm - narrow.centre_mm
    return any(
        other.nominal_mm == narrow.nominal_mm and np.abs(other.centre_mm - mirrored).max() < _SAME_RAIL_MM
        for other in others
    )
