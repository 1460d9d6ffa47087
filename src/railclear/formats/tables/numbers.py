"""Numbers and chainages as people write them."""

import re

METRES = {"mm": 0.001, "cm": 0.01, "dm": 0.1, "m": 1.0, "km": 1000.0, "ft": 0.3048, "in": 0.0254}

_TIDY = str.maketrans(
    {"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " "} | dict.fromkeys("’‘´`ʼ", "'")
)
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"[+-]?\d{1,3}(?P<group>[ '.,])\d{3}((?P=group)\d{3})*((?!(?P=group))[.,]\d*)?", re.ASCII
)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
NUMBER = r"-?(?:\d{1,3}(?:[ ']\d{3}(?!\d))+|\d+)(?:[.,]\d+)*"
PLUS_FORM = r"-?(?:\d+[.,]\d\s*\+\s*\d{1,3}|\d+\s*\+(?:\s*\d{3}| \d\d|  \d))(?:[.,]\d+)?"
"""Kilometres, or kilometres with their hectometre, plus metres. Blanks may pad the metres, and an overlong
hectometre has more than 100. '12+40' is none, since it is 1240 feet in some countries."""
LONGEST_LINE_KM = 3000.0
_MARKED = re.compile(
    rf"(?P<sign>-?)(?:(?:km?|pk)[.:]?\s*)?(?P<plus>{PLUS_FORM})[.,]?(?:\s*m)?"
    rf"|km[.:]?\s*\+?(?P<after>{NUMBER})[.,]?|(?P<before>{NUMBER})\s*km",
    re.IGNORECASE | re.ASCII,
)


def tidy(cell: str) -> str:
    """Without padding, typographic signs and the apostrophe that makes a spreadsheet cell text."""
    return cell.translate(_TIDY).strip().removeprefix("'")


def doubtful_mark(text: str) -> str | None:
    """The mark in '1,234' or '1.234', which may be for decimals or for thousands."""
    match = _EITHER.fullmatch(text)
    return match[1] if match else None


def parse_number(text: str) -> float | None:
    """The value of a tidy cell, with a doubtful mark taken as the decimal one."""
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        return float(text.replace(grouped["group"], "").replace(",", "."))
    return None


def parse_marked_chainage(text: str) -> float | None:
    """Metres, for the forms that show their unit: '12+340.5', 'K12+340', '12,3+40.5' and 'km 12.3405'.

    This is the grammar of labels, tables, flags and ranges alike. It takes the whole text or none of it.
    """
    if not (found := _MARKED.fullmatch(text)):
        return None
    if found["plus"]:
        kilometres, metres = (abs(float(part.replace(",", "."))) for part in found["plus"].split("+"))
        return (-1 if "-" in text else 1) * round(1000 * kilometres + metres, 6)
    value = parse_number(found["after"] or found["before"])
    # "km 12340.5" is in metres, and "km" only says what the number is.
    return value if value is None or abs(value) >= LONGEST_LINE_KM else round(1000 * value, 6)


def is_numeric(cell: str) -> bool:
    text = tidy(cell)
    return parse_number(text) is not None or parse_marked_chainage(text) is not None
