"""The catalogue: gettext files whose message ids are keys. A rulebook keeps its part in its own package."""

import re
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_ID = re.compile(r'^msgid "(.+)"', re.MULTILINE)


def catalogue_files() -> list[Path]:
    return sorted([*_PACKAGE.glob("messages/en/*.po"), *_PACKAGE.glob("rulebooks/*/en.po")])


def template_of(key: str, count: float = 1) -> str:
    return _forms(key)[0 if count == 1 else -1]


@cache
def entries() -> dict[str, str]:
    """The text of each entry by its key. A run needs a few of them, so only those are parsed."""
    texts = (path.read_text(encoding="utf-8") for path in catalogue_files())
    return {found[1]: entry for text in texts for entry in text.split("\n\n") if (found := _ID.search(entry))}


@cache
def _forms(key: str) -> tuple[str, ...]:
    """The one form, or the singular and the plural."""
    from babel.messages.pofile import read_po

    forms = read_po(entries()[key].splitlines(), abort_invalid=True)[key].string or ""
    return (forms,) if isinstance(forms, str) else tuple(forms)
