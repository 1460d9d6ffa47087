"""The errors that users can cause."""

from typing import Any, Self

from railclear.messages import Message


class InputError(ValueError):
    """Input that cannot be used. Its words name the file, the place and the way out."""

    def __init__(self, message: str | Message, code: str = "unusable-input") -> None:
        self.text = message if isinstance(message, Message) else Message.verbatim(code, str(message))
        self.code = self.text.code if isinstance(message, Message) else code

    @classmethod
    def of(cls, key: str, /, **params: Any) -> Self:
        """From a key of the catalogue."""
        return cls(Message(key, **params))

    @property
    def params(self) -> dict[str, Any]:
        return self.text.to_dict()["params"]

    @property
    def args(self) -> tuple[Any, ...]:
        return (str(self),)

    @args.setter
    def args(self, args: tuple[Any, ...]) -> None:
        self.text = Message.verbatim(self.text.key, " ".join(map(str, args)))

    def within(self, lead: Message) -> Self:
        """The same error, with words in front that say where it arose."""
        return type(self)(self.text.within(lead))

    def __str__(self) -> str:
        return str(self.text)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self)!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.text,), vars(self)


class SettingError(InputError):
    """A wrong setting, which stops the whole run. Any other error may concern one file or place alone."""
