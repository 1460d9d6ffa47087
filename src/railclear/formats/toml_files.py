"""TOML files that users type, with mistakes reported by key."""

import difflib
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from railclear.errors import InputError, SettingError
from railclear.files import read_bytes

Model = TypeVar("Model", bound=BaseModel)
FORMAT = 1
_MOST_MISTAKES = 5


def read_text(path: Path) -> str:
    raw = read_bytes(path)
    try:
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        # Guessing a code page could change a layer pattern, and with it what is checked.
        raise InputError(f"{path}: is not UTF-8 text. Save it as UTF-8.", "toml-invalid") from None
    return re.sub(r"\r\n?", "\n", text).rstrip("\x1a")


def read_toml(path: Path) -> dict[str, Any]:
    """Read a file that carries a format version this release knows."""
    text = read_text(path)
    try:
        data = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        hint = " Write Windows paths with / or in 'single quotes'." if "\\" in text else ""
        raise InputError(f"{path}: is not valid TOML: {error}.{hint}", "toml-invalid") from None
    if "format" not in data:
        raise SettingError(
            f"{path}: key 'format' is missing. Start the file with: format = {FORMAT}", "key-invalid"
        )
    if data["format"] != FORMAT:
        raise InputError(
            f"{path}: key 'format' is {data['format']!r}, and this release reads format {FORMAT}. "
            "Correct it, or upgrade railclear.",
            "format-unknown",
        )
    return data


def validated(model: type[Model], data: Any, source: object, prefix: str = "") -> Model:
    """`data` as a `model`, or an error that names `source` and each wrong key."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        mistakes = [_describe(model, each, prefix) for each in error.errors()[:_MOST_MISTAKES]]
        raise SettingError(f"{source}: {'; '.join(mistakes)}.", "key-invalid") from None


def merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """`changes` laid over `base`, table by table."""
    return base | {
        key: merged(base[key], value)
        if isinstance(value, dict) and isinstance(base.get(key), dict)
        else value
        for key, value in changes.items()
    }


def did_you_mean(name: str, known: list[str]) -> str:
    close = difflib.get_close_matches(name, known, n=1)
    return f" (did you mean '{close[0]}'?)" if close else ""


def _describe(model: type[BaseModel], mistake: Mapping[str, Any], prefix: str) -> str:
    key = prefix
    for step in mistake["loc"]:
        key += f"[{step + 1}]" if isinstance(step, int) else f".{step}"
    key = key.lstrip(".")
    if mistake["type"] == "extra_forbidden":
        return f"key '{key}' is unknown{did_you_mean(str(mistake['loc'][-1]), _key_names(model))}"
    if mistake["type"] == "missing":
        return f"key '{key}' is missing"
    reason = mistake["msg"].removeprefix("Value error, ").rstrip(".")
    found = "" if isinstance(mistake["input"], dict | list) else f", not {mistake['input']!r}"
    reason = f"{reason[:1].lower()}{reason[1:]}{found if mistake['type'] != 'value_error' else ''}"
    return f"key '{key}': {reason}" if key else reason


def _key_names(model: type[BaseModel]) -> list[str]:
    schema = model.model_json_schema()
    return [
        name for table in (schema, *schema.get("$defs", {}).values()) for name in table.get("properties", ())
    ]
