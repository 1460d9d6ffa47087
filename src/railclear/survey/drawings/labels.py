"""Chainages as they are written in texts, attributes and names."""

import re
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from railclear.formats.tables.numbers import (
    LONGEST_LINE_KM,
    NUMBER,
    PLUS_FORM,
    doubtful_mark,
    parse_marked_chainage,
    parse_number,
    tidy,
)

_LONGEST_TEXT = 200
_LEAST_LONG_M, MOST_COUNTED = 10_000, 99
_WORDS = (
    r"ch|chainage|sta|stat|station|stationing|stationierung|kilometrierung|metrierung|pk|"
    r"stac|stacionaža|stacionaza|pel|kjeding"
)
_TITLE = r"(?:(?:cross.?)?section(?: at)?|(?:quer|tverr)?profile?|querschnitt|coupe|prerez|snitt):? ?"
# No part of a number is a chainage: not '12.3' of '12.3+4000', nor '1903' of 'CH1903+'.
_START, _END = r"(?<![\d+'])(?<!\d[.,])(?<!\d \+ )", r"(?![\d+]|[.,']\d| +\+ *\d)"
_WHOLE = rf"((?>{NUMBER})){_END}"
_LEAD = r"(?<![^\W\d])(?:{})(?: ?[.:=] ?| +|-)?"
_PLUS = re.compile(rf"(?:(?<![^ ])|(?!-)){_START}((?>{PLUS_FORM})){_END}")
_AFTER_KM = re.compile(_LEAD.format("km") + _WHOLE, re.I)
_BEFORE_KM = re.compile(rf"{_START}{_WHOLE} ?km(?![\w/])", re.I)
_AFTER_WORD = re.compile(rf"{_LEAD.format(_WORDS)}{_WHOLE}( ?m\b)?", re.I)
_ALONE = re.compile(rf"^(?:{_TITLE})?({NUMBER})( ?m)?$", re.I)
_WITHIN_NAME = re.compile(r"(\d+(?:'\d{3})*(?:[.,]\d+)?)(m\b)?")
_DATE = re.compile(r"(?<![\d.,])\d\d?\.\d\d?\.(?:19|20)\d\d(?!\d)")
_RANGE = re.compile(r"\d[.,+]\d+ ?(-|to|bis|à|do|til) ?\d+[.,+]\d", re.I)
_OWN_WORDS = re.compile(rf"{_TITLE}|(?<![^\W\d])(?:{_WORDS}|km|[^\W\d])(?![^\W\d])|[\W\d]", re.I)


class Trust(IntEnum):
    FAINT = 0
    """A number that could as well be a count, a year or a dimension."""
    BARE = 1
    """A number with the looks of a chainage."""
    MARKED = 2
    """Written so that it can only be a chainage."""


class Label(NamedTuple):
    text: str
    value: float
    is_metres: bool
    """If not, `value` is as written, and may be metres or kilometres."""
    trust: Trust
    is_worded: bool = False
    """Other words stand with it, so it may be a note on another place: 'Portal km 3.950'."""
    is_named: bool = False
    """A word calls the number a station or a section's, or it is grouped as only chainages are."""

    @property
    def form(self) -> str:
        """What the labels of a series have in common."""
        return re.sub(r"\d+", "#", self.text)


@lru_cache(maxsize=1 << 14)
def parse_label(text: str, is_name: bool = False) -> Label | None:
    """None also for a text with several chainages, such as a title. A name may have words round a number."""
    written = " ".join(text.split())
    if len(written) > _LONGEST_TEXT:
        return None
    # Blanks after a plus may stand for zeros.
    plain = re.sub(r"(?<![+\s])\s+", " ", _DATE.sub("", tidy(text))).strip()
    if is_name:
        plain = re.sub(r"(?i)(km_?\d+)_(\d{3})", r"\1.\2", plain)  # file names avoid the point
    plain = plain.replace("_", " ")
    is_worded = bool(_OWN_WORDS.sub("", plain))
    with_unit, named = _with_unit(plain), _AFTER_WORD.findall(plain)
    if marked := with_unit or [read for found in named if (read := _reading(*found))]:
        if len(set(marked)) > 1 or _RANGE.search(plain):
            return None
        value, is_metres = marked[0]
        # 'Station 2' may be the instrument's, and 'CH1903 / LV03' is a name.
        is_count = not with_unit and named[0][0].isdecimal() and not named[0][1]
        is_count &= 0 < value < _LEAST_LONG_M if is_worded else 0 < value <= MOST_COUNTED
        return Label(written, value, is_metres, Trust.FAINT if is_count else Trust.MARKED, is_worded, True)
    found = (_WITHIN_NAME if is_name else _ALONE).findall(plain)
    if len(found) != 1 or (read := _reading(*found[0])) is None:
        return None
    digits, (value, is_metres) = found[0][0], read
    is_long = (LONGEST_LINE_KM if is_name else _LEAST_LONG_M) <= value < 1000 * LONGEST_LINE_KM
    has_looks = is_long or (value > 0 and not is_metres and re.search(r"[.,]\d{3,5}$", digits))
    trust = Trust.BARE if has_looks or "'" in digits else Trust.FAINT
    is_titled = not is_name and plain[0].isalpha() and value > MOST_COUNTED
    return Label(written, value, is_metres, trust, is_worded, is_titled or "'" in digits)


def _with_unit(text: str) -> list[tuple[float, bool]]:
    if not (written := _PLUS.findall(text)):
        # In "Profile 7 km 12.340" and in "12.340 km 7" the number with decimals is meant.
        after, before = _AFTER_KM.findall(text), _BEFORE_KM.findall(text)
        with_decimals = [digits for digits in (*after, *before) if re.search("[.,]", digits)]
        if not after and re.search(r"(?i)km\W*\d", text):
            before = with_decimals  # the number after "km" is unreadable, and a count must not stand in
        written = [f"km {each}" for each in (after and before and with_decimals) or after or before]
    return [(value, True) for each in written if (value := parse_marked_chainage(each)) is not None]


def _reading(digits: str, unit: str) -> tuple[float, bool] | None:
    value = parse_number(digits)
    if value is None:
        return None
    says_metres = bool(unit) and doubtful_mark(digits) != ","
    return value, says_metres or "'" in digits or value == 0 or abs(value) >= LONGEST_LINE_KM
