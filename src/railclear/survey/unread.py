"""Whether numbers that no reader takes could be surveyed points."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from railclear.formats.tables import CHAINAGE_NAMES
from railclear.formats.tables.headers import match_headers, words_of
from railclear.formats.tables.numbers import is_numeric
from railclear.geometry.arrays import Floats, Ints
from railclear.track.columns import COLUMNS as TRACK_COLUMNS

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
_NO_COORDINATES = (
    "accuracy genauigkeit précision sigma sd std rms quality qualität error tolerance toleranz normal",
    "deviation abweichung écart odstopanje avvik delta prism target instrument image pixel px",
    "radius rayon polmer radij curvature krümmung cant superelevation überhöhung dévers nadvišanje overhøyde",
    "speed geschwindigkeit vitesse hitrost hastighet spurweite gradient neigung",
)
_QUALITIES = set[str]().union(*map(words_of, _NO_COORDINATES))
"""Beside the name of a coordinate, they make it none: 'sigma x', 'cant left', 'vertical radius'."""
_ATTRIBUTES = (
    "id no nr num number nummer numéro št številka index code class photo foto page sheet blatt revision",
    "intensity intensität intensité intenziteta intensitet reflectance remission amplitude",
    "rgb red green blue nx ny nz time zeit date datum year jahr epoch temperature temperatur",
    "dx dy dz dh overbreak underbreak margin hz azimuth bearing slope reflektorhöhe gauge track gleis tir spor",
    "latitude longitude lat lon",
)
_EAST, _NORTH, _ANGLE, _RANGE, _DISTANCE = (
    set(words_of(words))
    for words in (
        "easting east rechtswert ost",
        "northing north hochwert nord",
        "angle winkel zenith zenit kot vinkel",
        "radius range schrägdistanz",
        "distance distanz razdalja",
    )
)
_ATTRIBUTE_WORDS = _QUALITIES.union(*map(words_of, _ATTRIBUTES), _EAST, _NORTH, _ANGLE, _RANGE - {"range"})
_ALONG_WORDS = {words_of(name)[0] for name in CHAINAGE_NAMES}
_LENGTH_UNIT = re.compile(r"(?<=\d) ?([mc]?m|ft)\s*$")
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
    """For a table that is not headed as a survey: two numbers in a row, unless headed as something else."""
    header: Sequence[str] = ()
    seen: set[tuple[tuple[int, ...], ...]] = set()
    for cells in map(_split, rows):
        filled = tuple(n for n, cell in enumerate(cells) if cell.strip())
        numbers = tuple(n for n in filled if is_numeric(_LENGTH_UNIT.sub("", cells[n])))
        if not numbers and len(filled) > 1:
            header, seen = cells, set()
        elif numbers and (filled, numbers) not in seen:
            seen.add((filled, numbers))
            if _gives_a_point({n: header[n] if n < len(header) else "" for n in numbers}, filled, header):
                return True
    return False


def could_be_points(fields: Sequence[str]) -> bool:
    """For XML and JSON, by the name of each number in it: a coordinate's, or an unknown one that recurs."""
    counts = Counter(fields)
    recurring = (name for name, count in counts.items() if count > 1)
    is_unknown = any(not _words(name) & (_ATTRIBUTE_WORDS | _ALONG_WORDS) for name in recurring)
    return is_unknown or _gives_a_point(dict(enumerate(counts)), (), ())


def _gives_a_point(names: dict[int, str], filled: Sequence[int], header: Sequence[str]) -> bool:
    """`names` are the headers over the numbers of one row, and `filled` are all its cells."""
    track = {each.position: each.key for each in match_headers(header, TRACK_COLUMNS)}
    if {"chainage", "radius"} <= set(track.values()) and {"cant", "speed"} & set(track.values()):
        names = {n: name for n, name in names.items() if track.get(n, "height") == "height"}
    words = {n: _words(name) for n, name in names.items()}
    every = set().union(*words.values())
    is_along_line = bool(every & (_ALONG_WORDS - _DISTANCE))
    unknown = {n for n, own in words.items() if not own & (_ATTRIBUTE_WORDS | _ALONG_WORDS)}
    if is_along_line:  # so a distance is one from the track
        unknown |= {n for n, own in words.items() if own & _DISTANCE}
    return bool(
        any(map(names_coordinate, names.values()))
        or any({first, second} <= unknown for first, second in pairwise(filled))
        or (is_along_line and len(unknown) > 1)
        or (every & _EAST and every & _NORTH and unknown)
        or (every & _ANGLE and every & (_RANGE | _DISTANCE))
        or len(every & {"dx", "dy", "dz", "dh"}) > 1
    )


def _split(cells: Sequence[str]) -> Sequence[str]:
    """A spreadsheet that expects another delimiter puts a whole line into one cell."""
    filled = [cell for cell in cells if cell.strip()]
    if len(filled) != 1 or is_numeric(filled[0]):
        return cells
    (line,) = filled
    if delimiter := next((each for each in ";\t|," if each in line), None):
        return re.split(r",(?! )", line) if delimiter == "," else line.split(delimiter)
    return line.split() if all(map(is_numeric, line.split())) else cells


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
