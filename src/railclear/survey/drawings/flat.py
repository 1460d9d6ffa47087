"""Finding the sections of a drawing that shows them in x and y."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import shapely

from railclear.formats.dxf.drawing import Text
from railclear.geometry.arrays import Floats, Ints
from railclear.model.notices import Doubt
from railclear.model.settings.survey import SurveyOptions
from railclear.survey.drawings.bands import around_tracks, islands
from railclear.survey.drawings.boxes import as_shapes, bounds_of, members_by, nearest, touching
from railclear.survey.drawings.furniture import find_furniture, without
from railclear.survey.drawings.groups import Group, find_groups
from railclear.survey.drawings.labels import Label, Trust, parse_label
from railclear.survey.drawings.marks import find_marks, leading, rails_on_any_layer
from railclear.survey.drawings.repeats import HIGHEST_GROUND_MM, lie_side_by_side
from railclear.survey.drawings.sheet import Cutout, Furniture, Sheet
from railclear.survey.drawings.texts import label_of, labels_near

_SAME_SIZE, _LIKE_SIZE = 1.3, 2.5
_MOST_PARTS_OF_A_BRIDGE = 3
_LEAST_PITCH_MM, _ROOM_FOR_SEVERAL_MM = 6000.0, 16_000.0


def flat_cutouts(
    sheet: Sheet, texts: list[Text], options: SurveyOptions, tracks: int
) -> tuple[list[Cutout], str]:
    """The sections, and the way in which the sheet was split. `tracks` is how many a section should have marked."""
    way, groups = find_groups(sheet, texts, options.split)
    by_position = options.split == "auto" or (not groups and options.split != "none")
    may_find_rails = by_position and not (
        sheet.on_marker or options.origin or options.track_position == "stated"
    )
    groups = groups or [Group(np.arange(len(sheet.strokes)))]
    taken = {id(text) for group in groups for text in group.texts}
    free, cutouts = _Labels(sheet, [text for text in texts if id(text) not in taken]), []
    words = sheet.view(np.array([text.position for text in texts]).reshape(-1, 3))[:, :2]
    for group in groups:
        home = sheet.view.scales * (options.origin or (0.0, 0.0))
        home = home if group.insertion_mm is None else home + group.insertion_mm
        # The rails of many small groups are found later, in one go.
        has_room = len(groups) == 1 or group.size_mm.max() > _ROOM_FOR_SEVERAL_MM
        whole, own = (
            cutout_of(sheet, group.members, words, home, may_find_rails and has_room),
            _Labels(sheet, group.texts),
        )
        found = [whole]
        if by_position:
            found = _by_position(whole, own if own.labels or len(groups) > 1 else free, options, tracks, home)
        _give_furniture(found, whole.furniture)
        own.give_to(found)
        _name(found, group, stated_origin=options.origin is not None and len(groups) == 1)
        cutouts += found
    if len(groups) > 1 and not sheet.on_marker and lie_side_by_side(cutouts, options.origin):
        for cutout in cutouts:
            cutout.base_mm = None
    if len(groups) == 1 or len(_apart(cutouts)) == len(cutouts):
        free.give_to(cutouts)
    return cutouts, "position" if len(cutouts) > len(groups) else way


def cutout_of(sheet: Sheet, members: Ints, words: Floats, home: Floats, by_shape: bool) -> Cutout:
    """The strokes, parted into track marks, furniture and the rest. Without marks, the track is at `home`."""
    marks = rails_on_any_layer(sheet, members) if by_shape else find_marks(sheet, members)
    members = sheet.structure_among(members, marks)
    pieces = find_furniture(
        sheet, members, np.array([mark.centre_mm for mark in leading(marks)] or [home]), words
    )
    if by_shape and any(piece.kind == "grid" for piece in pieces):  # its lines may run through the rails
        members = without(np.concatenate([members, *(mark.members for mark in marks)]), pieces)
        marks = rails_on_any_layer(sheet, np.unique(members))
        members = sheet.structure_among(np.unique(members), marks)
    return Cutout(sheet, without(members, pieces), marks, furniture=pieces)


class _Labels:
    def __init__(self, sheet: Sheet, texts: Sequence[Text]) -> None:
        read = [(label, text.position) for text in texts if (label := label_of(text))]
        self.labels: list[Label] = [label for label, _ in read]
        self.places = sheet.view(np.array([place for _, place in read]).reshape(-1, 3))[:, :2]

    def near(self, low: Floats, high: Floats) -> list[list[Label]]:
        return labels_near(self.labels, self.places, low, high)

    def give_to(self, cutouts: list[Cutout]) -> None:
        if self.labels and cutouts:
            boxes = np.array([cutout.frame or cutout.box() for cutout in cutouts])
            for cutout, labels in zip(cutouts, self.near(boxes[:, 0], boxes[:, 1]), strict=True):
                cutout.labels.append(labels)


def _apart(cutouts: list[Cutout]) -> list[Ints]:
    boxes = np.array([cutout.box() for cutout in cutouts]).reshape(-1, 2, 2)
    inset = (boxes[:, 1] - boxes[:, 0]) / 4
    return touching(boxes[:, 0] + inset, boxes[:, 1] - inset, 100.0)


def _name(found: list[Cutout], group: Group, stated_origin: bool) -> None:
    """Pass on what the group says of its sections."""
    for cutout in found:
        cutout.depth_mm = group.depth_mm
        if len(found) > 1:
            cutout.base_mm = None
        elif group.insertion_mm is not None and not stated_origin:
            cutout.base_mm, cutout.base = group.insertion_mm, "block"
        if len(found) == 1 and group.name:
            cutout.name = group.name
            cutout.labels.append([label] if (label := parse_label(group.name, is_name=True)) else [])
        for mark in cutout.marks if len(group.shared) else ():
            shared = np.intersect1d(mark.members, group.shared)
            places = np.unique(cutout.sheet.strokes.low[shared, :2].round(1), axis=0)
            if mark.marker.kind == "rails" and len(shared) >= 2 * group.sharers and len(places) > 2:
                cutout.stop(Doubt.of("place", "track-ambiguous.overlaid"))


def _by_position(
    whole: Cutout, labels: _Labels, options: SurveyOptions, tracks: int, home: Floats
) -> list[Cutout]:
    """Cut between the tracks, then cut out what looks like a section and has none."""
    marks = leading(whole.marks)
    parts, found, is_leading = [Cutout(whole.sheet, whole.members, marks)], [], set(marks)
    if len(marks) > tracks:
        parts = _between_tracks(parts[0], whole.members, options)
    for row in parts:
        is_row = len(row.marks) > tracks and not options.track_from_left
        for part in _off_the_ground(row, labels, options) if is_row else [row]:
            framed = [] if marks else _in_frames(part, whole.furniture)
            for each in framed or _with_unmarked(
                part, part.marks[0].centre_mm if marks else home, labels, options
            ):
                each.ground = part.ground
                found.append(each)
    if others := [mark for mark in whole.marks if mark not in is_leading]:
        boxes, centres = (
            np.array([each.box() for each in found]),
            np.array([mark.centre_mm for mark in others]),
        )
        for mark, own in dict(zip(*nearest(centres, centres, boxes[:, 0], boxes[:, 1]), strict=True)).items():
            found[own].marks = [*found[own].marks, others[mark]]
    return found


def _between_tracks(whole: Cutout, members: Ints, options: SurveyOptions) -> list[Cutout]:
    centres = np.array([mark.centre_mm for mark in whole.marks])
    cut = around_tracks(whole.sheet, members, centres, eager=options.split == "position")
    return [Cutout(whole.sheet, own, [whole.marks[n] for n in tracks]) for own, tracks in cut]


def _off_the_ground(row: Cutout, labels: _Labels, options: SurveyOptions) -> list[Cutout]:
    """Sections that only a ground line joins, if each is an arch or has a chainage of its own. They share it."""
    sheet, centres = row.sheet, np.array([mark.centre_mm for mark in row.marks])
    low, high = sheet.strokes.low[row.members], sheet.strokes.high[row.members]
    is_ground = (high[:, 1] < centres[:, 1].max() + HIGHEST_GROUND_MM) & (
        high[:, 0] - low[:, 0] > _LEAST_PITCH_MM
    )
    if not is_ground.any() or is_ground.all() or np.ptp(centres[:, 1]) > HIGHEST_GROUND_MM:
        return [row]
    parts = _between_tracks(row, row.members[~is_ground], options)
    boxes = np.array([part.box() for part in parts])
    chainages = [
        {n.value for n in near if n.trust > Trust.FAINT} for near in labels.near(*boxes.swapaxes(0, 1))
    ]
    are_labelled = all(chainages) and len(set().union(*chainages)) >= len(parts)
    are_arches = all(len(part.members) and sheet.is_hollow(part.members) for part in parts)
    if len(parts) < 2 or not (are_labelled or are_arches or options.split == "position"):
        return [row]
    for part in parts:
        part.ground = row.members[is_ground]
    return parts


def _in_frames(whole: Cutout, furniture: list[Furniture]) -> list[Cutout]:
    """One section for each frame that holds no other frame."""
    boxes = np.unique(
        np.array([(*b.low, *b.high) for b in furniture if b.kind == "frame"]).reshape(-1, 4).round(), axis=0
    )
    shapes = as_shapes(boxes[:, :2], boxes[:, 2:])
    innermost = boxes[np.bincount(shapely.STRtree(shapes).query(shapes, "contains")[0]) == 1]
    return _shared_out(whole, innermost[:, :2], innermost[:, 2:]) if len(innermost) > 1 else []


def _with_unmarked(whole: Cutout, home: Floats, labels: _Labels, options: SurveyOptions) -> list[Cutout]:
    """Cut out sections that have no track mark, so that they are reported and do not pass for far structure."""
    sheet = whole.sheet
    parts = islands(sheet, whole.members)
    if not parts:
        return [whole]
    low, high = (corner[:, :2] for corner in bounds_of(sheet.strokes.low, sheet.strokes.high, parts))
    chainages = [{n.value for n in near if n.trust == Trust.MARKED} for near in labels.near(low, high)]
    is_labelled = np.array([bool(own) for own in chainages]) & (len(set().union(*chainages)) > 1)
    looks_like_one = np.array([sheet.is_hollow(part) for part in parts])
    is_home = (low[:, 0] < home[0]) & (home[0] < high[:, 0]) & (home[1] < high[:, 1])
    is_home &= low[:, 1] - home[1] < (high - low)[:, 1] / 2
    size = high - low
    if is_home.any():
        unlikeness = np.exp(np.abs(np.log(size / size[np.argmax(is_home)])).max(axis=1))
        looks_like_one = (looks_like_one & (unlikeness < _LIKE_SIZE)) | (unlikeness < _SAME_SIZE)
    elif len(parts) <= _MOST_PARTS_OF_A_BRIDGE and options.split == "auto":
        # The track runs between them, so they are abutments and a deck, or buildings.
        looks_like_one &= not (low[:, 0].min() < home[0] < high[:, 0].max() and home[1] < high[:, 1].min())
    is_section = looks_like_one | is_labelled
    if is_section.sum() < 2:
        return [whole]
    return _shared_out(whole, low[is_section], high[is_section])


def _shared_out(whole: Cutout, low: Floats, high: Floats) -> list[Cutout]:
    """One section for each box, with the strokes and marks that are nearest to it."""
    strokes, members = whole.sheet.strokes, whole.members
    stroke, box = nearest(strokes.low[members], strokes.high[members], low, high)
    marks = defaultdict(list)
    for mark in whole.marks:
        marks[nearest(mark.centre_mm[None], mark.centre_mm[None], low, high)[1][0]].append(mark)
    parts = enumerate(members_by(box, len(low)))
    return [Cutout(whole.sheet, members[stroke[part]], marks[n]) for n, part in parts if len(part)]


def _give_furniture(cutouts: list[Cutout], furniture: list[Furniture]) -> None:
    """To each section, the largest frame that holds it and no other."""
    if not furniture:
        return
    for cutout in cutouts:
        cutout.furniture = []
    low, high = np.array([b.low for b in furniture]), np.array([b.high for b in furniture])
    boxes = np.array([cutout.box() for cutout in cutouts])
    for piece, own in zip(*nearest(low, high, boxes[:, 0], boxes[:, 1]), strict=True):
        cutouts[own].furniture.append(furniture[piece])
    middles = boxes.mean(axis=1)
    frame, cutout = shapely.STRtree(shapely.points(middles)).query(as_shapes(low, high), "contains")
    is_only = np.bincount(frame, minlength=len(furniture))[frame] == 1
    is_only &= np.array([each.kind == "frame" for each in furniture])[frame]
    frame, cutout = frame[is_only], cutout[is_only]
    for n in np.argsort((high - low).prod(axis=1)[frame]):
        cutouts[cutout[n]].frame = low[frame[n]], high[frame[n]]
