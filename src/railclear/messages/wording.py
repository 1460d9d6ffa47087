"""Fills the catalogue's templates. They are those of `str.format`, and beyond that:

{@radius_m}            a setting: `--radius` in the terminal, `radius_m` in Python
{@units:m}             with a value, which may be a parameter: {@open:{sides:commas}}
{$voltage_kv:15}       a parameter of a profile or a design rule: `--set voltage_kv=15`
{name:setting}         the parameter `name` holds a setting's key; likewise {name:parameter}.
                       With `|wanted` it is shown as still to be given: `--set voltage_kv=...`
{layers:quoted|or}     a list. Its items are `quoted` or have a number format, and are joined by ", " unless by
                       `or`, `and`, `semicolons`, `commas` (without space) or `spaces`; `first=3` counts the rest

The parameter `count` chooses among plural forms. A parameter that is None has no words.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from string import Formatter
from typing import Any, NamedTuple

from railclear.messages.catalogue import template_of

_SEPARATORS = {"semicolons": "; ", "commas": ",", "spaces": " "}
_CONJUNCTIONS = {"or": "list:or", "and": "list:and"}


class Voice:
    """How one kind of reader is told of settings. This one speaks to a Python caller."""

    def setting(self, key: str, value: str) -> str:
        if not value:
            return key
        items = [_literal(item) for item in value.split(",")]
        return f"{key}={items[0]}" if len(items) == 1 else f"{key}=[{', '.join(items)}]"

    def parameter(self, key: str, value: str) -> str:
        return self.setting(key, value)


_speaking = ContextVar("voice", default=Voice())  # noqa: B039 - a voice has no state


@contextmanager
def speaking(voice: Voice) -> Iterator[None]:
    token = _speaking.set(voice)
    try:
        yield
    finally:
        _speaking.reset(token)


def words_of(key: str, params: Mapping[str, Any], aliases: Mapping[str, str]) -> str:
    return _Filler(aliases).vformat(template_of(key, params.get("count", 1)), (), params)


def spelt(text: str) -> str:
    """A description that names settings as a template does, in the voice that is speaking."""
    return _Filler({}).vformat(text, (), {})


def fields_of(template: str) -> Iterator[tuple[str, str]]:
    """Each field's name and format, in order, also those inside a format."""
    for _, name, spec, _ in Formatter().parse(template):
        if name is not None:
            yield name, spec or ""
            yield from fields_of(spec or "")


def setting_named_in(key: str, params: Mapping[str, Any]) -> str | None:
    with suppress(KeyError):  # a stored key may be gone from the catalogue
        for name, spec in fields_of(template_of(key, params.get("count", 1))):
            if name[0] in "@$":
                return name[1:]
            value = params[name]
            for item in value if isinstance(value, tuple) else [value]:
                if {"setting", "parameter"} & set(spec.split("|")):
                    return item
                if inner := getattr(item, "setting", None):
                    return inner
    return None


class _Named(NamedTuple):
    key: str
    is_parameter: bool


class _Filler(Formatter):
    def __init__(self, aliases: Mapping[str, str]) -> None:
        self._aliases = aliases

    def get_field(self, name: str, args: Any, params: Mapping[str, Any]) -> tuple[Any, str]:
        return _Named(name[1:], name[0] == "$") if name[0] in "@$" else params[name], name

    def format_field(self, value: Any, spec: str) -> str:
        if isinstance(value, _Named):
            return self._name(value, spec)
        styles, joint, most = [], ", ", None
        for word in spec.split("|"):
            if word in _SEPARATORS or word in _CONJUNCTIONS:
                joint = word
            elif word.startswith("first="):
                most = int(word.removeprefix("first="))
            else:
                styles.append(word)
        items = [self._item(item, styles) for item in (value if isinstance(value, tuple) else [value])]
        if most is not None and len(items) > most:
            return words_of("list:more", {"items": tuple(items[:most]), "count": len(items) - most}, {})
        if joint in _CONJUNCTIONS and len(items) > 1:
            return words_of(_CONJUNCTIONS[joint], {"items": tuple(items[:-1]), "last": items[-1]}, {})
        return _SEPARATORS.get(joint, ", ").join(items)

    def _item(self, value: Any, styles: list[str]) -> str:
        for style in styles:
            if style in ("setting", "parameter"):
                value = self._name(_Named(value, style == "parameter"), "..." if "wanted" in styles else "")
            elif style == "quoted":
                value = f"'{value}'"
            elif isinstance(value, int | float):
                value = format(value, style)
        return "" if value is None else str(value)

    def _name(self, named: _Named, value: str) -> str:
        voice = _speaking.get()
        if named.is_parameter or named.key in self._aliases:
            return voice.parameter(self._aliases.get(named.key, named.key), value)
        return voice.setting(named.key, value)


def _literal(text: str) -> str:
    with suppress(ValueError):
        float(text)
        return text
    return text if text == "..." else repr(text.strip("'"))
