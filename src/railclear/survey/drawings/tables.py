"""Sections from a table of chainage, x and y."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from railclear.errors import InputError
from railclear.formats.dxf.drawing import Drawing, Strokes
from railclear.formats.dxf.entities import Layers
from railclear.formats.tables import CHAINAGE_NAMES, Column, HeaderError, Table, read_table
from railclear.formats.tables.numbers import LONGEST_LINE_KM
from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.model.settings.survey import SurveyOptions
from railclear.survey.drawings.labels import Label, Trust, parse_label
from railclear.survey.drawings.sheet import MILLIMETRES
from railclear.survey.layers import matches

_ACROSS = (
    *("x", "offset", "horizontal", "lateral", "horizontal offset", "lateral offset", "horizontal distance"),
    *("Abstand", "Querabstand", "Achsabstand", "Ablage", "Querablage"),
    *("déport", "distance horizontale", "distance à l'axe", "odmik", "avstand", "sideavstand"),
)
_UP = (
    *(
        "z",
        "height",
        "vertical",
        "h",
        "elevation",
        "vertical offset",
        "vertical distance",
        "height above rail",
    ),
    *("Höhe", "Höhe über SO", "Höhe über SOK", "hauteur", "distance verticale", "višina", "høyde"),
)
_SECTION = ("section", "section id", "profile", "Profil", "Profilnummer", "Profil Nr", "Querschnitt")
_OPTIONAL = (
    Column("section", (*_SECTION, "Querprofil", "prerez", "snitt")),
    Column("layer", ("layer", "code", "class", "Ebene", "calque", "sloj", "koda", "lag", "kode")),
)
_COLUMNS = (
    Column("chainage", CHAINAGE_NAMES),
    Column("x", _ACROSS, required=True),
    Column("y", ("y", *_UP), required=True),
    *_OPTIONAL,
)
_ACROSS_IF_NO_OTHER = ("y", "distance", "Distanz", "razdalja")
_SECOND_READING = (
    Column(
        "chainage", tuple(name for name in CHAINAGE_NAMES if name not in _ACROSS_IF_NO_OTHER), required=True
    ),
    Column("x", (*_ACROSS, *_ACROSS_IF_NO_OTHER), required=True),
    Column("y", _UP, required=True),
    *_OPTIONAL,
)
"""As in 'chainage, y, z' and 'station, distance, height'."""
_HEADERLESS = (("chainage", "x", "y"), ("x", "y"))
_THICKEST_SLICE_M = 1.0
_MOST_LEAPS = 50
"""An outline has a few long sides. Points in no order leap across the section at every other row."""


@dataclass(frozen=True, eq=False)
class SectionTable:
    table: Table
    drawing: Drawing
    units: str | None
    """Of `drawing`, if the header gives them."""
    parts: Ints
    """The section of each stroke."""
    names: list[str]
    labels: list[list[Label]]


def read_section_table(path: Path, options: SurveyOptions, markers: list[str]) -> SectionTable:
    table = _read(path)
    written = table.unit("x") or table.unit("y")
    units = written if written in MILLIMETRES or written is None else "mm"
    if units:
        x, y = (table.lengths(key, units, options.units, default=written) for key in "xy")
    else:
        x, y = table.numbers("x"), table.numbers("y")
    spellings, layers = _numbered(table, "layer")
    known = Layers()
    layers, layer_names = np.array([known.number(name) for name in spellings])[layers], known.names
    parts, names, labels = _sections(table, options)
    if "chainage" not in table and "section" not in table and table.unused:
        table.notices.warn("table-one-section", source=table.source, column=table.unused[0])
    order = np.lexsort((layers, parts))
    starts = np.ones(len(order), dtype=bool)
    if options.join_points:
        is_marker = np.array([matches(name, markers) for name in layer_names])[layers[order]]
        starts[1:] = (np.diff(parts[order]) != 0) | (np.diff(layers[order]) != 0) | is_marker[1:]
        _refuse_unordered(table, order, np.column_stack([x, y])[order], parts[order], starts)
    first = order[starts]
    sizes = np.diff(np.flatnonzero(starts), append=len(order))
    strokes = Strokes.loose(np.column_stack([x, y, np.zeros(len(x))])[order], sizes, layers[first])
    drawing = Drawing(strokes, layer_names)
    drawing.entities.update({(layer, "POINT"): int(n) for layer, n in enumerate(np.bincount(layers)) if n})
    return SectionTable(table, drawing, units, parts[first], names, labels)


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


def _read(path: Path) -> Table:
    try:
        return read_table(path, _COLUMNS, _HEADERLESS)
    except HeaderError as first:
        try:
            return read_table(path, _SECOND_READING)
        except HeaderError:
            raise first from None


def _numbered(table: Table, key: str) -> tuple[list[str], Ints]:
    if key not in table:
        return [""], np.zeros(len(table), dtype=np.int64)
    numbers: dict[str, int] = {}
    rows = np.array([numbers.setdefault(text, len(numbers)) for text in table.texts(key)])
    return list(numbers), rows


def _sections(table: Table, options: SurveyOptions) -> tuple[Ints, list[str], list[list[Label]]]:
    """Rows with one name or one chainage are one section, wherever they stand."""
    names, named = _numbered(table, "section")
    if "section" in table and "" in names:
        place = table.place(int(np.argmax(named == names.index(""))))
        raise InputError.of("table-cell.section-unnamed", place=place)
    if "chainage" not in table:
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
    distinct, rank = np.unique(values, return_inverse=True)
    keys, parts = np.unique(rank * len(names) + named, return_inverse=True)
    chainages = distinct[keys // len(names)].tolist()
    is_metres = has_unit or abs(distinct).max() >= LONGEST_LINE_KM or not distinct.any()
    labels = [[Label(f"{value:.10g}", value, is_metres, Trust.MARKED)] for value in chainages]
    return parts, [names[key % len(names)] for key in keys], labels
