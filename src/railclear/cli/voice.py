"""How messages name settings on the command line."""

from railclear.cli.command import Command
from railclear.messages import Voice, say

_ALSO_CALLED = {"profile": "profiles", "profiles": "profile"}
_PROFILE = {"profile": "PROFILE"}
_POSITIONAL = {"track": {"track_data": "FILE"}, "outline": _PROFILE, "explain": _PROFILE}


class FlagVoice(Voice):
    """By the flags of the command that is running, and never by one that it lacks."""

    def __init__(self, command: Command) -> None:
        self._command = command

    def setting(self, key: str, value: str) -> str:
        from railclear.model.settings.tables import JOB_TABLES

        names = {flag.setting.key: flag.opts[-1] for flag in self._command.flags}
        names |= _POSITIONAL.get(str(self._command.name), {})
        if name := names.get(key) or names.get(_ALSO_CALLED.get(key, "")):
            return f"{name} {value}".rstrip()
        keyword = super().setting(key, value)
        in_jobs = any(key in table.model_fields for table in JOB_TABLES.values())
        return say("cli:job-key", key=keyword) if in_jobs else keyword

    def parameter(self, key: str, value: str) -> str:
        flag = "--set " if "gauge" in self._command.tables else ""
        return f"{flag}{key}={value}" if value else key
