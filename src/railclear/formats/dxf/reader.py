"""Reading a DXF file: the fast path for plain entities, ezdxf for everything else."""

import codecs
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from railclear.errors import InputError
from railclear.files import reading
from railclear.formats.dxf.blocks import DxfFile
from railclear.formats.dxf.document import BINARY_MARK, Opened, open_anyhow, open_strictly
from railclear.formats.dxf.drawing import PAPER_SPACE, UNITS, Drawing, Strokes
from railclear.formats.dxf.entities import Layers, layer_of
from railclear.formats.dxf.plain import Plain, split_plain
from railclear.messages import Message
from railclear.progress import Progress, silent

_DWG_MARK = re.compile(rb"AC(10\d\d|[12]\.\d)")
_UNITS = {code: name for name, (code, _) in UNITS.items()}


def read_dxf(path: Path, progress: Progress = silent, fast: bool = True) -> DxfFile:
    opened, plain = _open(path, progress, fast)
    document, layers = opened.document, Layers()
    hidden = {
        layers.number(entry.dxf.name) for entry in document.layers if entry.is_frozen() or entry.is_off()
    }
    numbers = np.array([layers.number(name.decode(opened.encoding, "replace")) for name in plain.layers], int)
    strokes = Strokes.joined([replace(part, layers=numbers[part.layers]) for part in plain.parts])
    account = Drawing(strokes, layers.names, hidden_layers=hidden, damage=opened.damage)
    if plain.run_together:
        account.damage.append(Message("dxf:run-together", count=plain.run_together))
    for (layer, kind), count in plain.entities.items():
        account.entities[int(numbers[layer]), kind] += count
    for layout in document.blocks:
        if layout.block_record.is_any_paperspace:
            for entity in layout:
                if entity.dxftype() != "VIEWPORT":
                    account.left_out[layers.number(layer_of(entity)), PAPER_SPACE] += 1
    file = DxfFile(path, _UNITS.get(opened.unit_code), document, layers, account)
    try:
        with np.errstate(all="ignore"):
            file.expand()
    except InputError:
        raise
    except (ArithmeticError, ValueError, TypeError):
        raise InputError.of("dxf-damaged.position", file=path) from None
    return file


def _open(path: Path, progress: Progress, fast: bool) -> tuple[Opened, Plain]:
    def advance(share: float) -> None:
        progress(f"Reading {path.name}", share, 1.0)

    with reading(path), path.open("rb") as file:
        size, start = path.stat().st_size, file.read(4096)
        if _DWG_MARK.match(start):
            raise InputError.of("dwg", file=path)
        if not start.strip():
            raise InputError.of("file-empty.dxf", file=path)
        first = len(codecs.BOM_UTF8) if start.startswith(codecs.BOM_UTF8) else 0
        if fast and not start.startswith(BINARY_MARK):
            file.seek(first)
            plain = split_plain(file, lambda done: advance(done / max(size, 1)))
            opened = open_strictly(plain.rest, advance, b"\n".join(plain.layers)) if plain else None
            if plain and opened and not _reaches_paper_space(plain, opened):
                return opened, plain
        file.seek(first)
        return open_anyhow(path, file.read(), advance), Plain()


def _reaches_paper_space(plain: Plain, opened: Opened) -> bool:
    """An entity can be put in paper space by its owner alone."""
    owners = {owner.strip().decode("ascii", "replace") for owner in plain.owners}
    return opened.document.active_layout().layout_key in owners
