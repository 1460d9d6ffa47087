"""DejaVu Sans, which matplotlib ships, and the measuring of text in it."""

from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

from reportlab.pdfbase.ttfonts import TTFont

_MOST_LINES = 40


def font_path(bold: bool) -> Path:
    # Finding the package is enough; importing it would take longer than writing a small PDF.
    spec = find_spec("matplotlib")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("matplotlib")
    return Path(spec.origin).parent / "mpl-data/fonts/ttf" / f"DejaVuSans{'-Bold' if bold else ''}.ttf"


@cache
def font(bold: bool) -> TTFont:
    return TTFont(font_path(bold).stem, str(font_path(bold)))


@lru_cache(maxsize=8192)
def printable(text: str, bold: bool = False) -> str:
    """On one line, with a visible mark for each character that the font lacks."""
    known = font(bold).face.charWidths
    return "".join(
        " " if each.isspace() else each if each.isprintable() and ord(each) in known else "\ufffd"
        for each in text
    )


@lru_cache(maxsize=8192)
def _width_per_size(text: str, bold: bool) -> float:
    return float(font(bold).stringWidth(printable(text, bold), 1))


def text_width(text: str, size: float, bold: bool = False) -> float:
    return _width_per_size(text, bold) * size


def shortened(text: str, size: float, bold: bool, room: float) -> str:
    if text_width(text, size, bold) <= room:
        return text
    return text[: _fitting(text, size, bold, room - text_width("…", size, bold))] + "…"


def wrapped(text: str, size: float, bold: bool, room: float) -> list[str]:
    """Break at spaces, and inside a word that is too long for a line. No text gets taller than a page."""
    if text_width(text, size, bold) <= room:
        return [printable(text, bold)]
    rest, lines = " ".join(printable(text, bold).split()), list[str]()
    while (count := _fitting(rest, size, bold, room)) < len(rest):
        if len(lines) == _MOST_LINES:
            return [*lines, "…"]
        space = rest.rfind(" ", 0, count + 1)
        end = space if space > 0 else count
        lines.append(rest[:end])
        rest = rest[end:].lstrip()
    return [*lines, rest]


def _fitting(text: str, size: float, bold: bool, room: float) -> int:
    """How many characters fit; at least one, so that wrapping ends."""
    for count, character in enumerate(text):
        room -= _width_per_size(character, bold) * size
        if room < 0:
            return max(count, 1)
    return len(text)
