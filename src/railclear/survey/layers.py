"""Layer names against the patterns that users type."""

from collections.abc import Iterable
from fnmatch import fnmatchcase
from unicodedata import normalize


def matches(layer: str, patterns: Iterable[str]) -> bool:
    """Whether the layer has one of these names, or fits one as a glob. Case does not count, as in CAD."""
    name = _folded(layer)
    # CAD allows no comma in a layer name, so it can separate them. A table's codes may have one.
    each = (_folded(part) for pattern in patterns for part in {pattern, *pattern.split(",")})
    return any(name == pattern or fnmatchcase(name, pattern) for pattern in each)


def _folded(text: str) -> str:
    return normalize("NFC", text).strip().casefold()
