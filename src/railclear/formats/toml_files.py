"""TOML files that users type, with mistakes reported by key."""

import difflib
import math
import re
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from railclear.errors import InputError, SettingError
from railclear.files import read_bytes
from railclear.messages import Message
from railclear.messages.catalogue import entries
from railclear.model.settings.declaration import declared

Model = TypeVar("Model", bound=BaseModel)
FORMAT = 1
_MOST_MISTAKES = 5
_DEEPEST = 20
_LARGEST = 1e100
"""Its cube is still a float."""


def read_text(path: Path) -> str:
    raw = read_bytes(path)
    try:
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        # Guessing a code page could change a layer pattern, and with it what is checked.
        raise InputError.of("toml-invalid.encoding", file=path) from None
    return re.sub(r"\r\n?", "\n", text).rstrip("\x1a")


def read_toml(path: Path) -> dict[str, Any]:
    """Read a file that carries a format version this release knows."""
    text = read_text(path)
    try:
        data = tomllib.loads(text)
    except RecursionError:
        raise InputError.of("toml-invalid.deep", file=path, most=_DEEPEST) from None
    except ValueError as error:
        raise InputError.of(
            "toml-invalid.backslash" if "\\" in text else "toml-invalid.syntax", file=path, cause=error
        ) from None
    _refuse_extremes(path, data)
    if "format" not in data:
        raise SettingError.of("key-invalid.no-format", file=path, format=FORMAT)
    if data["format"] != FORMAT:
        raise InputError.of("format-unknown.toml", file=path, found=repr(data["format"]), format=FORMAT)
    return data


def _refuse_extremes(path: Path, value: Any, key: str = "", depth: int = 0) -> None:
    """What the parser lets through, and no file name, float or saved result could hold."""
    if depth > _DEEPEST:
        raise InputError.of("toml-invalid.deep", file=path, most=_DEEPEST)
    if isinstance(value, str) and "\0" in value:
        raise InputError.of("toml-invalid.nul", file=path, key=key)
    if isinstance(value, int | float) and _LARGEST < abs(value) < math.inf:
        raise InputError.of("toml-invalid.huge", file=path, key=key)
    if isinstance(value, dict | list):
        for name, each in value.items() if isinstance(value, dict) else ((key, each) for each in value):
            _refuse_extremes(path, each, name, depth + 1)


def validated(model: type[Model], data: Any, source: object = None, prefix: str = "") -> Model:
    """`data` as a `model`, or an error that names `source` and each wrong key.

    Unless `source` is a file's path, a declared setting is named as the caller gave it: by flag or keyword.
    """
    try:
        return model.model_validate(data)
    except ValidationError as error:
        in_file = isinstance(source, Path)
        mistakes = [*dict.fromkeys(_mistake(model, each, prefix, in_file) for each in error.errors())]
        refusal = SettingError.of("key-invalid.values", mistakes=mistakes[:_MOST_MISTAKES])
        raise refusal if source is None else refusal.within(Message("place:file", file=source)) from None


def merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """`changes` laid over `base`, table by table."""
    tables = [
        key for key, value in changes.items() if isinstance(value, dict) and isinstance(base.get(key), dict)
    ]
    return base | changes | {key: merged(base[key], changes[key]) for key in tables}


def did_you_mean(name: str, known: Iterable[str]) -> Message | str:
    """To follow the name directly. Empty if nothing is close."""
    close = difflib.get_close_matches(name, list(known), n=1)
    return Message("key:did-you-mean", name=close[0]) if close else ""


def _mistake(model: type[BaseModel], mistake: Any, prefix: str, in_file: bool) -> Message:
    steps, tables = mistake["loc"], list(_tables(model))
    key = (prefix + "".join(f"[{s + 1}]" if isinstance(s, int) else f".{s}" for s in steps)).lstrip(".")
    if mistake["type"] == "extra_forbidden":
        known = [name for table in tables for name in table.model_fields]
        return Message("key:unknown", key=key, hint=did_you_mean(str(steps[-1]), known))
    reason, settings = _reason(mistake), {name: name for table in tables for name in declared(table)}
    if in_file:
        reason = reason.renaming(settings)  # so that no key of a file is spelt as a flag
    elif name := next((step for step in steps if step in settings), None):
        return Message("key:argument", name=name, reason=reason)
    elif settings and mistake["type"] == "value_error":
        return reason
    if mistake["type"] == "missing":
        return Message("key:missing", key=key)
    return Message("key:wrong", key=key, reason=reason) if key else reason


def _reason(mistake: Any) -> Message:
    context, value = mistake.get("ctx", {}), mistake["input"]
    if isinstance(context.get("error"), InputError):
        return context["error"].text
    if mistake["type"] == "value_error":
        return Message("expected:other", cause=str(context["error"]).rstrip("."))
    key = "expected:" + re.sub("_(parsing|type|from_float)$", "", mistake["type"]).replace("_", "-")
    if key in entries():
        reason = Message(key, **context)
    else:
        reason = Message("expected:other", cause=mistake["msg"][:1].lower() + mistake["msg"][1:].rstrip("."))
    if isinstance(value, dict | list | tuple):
        return reason
    return Message("key:found", reason=reason, value=f"{value:.15g}" if type(value) is float else repr(value))


def _tables(annotation: Any, within: tuple[Any, ...] = ()) -> Iterator[type[BaseModel]]:
    """The model and all those inside it."""
    inner = get_args(annotation)
    if not inner and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
        inner = tuple(field.annotation for field in annotation.model_fields.values())
    for each in inner:
        if each not in within:
            yield from _tables(each, (*within, annotation))
