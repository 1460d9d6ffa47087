"""Recognising column headers and their units, whatever their case, accents and punctuation."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

CHAINAGE_NAMES = (
    *("chainage", "station", "stationing", "sta", "ch", "distance", "km", "kilometre", "kilometer"),
    *("Stationierung", "Kilometrierung", "Metrierung", "Distanz"),
    *("PK", "point kilométrique", "kilométrage", "abscisse curviligne"),
    *("stacionaža", "kilometraža", "razdalja"),
    *("kilometrering", "kjeding", "pel", "pelnummer", "stasjon"),
)

_SPELLINGS = {
    "mm": "mm millimetre millimetres millimeter millimeters",
    "cm": "cm centimetre centimetres centimeter centimeters",
    "dm": "dm",
    "m": "m metre metres meter meters metri",
    "km": "km kilometre kilometres kilometer kilometers",
    "ft": "ft foot feet",
    "in": "in inch inches",
    "km/h": "kmh kph kmph kmt",
    "mph": "mph",
    "m/s": "ms",
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_BEFORE_A_UNIT = ("in", "en", "v", "i")
_BRACKETED = re.compile(r"(.*?)[(\[{]([^(\[{]*)[)\]}]\W*", re.DOTALL)


@dataclass(frozen=True)
class Column:
    key: str
    names: tuple[str, ...]
    """Its headers, without units. Messages suggest the first."""
    required: bool = False

    @cached_property
    def plain_names(self) -> frozenset[str]:
        return frozenset(plain_name(name) for name in self.names)


@dataclass(frozen=True)
class Header:
    key: str
    position: int
    text: str
    unit: str | None
    """A known unit in its usual spelling, or whatever else stands in brackets."""


def plain_name(text: str) -> str:
    """The same for 'Überhöhung', 'UEBERHOEHUNG' and 'uberhohung'."""
    return "".join(words_of(text))


def column_letters(position: int) -> str:
    """As a spreadsheet names its columns: A for 0, AA for 26."""
    before, last = divmod(position, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def unit_named(text: str) -> str | None:
    return _UNITS.get(plain_name(text))


def match_headers(cells: Sequence[str], columns: Sequence[Column]) -> list[Header]:
    """The cells of a row that name a declared column."""
    headers = []
    for position, cell in enumerate(cells):
        for name, unit in _readings(cell):
            column = next((column for column in columns if name in column.plain_names), None)
            if column:
                is_symbol = unit and not unit_named(unit) and plain_name(unit) in column.plain_names
                headers.append(Header(column.key, position, cell.strip(), None if is_symbol else unit))
                break
    return headers


@lru_cache(maxsize=4096)
def _readings(cell: str) -> tuple[tuple[str, str | None], ...]:
    """The ways to split a header into name and unit, the likeliest first."""
    words = words_of(cell)
    whole = "".join(words)
    readings: list[tuple[str, str | None]] = [(whole, "km" if _UNITS.get(whole) == "km" else None)]
    for count in (2, 1):
        name, unit = words[:-count], _UNITS.get("".join(words[-count:]))
        if name and unit:
            readings.append(("".join(name), unit))
            if name[-1] in _BEFORE_A_UNIT:
                readings.append(("".join(name[:-1]), unit))
    if bracketed := _BRACKETED.fullmatch(cell[:200]):
        readings.append((plain_name(bracketed[1]), bracketed[2].strip() or None))
    return tuple(readings)


def words_of(text: str) -> list[str]:
    text = unicodedata.normalize("NFKD", text[:200].casefold())
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    for spelling, letter in (("ø", "o"), ("æ", "a"), ("ae", "a"), ("oe", "o"), ("ue", "u"), ("aa", "a")):
        text = text.replace(spelling, letter)
    return re.findall(r"[^\W_]+", text)
