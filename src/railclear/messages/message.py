"""A sentence that has no words yet."""

import math
from collections.abc import Mapping
from copy import copy
from os import PathLike, fspath
from typing import Any

from railclear.messages.catalogue import template_of
from railclear.messages.wording import setting_named_in, words_of


class Message:
    """A key of the catalogue with its parameters. `str()` gives the words, in the voice that is speaking.

    The key of a notice is its code, as 'cant-missing', or one wording of it, as 'cant-missing.other-track'.
    Any other phrase has its topic in front, as 'track:near-chainage'.
    """

    def __init__(self, key: str, /, **params: Any) -> None:
        self.key = key
        self.params = {name: _plain(value) for name, value in params.items()}
        self.leads: tuple[Message, ...] = ()
        self.aliases: Mapping[str, str] = {}
        self.stored: str | None = None

    @classmethod
    def verbatim(cls, key: str, text: str) -> "Message":
        """Words that exist already, as those in a stored file do."""
        message = cls(key)
        message.stored = text
        return message

    @property
    def code(self) -> str:
        return self.key.partition(".")[0]

    @property
    def setting(self) -> str | None:
        """The first setting or parameter that it names."""
        name = setting_named_in(self.key, self.params)
        return name and self.aliases.get(name, name)

    def within(self, lead: "Message") -> "Message":
        """With words in front that say where it arose."""
        message = copy(self)
        message.leads = (lead, *self.leads)
        message.stored = self.stored and f"{lead}: {self.stored}"
        return message

    def renaming(self, aliases: Mapping[str, str]) -> "Message":
        """For a caller who gives some settings as parameters of other names."""
        message = copy(self)
        message.aliases = dict(aliases)
        return message

    def to_dict(self) -> dict[str, Any]:
        context = {"context": [lead.to_dict() for lead in self.leads]} if self.leads else {}
        return {
            "key": self.key,
            "params": {name: _saved(each) for name, each in self.params.items()},
        } | context

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Message":
        message = cls(data["key"], **{name: _loaded(each) for name, each in data.get("params", {}).items()})
        message.leads = tuple(map(cls.from_dict, data.get("context", ())))
        return message

    def __str__(self) -> str:
        if self.stored is not None:
            return self.stored
        return ": ".join([*map(str, self.leads), words_of(self.key, self.params, self.aliases)])

    def __repr__(self) -> str:
        return f"Message({self.key!r}, **{self.params!r})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Message) or self._identity() != other._identity():
            return False
        return self.stored == other.stored or str(self) == str(other)

    def __hash__(self) -> int:
        return hash(self._identity())

    def _identity(self) -> tuple[Any, ...]:
        return self.key, frozenset(self.params.items()), self.leads


def say(key: str, /, **params: Any) -> str:
    """The words at once, for code that is writing output."""
    if not params and "{" not in (words := template_of(key)):
        return words  # reports ask for the same labels for each of many sections
    return str(Message(key, **params))


def _plain(value: Any) -> Any:
    """Parameters are hashable, and fit into JSON."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if value is None or isinstance(value, str | int | Message):
        return value
    if isinstance(value, PathLike):
        return fspath(value)
    if isinstance(value, BaseException):
        return getattr(value, "text", None) or str(value)
    return tuple(map(_plain, value)) if hasattr(value, "__iter__") else str(value)


def _saved(value: Any) -> Any:
    if isinstance(value, Message):
        return value.to_dict() if value.stored is None else value.stored
    return list(map(_saved, value)) if isinstance(value, tuple) else value


def _loaded(value: Any) -> Any:
    if isinstance(value, dict):
        return Message.from_dict(value)
    return list(map(_loaded, value)) if isinstance(value, list) else value
