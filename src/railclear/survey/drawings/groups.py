"""Sections that the drawing itself keeps apart: one at each depth z, one a block, or one a layer.

Each of the three keys only cuts the drawing into parts. One test says which parts are sections.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import shapely

from railclear.formats.dxf.drawing import NO_BLOCK, Text
from railclear.geometry.arrays import Floats, Ints
from railclear.model.settings.survey import Split
from railclear.survey.drawings.bands import islands
from railclear.survey.drawings.boxes import as_shapes, bounds_of, members_by, nearest, parted, touching
from railclear.survey.drawings.labels import Trust, parse_label
from railclear.survey.drawings.marks import find_marks, rails_on_any_layer, sure
from railclear.survey.drawings.sheet import LEAST_SECTION_MM, Sheet
from railclear.survey.drawings.texts import label_of

_EXACT_MM, _SLICE_GAP_MM = 1e-4, 100.0
_OVERLAP_MM = 300.0
_SAMPLE, _MOST_PARTS = 12, 20_000
"""More parts are symbols of surveyed points, seen in the wrong units."""
_SECTION_NAME = re.compile(r"^(p|s|qp|qs|xs)?[ _-]?#$|sec|profil|schnitt|coupe|prerez|snitt|slice", re.I)


@dataclass(eq=False)
class Group:
    members: Ints
    name: str = ""
    texts: list[Text] = field(default_factory=list)
    insertion_mm: Floats | None = None
    depth_mm: float | None = None
    size_mm: Floats = field(default_factory=lambda: np.zeros(2))
    shared: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    """The members that other groups have too."""
    sharers: int = 1

    @property
    def series(self) -> str:
        return re.sub(r"\d[\d.,']*", "#", self.name)

    @property
    def has_chainage(self) -> bool:
        labels = [parse_label(self.name, is_name=True), *map(label_of, self.texts)]
        return any(label and label.trust == Trust.MARKED for label in labels)


def find_groups(sheet: Sheet, texts: list[Text], split: Split) -> tuple[str, list[Group]]:
    """The first key that gives several sections, and those. Failing that, any one section that a key names."""
    found: tuple[str, list[Group]] = "none", []
    for key, groups_by in (("z", by_depth), ("block", _by_block), ("layer", _by_layer)):
        groups = groups_by(sheet, texts, split == key) if split in (key, "auto") else []
        if len(groups) > 1:
            return key, groups
        found = found if found[1] or not groups else (key, groups)
    return found


def _sections_among(
    sheet: Sheet, parts: list[Group], forced: bool, is_one: Callable[[Group], bool]
) -> list[Group]:
    """The parts that have a chainage; else those of which most hold a track or an arch.

    Their like come with them, so that a section of one small object is known by its name.
    """
    low, high = bounds_of(sheet.strokes.low, sheet.strokes.high, [part.members for part in parts])
    for part, size in zip(parts, (high - low)[:, :2], strict=True):
        part.size_mm = size
    wide = [part for part in parts if part.size_mm.max() >= LEAST_SECTION_MM]
    known = wide if forced else [part for part in parts if part.has_chainage]
    if len(known) < 2 and not forced:
        kinds = defaultdict(list)
        for part in wide:
            kinds[part.series].append(part)
        # Blocks that lie apart need no like names.
        apart = [wide] if wide and wide[0].insertion_mm is not None and len(kinds) > 1 else []
        for own in [*kinds.values(), *apart]:
            shown = [part for part in _sample(own) if is_one(part)] if len(own) > 1 else []
            if len(shown) > 1 and _are_several(sheet, shown, are_like=own is not wide):
                known = own if own is not wide else list(filter(is_one, wide))
                break
        else:
            known = [part for part in known if part in wide]
    names = {part.series for part in known if "#" in part.series}
    chosen = set(known)
    return [part for part in parts if part in chosen or part.series in names]


def _sample(parts: list[Group]) -> list[Group]:
    return parts[:: len(parts) // _SAMPLE + 1]


def _are_several(sheet: Sheet, parts: list[Group], are_like: bool) -> bool:
    """Two abutments and a girder lie apart with no track in any, and the two faces of a lining over each other."""
    lie_apart = len(_sites(sheet, parts)) == len(parts)
    if parts[0].insertion_mm is not None:
        return lie_apart or are_like or all(_has_track(sheet, part) for part in parts)
    if parts[0].name and len(parts) == 2 and not _SECTION_NAME.search(parts[0].series):
        return False
    return not lie_apart or sum(_has_track(sheet, part, or_round_it=True) for part in parts) > 1


def _has_track(sheet: Sheet, part: Group, or_round_it: bool = False) -> bool:
    members = part.members
    if or_round_it:
        low, high = sheet.box(members)
        is_in = (low - (0, LEAST_SECTION_MM / 2) <= sheet.strokes.low[:, :2]) & (
            sheet.strokes.high[:, :2] <= high
        )
        members = np.flatnonzero(is_in.all(axis=1))
    marks = find_marks(sheet, members) if sheet.on_marker else sure(rails_on_any_layer(sheet, members))
    return bool(marks) and len(sheet.structure_among(members, marks)) > 0


def _parts_of(sheet: Sheet, keys: Ints) -> list[Ints]:
    """Without those that hold only track marks."""
    parts, marking = members_by(keys), sheet.marking()
    return [part for part in parts if not marking[part].all()] if len(parts) <= _MOST_PARTS else []


def by_depth(sheet: Sheet, texts: list[Text], forced: bool = False) -> list[Group]:
    low, high = sheet.strokes.low[:, 2], sheet.strokes.high[:, 2]
    if high.max() - low.min() < _EXACT_MM:
        return []
    depths = np.array([sheet.view(text.position)[2] for text in texts])
    are_points = sheet.strokes.are_mostly_points
    for gap in (_EXACT_MM, _SLICE_GAP_MM):
        parts = _parts_of(sheet, parted(low, high, gap))
        bottom, top = bounds_of(low - gap, high + gap, parts)
        levels = [Group(part, depth_mm=at) for part, at in zip(parts, (bottom + top) / 2, strict=True)]
        for text, depth, n in zip(texts, depths, np.searchsorted(top, depths), strict=True):
            if n < len(levels) and bottom[n] <= depth:
                levels[n].texts.append(text)

        def is_one(level: Group, must_be_in_order: bool = are_points and gap == _EXACT_MM) -> bool:
            # The rounded depths of one scanned slice would each look like a section, but come in no order.
            if must_be_in_order and np.ptp(level.members) >= 1.1 * len(level.members):
                return bool(sheet.on_marker) and _has_track(sheet, level)
            # Seen from above, the points of a curved tunnel at one height form an arch too, but a flat one.
            is_flat = are_points and level.size_mm.max() >= 4 * level.size_mm.min()
            return (not is_flat and sheet.is_hollow(level.members)) or _has_track(sheet, level)

        found = _sections_among(sheet, levels, forced, is_one) if len(levels) > 1 else []
        if any(level.has_chainage for level in found):
            found = [n for n in levels if n.has_chainage or n.size_mm.min() >= LEAST_SECTION_MM]
        elif not forced:
            found = [n for n in found if n.size_mm.min() >= LEAST_SECTION_MM or _has_track(sheet, n)]
        is_mere_noise = are_points and not (forced and gap == _SLICE_GAP_MM) and len(found) > 1
        if is_mere_noise and np.mean([n.has_chainage or is_one(n) for n in _sample(found)]) <= 0.5:
            continue
        if len(found) > 1:
            return _stacked(sheet, found, texts, depths)
    return []


def _stacked(sheet: Sheet, levels: list[Group], texts: list[Text], depths: Floats) -> list[Group]:
    """What lies near a level goes with it, and what lies between the levels goes with all."""
    at = np.array([level.depth_mm for level in levels])

    def level_of(depth: Floats) -> Ints:
        level = np.searchsorted((at[1:] + at[:-1]) / 2, depth)
        return np.where(np.abs(depth - at[level]) <= np.diff(at).min() / 4, level, len(at))

    owner = level_of((sheet.strokes.low[:, 2] + sheet.strokes.high[:, 2]) / 2)
    for number, level in enumerate(levels):
        owner[level.members] = number
    *own, shared = members_by(owner, len(at) + 1)
    for level, members, near in zip(levels, own, members_by(level_of(depths), len(at) + 1), strict=False):
        level.members, level.texts = np.append(members, shared), [texts[n] for n in near]
        level.shared, level.sharers = shared, len(at)
    return levels


def _by_block(sheet: Sheet, texts: list[Text], forced: bool) -> list[Group]:
    references = sheet.drawing.references
    if not references:
        return []
    outermost = np.array([*(reference.outermost for reference in references), NO_BLOCK])
    owner, texts_of = outermost[sheet.strokes.references], defaultdict(list)
    for text in texts:
        texts_of[outermost[text.reference]].append(text)
    blocks = [
        Group(part, references[n].name, texts_of[n], sheet.view(references[n].position)[:2])
        for part in _parts_of(sheet, owner)
        if (n := owner[part[0]]) != NO_BLOCK
    ]

    def is_one(block: Group) -> bool:
        """It stands round its own insertion point, as an abutment does not; or it holds its track."""
        assert block.insertion_mm is not None
        low, high = np.array(sheet.box(block.members)) - block.insertion_mm
        is_over = max(low[0], -high[0]) < -LEAST_SECTION_MM / 2 and high[1] > LEAST_SECTION_MM
        is_large = block.size_mm.min() >= LEAST_SECTION_MM
        return is_large and ((is_over and sheet.is_hollow(block.members)) or _has_track(sheet, block))

    found = _sections_among(sheet, blocks, forced, is_one)
    large, uses = [n for n in found if n.size_mm.min() >= LEAST_SECTION_MM], Counter(n.name for n in blocks)
    if any(block.has_chainage for block in large) and len(found) > 1:
        found += [n for n in blocks if n not in set(found) and is_one(n)]
    if not forced and large:
        # A small block within a section is a fitting or a label, unless it is drawn over it as one of a series.
        tree, bases = _boxes_of(sheet, large), {tuple(block.insertion_mm) for block in large}  # type: ignore[arg-type]
        series, small = (
            {block.series for block in large},
            [n for n in found if n.size_mm.min() < LEAST_SECTION_MM],
        )
        within = set(tree.query(_boxes_of(sheet, small).geometries)[0].tolist())
        fittings = {
            block
            for n, block in enumerate(small)
            if block.series not in series or (n in within and tuple(block.insertion_mm) not in bases)  # type: ignore[arg-type]
        }
        found = [block for block in found if block not in fittings]
    found = [n for n in found if forced or uses[n.name] == 1 or n.size_mm.min() >= LEAST_SECTION_MM]
    # Frames and labels may be blocks too, but sections hold most of the drawing, or are named as sections.
    holds_most = 2 * sum(sheet.strokes.sizes[n.members].sum() for n in found) >= len(sheet.strokes.vertices)
    is_named = bool(sheet.on_marker) and all(Group(block.members, block.name).has_chainage for block in found)
    return _with_the_rest(sheet, found) if forced or holds_most or is_named else []


def _by_layer(sheet: Sheet, texts: list[Text], forced: bool) -> list[Group]:
    """Layers whose names give one chainage are one part."""
    names = sheet.drawing.layers
    labels = [parse_label(name, is_name=True) for name in names]
    least = Trust.FAINT if forced else max((label.trust for label in labels if label), default=Trust.FAINT)
    values = [n.value if n and (least < Trust.MARKED or n.trust == least) else None for n in labels]
    first: dict[object, int] = {}
    keys = np.array(
        [
            first.setdefault(name if value is None else value, n)
            for n, (name, value) in enumerate(zip(names, values, strict=True))
        ]
    )
    parts = {}
    for part in _parts_of(sheet, keys[sheet.strokes.layers]):
        own = np.flatnonzero(np.bincount(sheet.strokes.layers[part]))
        if forced or values[own[0]] is not None:
            parts[keys[own[0]]] = Group(part, min((names[layer] for layer in own), key=len))

    def is_one(layer: Group) -> bool:
        """A layer of linings, all over the sheet, is hollow too."""
        is_named = bool(_SECTION_NAME.search(layer.series))
        return sheet.is_hollow(layer.members) and (is_named or not islands(sheet, layer.members))

    found = _sections_among(sheet, list(parts.values()), forced, is_one)
    for text in texts:
        if keys[text.layer] in parts:
            parts[keys[text.layer]].texts.append(text)
    return _with_the_rest(sheet, found)


def _boxes_of(sheet: Sheet, groups: list[Group]) -> shapely.STRtree:
    return shapely.STRtree(
        as_shapes(*bounds_of(sheet.strokes.low, sheet.strokes.high, [n.members for n in groups]))
    )


def _sites(sheet: Sheet, groups: list[Group]) -> list[Ints]:
    """Which groups are drawn over each other."""
    low, high = bounds_of(sheet.strokes.low, sheet.strokes.high, [group.members for group in groups])
    inset = np.minimum((high - low) / 2, _OVERLAP_MM)
    return touching(low + inset, high - inset, _OVERLAP_MM / 2)


def _with_the_rest(sheet: Sheet, groups: list[Group]) -> list[Group]:
    """Give each stroke that is in no group to the nearest group, and to all that are drawn over that one."""
    if not groups:
        return []
    low, high, own = sheet.strokes.low, sheet.strokes.high, [group.members for group in groups]
    loose, sites = np.delete(np.arange(len(low)), np.concatenate(own)), _sites(sheet, groups)
    shares = [loose]
    if len(sites) > 1:
        stroke, site = nearest(low[loose], high[loose], *bounds_of(*bounds_of(low, high, own), sites))
        shares = [loose[stroke[part]] for part in members_by(site, len(sites))]
    for numbers, share in zip(sites, shares, strict=True):
        for group in (groups[number] for number in numbers):
            group.members = np.append(group.members, share)
            if len(numbers) > 1:
                group.shared, group.sharers = share, len(numbers)
    return groups
