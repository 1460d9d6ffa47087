"""Wildcards, which match alike on every system: whatever the case, and with `**` for any depth of folders."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path
from unicodedata import normalize


def is_wildcard(path: Path) -> bool:
    return not os.path.lexists(path) and any(sign in str(path) for sign in "*?[")


def expanded(pattern: Path) -> list[Path]:
    """A name that exists as it is written, such as 'Tunnel [2026]', is no wildcard."""
    parts = pattern.parts[bool(pattern.anchor) :]
    return sorted(set(_below(Path(pattern.anchor), parts)))


def fits(name: str, pattern: str) -> bool:
    name, pattern = (normalize("NFC", text).casefold() for text in (name, pattern))
    return name == pattern or fnmatchcase(name, pattern) or fnmatchcase(name, pattern.replace("[", "[[]"))


def _below(start: Path, parts: Sequence[str]) -> Iterator[Path]:
    if not parts:
        yield start
    elif os.path.lexists(start / parts[0]):
        yield from _below(start / parts[0], parts[1:])
    elif parts[0] == "**":
        for folder, _, _ in os.walk(start):
            yield from _below(Path(folder), parts[1:])
    else:
        with suppress(NotADirectoryError, FileNotFoundError):
            for entry in start.iterdir():
                if fits(entry.name, parts[0]):
                    yield from _below(entry, parts[1:])
