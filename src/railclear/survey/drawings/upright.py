"""Sections that stand in vertical planes at grid coordinates, placed by their rails or by the alignment."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import shapely

from railclear.formats.dxf.drawing import NO_BLOCK, Strokes, Text
from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.model.notices import Doubt, Notices
from railclear.survey.drawings.boxes import bounds_of, members_by, parted, touching
from railclear.survey.drawings.errors import PlaceError
from railclear.survey.drawings.labels import Label, Trust, parse_label
from railclear.survey.drawings.marks import find_marks, sure
from railclear.survey.drawings.rails import find_rails
from railclear.survey.drawings.sheet import LEAST_SECTION_MM, Cutout, Sheet, View
from railclear.survey.drawings.texts import label_of
from railclear.survey.rails.marks import LARGEST_MM
from railclear.survey.rails.track import FARTHEST_MM, STEEPEST_RAD, nominal_of
from railclear.track.line import Line
from railclear.track.projection import project

THICKEST_HALF_MM = 250.0
"""What lies farther from a section's plane is not part of it."""
_IN_PLANE_MM = 60.0
_LINK_MM = 40.0
_REACH_MM = 30_000.0
_WALL_MM = (1000.0, 3000.0)
_NEAREST_PLANES = 24
_TELLING_CANT_MM = 20.0


@dataclass(eq=False)
class _Plane:
    centre: Floats
    """In mm: x, y and height."""
    ahead: Floats
    """The level unit vector along the track."""
    distance_m: float | None = None
    has_height: bool = True
    """If not, the alignment has none here, and `centre` is at the foot of the section."""
    to_low_rail: Floats = field(default_factory=lambda: np.zeros(2))
    """Level, and as long as the cant."""
    members: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    labels: list[list[Label]] = field(default_factory=list)
    astray: Counter[int] = field(default_factory=Counter)
    """By layer, the strokes that are nearest to this plane but not in it."""


def is_upright(sheet: Sheet) -> bool:
    """Whether z is a height within the sections, rather than a depth behind the sheet."""
    strokes = sheet.strokes
    if strokes.are_mostly_points:
        return bool(np.ptp(np.percentile(strokes.vertices[:, 2], [5, 95])) > LEAST_SECTION_MM / 2)
    spans = strokes.high - strokes.low
    return spans[:, 2].sum() > 0.25 * spans[:, :2].max(axis=1).sum()


def upright_cutouts(
    sheet: Sheet,
    source: Strokes,
    texts: list[Text],
    line: Line,
    looking_back: bool,
    notices: Notices,
    by_shape: bool = False,
) -> list[Cutout]:
    """`sheet` shows `source` from above, unmirrored. Empty if nothing gives the planes.

    With `by_shape`, they pass through rails on any layer, provided that most of them turn out to hold a track.
    """
    has_rails = by_shape or any(marker.kind == "rails" for marker in sheet.on_marker)
    may_be_rails = _not_of_the_outline(sheet.strokes) if by_shape else sheet.marking()
    planes = _through_rails(sheet, np.flatnonzero(may_be_rails)) if has_rails else _across_axis(sheet, line)
    if not planes:
        return []
    _share_out(sheet, planes)
    planes = sorted((plane for plane in planes if len(plane.members)), key=lambda plane: plane.members[0])
    _label(sheet, planes, texts)
    if has_rails and not _face_along_axis(planes, line):
        _face_by_chainage(planes, line, looking_back, notices)
    to_mm = sheet.view.axes[0, 0]
    cutouts = []
    for plane in planes:
        east, north = plane.ahead
        axes = np.array([[north, -east, 0], [0, 0, 1], [east, north, 0]]) * to_mm
        own = sheet.part(plane.members, View(axes, plane.centre / to_mm), source)
        marks = (find_rails if by_shape else find_marks)(own, np.arange(len(own.strokes)))
        members = own.structure_among(np.arange(len(own.strokes)), marks)
        if not len(members) and not marks:
            members = np.arange(len(own.strokes))  # to be shown in the row that says its rails are missing
        cutout = Cutout(own, members, marks, labels=plane.labels, base="alignment", is_level=True)
        cutout.base_mm = None if by_shape else cutout.base_mm
        if plane.distance_m is not None:
            cutout.distance_m = plane.distance_m
            cutout.chainage_m = round(float(line.chainage_at(plane.distance_m)), 6)
            if not line.knots_m[0] - 1e-3 <= plane.distance_m <= line.knots_m[-1] + 1e-3:
                cutout.stop(Doubt.of("line", "chainage-outside.plane", source=line.source))
            if not plane.has_height:
                cutout.stop(Doubt.of("place", "track-unplaced.no-height-here", source=line.source))
        cutout.doubts += [
            Doubt.of("input", "entities-astray", count=count, layer=sheet.drawing.layers[layer])
            for layer, count in plane.astray.items()
        ]
        cutouts.append(cutout)
    return [] if by_shape and 2 * sum(bool(sure(each.marks)) for each in cutouts) <= len(cutouts) else cutouts


def _not_of_the_outline(strokes: Strokes) -> Bools:
    """The points of a scan would pair at random, so the layer that holds most of them is left aside."""
    is_left_aside = strokes.layers == np.bincount(strokes.layers).argmax()
    return ~(is_left_aside & strokes.are_mostly_points)


def _through_rails(sheet: Sheet, members: Ints) -> list[_Plane]:
    """Rails of neighbouring sections can be a track gauge apart too, but have no walls in their plane."""
    from scipy.spatial import KDTree

    strokes = sheet.strokes
    rails = _rail_sized(strokes.low, strokes.high, members)
    low, high = bounds_of(strokes.low, strokes.high, rails)
    tops = np.column_stack([(low + high)[:, :2] / 2, high[:, 2]])
    shapes = shapely.points(tops[:, :2])
    one, other = shapely.STRtree(shapes).query(shapes, "dwithin", FARTHEST_MM)
    across = tops[other] - tops[one]
    spacing = np.linalg.norm(across, axis=1)
    is_pair = (
        (one < other) & ~np.isnan(nominal_of(spacing)) & (np.abs(across[:, 2]) <= STEEPEST_RAD * spacing)
    )
    one, other, across = one[is_pair], other[is_pair], across[is_pair]
    if not len(one):
        return []
    centres, aheads = (tops[one] + tops[other]) / 2, across[:, [1, 0]] * (-1, 1)
    aheads /= np.linalg.norm(aheads, axis=1)[:, None]
    walls = _wall_samples(strokes, tops)
    tree, support = KDTree(walls), np.zeros(len(one))
    for n, (centre, ahead) in enumerate(zip(centres, aheads, strict=True)):
        near = walls[tree.query_ball_point(centre[:2], _REACH_MM / 3)] - centre[:2]
        off_plane = np.abs(near @ ahead)
        support[n] = (1 / (1 + (off_plane / _IN_PLANE_MM) ** 4)).sum()
    used: set[int] = set()
    kept = []
    for n in np.argsort(-support, kind="stable"):
        if not used & {one[n], other[n]}:
            used |= {one[n], other[n]}
            kept.append(n)
    # The other tracks of a section lie in the plane of its first.
    planes, neighbours = {}, KDTree(centres[kept])
    for rank, n in enumerate(kept):
        earlier = [kept[k] for k in neighbours.query_ball_point(centres[n], _REACH_MM / 2) if k < rank]
        off_plane = np.abs(((centres[n] - centres[earlier])[:, :2] * aheads[earlier]).sum(axis=1))
        if not (off_plane < THICKEST_HALF_MM / 2).any():
            to_low_rail = -across[n, 2] * across[n, :2] / np.linalg.norm(across[n, :2])
            planes[n] = _Plane(centres[n], aheads[n], to_low_rail=to_low_rail)
    return [planes[n] for n in sorted(planes)]


def _rail_sized(low: Floats, high: Floats, members: Ints) -> list[Ints]:
    """The clusters of strokes that are small enough in plan to be one rail."""
    small = members[(high[members, :2] - low[members, :2]).max(axis=1) <= LARGEST_MM]
    clusters = [small[part] for part in touching(low[small] - _LINK_MM, high[small] + _LINK_MM, _LINK_MM / 2)]
    corner, other = bounds_of(low, high, clusters)
    fits = (other - corner)[:, :2].max(axis=1) <= LARGEST_MM
    return [cluster for cluster, is_rail in zip(clusters, fits, strict=True) if is_rail]


def _wall_samples(strokes: Strokes, tops: Floats) -> Floats:
    """Places in plan, thinned out, where something stands at the height of a wall."""
    from scipy.spatial import KDTree

    vertices, first = strokes.vertices, strokes.segment_starts()
    first = first[np.abs(vertices[first + 1, 2] - vertices[first, 2]) > _WALL_MM[0]]
    samples = np.vstack([vertices, (vertices[first] + vertices[first + 1]) / 2])
    height = samples[:, 2] - tops[KDTree(tops).query(samples)[1], 2]
    walls = samples[(height > _WALL_MM[0]) & (height < _WALL_MM[1]), :2]
    return np.unique(walls.round(-1), axis=0)


def _across_axis(sheet: Sheet, line: Line) -> list[_Plane]:
    if line.axis is None:
        return []
    strokes = sheet.strokes
    middles = (strokes.low + strokes.high) / 2000
    distance_m, offset_m = project(line, *middles.T)
    on_line = np.flatnonzero(np.abs(offset_m) * 1000 < _REACH_MM)
    along = distance_m[on_line] * 1000
    parts = [on_line[part] for part in members_by(parted(along, along, THICKEST_HALF_MM / 2))]
    low, high = bounds_of(strokes.low, strokes.high, parts)
    large = np.flatnonzero((high - low).max(axis=1) >= LEAST_SECTION_MM)
    at_m = np.array([np.median(distance_m[parts[n]]) for n in large])
    if not len(at_m):
        return []
    axis = line.axis.locate(at_m)
    has_height = ~np.isnan(axis.height_m)
    if not has_height.any():
        raise PlaceError.of("track-unplaced.no-heights", source=line.source)
    heights_m = np.where(has_height, axis.height_m, low[large, 2] / 1000)
    centres = 1000 * np.column_stack([axis.east_m, axis.north_m, heights_m])
    aheads = np.column_stack([np.cos(axis.heading_rad), np.sin(axis.heading_rad)])
    return [_Plane(*each) for each in zip(centres, aheads, at_m.tolist(), has_height.tolist(), strict=True)]


def _nearest_planes(points: Floats, planes: list[_Plane]) -> Ints:
    from scipy.spatial import KDTree

    centres, aheads = np.array([p.centre for p in planes]), np.array([p.ahead for p in planes])
    tree, found = KDTree(centres), []
    for block in np.array_split(points, len(points) // 20_000 + 1):
        distance, near = tree.query(block, k=list(range(1, min(_NEAREST_PLANES, len(planes)) + 1)))
        off_plane = np.abs(((block[:, None, :2] - centres[near, :2]) * aheads[near]).sum(axis=2))
        cost = np.where(distance < _REACH_MM, off_plane, distance)
        found.append(near[np.arange(len(block)), cost.argmin(axis=1)])
    return np.concatenate(found)


def _share_out(sheet: Sheet, planes: list[_Plane]) -> None:
    strokes = sheet.strokes
    owner = _nearest_planes((strokes.low + strokes.high) / 2, planes)
    for plane, members in zip(planes, members_by(owner, len(planes)), strict=True):
        if not len(members):
            continue
        own = strokes.take(members)
        plan = own.vertices[:, :2] - plane.centre[:2]
        if plane.distance_m is None:
            # Two rails are a short base, so the whole section sets the direction.
            fitting = plan[np.abs(plan @ plane.ahead) < THICKEST_HALF_MM]
            ahead = np.linalg.eigh(fitting.T @ fitting)[1][:, 0]
            plane.ahead = ahead if abs(ahead @ plane.ahead) > 0.99 else plane.ahead
        fits = np.maximum.reduceat(np.abs(plan @ plane.ahead), own.starts) <= THICKEST_HALF_MM
        plane.members = members[fits] if fits.any() else members
        plane.astray.update(own.layers[~fits & sheet.is_structure[own.layers]].tolist())


def _label(sheet: Sheet, planes: list[_Plane], texts: list[Text]) -> None:
    """From texts near the plane, then from the names of layers and blocks that no other section has."""
    drawing, strokes = sheet.drawing, sheet.strokes
    read = [(label, text.position) for text in texts if (label := label_of(text))]
    owner = (
        _nearest_planes(sheet.view(np.array([at for _, at in read])), planes) if read else np.empty(0, int)
    )
    names = []
    for plane in planes:
        references = set(np.unique(strokes.references[plane.members]).tolist()) - {NO_BLOCK}
        blocks = {drawing.references[drawing.references[n].outermost].name for n in references}
        names.append(blocks | {drawing.layers[layer] for layer in np.unique(strokes.layers[plane.members])})
    uses = Counter(name for own in names for name in own)
    for plane, near, own in zip(planes, members_by(owner, len(planes)), names, strict=True):
        from_names = (parse_label(name, is_name=True) for name in sorted(own) if uses[name] == 1)
        plane.labels = [[read[n][0] for n in near], [label for label in from_names if label]]


def _face_along_axis(planes: list[_Plane], line: Line) -> bool:
    if line.axis is None:
        return False
    distance_m, offset_m = project(line, *(np.array([plane.centre for plane in planes]).T / 1000))
    if not (np.abs(offset_m) * 1000 < _REACH_MM).all():
        return False
    for plane, at, heading in zip(planes, distance_m, line.axis.locate(distance_m).heading_rad, strict=True):
        plane.distance_m = float(at)
        plane.ahead = plane.ahead * (1 if plane.ahead @ (np.cos(heading), np.sin(heading)) > 0 else -1)
    return True


def _face_by_cant(planes: list[_Plane], chainages_m: Floats, line: Line) -> bool:
    """Turn each plane so that its low rail is the track data's, if all have enough cant to tell."""
    turns = []
    for plane, chainage_m in zip(planes, chainages_m, strict=True):
        at = [0.0] if line.is_constant else line.distances_of(chainage_m) if np.isfinite(chainage_m) else []
        if len(at) != 1:
            return False
        state = line.at(at[0])
        stated = state.tilt_mm[0]
        if np.isnan(stated):  # the rails are to give it, and the inner one is the low one
            stated = np.sign(state.curvature[0]) * _TELLING_CANT_MM
        measured = plane.to_low_rail @ (plane.ahead[1], -plane.ahead[0])
        if not min(abs(stated), abs(measured)) >= _TELLING_CANT_MM:
            return False
        turns.append(np.sign(stated * measured))
    for plane, turn in zip(planes, turns, strict=True):
        plane.ahead = plane.ahead * turn
    return True


def _face_by_chainage(planes: list[_Plane], line: Line, looking_back: bool, notices: Notices) -> None:
    """Turn each plane towards the next chainage; failing that by its cant, or as the drawing orders them."""
    from scipy.spatial import KDTree

    def chainage(plane: _Plane) -> float:
        labels = [label for source in plane.labels for label in source if label.trust > Trust.FAINT]
        return max(labels, key=lambda label: label.trust).value if labels else np.nan

    values = np.array([chainage(plane) for plane in planes])
    known = np.flatnonzero(~np.isnan(values))
    centres = np.array([plane.centre[:2] for plane in planes])
    if len(set(values[known])) < 2:
        if not looking_back and _face_by_cant(planes, values, line):
            notices.assume("direction-assumed.cant")
            return
        values, known = np.arange(len(planes), dtype=float), np.arange(len(planes))
        values *= -1 if looking_back else 1
        if len(planes) > 1:
            notices.assume("direction-assumed.order-back" if looking_back else "direction-assumed.order")
        else:
            notices.assume("direction-assumed.north-back" if looking_back else "direction-assumed.north")
    if len(planes) == 1:
        east, north = planes[0].ahead
        is_forward = (north if abs(north) > 1e-6 else east) > 0
        planes[0].ahead = planes[0].ahead * (1 if is_forward != looking_back else -1)
        return
    for plane, near in zip(
        planes, KDTree(centres[known]).query(centres, k=min(3, len(known)))[1], strict=True
    ):
        along = (centres[known[near]] - plane.centre[:2]) @ plane.ahead
        rises = (along - along.mean()) @ values[known[near]] >= 0
        plane.ahead = plane.ahead * (1 if rises else -1)
