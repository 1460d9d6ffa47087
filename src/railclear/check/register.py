"""The register of accepted encroachments."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from railclear.errors import InputError
from railclear.formats.tables import CHAINAGE_NAMES, Column, plain_name, read_table
from railclear.model.notices import Notices
from railclear.model.results import Acceptance, Encroachment, SectionResult, ZoneResult

_CHAINAGE_TOLERANCE_M = 0.05
_PRINTED_PRECISION_MM = 0.05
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


@dataclass(frozen=True)
class Entry:
    """An empty text matches everything."""

    place: str
    from_m: float
    to_m: float
    object: str
    approval: str
    depth_mm: float
    side: str = ""
    zone: str = ""
    track: str = ""
    layer: str = ""

    def holds_at(self, chainage_m: float | None) -> bool:
        reach = _CHAINAGE_TOLERANCE_M
        return chainage_m is not None and self.from_m - reach <= chainage_m <= self.to_m + reach

    def describes(self, result: ZoneResult, found: Encroachment) -> bool:
        return (
            self.zone in ("", result.zone)
            and self.track in ("", result.track)
            and self.side in ("", found.side)
            and all(self.layer.casefold() in ("", layer.casefold()) for layer in found.layers)
        )


def read_register(path: Path, notices: Notices) -> tuple[Entry, ...]:
    try:
        table = read_table(path, _COLUMNS)
    except InputError as error:
        if error.code == "table-empty":  # nothing has been accepted yet
            return ()
        raise
    starts, ends = table.chainages("chainage"), table.chainages("to", blank=True)
    # A depth is often noted as the negative margin that the report shows.
    depths = abs(table.lengths("depth", to="mm", default="mm"))
    texts = {key: table.texts(key) for key in ("object", "approval", "side", "zone", "track", "layer")}
    side_named = {"": ""} | {plain_name(word): side for side, words in _SIDES.items() for word in words}
    entries = []
    for row in range(len(table)):
        cells = {key: column[row] for key, column in texts.items()}
        if not cells["approval"]:
            raise InputError(
                f"{table.place(row)}: the approval is empty. Name it, or delete the row.", "table-cell"
            )
        if plain_name(cells["side"]) not in side_named:
            raise InputError(
                f"{table.place(row)}: the side '{cells['side']}' is unknown. Write {', '.join(_SIDES)}.",
                "table-cell",
            )
        if ends[row] < starts[row]:
            raise InputError(f"{table.place(row)}: 'to' lies before the chainage. Swap them.", "table-cell")
        cells |= {"side": side_named[plain_name(cells["side"])], "zone": cells["zone"].lower()}
        end = ends[row] if ends[row] >= starts[row] else starts[row]
        entries.append(Entry(table.place(row), starts[row], end, depth_mm=depths[row], **cells))
    notices.extend(table.notices)
    return tuple(entries)


def accept(
    result: ZoneResult, section_id: str, chainage_m: float | None, register: Sequence[Entry], notices: Notices
) -> None:
    """Mark the accepted encroachments. An entry covers one of them, so a new one beside it still alarms."""
    if not result.encroachments:
        return
    unused = sorted(
        (entry for entry in register if entry.holds_at(chainage_m)), key=lambda entry: entry.depth_mm
    )
    for found in result.encroachments:
        matching = [entry for entry in unused if entry.describes(result, found)]
        covering = [entry for entry in matching if found.depth_mm <= entry.depth_mm + _PRINTED_PRECISION_MM]
        if not matching:
            continue
        entry = covering[0] if covering else matching[-1]
        unused.remove(entry)
        if covering:
            found.accepted = Acceptance(object=entry.object, approval=entry.approval, depth_mm=entry.depth_mm)
        else:
            notices.warn(
                "accepted-got-worse",
                f"'{entry.object}' is accepted to {entry.depth_mm:g} mm ({entry.approval}), but zone "
                f"{result.zone} is now entered by {found.depth_mm:.1f} mm.",
                section_id,
            )


def warn_of_unused(register: Sequence[Entry], sections: Sequence[SectionResult], notices: Notices) -> None:
    for entry in register:
        if not any(entry.holds_at(section.chainage_m) for section in sections):
            notices.warn("accepted-not-surveyed", f"{entry.place}: no section shows '{entry.object}'.")
