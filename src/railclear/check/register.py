"""Reads the register of accepted encroachments."""

from pathlib import Path

from railclear.check.acceptances import Entry
from railclear.errors import InputError
from railclear.formats.tables import CHAINAGE_NAMES, Column, EmptyTableError, plain_name, read_table
from railclear.model.notices import Notices

_SIDES = {
    "left": ("left", "links", "gauche", "levo", "venstre"),
    "right": ("right", "rechts", "droite", "desno", "høyre"),
    "top": ("top", "oben", "haut", "zgoraj", "topp"),
    "bottom": ("bottom", "unten", "bas", "spodaj", "bunn"),
}
_COLUMNS = (
    Column("chainage", (*CHAINAGE_NAMES, "from", "von"), required=True),
    Column("to", ("to", "to chainage", "bis", "til")),
    Column("object", ("object", "Objekt", "objet"), required=True),
    Column(
        "approval", ("approval", "Genehmigung", "approbation", "dovoljenje", "godkjenning"), required=True
    ),
    Column("depth", ("depth", "Tiefe", "Einragung", "profondeur", "globina", "dybde"), required=True),
    Column("side", ("side", "Seite", "côté", "stran")),
    Column("zone", ("zone", "Bereich", "cona", "sone")),
    Column("track", ("track", "Gleis", "voie", "tir", "spor")),
    Column("layer", ("layer",)),
)


def read_register(path: Path, notices: Notices) -> tuple[Entry, ...]:
    try:
        table = read_table(path, _COLUMNS)
    except EmptyTableError:  # nothing has been accepted yet
        return ()
    starts, ends = table.chainages("chainage"), table.chainages("to", blank=True)
    # A depth is often noted as the negative margin that the report shows.
    depths = abs(table.lengths("depth", to="mm", default="mm"))
    texts = {key: table.texts(key) for key in ("object", "approval", "side", "zone", "track", "layer")}
    side_named = {"": ""} | {plain_name(word): side for side, words in _SIDES.items() for word in words}
    entries = []
    for row in range(len(table)):
        cells = {key: column[row] for key, column in texts.items()}
        if not cells["approval"]:
            raise InputError.of("table-cell.approval", place=table.place(row))
        if plain_name(cells["side"]) not in side_named:
            raise InputError.of("table-cell.side", place=table.place(row), side=cells["side"], sides=_SIDES)
        if ends[row] < starts[row]:
            raise InputError.of("table-cell.backwards", place=table.place(row))
        cells |= {"side": side_named[plain_name(cells["side"])], "zone": cells["zone"].lower()}
        end = ends[row] if ends[row] >= starts[row] else starts[row]
        entries.append(Entry(table.place(row), starts[row], end, depth_mm=depths[row], **cells))
    notices.extend(table.notices)
    return tuple(entries)
