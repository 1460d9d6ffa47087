"""Bytes of a file's name or an argument that are not UTF-8. Python keeps them, but no report can."""

import re
from copy import copy
from dataclasses import is_dataclass
from typing import Any

from pydantic import BaseModel

from railclear.messages import Message

_SURROGATE = re.compile("[\ud800-\udfff]")


def legible(value: Any) -> Any:
    """A copy in whose texts such a byte reads '%E8'. So two names that differ still do."""
    if isinstance(value, str):
        return _SURROGATE.sub(lambda found: f"%{ord(found[0]) & 0xFF:02X}", value)
    if isinstance(value, dict):
        return {legible(key): legible(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return getattr(value, "_make", type(value))(map(legible, value))
    if isinstance(value, BaseModel | Message) or (is_dataclass(value) and hasattr(value, "__dict__")):
        value = copy(value)
        vars(value).update(legible(vars(value)))
    return value
