"""Expanding block references. Whole matrices are applied to flattened blocks, so shear and mirror are exact."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from ezdxf.document import Drawing as Document

from railclear.errors import InputError
from railclear.formats.dxf.drawing import LARGEST_COORDINATE, NO_BLOCK, Drawing, Reference, Strokes
from railclear.formats.dxf.entities import Block, Layers, read_block, readable, text_of
from railclear.geometry.arrays import Bools, Floats
from railclear.messages import Message

MOST_NESTING = 32
MOST_REFERENCES = 500_000
MOST_EXPANDED_ENTITIES = 5_000_000
MOST_EXPANDED_VERTICES = 10_000_000


class _Copy(NamedTuple):
    matrix: Floats
    """Rows (x, y, z, 1) of the block times this are world coordinates."""
    layer: int
    """What the block's layer 0 becomes."""
    reference: int
    is_frozen: bool = False
    clips: tuple["_Clip", ...] = ()


class _Clip(NamedTuple):
    to_world: Floats
    outline: Floats
    """In the coordinates of the clipped block."""

    def cuts(self, strokes: Strokes) -> Bools:
        import shapely

        own = (strokes.vertices - self.to_world[3, :3]) @ np.linalg.pinv(self.to_world[:3, :3])
        outline = shapely.make_valid(shapely.Polygon(self.outline))
        # A point is given twice, so that it too makes a line.
        rows = np.sort(np.append(np.arange(len(own)), strokes.starts))
        lines = shapely.linestrings(
            own[rows, :2], indices=np.repeat(np.arange(len(strokes)), strokes.sizes + 1)
        )
        return np.asarray(~shapely.covers(outline, lines))


@dataclass
class DxfFile:
    """An opened file, with every copy of every block that the model space shows."""

    path: Path
    header_units: str | None
    document: Document
    layers: Layers
    account: Drawing
    """Is given the texts, the references and the counts."""
    _blocks: dict[str, Block | None] = field(default_factory=dict)
    _totals: dict[Block, tuple[int, int, int]] = field(default_factory=dict)
    _copies: dict[Block, list[_Copy]] = field(default_factory=lambda: defaultdict(list))

    def expand(self) -> None:
        model = read_block(self.document.modelspace(), self.layers)
        references, entities, _ = self._total(model, 0)
        if references > MOST_REFERENCES:
            raise InputError.of(
                "dxf-too-large.references", file=self.path, found=references, most=MOST_REFERENCES
            )
        if entities - model.entities.total() > MOST_EXPANDED_ENTITIES:
            raise InputError.of(
                "dxf-too-large.entities", file=self.path, found=entities, most=MOST_EXPANDED_ENTITIES
            )
        self._place(model, _Copy(np.eye(4), Layers.ZERO, NO_BLOCK))
        for block, copies in self._copies.items():
            stretch, widths = _stretch(copies) if block.widths else 1.0, self.account.widths
            for layer, times in Counter(copy.layer for copy in copies).items():
                for own, width in block.widths.items():
                    widths[own or layer] = max(width * stretch, widths.get(own or layer, 0.0))
                for name in ("entities", "left_out", "unread"):
                    for (own, what), count in getattr(block, name).items():
                        getattr(self.account, name)[own or layer, what] += count * times

    @property
    def has_curves(self) -> bool:
        return any(block.shapes.arcs or block.shapes.splines for block in self._copies)

    def drawing(self, tolerance: float = math.inf) -> Drawing:
        """The model space, with curves flattened to `tolerance` in drawing units, or coarsely."""
        account = self.account
        parts, frozen, unshown = [account.strokes], [account.frozen], [account.unshown]
        first = len(account.strokes)
        for part, is_frozen, is_unshown in self._strokes(tolerance):
            parts.append(part)
            frozen.append(first + np.flatnonzero(is_frozen))
            unshown.append(first + np.flatnonzero(is_unshown))
            first += len(part)
        strokes = Strokes.joined(parts)
        vertices = strokes.vertices
        if len(vertices) and not -LARGEST_COORDINATE < vertices.min() <= vertices.max() < LARGEST_COORDINATE:
            row = np.argmin((np.abs(vertices) < LARGEST_COORDINATE).all(axis=1))
            layer = account.layers[strokes.layers[np.searchsorted(strokes.starts, row, side="right") - 1]]
            raise InputError.of("not-a-number.dxf", file=self.path, layer=layer)
        unread = account.unread + self._extruded(vertices)
        return replace(
            account,
            strokes=strokes,
            unread=unread,
            frozen=np.concatenate(frozen),
            unshown=np.concatenate(unshown),
        )

    def _extruded(self, vertices: Floats) -> Counter[tuple[int, str | Message]]:
        """A thickness changes nothing in a drawing that lies flat."""
        counts: Counter[tuple[int, str | Message]] = Counter()
        for block, copies in self._copies.items():
            spread = np.ptp(vertices, axis=0) if block.extruded and len(vertices) else np.zeros(3)
            if spread[2] > 1e-4 * spread[:2].min():
                for copy in copies:
                    for (layer, kind), count in block.extruded.items():
                        counts[layer or copy.layer, Message("dxf:extruded", kind=kind)] += count
        return counts

    def _strokes(self, tolerance: float) -> Iterator[tuple[Strokes, Bools, Bools]]:
        """Of each block's copies; and which of them are frozen, and which unshown."""
        total = 0
        for block, copies in self._copies.items():
            if not len(block.shapes):
                continue
            matrices = np.array([copy.matrix for copy in copies])
            fine = tolerance / max(_stretch(copies), 1e-12)
            self._allow(total + int(block.shapes.arc_steps(fine).sum()) * len(copies))
            own = block.shapes.flattened(fine)
            total += len(own.vertices) * len(copies)
            self._allow(total)
            inherited = np.array([copy.layer for copy in copies])[:, None]
            with np.errstate(all="ignore"):
                vertices = own.vertices @ matrices[:, :3, :3] + matrices[:, 3:, :3]
            layers = np.where(own.layers == Layers.ZERO, inherited, own.layers).ravel()
            references = np.repeat([copy.reference for copy in copies], len(own))
            is_unshown = np.zeros((len(copies), len(own)), dtype=bool)
            is_unshown[:, [n - len(block.shapes.arcs) for n in block.shapes.empty_arcs]] = True
            for n, copy in enumerate(copies):
                for clip in copy.clips if copy.clips and np.isfinite(vertices[n]).all() else ():
                    is_unshown[n] |= clip.cuts(own.with_vertices(vertices[n]))
            strokes = Strokes(vertices.reshape(-1, 3), np.tile(own.sizes, len(copies)), layers, references)
            yield strokes, np.repeat([copy.is_frozen for copy in copies], len(own)), is_unshown.ravel()

    def _block(self, insert: Any) -> Block | None:
        """None for a block that is missing, or lies in another file."""
        name = insert.dxf.get("name", "")
        if name not in self._blocks:
            layout: Any = self.document.blocks.get(name)
            is_here = layout is not None and not (layout.block.is_xref or layout.block.is_xref_overlay)
            self._blocks[name] = read_block(layout, self.layers) if is_here else None
        return self._blocks[name]

    def _total(self, block: Block, depth: int) -> tuple[int, int, int]:
        """References, entities and levels in the block when expanded, counted without expanding it."""
        if depth + self._totals.get(block, (0, 0, 0))[2] > MOST_NESTING:
            raise InputError.of("dxf-too-large.nesting", file=self.path, most=MOST_NESTING)
        if block not in self._totals:
            references, entities, levels = 0, block.entities.total(), 0
            for _, insert in block.inserts:
                inner = self._block(insert)
                within = self._total(inner, depth + 1) if inner else (0, 0, 0)
                rows, columns = _grid(insert)
                references += rows * columns * (1 + within[0])
                entities += rows * columns * within[1]
                levels = max(levels, 1 + within[2])
            self._totals[block] = references, entities, levels
        return self._totals[block]

    def _place(self, block: Block, copy: _Copy) -> None:
        account = self.account
        self._copies[block].append(copy)

        def world(position: Floats) -> Floats:
            return position @ copy.matrix[:3, :3] + copy.matrix[3, :3]

        for text in block.texts:
            layer, position = text.layer or copy.layer, world(text.position)
            account.texts.append(text._replace(layer=layer, position=position, reference=copy.reference))
        for own_layer, insert in block.inserts:
            layer, name = own_layer or copy.layer, readable(insert.dxf.get("name", ""))
            inner = self._block(insert)
            if inner is None:
                account.unread[layer, Message("dxf:block-missing", name=name)] += 1
                continue
            first = np.array(list(insert.matrix44().rows()))
            position = np.array(insert.ocs().to_wcs(insert.dxf.insert).xyz)
            clipping = _clipping(insert)
            is_frozen = copy.is_frozen or (
                layer in account.hidden_layers and self._is_frozen(self.layers.names[layer])
            )
            for shift in _shifts(insert):
                number = len(account.references)
                outer = number if copy.reference == NO_BLOCK else account.references[copy.reference].outermost
                account.references.append(Reference(name, layer, world(position + shift), outer))
                for attribute in insert.attribs:
                    text = text_of(attribute, self.layers.number(attribute.dxf.layer) or layer)
                    placed = text._replace(position=world(text.position + shift), reference=number)
                    account.texts.append(placed)
                matrix = first.copy()
                matrix[3, :3] += shift
                matrix = matrix @ copy.matrix
                clips = (*copy.clips, _Clip(matrix, clipping)) if clipping is not None else copy.clips
                self._place(inner, _Copy(matrix, layer, number, is_frozen, clips))

    def _is_frozen(self, layer: str) -> bool:
        """A layer that is only switched off leaves the other layers of its blocks in sight."""
        return not self.document.layers.has_entry(layer) or self.document.layers.get(layer).is_frozen()

    def _allow(self, vertices: int) -> None:
        if vertices > MOST_EXPANDED_VERTICES:
            raise InputError.of(
                "dxf-too-large.vertices", file=self.path, found=vertices, most=MOST_EXPANDED_VERTICES
            )


def _clipping(insert: Any) -> Floats | None:
    """The outline that XCLIP has given a reference."""
    if not insert.has_extension_dict:
        return None
    from ezdxf.xclip import XClip

    clip = XClip(insert)
    if not clip.has_clipping_path or not clip.is_clipping_enabled:
        return None
    path = clip.get_block_clipping_path()
    corners = [(each.x, each.y) for each in path.vertices]
    # How an inverted outline is stored is not documented, so all of its block counts as clipped.
    return np.array(corners) if len(corners) > 2 and not path.is_inverted_clip else np.zeros((4, 2))


def _stretch(copies: list[_Copy]) -> float:
    """The most that any of them enlarges a length."""
    matrices = np.nan_to_num([copy.matrix[:3, :3] for copy in copies])
    return float(np.linalg.norm(matrices, ord=2, axis=(1, 2)).max())


def _grid(insert: Any) -> tuple[int, int]:
    dxf = insert.dxf
    rows = max(dxf.row_count, 1) if dxf.row_spacing else 1
    return rows, max(dxf.column_count, 1) if dxf.column_spacing else 1


def _shifts(insert: Any) -> Floats:
    """Of each copy in an array from the first. The grid turns with the block but is not scaled."""
    rows, columns = _grid(insert)
    if rows == columns == 1:
        return np.zeros((1, 3))
    dxf, ocs = insert.dxf, insert.ocs()
    cos, sin = np.cos(np.radians(dxf.rotation)), np.sin(np.radians(dxf.rotation))
    steps = np.array([[-sin, cos], [cos, sin]]) * [[dxf.row_spacing], [dxf.column_spacing]]
    return np.indices((rows, columns)).reshape(2, -1).T @ steps @ np.array([ocs.ux.xyz, ocs.uy.xyz])
