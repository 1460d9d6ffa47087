"""How a flag's text becomes a value, where its setting's type does not say."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from railclear.errors import InputError
from railclear.model.settings.declaration import Form

Texts = tuple[str, ...]


def _chainage(text: str) -> float:
    from railclear.formats.tables.numbers import parse_marked_chainage, tidy

    try:
        metres = float(text)
    except ValueError:
        metres = math.nan if (marked := parse_marked_chainage(tidy(text))) is None else marked
    if not math.isfinite(metres):
        raise InputError.of("usage.chainage", text=text)
    return metres


def _spans(texts: Texts) -> list[tuple[float, float]]:
    ends = [[_chainage(end.strip()) for end in text.split("..", 1)] for text in texts]
    return [(each[0], each[-1]) for each in ends]


def _items(texts: Texts) -> Texts:
    # CAD allows no comma in a layer name, so it can separate them.
    return tuple(part.strip() for text in texts for part in text.split(",") if part.strip())


def _pairs(texts: Texts) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        if not (name and value):
            raise InputError.of("usage.pair", text=text)
        if pairs.setdefault(name, value) != value:
            raise InputError.of("usage.pair-twice", name=name)
    return pairs


def _kinds(texts: Texts) -> dict[str, list[str]]:
    kinds: dict[str, list[str]] = {}
    for text in texts:
        kind, _, patterns = text.partition("=")
        if not patterns:
            raise InputError.of("usage.kind", text=text)
        kinds.setdefault(kind.strip().lower(), []).extend(each.strip() for each in patterns.split(","))
    return kinds


def _point(text: str) -> tuple[float, float]:
    try:
        x, y = map(float, text.split(","))
    except ValueError:
        x = y = math.nan
    if not (math.isfinite(x) and math.isfinite(y)):
        raise InputError.of("usage.point", text=text)
    return x, y


def _formats(texts: Texts) -> list[str]:
    from railclear.report.write import checked_formats

    return checked_formats(",".join(texts))


def _count(text: str) -> int | str:
    if not (text == "all" or text.isdecimal()):
        raise InputError.of("usage.count", text=text)
    return text if text == "all" else int(text)


class Parser(NamedTuple):
    metavar: str | None
    read: Callable[[Any], Any]
    repeats: bool = False


PARSERS: dict[Form | None, Parser] = {
    "chainage": Parser("M", _chainage),
    "spans": Parser("M[..M]", _spans, repeats=True),
    "repeated": Parser(None, tuple, repeats=True),
    "words": Parser(None, lambda texts: tuple(map(str.lower, _items(texts))), repeats=True),
    "patterns": Parser("PATTERN,...", _items, repeats=True),
    "pairs": Parser("[PROFILE:]NAME=VALUE", _pairs, repeats=True),
    "kinds": Parser("KIND=LAYERS", _kinds, repeats=True),
    "point": Parser("X,Y", _point),
    "box": Parser("X0,Y0,X1,Y1", lambda text: text.split(",")),
    "formats": Parser("LIST", _formats, repeats=True),
    "count": Parser("N|all", _count),
}
