"""How messages name settings on the command line."""

import re

import click

from railclear.messages import Voice


class FlagVoice(Voice):
    """By the flags of the command that is running."""

    def __init__(self, command: click.Command | None) -> None:
        self._command = command

    def setting(self, key: str, value: str) -> str:
        params = self._command.params if self._command else ()
        flags = (each.opts[-1] for each in params if (each.name or "").rpartition("__")[2] == key)
        of_another_command = "--" + re.sub(r"_(mm?|kmh)$", "", key).replace("_", "-")
        return f"{next(flags, of_another_command)} {value}".rstrip()

    def parameter(self, key: str, value: str) -> str:
        return f"--set {key}={value}" if value else key
