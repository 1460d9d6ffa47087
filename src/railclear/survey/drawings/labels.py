"""Chainages as they are written in texts, attributes and names."""

import re
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from railclear.formats.tables.numbers import doubtful_mark, parse_marked_chainage, parse_number, tidy

_LONGEST_TEXT = 200
LONGEST_LINE_KM = 3000.0
_NUMBER = r"-?\d+(?:[' ]\d{3}(?!\d))*(?:[.,]\d+){0,2}(?!\d)"
_WORDS = (
    r"ch|chainage|sta|stat|station|stationing|stationierung|kilometrierung|metrierung|pk|"
    r"stac|stacionaža|stacionaza|pel|kjeding"
)
_PLUS = re.compile(
    r"(?<![\d.,])((?:(?<![^ ])-)?(?:\d{1,4} ?\+ ?\d{3}|\d{1,4}[.,]\d ?\+ ?\d\d))(?!\d)([.,]\d+)?"
)
_AFTER_KM = re.compile(rf"(?<![^\W\d])km(?: ?[.:=] ?| |-)?({_NUMBER})", re.I)
_BEFORE_KM = re.compile(rf"({_NUMBER}) ?km(?![\w/])", re.I)
_DATE = re.compile(r"(?<![\d.,])\d\d?\.\d\d?\.(?:19|20)\d\d(?!\d)")
_AFTER_WORD = re.compile(rf"(?<![^\W\d])(?:{_WORDS})(?: ?[.:=] ?| |-)?({_NUMBER})( ?m\b)?", re.I)
_TITLE = r"(?:(?:cross.?)?section(?: at)?|(?:quer|tverr)?profile?|querschnitt|coupe|prerez|snitt):? "
_ALONE = re.compile(rf"^(?:{_TITLE})?({_NUMBER})( ?m)?$", re.I)
_WITHIN_NAME = re.compile(r"(\d+(?:'\d{3})*(?:[.,]\d+)?)(m\b)?")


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


@lru_cache(maxsize=1 << 14)
def parse_label(text: str, is_name: bool = False) -> Label | None:
    """None also for a text with several chainages, such as a title. A name may have words round a number."""
    written = " ".join(text.split())
    if len(written) > _LONGEST_TEXT:
        return None
    plain = _DATE.sub("", tidy(written))
    if is_name:
        plain = re.sub(r"(?i)(km_?\d+)_(\d{3})", r"\1.\2", plain)  # file names avoid the point
    plain = plain.replace("_", " ")
    if marked := _marked(plain):
        value, is_metres = marked[0]
        is_range = len(set(marked)) > 1 or re.search(
            r"\d[.,+]\d+ ?(-|to|bis|à|do|til) ?\d+[.,+]\d", plain, re.I
        )
        return None if is_range else Label(written, value, is_metres, Trust.MARKED)
    found = (_WITHIN_NAME if is_name else _ALONE).findall(plain)
    if len(found) != 1 or (read := _reading(*found[0])) is None:
        return None
    digits, (value, is_metres) = found[0][0], read
    is_long = (LONGEST_LINE_KM if is_name else 10_000) <= value < 1000 * LONGEST_LINE_KM
    has_looks = is_long or (value > 0 and not is_metres and re.search(r"[.,]\d{3,5}$", digits))
    return Label(written, value, is_metres, Trust.BARE if has_looks or "'" in digits else Trust.FAINT)


def _marked(text: str) -> list[tuple[float, bool]]:
    pluses = [parse_marked_chainage(whole + decimals) for whole, decimals in _PLUS.findall(text)]
    if pluses:
        return [(value, True) for value in pluses if value is not None]
    # In "Profile 7 km 12.340" and in "12.340 km 7" the number with decimals is meant.
    after, before = _AFTER_KM.findall(text), _BEFORE_KM.findall(text)
    with_decimals = [digits for digits in (*after, *before) if re.search("[.,]", digits)]
    written = with_decimals if after and before and with_decimals else after or before
    kilometres = [parse_number(digits) for digits in written]
    if kilometres:
        # "km 12340.5" is in metres, and "km" only says what the number is.
        return [(_from_kilometres(value), True) for value in kilometres if value is not None]
    return [read for found in _AFTER_WORD.findall(text) if (read := _reading(*found))]


def _from_kilometres(value: float) -> float:
    return value if abs(value) >= LONGEST_LINE_KM else round(1000 * value, 6)


def _reading(digits: str, unit: str) -> tuple[float, bool] | None:
    value = parse_number(digits)
    if value is None:
        return None
    says_metres = bool(unit) and doubtful_mark(digits) != ","
    return value, says_metres or "'" in digits or value == 0 or abs(value) >= LONGEST_LINE_KM
