"""Whether numbers that no reader takes could be surveyed points."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from railclear.formats.tables import CHAINAGE_NAMES
from railclear.formats.tables.headers import words_of
from railclear.formats.tables.numbers import is_numeric
from railclear.geometry.arrays import Floats, Ints

ACROSS = (
    *("x", "offset", "horizontal", "lateral", "horizontal offset", "lateral offset", "horizontal distance"),
    *("Abstand", "Querabstand", "Achsabstand", "Ablage", "Querablage"),
    *("déport", "distance horizontale", "distance à l'axe", "odmik", "avstand", "sideavstand"),
)
UP = (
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
_SIDES = "y left right width links rechts Breite gauche droite largeur levo desno širina venstre høyre bredde"
_COORDINATE_WORDS = {*words_of(_SIDES), *(words[0] for words in map(words_of, ACROSS + UP) if not words[1:])}
_QUALITIES = set(
    words_of(
        "accuracy genauigkeit précision sigma sd std rms quality qualität error tolerance toleranz normal "
        "deviation abweichung écart odstopanje avvik delta prism target instrument"
    )
)
"""Beside the name of a coordinate, they make it none."""
_ATTRIBUTES = (
    "id no nr num number nummer numéro št številka index code class photo foto page sheet blatt revision",
    "intensity intensität intensité intenziteta intensitet reflectance remission amplitude",
    "rgb red green blue nx ny nz time zeit date datum year jahr epoch temperature temperatur",
    "dx dy dz dh overbreak underbreak margin angle winkel hz azimuth bearing slope schrägdistanz reflektorhöhe",
    "easting northing east north rechtswert hochwert ost nord latitude longitude lat lon",
    "radius rayon polmer radij curvature krümmung cant überhöhung dévers nadvišanje overhøyde",
    "speed geschwindigkeit vitesse hitrost hastighet gauge spurweite gradient neigung track gleis tir spor",
)
_ATTRIBUTE_WORDS = _QUALITIES.union(*map(words_of, _ATTRIBUTES))
_ALONG_WORDS = {words_of(name)[0] for name in CHAINAGE_NAMES}
_FARTHEST, _NEAREST = 10.0, 0.2
"""What could be a coordinate of an obstacle, in sizes of the sections that were read."""


def names_coordinate(header: str) -> bool:
    """As 'x2' and 'Abstand links' do, but not 'sigma x'."""
    return bool(_words(header) & _COORDINATE_WORDS) and not _words(header) & _QUALITIES


def doubtful_columns(columns: dict[int, tuple[str, Floats]], parts: Ints, size: float) -> list[int]:
    """Which spare columns could hold further points. Each has its header, and NaN where it has no number.

    `parts` numbers the section of each row, and `size` is the greatest coordinate that was read.
    """
    headers = {header.casefold() for header, _ in columns.values()}
    colours = set("rgb") if headers >= set("rgb") else set()
    varying, constant, unknown = list[int](), list[int](), {}
    for position, (header, values) in columns.items():
        numbers, words = np.abs(values[np.isfinite(values)]), _words(header)
        is_named = names_coordinate(header) or not header
        # In the table's unit, or in millimetres beside metres.
        reach = max(_FARTHEST * size, 1e4 if not header or words & {"mm", "cm"} else 0)
        if not (numbers < reach).any() or _counts_rows(values) or header.casefold() in colours:
            continue
        if is_named:
            (constant if _is_of_sections(values, parts) else varying).append(position)
        elif not words & _ATTRIBUTE_WORDS and not _is_of_sections(values, parts):
            unknown[position] = numbers.max()
    # A point needs two coordinates, so a lone column matters only if it could replace one that was read.
    found = [*varying, *constant, *unknown]
    is_harmless = len(found) == 1 and not varying and all(most < _NEAREST * size for most in unknown.values())
    return [] if is_harmless else sorted(found)


def could_hold_points(rows: Iterable[Sequence[str]]) -> bool:
    """For a table that is not headed as a survey: two numbers side by side, unless headed as something else."""
    header: Sequence[str] = ()
    for cells in rows:
        filled = [n for n, cell in enumerate(cells) if cell.strip()]
        numbers = [n for n in filled if is_numeric(cells[n])]
        if not numbers:
            header = cells if len(filled) > 1 else header
            continue
        names = {n: header[n] if n < len(header) else "" for n in numbers}
        if any(map(names_coordinate, names.values())):
            return True
        unknown = {n for n, name in names.items() if not _words(name) & (_ATTRIBUTE_WORDS | _ALONG_WORDS)}
        if any({first, second} <= unknown for first, second in pairwise(filled)):
            return True
    return False


def _words(header: str) -> set[str]:
    return set(words_of(re.sub(r"(?<=[a-z])(?=[A-Z])|\d+|km */ *[ht]\b", " ", header)))


def _counts_rows(values: Floats) -> bool:
    return len(values) > 2 and bool((values % 1 == 0).all() and (np.diff(values) == 1).mean() > 0.5)


def _is_of_sections(values: Floats, parts: Ints) -> bool:
    """One value for all the rows of a section describes the section."""
    if len(parts) != len(values):
        return bool((values == values[0]).all())
    last = np.zeros(parts.max() + 1)
    last[parts] = values
    return bool((last[parts] == values).all())
