"""Reads the register of accepted encroachments. It relaxes verdicts, so all that it says must be understood."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from pathlib import Path

from railclear.check.acceptances import Entry
from railclear.errors import InputError
from railclear.formats.tables import CHAINAGE_NAMES, Column, EmptyTableError, Table, plain_name, read_table
from railclear.formats.tables.headers import words_of
from railclear.formats.tables.struck import struck_rows
from railclear.model.notices import Notices


def _by_word(**meanings: str) -> dict[str, str]:
    return {plain_name(word): key for key, words in meanings.items() for word in (key, *words.split(","))}


_SIDES = _by_word(
    left="links, gauche, levo, venstre",
    right="rechts, droite, desno, høyre",
    top="oben, haut, zgoraj, topp",
    bottom="unten, bas, spodaj, bunn",
)
_STATUSES = _by_word(
    approved="accepted, valid, active, in force, genehmigt, bewilligt, gültig, approuvé, odobreno, veljavno, godkjent",
    pending="requested, applied for, awaiting, draft, beantragt, ausstehend, offen, Entwurf, "
    "en attente, v postopku, søkt",
    rejected="refused, abgelehnt, refusé, zavrnjeno, avslått",
    withdrawn="revoked, cancelled, superseded, aufgehoben, widerrufen, zurückgezogen, retiré, preklicano, trukket",
    expired="abgelaufen, expiré, poteklo, utløpt",
)
_NO_APPROVAL = {
    *map(plain_name, ("", "0", "n/a", "NaN", "null", "none", "no", "false", "unknown", "open", "xx", "xxx")),
    *map(plain_name, ("nein", "keine", "falsch", "k. A.", "non", "aucune", "ne", "ni", "nei", "ingen")),
}
_RESERVATIONS = {
    *map(plain_name, ("not", "nicht", "pas", "ikke", "tbd", "tbc", "to be", "invalid", "ungültig")),
    *(word for word, status in _STATUSES.items() if status != "approved"),
}
"""Wherever they stand in a text, it approves nothing."""
_FORMULA_ERROR = re.compile(r"#\D*(/0!)?|(Err|Fehler):\d+")
"""In any language: #N/A, #BEZUG!, #DIV/0!. But #117 is a letter's number."""
_DATES = (
    re.compile(r"(?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)([ T][\d:.]+Z?)?"),
    re.compile(r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4})"),
    re.compile(r"(?P<day>\d\d?)/(?P<month>\d\d?)/(?P<year>\d{4})"),
    re.compile(r"(?P<month>\d\d?)/(?P<day>\d\d?)/(?P<year>\d{4})"),
)
_DEEPEST_MM = 5000.0
"""No gauge is so wide, so millimetres stand under a header in metres."""
_NUMBERS = (
    Column("chainage", (*CHAINAGE_NAMES, "from", "von"), required=True),
    Column("to", ("to", "to chainage", "bis", "til")),
    Column("depth", ("depth", "Tiefe", "Einragung", "profondeur", "globina", "dybde"), required=True),
)
_TEXTS = (
    Column("object", ("object", "Objekt", "objet"), required=True),
    Column(
        "approval", ("approval", "Genehmigung", "approbation", "dovoljenje", "godkjenning"), required=True
    ),
    Column("side", ("side", "Seite", "côté", "stran")),
    Column("zone", ("zone", "Bereich", "cona", "sone")),
    Column("track", ("track", "Gleis", "voie", "tir", "spor")),
    Column("layer", ("layer",)),
    Column("structure", ("structure", "Bauwerk", "ouvrage", "konstruksjon")),
    Column("status", ("status", "statut", "stanje")),
    Column("valid_until", ("valid_until", "gültig bis", "valable jusqu'au", "velja do", "gyldig til")),
)


def read_register(path: Path, notices: Notices, structure: str = "") -> tuple[Entry, ...]:
    """The entries that are in force today, for the structure of this name."""
    try:
        table = read_table(path, (*_NUMBERS, *_TEXTS))
    except EmptyTableError:  # nothing has been accepted yet
        return ()
    if table.other_sheets:  # one of them may be the valid list, or narrow this one
        raise InputError.of("table-sheets.register", source=table.source, sheets=table.other_sheets)
    _refuse_unknown_columns(table)
    _refuse_reserved_heading(table)
    starts, ends = table.chainages("chainage"), table.chainages("to", blank=True)
    # A depth is often noted as the negative margin that the report shows.
    depths = abs(table.lengths("depth", to="mm", default="mm"))
    texts = {column.key: table.texts(column.key) for column in _TEXTS}
    if table.unit("depth") not in (None, "mm") and (too_deep := depths > _DEEPEST_MM).any():
        raise InputError.of(
            "table-cell.accepted-depth", place=table.first(too_deep), depth_m=depths.max() / 1000
        )
    struck = struck_rows(path, table.sheet) if table.sheet else set()
    entries, ended = [], set()
    for row in range(len(table)):
        cells, place = {key: column[row] for key, column in texts.items()}, table.place(row)
        if table.lines[row] in struck:
            notices.warn("accepted-not-in-force.struck", place=place, object=cells["object"])
            continue
        status = _meaning(table, row, "status", cells.pop("status"), _STATUSES) or "approved"
        last_day = _last_day(table, row, cells.pop("valid_until"))
        cells |= {"side": _meaning(table, row, "side", cells["side"], _SIDES), "zone": cells["zone"].lower()}
        if status == "approved" and not _is_approval(cells["approval"]):
            raise InputError.of("table-cell.approval", place=place, text=cells["approval"])
        if ends[row] < starts[row]:
            raise InputError.of("table-cell.backwards", place=place)
        if _spelling(cells.pop("structure")) not in ("", _spelling(structure)):
            continue
        if status in ("withdrawn", "rejected"):
            ended.add((starts[row], _spelling(cells["object"]), _spelling(cells["approval"])))
        if status != "approved":
            notices.warn(
                "accepted-not-in-force.status",
                place=place,
                object=cells["object"],
                status=texts["status"][row],
            )
        elif last_day < date.today():
            notices.warn(
                "accepted-not-in-force.expired", place=place, object=cells["object"], day=str(last_day)
            )
        else:
            end = ends[row] if ends[row] >= starts[row] else starts[row]
            entries.append(Entry(place, starts[row], end, depth_mm=depths[row], **cells))
    named = sorted(set(texts["structure"]) - {""})
    if named and _spelling(structure) not in map(_spelling, named):
        notices.warn("accepted-elsewhere", source=table.source, names=named[:5], structure=structure)
    notices.extend(table.notices)
    # A register that is kept as a log withdraws an approval in a further row.
    return tuple(n for n in entries if (n.from_m, _spelling(n.object), _spelling(n.approval)) not in ended)


def _refuse_unknown_columns(table: Table) -> None:
    """Any of them might narrow an approval. So might words in brackets, as in 'approval (applied for)'."""
    headers = [table.headers[column.key] for column in _TEXTS if column.key in table]
    if unknown := [*table.unused, *table.unnamed, *(header.text for header in headers if header.unit)]:
        known = [column.key for column in (*_NUMBERS, *_TEXTS)]
        raise InputError.of("table-header.register", source=table.source, names=unknown, known=known)


def _refuse_reserved_heading(table: Table) -> None:
    """A title such as 'Draft' speaks for every row, unless each has a status of its own."""
    for text in () if "status" in table else (table.sheet, table.heading):
        if _has_reservation(text):
            raise InputError.of("table-header.register-title", source=table.source, text=text[:80])


def _has_reservation(text: str) -> bool:
    words = words_of(text)
    phrases = ("".join(words[at : at + count]) for at in range(len(words)) for count in (1, 2, 3))
    return not _RESERVATIONS.isdisjoint(phrases)


def _spelling(name: str) -> str:
    """Not `plain_name`, to which the bridges 1.12 and 11.2 are one."""
    return " ".join(name.casefold().split())


def _meaning(table: Table, row: int, key: str, text: str, meanings: Mapping[str, str]) -> str:
    if text and (plain_name(text) not in meanings or "?" in text):
        known = dict.fromkeys(meanings.values())
        raise InputError.of("table-cell.word", place=table.cell(row, key), text=text, known=known)
    return meanings.get(plain_name(text), "")


def _is_approval(text: str) -> bool:
    is_none = plain_name(text) in _NO_APPROVAL or _FORMULA_ERROR.fullmatch(text)
    return not (is_none or "?" in text or _has_reservation(text))


def _last_day(table: Table, row: int, text: str) -> date:
    if not text:
        return date.max
    days = set()
    for found in filter(None, (pattern.fullmatch(text) for pattern in _DATES)):
        with suppress(ValueError):
            days.add(date(**{part: int(number) for part, number in found.groupdict().items()}))
    if len(days) != 1:
        raise InputError.of("table-cell.date", place=table.cell(row, "valid_until"), text=text)
    return days.pop()
