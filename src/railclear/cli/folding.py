"""Options named `table__key` fill that key of a job's table, so flags and job files cannot drift apart."""

from collections.abc import Callable
from typing import Any, TypeVar

Command = TypeVar("Command", bound=Callable[..., Any])


def together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    """One decorator for several click options."""

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def given(flags: dict[str, Any], table: str) -> dict[str, Any]:
    """The keys of `table` that the user gave. Switches need `default=None` to count as not given."""
    prefix = f"{table}__"
    return {
        name.removeprefix(prefix): value
        for name, value in flags.items()
        if name.startswith(prefix) and value is not None and value != ()
    }
