"""The fast path: plain points, lines and polylines of an ASCII DXF go straight into arrays.

An entity is plain only if every one of its tags is known to leave its vertices as they stand. Everything else,
tables and blocks included, is kept byte for byte for ezdxf.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import BinaryIO

import numpy as np

from railclear.formats.dxf.drawing import Strokes, counting_within
from railclear.formats.dxf.lines import Lines
from railclear.geometry.arrays import Bools, Floats, Ints

CHUNK_BYTES = 1 << 20

_TYPES = ("POINT", "LINE", "LWPOLYLINE", "POLYLINE", "VERTEX", "SEQEND", "ATTRIB", "SECTION", "ENDSEC")
_POINT, _LINE, _LIGHT, _HEAVY, _VERTEX, _SEQEND, _ATTRIB, _SECTION, _ENDSEC, _OTHER = range(10)
_KIND = {name.encode(): kind for kind, name in enumerate(_TYPES)}

_LAST_CODE = 1071
_LOOKS = (0, 5, 6, 8, 48, 62, 100, 330, 347, 370, 390, 410, 420, 430, 440, *range(1000, _LAST_CODE + 1))
_SHAPE = {
    _POINT: (10, 20, 30, 50),
    _LINE: (10, 20, 30, 11, 21, 31),
    _LIGHT: (10, 20, 38, 70, 90, 91),
    _HEAVY: (10, 20, 30, 66, 70),
    _VERTEX: (10, 20, 30, 70),
    _SEQEND: (),
}
_ONLY_AT_DEFAULT = {39: 0, 40: 0, 41: 0, 42: 0, 43: 0, 60: 0, 67: 0, 75: 0, 210: 0, 220: 0, 230: 1}
_KNOWN = np.zeros((_OTHER + 1, _LAST_CODE + 1), dtype=bool)
for _kind, _codes in _SHAPE.items():
    _KNOWN[_kind, [*_LOOKS, *_codes, *_ONLY_AT_DEFAULT]] = True

_CLOSED, _SPATIAL, _PATTERN, _SPATIAL_VERTEX = 1, 8, 128, 32


@dataclass
class Plain:
    parts: list[Strokes] = field(default_factory=list)
    layers: dict[bytes, int] = field(default_factory=dict)
    """Not decoded yet, since the code page is in the rest."""
    run_together: int = 0
    """Records with two handles and two layers: an entity has lost its head, which ezdxf does not notice."""
    entities: Counter[tuple[int, str]] = field(default_factory=Counter)
    owners: set[bytes] = field(default_factory=set)
    rest: bytes = b""


class _Memo(dict[bytes, int]):
    """Few distinct lines repeat millions of times, and a look-up is quicker than parsing."""

    def __init__(self, parse: Callable[[bytes], int]) -> None:
        self.parse = parse

    def __missing__(self, line: bytes) -> int:
        self[line] = value = self.parse(line)
        return value

    def of(self, lines: Iterable[bytes]) -> Ints:
        return np.fromiter(map(self.__getitem__, lines), dtype=np.int64)


def split_plain(file: BinaryIO, advance: Callable[[int], None]) -> Plain | None:
    """Take the plain entities out of a file. None if its tags are not in order."""
    plain = Plain()
    kinds_of = _Memo(lambda line: _KIND.get(line.rstrip(b"\r"), _OTHER))
    layers_of = _Memo(lambda line: plain.layers.setdefault(line.rstrip(b"\r"), len(plain.layers)))
    rest: list[bytes] = []
    carried, in_entities = b"", False
    try:
        # An entity longer than a chunk doubles the chunk, which keeps the time linear.
        while chunk := file.read(max(CHUNK_BYTES, len(carried))):
            advance(file.tell())
            data = carried + chunk
            lines = Lines.of(data)
            values = lines[1::2]
            ends = [
                i for i in range(max(0, len(values) - 8), len(values)) if values.text(i).strip() == b"EOF"
            ]
            codes = lines[: 2 * (ends[0] + 1 if ends else len(values)) : 2].whole_numbers()
            heads = np.flatnonzero(codes == 0)
            kinds = kinds_of.of(values[heads].texts())
            leaders = np.flatnonzero((kinds < _VERTEX) | (kinds > _ATTRIB))
            if not len(leaders):
                carried += chunk
                continue
            cut = heads[leaders[-1]]
            kinds = kinds[: leaders[-1]]
            inside = np.full(len(kinds), in_entities)
            for record in np.flatnonzero((kinds == _SECTION) | (kinds == _ENDSEC)):
                in_entities = (
                    kinds[record] == _SECTION and values.text(heads[record] + 1).strip() == b"ENTITIES"
                )
                inside[record:] = in_entities
            kept = np.ones(cut, dtype=bool)
            if inside.any():
                tags = _Tags(codes[heads[0] : cut], values[heads[0] : cut], kinds)
                kept[heads[0] :] = ~_take_plain(tags, inside, plain, layers_of)
            edges = 2 * np.flatnonzero(np.diff(kept, prepend=False, append=False))
            rest += [data[start:stop] for start, stop in lines.starts[edges].reshape(-1, 2).tolist()]
            carried = data[lines.starts[2 * cut] :]
    except (ValueError, OverflowError):
        return None
    plain.rest = b"".join([*rest, carried])
    return plain


class _Tags:
    """Whole records, each from one tag of code 0 to the next."""

    def __init__(self, codes: Ints, values: Lines, kinds: Ints) -> None:
        self.codes, self.values, self.kinds = codes, values, kinds
        self.record = np.cumsum(codes == 0) - 1
        self.padded = np.append(codes, [0, 0])

    def numbers(self, rows: Ints) -> Floats:
        return self.values[rows].numbers()

    def texts(self, code: int, among: Bools) -> list[bytes]:
        return self.values[np.flatnonzero((self.codes == code) & among)].texts()

    def count(self, rows: Ints | Bools) -> Ints:
        return np.bincount(self.record[rows], minlength=len(self.kinds))

    def number_of_each(self, code: int, among: Bools) -> Floats:
        found = np.zeros(len(self.kinds))
        rows = np.flatnonzero((self.codes == code) & among)
        found[self.record[rows]] = self.numbers(rows)
        return found


def _understood(tags: _Tags, inside: Bools) -> tuple[Bools, Ints]:
    """Which records are plain taken alone, and the flags of each."""
    codes, kinds, padded = tags.codes, tags.kinds, tags.padded
    kind = kinds[tags.record]
    odd = ~_KNOWN[kind, np.clip(codes, 1, _LAST_CODE) * (codes != 0)] | (codes > _LAST_CODE)
    good = inside & (tags.count(odd) == 0)
    among = good[tags.record]
    for code, default in _ONLY_AT_DEFAULT.items():
        rows = np.flatnonzero((codes == code) & among)
        odd[rows] = tags.numbers(rows) != default
    is_x, is_y, is_z = ((codes == code) | (codes == code + 1) for code in (10, 20, 30))
    follows = codes == np.roll(codes, 1) + 10
    odd |= (is_x & (padded[1:-1] != codes + 10)) | ((is_y | is_z) & ~follows)
    good &= tags.count(odd) == 0

    firsts = tags.count(codes == 10)
    good &= np.select(
        [kinds == _LIGHT, kinds == _HEAVY, kinds == _SEQEND],
        [(firsts > 0) & (firsts == tags.number_of_each(90, among)), firsts <= 1, True],
        firsts == 1,
    )
    good &= tags.count(codes == 11) == (kinds == _LINE)
    for once in (8, 38, 70):
        good &= tags.count(codes == once) <= 1
    good &= (tags.count(codes == 8) == 1) | (kinds >= _VERTEX)
    flags = np.nan_to_num(tags.number_of_each(70, among)).clip(-1, 1 << 16).astype(np.int64)
    allowed = np.where(kinds == _VERTEX, _SPATIAL_VERTEX, _CLOSED | _PATTERN | _SPATIAL * (kinds == _HEAVY))
    return good & (flags & ~allowed == 0), flags


def _take_plain(tags: _Tags, inside: Bools, plain: Plain, layers_of: _Memo) -> Bools:
    """Add the plain entities to `plain`, and say which tags were theirs."""
    kinds, codes = tags.kinds, tags.codes
    good, flags = _understood(tags, inside)
    if (odd := inside & ~good).any():
        plain.run_together += int((odd & (tags.count(codes == 5) > 1) & (tags.count(codes == 8) > 1)).sum())

    # A POLYLINE, its VERTEX records and its SEQEND are one entity.
    leads = (kinds < _VERTEX) | (kinds > _ATTRIB)
    leads[0] = True
    leaders = np.flatnonzero(leads)
    entity = np.cumsum(leads) - 1
    records = np.diff(leaders, append=len(kinds))
    corners = np.add.reduceat((kinds == _VERTEX).astype(np.int64), leaders)
    whole_polyline = (corners > 0) & (corners == records - 2) & (kinds[leaders + records - 1] == _SEQEND)
    taken = np.logical_and.reduceat(good, leaders)
    taken &= np.where(kinds[leaders] == _HEAVY, whole_polyline, (records == 1) & (kinds[leaders] < _HEAVY))
    mine = taken[entity][tags.record]
    if not taken.any():
        return mine

    rows = np.flatnonzero(mine & ((codes == 10) | (codes == 11)) & (kinds != _HEAVY)[tags.record])
    rows = rows[np.lexsort((codes[rows], tags.record[rows]))] if (kinds == _LINE).any() else rows
    owner = entity[tags.record[rows]]
    vertices = np.zeros((len(rows), 3))
    vertices[:, 0], vertices[:, 1] = tags.numbers(rows), tags.numbers(rows + 1)
    has_z = tags.padded[rows + 2] == codes[rows] + 20
    vertices[has_z, 2] = tags.numbers(rows[has_z] + 2)
    is_heavy = kinds == _HEAVY
    # A POLYLINE's own x and y mean nothing, but a fault in them is damage.
    tags.numbers(np.flatnonzero(mine & is_heavy[tags.record] & ((codes == 10) | (codes == 20))))
    elevation = tags.number_of_each(38, mine) + tags.number_of_each(30, mine & is_heavy[tags.record])
    is_flat = ((kinds == _LIGHT) | (is_heavy & (flags & _SPATIAL == 0)))[leaders][owner]
    own_z = is_heavy[leaders][owner] & (elevation[leaders][owner] == 0)
    vertices[:, 2] = np.where(is_flat & ~own_z, elevation[leaders][owner], vertices[:, 2])

    sizes = np.bincount(owner, minlength=len(leaders))[taken]
    closed = (flags[leaders][taken] & _CLOSED != 0) & (sizes > 1)
    if closed.any():
        starts = np.cumsum(sizes) - sizes
        around = counting_within(sizes + closed) % np.repeat(sizes, sizes + closed)
        vertices = vertices[np.repeat(starts, sizes + closed) + around]
    of_leader = mine & leads[tags.record]
    layers = layers_of.of(tags.texts(8, of_leader))
    plain.parts.append(Strokes.loose(vertices, sizes + closed, layers))
    plain.owners.update(tags.texts(330, of_leader))
    keys, counts = np.unique(layers * _OTHER + kinds[leaders][taken], return_counts=True)
    for key, count in zip(keys, counts, strict=True):
        plain.entities[int(key // _OTHER), _TYPES[key % _OTHER]] += int(count)
    return mine
