"""Sections that the drawing itself keeps apart: one a block, one a layer, or one at each height z."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np

from railclear.formats.dxf.drawing import NO_BLOCK, Text
from railclear.geometry.arrays import Floats, Ints
from railclear.model.settings.survey import Split
from railclear.survey.drawings.boxes import bounds_of, members_by, nearest, parted, touching
from railclear.survey.drawings.labels import Trust, parse_label
from railclear.survey.drawings.sheet import LEAST_SECTION_MM, Sheet
from railclear.survey.drawings.texts import label_of

_EXACT_MM, _SLICE_GAP_MM = 1e-4, 100.0
_OVERLAP_MM = 300.0
_SAMPLE = 50
_IN_ORDER = 1.1
_MOST_BLOCKS = 20_000
"""More are symbols of surveyed points, seen in the wrong units."""
_SECTION_NAME = re.compile(
    r"^(p|s|qp|qs|xs)?[ _-]?#$|sec|profil|schnitt|coupe|prerez|snitt|slice", re.IGNORECASE
)


@dataclass(eq=False)
class Group:
    members: Ints
    name: str = ""
    texts: list[Text] = field(default_factory=list)
    insertion_mm: Floats | None = None
    depth_mm: float | None = None
    shared: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    """The members that other groups have too."""
    sharers: int = 1


def find_groups(sheet: Sheet, texts: list[Text], split: Split) -> list[Group]:
    """Empty if the drawing keeps no sections apart in the way asked for."""
    ways = {"z": by_depth, "block": _by_block, "layer": _by_layer}
    found: list[Group] = []
    for name, way in ways.items():
        if split in (name, "auto"):
            groups = way(sheet, texts, split == name)
            if len(groups) > 1:
                return groups
            found = found or groups
    return found


def _large(sheet: Sheet, parts: list[Ints], in_both_directions: bool = True) -> list[Ints]:
    low, high = bounds_of(sheet.strokes.low, sheet.strokes.high, parts)
    size = (np.min if in_both_directions else np.max)((high - low)[:, :2], axis=1)
    return [parts[n] for n in np.flatnonzero(size >= LEAST_SECTION_MM)]


def _without_numbers(name: str) -> str:
    return re.sub(r"\d[\d.,']*", "#", name)


def _are_sections(sheet: Sheet, parts: list[Ints]) -> bool:
    """Whether several stand round a track or over each other, which two abutments and a girder do not."""
    hollow = [part for part in parts[:_SAMPLE] if sheet.is_hollow(part)]
    if len(hollow) < 2:
        return False
    marks = sheet.strokes.low[sheet.marking(), :2]
    below = np.array([0, LEAST_SECTION_MM / 2])
    tracked = sum(
        ((low - below < marks) & (marks < high)).all(axis=1).any() for low, high in map(sheet.box, hollow)
    )
    return tracked > 1 or len(_sites(sheet, hollow)) < len(hollow)


def _has_chainage(name: str, texts: list[Text]) -> bool:
    labels = [parse_label(name, is_name=True), *map(label_of, texts)]
    return any(label and label.trust == Trust.MARKED for label in labels)


def by_depth(sheet: Sheet, texts: list[Text], forced: bool = False) -> list[Group]:
    strokes = sheet.strokes
    low, high = strokes.low[:, 2], strokes.high[:, 2]
    if high.max() - low.min() < _EXACT_MM:
        return []
    marking = sheet.marking()
    depths = np.array([sheet.view(text.position)[2] for text in texts])
    labelled = depths[[_has_chainage("", [text]) for text in texts]] if texts else depths
    for gap in (_EXACT_MM, _SLICE_GAP_MM):
        parts = [part for part in members_by(parted(low, high, gap)) if not marking[part].all()]
        levels = _large(sheet, parts, in_both_directions=not forced)
        levels = _with_low_levels(parts, levels, low - gap, high + gap, labelled)
        if len(levels) < 2:
            continue
        bottom, top = bounds_of(low - gap, high + gap, levels)
        marked = np.array([marking[level].any() for level in levels])
        marked |= [((b <= labelled) & (labelled <= t)).any() for b, t in zip(bottom, top, strict=True)]
        if not strokes.are_mostly_points:
            is_stack = forced or marked.sum() > 1 or _are_sections(sheet, levels)
        elif gap == _EXACT_MM:
            # The rounded depths of one scanned slice would each look like a section, but come in no order.
            is_stack = marked.all() or (
                all(np.ptp(level) < _IN_ORDER * len(level) for level in levels)
                and (forced or all(_is_tunnel(sheet, level) for level in levels[:_SAMPLE]))
            )
        else:
            is_stack = (
                forced or marked.all() or np.mean([_is_tunnel(sheet, n) for n in levels[:_SAMPLE]]) > 0.5
            )
        if is_stack:
            return _stack(sheet, levels, (bottom + top) / 2, texts, depths)
    return []


def _with_low_levels(
    parts: list[Ints], large: list[Ints], low: Floats, high: Floats, labelled: Floats
) -> list[Ints]:
    """Where every level has a chainage text, a platform with one is a level too."""
    if len(np.unique(labelled)) < 2:
        return large
    bottom, top = bounds_of(low, high, parts)
    labelled = np.sort(labelled)
    has_text = np.searchsorted(labelled, top, side="right") > np.searchsorted(labelled, bottom)
    levels = [part for part, has in zip(parts, has_text, strict=True) if has]
    return levels if {part[0] for part in large} <= {part[0] for part in levels} else large


def _is_tunnel(sheet: Sheet, members: Ints) -> bool:
    """Seen from above, the points of a curved tunnel at one height form an arch too, but a flat one."""
    low, high = sheet.box(members)
    return bool((high - low).max() < 4 * (high - low).min()) and sheet.is_hollow(members)


def _stack(sheet: Sheet, levels: list[Ints], at: Floats, texts: list[Text], depths: Floats) -> list[Group]:
    """What lies near a level goes with it, and what lies between the levels goes with all."""

    def level_of(depth: Floats) -> Ints:
        level = np.searchsorted((at[1:] + at[:-1]) / 2, depth)
        return np.where(np.abs(depth - at[level]) <= np.diff(at).min() / 4, level, len(at))

    owner = level_of((sheet.strokes.low[:, 2] + sheet.strokes.high[:, 2]) / 2)
    for number, level in enumerate(levels):
        owner[level] = number
    *own, shared = members_by(owner, len(at) + 1)
    own_texts = members_by(level_of(depths), len(at) + 1)
    return [
        Group(np.append(own[n], shared), "", [texts[t] for t in own_texts[n]], None, at[n], shared, len(at))
        for n in range(len(at))
    ]


def _by_block(sheet: Sheet, texts: list[Text], forced: bool) -> list[Group]:
    references = sheet.drawing.references
    if not references:
        return []
    outermost = np.array([*(reference.outermost for reference in references), NO_BLOCK])
    owner, marking = outermost[sheet.strokes.references], sheet.marking()
    texts_of = defaultdict(list)
    for text in texts:
        texts_of[outermost[text.reference]].append(text)
    parts = [part for part in members_by(owner) if owner[part[0]] != NO_BLOCK and not marking[part].all()]
    large = _large(sheet, parts, in_both_directions=not forced)
    if len(large) > _MOST_BLOCKS and not forced:
        return []
    large += _low_blocks(sheet, parts, large, owner, texts_of)
    blocks = {}
    for part in [*large, *(part for part in parts if _has_chainage(references[owner[part[0]]].name, []))]:
        number = owner[part[0]]
        insertion = sheet.view(references[number].position)[:2]
        blocks[number] = Group(part, references[number].name, texts_of[number], insertion)
    groups = [blocks[owner[part[0]]] for part in large]
    if not forced and marking.any():
        # A block that holds no track may be only a frame, or the lining; position then tells sections apart.
        marked = [group for group in groups if marking[group.members].any()]
        named = [group for group in groups if _has_chainage(group.name, [])]
        groups = [*marked, *named] if max(len(marked), len(named)) > 1 else named
    elif not forced:
        groups = _sections_among(sheet, groups)
    return _with_the_rest(sheet, _with_their_like(groups, list(blocks.values())))


def _low_blocks(
    sheet: Sheet, parts: list[Ints], large: list[Ints], owner: Ints, texts_of: dict[int, list[Text]]
) -> list[Ints]:
    """Platforms and the like with a chainage. Unlike a label's, each one's block is placed only once."""
    references = sheet.drawing.references
    uses = Counter(references[owner[part[0]]].name for part in parts)
    taken = {owner[part[0]] for part in large}
    series = {_without_numbers(references[number].name) for number in taken}
    found = []
    for part in parts:
        number = owner[part[0]]
        name = references[number].name
        is_like = uses[name] == 1 and number not in taken and (not large or _without_numbers(name) in series)
        if is_like and _has_chainage(name, texts_of[number]):
            found.append(part)
    return found if len(found) + len(large) > 1 else []


def _sections_among(sheet: Sheet, blocks: list[Group]) -> list[Group]:
    """Blocks without track marks are sections if they hold most of the drawing, and have chainages or lie apart."""
    if 2 * sum(sheet.strokes.sizes[block.members].sum() for block in blocks) < len(sheet.strokes.vertices):
        return []
    named = [_has_chainage(block.name, block.texts) for block in blocks]
    if any(named):
        is_alone = sum(named) == 1
        return [
            b
            for b, has in zip(blocks, named, strict=True)
            if has or (not is_alone and _stands_round_base(sheet, b))
        ]
    hollow = [block for block in blocks if sheet.is_hollow(block.members)]
    over_base = [block for block in hollow if _stands_round_base(sheet, block)]
    is_series = len({_without_numbers(block.name) for block in hollow}) == 1
    return (
        hollow
        if len(over_base) > 1
        and (is_series or len(_sites(sheet, [block.members for block in hollow])) == len(hollow))
        else []
    )


def _stands_round_base(sheet: Sheet, block: Group) -> bool:
    """Whether the block stands round its own insertion point, as a section does and an abutment does not."""
    low, high = sheet.box(block.members)
    assert block.insertion_mm is not None
    is_over = low[0] + LEAST_SECTION_MM / 2 < block.insertion_mm[0] < high[0] - LEAST_SECTION_MM / 2
    return bool(is_over and high[1] > block.insertion_mm[1] + LEAST_SECTION_MM) and sheet.is_hollow(
        block.members
    )


def _by_layer(sheet: Sheet, texts: list[Text], forced: bool) -> list[Group]:
    names, layers, marking = sheet.drawing.layers, sheet.strokes.layers, sheet.marking()
    parts = {int(layers[part[0]]): part for part in members_by(layers)}
    labels = [parse_label(name, is_name=True) for name in names]
    marked = [label.value if label and label.trust == Trust.MARKED else None for label in labels]
    numbered = [label.value if label else None for label in labels]
    keys: list[object]
    if forced:
        keys = [name if value is None else value for name, value in zip(names, numbered, strict=True)]
    elif any(marked[layer] is not None for layer in parts):
        keys = list(marked)
    else:
        # Plain numbers count in a series of like names that each hold a whole section.
        series = defaultdict(list)
        for layer, part in parts.items():
            if numbered[layer] is not None:
                series[_without_numbers(names[layer])].append(part)
        # Two alone may be the inner and the outer face of one lining.
        long = [own for name, own in series.items() if len(own) > (1 if _SECTION_NAME.search(name) else 2)]
        keys = list(numbered) if any(_are_sections(sheet, own) for own in long) else [None] * len(names)
    layers_of = defaultdict(list)
    for layer in parts:
        if keys[layer] is not None:
            layers_of[keys[layer]].append(layer)
    texts_of = defaultdict(list)
    for text in texts:
        texts_of[keys[text.layer]].append(text)
    groups = []
    for key, own in layers_of.items():
        members = np.concatenate([parts[layer] for layer in own])
        if not marking[members].all():
            groups.append(Group(members, min((names[layer] for layer in own), key=len), texts_of[key]))
    large = [group for group in groups if _large(sheet, [group.members], in_both_directions=False)]
    if not large and len(groups) > 1 and all(_has_chainage(group.name, []) for group in groups):
        large = groups
    return _with_the_rest(sheet, _with_their_like(large, groups))


def _with_their_like(sections: list[Group], candidates: list[Group]) -> list[Group]:
    """A section of one small object is known by a name like the others'."""
    chosen = set(sections)
    names = {_without_numbers(group.name) for group in sections if _has_chainage(group.name, [])}
    return [group for group in candidates if group in chosen or _without_numbers(group.name) in names]


def _sites(sheet: Sheet, parts: list[Ints]) -> list[Ints]:
    """Which parts are drawn over each other."""
    low, high = bounds_of(sheet.strokes.low, sheet.strokes.high, parts)
    inset = np.minimum((high - low) / 2, _OVERLAP_MM)
    return touching(low + inset, high - inset, _OVERLAP_MM / 2)


def _with_the_rest(sheet: Sheet, groups: list[Group]) -> list[Group]:
    """Give each stroke that is in no group to the nearest group, and to all that are drawn over that one."""
    if not groups:
        return []
    low, high = sheet.strokes.low, sheet.strokes.high
    is_loose = np.ones(len(low), dtype=bool)
    for group in groups:
        is_loose[group.members] = False
    loose, sites = np.flatnonzero(is_loose), _sites(sheet, [group.members for group in groups])
    site_low, site_high = bounds_of(*bounds_of(low, high, [group.members for group in groups]), sites)
    if len(sites) == 1:
        shares = [loose]
    else:
        stroke, site = nearest(low[loose], high[loose], site_low, site_high)
        shares = [loose[stroke[part]] for part in members_by(site, len(sites))]
    for numbers, share in zip(sites, shares, strict=True):
        for group in (groups[number] for number in numbers):
            group.members = np.append(group.members, share)
            if len(numbers) > 1:
                group.shared, group.sharers = share, len(numbers)
    return groups
