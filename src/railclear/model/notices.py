"""What a run assumed, warns of, and has doubts about."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self, cast, get_args

from pydantic import BaseModel, GetCoreSchemaHandler
from pydantic_core import core_schema

from railclear.errors import InputError
from railclear.messages import Message

Evidence = Literal["input", "scale", "place", "line", "sight", "rules"]
EVIDENCE: tuple[Evidence, ...] = get_args(Evidence)
"""What a section needs all of to pass."""


class Scope(NamedTuple):
    """What a notice is about. Each field that is set narrows it, so with none it is about the whole run."""

    section: str | None = None
    """Its id."""
    file: str | None = None
    track: str | None = None
    profile: str | None = None
    from_m: float | None = None
    to_m: float | None = None

    def holds_section(self, section: str, file: str, chainage_m: float | None) -> bool:
        """A section with no chainage could lie in any stretch."""
        if self.section not in (None, section) or self.file not in (None, file):
            return False
        return None in (chainage_m, self.from_m, self.to_m) or self.from_m <= chainage_m <= self.to_m  # type: ignore[operator]

    def holds_gauge(self, track: str, profile: str) -> bool:
        return self.track in (None, track) and self.profile in (None, profile)


EVERYWHERE = Scope()


class _Saved(BaseModel, defer_build=True):
    """A notice in JSON. Early files have only the first three keys."""

    code: str
    message: str
    section: str | None = None
    key: str | None = None
    params: dict[str, Any] = {}
    context: list[dict[str, Any]] = []
    scope: dict[Literal["file", "track", "profile", "from_m", "to_m"], str | float] = {}
    denies: Evidence | None = None


@dataclass(frozen=True, repr=False)
class Notice:
    text: Message
    scope: Scope = EVERYWHERE

    @property
    def code(self) -> str:
        return self.text.code

    @property
    def key(self) -> str:
        return self.text.key

    @property
    def message(self) -> str:
        return str(self.text)

    @property
    def params(self) -> dict[str, Any]:
        return self.text.to_dict()["params"]

    @property
    def section(self) -> str | None:
        return self.scope.section

    @property
    def setting(self) -> str | None:
        """The setting or parameter that answers it."""
        return self.text.setting

    def within(self, lead: Message) -> Self:
        return replace(self, text=self.text.within(lead))

    def narrowed(self, **scope: Any) -> Self:
        return replace(self, scope=self.scope._replace(**scope))

    def to_dict(self) -> dict[str, Any]:
        scope = {name: value for name, value in self.scope._asdict().items() if value is not None}
        told = {"code": self.code, "message": self.message, "section": scope.pop("section", None)}
        return told | self.text.to_dict() | {"setting": self.setting, "scope": scope}

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}(code={self.code!r}, message={self.message!r}, section={self.section!r})"
        )

    @classmethod
    def _validated(cls, value: Any, parse: Callable[[Any], _Saved]) -> "Notice":
        """What was stored keeps its words."""
        if isinstance(value, cls):
            return value
        saved = parse(value)
        try:
            text = Message.from_dict(
                {"key": saved.key or saved.code, "params": saved.params, "context": saved.context}
            )
        except (AttributeError, KeyError, TypeError):
            raise InputError.of("key-invalid.notice") from None
        text.stored = saved.message
        scope = Scope(saved.section)._replace(**cast(Any, saved.scope))
        return Doubt(saved.denies, text, scope) if cls is Doubt else Notice(text, scope)

    @classmethod
    def __get_pydantic_core_schema__(
        cls, source: Any, handler: GetCoreSchemaHandler
    ) -> core_schema.CoreSchema:
        saving = core_schema.wrap_serializer_function_ser_schema(
            lambda notice, save: save(notice.to_dict()), schema=core_schema.dict_schema()
        )
        return core_schema.no_info_wrap_validator_function(
            cls._validated, handler(_Saved), serialization=saving
        )


@dataclass(frozen=True, init=False, repr=False)
class Doubt(Notice):
    """Keeps all in its scope from passing. Nothing else does, but a margin."""

    denies: Evidence | None = None
    """None only in stored results that do not say."""

    def __init__(self, denies: Evidence | None, text: Message, scope: Scope = EVERYWHERE) -> None:
        super().__init__(text, scope)
        object.__setattr__(self, "denies", denies)

    @classmethod
    def of(cls, denies: Evidence, key: str, scope: Scope = EVERYWHERE, /, **params: Any) -> Self:
        return cls(denies, Message(key, **params), scope)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"denies": self.denies}


class Notices:
    """Collects notices in order, each once. The errors are the doubts about input that could not be used."""

    def __init__(
        self,
        assumptions: Iterable[Notice] = (),
        warnings: Iterable[Notice] = (),
        errors: Iterable[Doubt] = (),
    ) -> None:
        self._assumptions, self._warnings = dict.fromkeys(assumptions), dict.fromkeys(warnings)
        self._errors = dict.fromkeys(errors)

    def assume(self, key: str, scope: Scope = EVERYWHERE, /, **params: Any) -> None:
        self._assumptions[Notice(Message(key, **params), scope)] = None

    def warn(self, key: str, scope: Scope = EVERYWHERE, /, **params: Any) -> None:
        self._warnings[Notice(Message(key, **params), scope)] = None

    def fail(self, doubt: Doubt) -> None:
        self._errors[doubt] = None

    def extend(self, other: "Notices", lead: Message | None = None) -> None:
        """`lead` says where the other's notices arose."""
        own: Any
        for own, more in (
            (self._assumptions, other._assumptions),
            (self._warnings, other._warnings),
            (self._errors, other._errors),
        ):
            own.update(more if lead is None else {each.within(lead): None for each in more})

    @property
    def assumptions(self) -> list[Notice]:
        return list(self._assumptions)

    @property
    def warnings(self) -> list[Notice]:
        return list(self._warnings)

    @property
    def errors(self) -> list[Doubt]:
        return list(self._errors)
