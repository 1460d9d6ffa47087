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
_PLUS = re.compile(
    r"(-?)(?:km?\.?\s*)?(-?)(?:(\d+)\s*\+\s*(\d{3})|(\d+[.,]\d)\s*\+\s*(\d\d))([.,]\d*)?", re.I
)
_KILOMETRES = re.compile(r"km\.?\s*([+-]?\d+(?:[.,]\d*)?)", re.IGNORECASE)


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
    """Metres, for the forms that show their unit: '12+340.5', 'K12+340', '12,3+40.5' and 'km 12.3405'."""
    if plus := _PLUS.fullmatch(text):
        kilometres = float((plus[3] or plus[5]).replace(",", "."))
        metres = float((plus[4] or plus[6]) + (plus[7] or "").replace(",", "."))
        return (-1 if plus[1] or plus[2] else 1) * (round(1000 * kilometres) + metres)
    if prefixed := _KILOMETRES.fullmatch(text):
        return float(prefixed[1].replace(",", ".") + "e3")
    return None


def is_numeric(cell: str) -> bool:
    text = tidy(cell)
    return parse_number(text) is not None or parse_marked_chainage(text) is not None
