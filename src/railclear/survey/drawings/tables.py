"""Sections from a table of chainage, x and y."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from railclear.errors import InputError
from railclear.formats.dxf.drawing import Drawing, Strokes
from railclear.formats.dxf.entities import Layers
from railclear.formats.tables import CHAINAGE_NAMES, Column, Table
from railclear.formats.tables.numbers import LONGEST_LINE_KM
from railclear.formats.tables.reading import read_tables
from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.model.ledger import LedgerEntry
from railclear.model.notices import Notices
from railclear.model.settings.survey import SurveyOptions
from railclear.survey.drawings.cells import account_for_sheet, account_for_tables, is_left_out
from railclear.survey.drawings.labels import Label, Trust, parse_label
from railclear.survey.drawings.sheet import MILLIMETRES
from railclear.survey.layers import matches
from railclear.survey.unread import ACROSS, UP

_SECTION = ("section", "section id", "profile", "Profil", "Profilnummer", "Profil Nr", "Querschnitt")
_OPTIONAL = (
    Column("section", (*_SECTION, "Querprofil", "prerez", "snitt")),
    Column("layer", ("layer", "code", "class", "Ebene", "calque", "sloj", "koda", "lag", "kode")),
)
_COLUMNS = (
    Column("chainage", CHAINAGE_NAMES),
    Column("x", ACROSS, required=True),
    Column("y", ("y", *UP), required=True),
    *_OPTIONAL,
)
_ACROSS_IF_NO_OTHER = ("y", "distance", "Distanz", "razdalja")
_SECOND_READING = (
    Column(
        "chainage", tuple(name for name in CHAINAGE_NAMES if name not in _ACROSS_IF_NO_OTHER), required=True
    ),
    Column("x", (*ACROSS, *_ACROSS_IF_NO_OTHER), required=True),
    Column("y", UP, required=True),
    *_OPTIONAL,
)
"""As in 'chainage, y, z' and 'station, distance, height'."""
_HEADERLESS = (("chainage", "x", "y"), ("x", "y"))
_THICKEST_SLICE_M = 1.0
_SHOT_GAP_M, _SHOT_SPREAD_M = 0.1, 0.3
"""How far the stations of one profile's shots lie from the next, and from first to last."""
_MOST_LEAPS = 50
"""An outline has a few long sides. Points in no order leap across the section at every other row."""


@dataclass(frozen=True, eq=False)
class SectionTable:
    notices: Notices
    ledger: list[LedgerEntry]
    drawing: Drawing
    units: str | None
    """Of `drawing`, if the header gives them."""
    parts: Ints
    """The section of each stroke."""
    names: list[str]
    labels: list[list[Label]]


def read_section_table(path: Path, options: SurveyOptions, markers: list[str]) -> SectionTable:
    """Every table of every sheet. Each has its own sections, unless they share one column of chainages."""
    sheets = read_tables(
        path,
        (_COLUMNS, _SECOND_READING),
        _HEADERLESS,
        lambda name: not is_left_out("sheet", [name], options.leave_out),
    )
    tables = [table for sheet in sheets for table in sheet.tables]
    written = {table.unit("x") or table.unit("y") for table in tables}
    units = next(iter(written)) if len(written) == 1 and written <= {None, *MILLIMETRES} else "mm"
    notices, known, ledger = Notices(), Layers(), list[LedgerEntry]()
    sections: dict[object, tuple[int, str, list[Label]]] = {}
    strokes, parts = [], []
    for sheet in sheets:
        if not sheet.tables:
            ledger += account_for_sheet(path, sheet, options.leave_out, notices)
        for table in sheet.tables:
            own, names, labels = _sections(table, options, is_alone=len(tables) == 1)
            told_by = table.headers.get("chainage") or table.headers.get("section") or table.headers["x"]
            numbers = []
            for name, label in zip(names, labels, strict=True):
                key = (sheet.name, told_by.position, name, *(each.text for each in label))
                numbers.append(sections.setdefault(key, (len(sections), name, label))[0])
            points = _points(table, units, options)
            drawn, first = _strokes(table, points, own, known, markers if options.join_points else None)
            strokes.append(drawn)
            parts.append(np.array(numbers)[own[first]])
            if table is sheet.tables[0]:
                as_written = MILLIMETRES.get(units or "", 1) / MILLIMETRES.get(
                    table.unit("x") or units or "", 1
                )
                size = float(np.abs(points).max()) * as_written
                ledger += account_for_tables(path, sheet, own, size, options.leave_out, notices)
            if "chainage" not in table and "section" not in table and table.unused:
                table.notices.warn("table-one-section", source=table.source, column=table.unused[0])
            notices.extend(table.notices)
    drawing = Drawing(Strokes.joined(strokes), known.names)
    counts = np.bincount(drawing.strokes.layers, drawing.strokes.sizes)
    drawing.entities.update({(layer, "POINT"): int(n) for layer, n in enumerate(counts) if n})
    names, labels = [each[1] for each in sections.values()], [each[2] for each in sections.values()]
    ledger = [each for each in ledger if each.count]
    return SectionTable(notices, ledger, drawing, units, np.concatenate(parts), names, labels)


def _points(table: Table, units: str | None, options: SurveyOptions) -> Floats:
    if units is None:
        return np.column_stack([table.numbers(key) for key in "xy"])
    written = table.unit("x") or table.unit("y")
    return np.column_stack([table.lengths(key, units, options.units, default=written) for key in "xy"])


def _strokes(
    table: Table, points: Floats, parts: Ints, known: Layers, unjoined: list[str] | None
) -> tuple[Strokes, Ints]:
    """With the first row of each. Points are joined, unless `unjoined` is None or names their layer."""
    spellings, layers = _numbered(table, "layer")
    # Tables that share their chainages are told apart by their titles, such as 'design' and 'surveyed'.
    layers = np.array([known.number(name or table.title) for name in spellings])[layers]
    order = np.lexsort((layers, parts))
    starts = np.ones(len(order), dtype=bool)
    if unjoined is not None:
        is_marker = np.array([matches(name, unjoined) for name in known.names])[layers[order]]
        starts[1:] = (np.diff(parts[order]) != 0) | (np.diff(layers[order]) != 0) | is_marker[1:]
        _refuse_unordered(table, order, points[order], parts[order], starts)
    first = order[starts]
    sizes = np.diff(np.flatnonzero(starts), append=len(order))
    return Strokes.loose(np.column_stack([points, np.zeros(len(points))])[order], sizes, layers[first]), first


def _refuse_unordered(table: Table, rows: Ints, points: Floats, parts: Ints, starts: Bools) -> None:
    """Joined, they would fill the section with lines, which take minutes to measure and mean nothing."""

    def section_mean(values: Floats) -> Floats:
        return (np.bincount(parts, values) / np.bincount(parts))[parts]

    radius = section_mean(np.hypot(*(axis - section_mean(axis) for axis in points.T)))
    is_leap = (np.hypot(*np.diff(points, axis=0, prepend=points[:1]).T) > radius / 2) & ~starts
    leaps = np.add.reduceat(is_leap.astype(int), np.flatnonzero(starts))
    if leaps.max() > _MOST_LEAPS:
        place = table.place(rows[starts][leaps.argmax()])
        raise InputError.of("points-unordered", place=place, leaps=leaps.max())


def _numbered(table: Table, key: str) -> tuple[list[str], Ints]:
    if key not in table:
        return [""], np.zeros(len(table), dtype=np.int64)
    numbers: dict[str, int] = {}
    rows = np.array([numbers.setdefault(text, len(numbers)) for text in table.texts(key)])
    return list(numbers), rows


def _sections(
    table: Table, options: SurveyOptions, is_alone: bool
) -> tuple[Ints, list[str], list[list[Label]]]:
    """Rows with one name or one chainage are one section, wherever they stand."""
    names, named = _numbered(table, "section")
    if "section" in table and "" in names:
        place = table.place(int(np.argmax(named == names.index(""))))
        raise InputError.of("table-cell.section-unnamed", place=place)
    if "chainage" not in table:
        if "section" not in table and not is_alone:
            names = [table.title or table.sheet]
        labels = [[label] if (label := parse_label(name, is_name=True)) else [] for name in names]
        return named, names, labels
    values = table.chainages("chainage", options.chainage_unit)
    has_unit = bool(options.chainage_unit) or table.chainage_shows_unit("chainage")
    if "section" in table:
        # The points of a named slice of a scan each have their own chainage.
        least, most = np.full(len(names), np.inf), np.full(len(names), -np.inf)
        np.minimum.at(least, named, values)
        np.maximum.at(most, named, values)
        if has_unit and (most - least).max() <= _THICKEST_SLICE_M:
            values = ((least + most) / 2)[named]
    elif has_unit or abs(values).max() >= LONGEST_LINE_KM:
        values = _of_profiles(table, values)
    distinct, rank = np.unique(values, return_inverse=True)
    keys, parts = np.unique(rank * len(names) + named, return_inverse=True)
    chainages = distinct[keys // len(names)].tolist()
    is_metres = has_unit or abs(distinct).max() >= LONGEST_LINE_KM or not distinct.any()
    labels = [[Label(f"{value:.10g}", value, is_metres, Trust.MARKED)] for value in chainages]
    return parts, [names[key % len(names)] for key in keys], labels


def _of_profiles(table: Table, stations_m: Floats) -> Floats:
    """A total station gives each shot its own station. Those that lie close together are one profile."""
    distinct, rank, shots = np.unique(stations_m, return_inverse=True, return_counts=True)
    gaps = np.diff(distinct, prepend=-np.inf)
    starts = np.flatnonzero(gaps > _SHOT_GAP_M + 1e-9)
    sizes = np.diff(starts, append=len(distinct))
    least, most = distinct[starts], distinct[starts + sizes - 1]
    # Stations that are well apart, and each have many points, are sections of their own.
    are_sections = np.logical_and.reduceat((gaps > 0.015) & (shots >= 20), starts)
    is_profile = (sizes > 1) & (most - least <= _SHOT_SPREAD_M) & ~are_sections
    if not is_profile.any():
        return stations_m
    spread_mm = round(1000 * float((most - least)[is_profile].max()))
    table.notices.assume(
        "table-shots-grouped", source=table.source, count=int(is_profile.sum()), spread_mm=spread_mm
    )
    middle = np.round((least + most) / 2, 4)
    return np.where(np.repeat(is_profile, sizes), np.repeat(middle, sizes), distinct)[rank]
