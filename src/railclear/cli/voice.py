"""How messages name settings on the command line."""

from railclear.cli.command import Command
from railclear.messages import Voice, say

_ALSO_CALLED = {"profile": "profiles", "profiles": "profile"}
_POSITIONAL = {
    ("track", "track_data"): "FILE",
    ("outline", "profile"): "PROFILE",
    ("explain", "profile"): "PROFILE",
}


class FlagVoice(Voice):
    """By the flags of the command that is running, and never by one that it lacks."""

    def __init__(self, command: Command) -> None:
        self._command = command

    def setting(self, key: str, value: str) -> str:
        from railclear.model.settings.tables import JOB_TABLES

        names = {flag.setting.key: flag.opts[-1] for flag in self._command.flags}
        names |= {own: name for (command, own), name in _POSITIONAL.items() if command == self._command.name}
        if name := names.get(key) or names.get(_ALSO_CALLED.get(key, "")):
            return f"{name} {value}".rstrip()
        uses_jobs = "survey" in self._command.tables or self._command.name == "demo"
        if uses_jobs and any(key in table.model_fields for table in JOB_TABLES.values()):
            return say("cli:job-key", key=super().setting(key, value))
        return super().setting(key, value)

    def parameter(self, key: str, value: str) -> str:
        return (
            f"--set {key}={value}"
            if value and "gauge" in self._command.tables
            else super().setting(key, value)
        )
