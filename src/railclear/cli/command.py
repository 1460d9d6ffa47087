"""A command whose flags are the settings of some tables, and how its messages name them."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from railclear.messages import Voice, say

if TYPE_CHECKING:
    from railclear.cli.flags import Flag

Given = dict[str, Any]
"""The settings of one table that the user gave."""
JOB = "gauge track survey cloud check output project"
_ALSO_CALLED = {"profile": "profiles", "profiles": "profile"}
_PROFILE = {"profile": "PROFILE"}
_POSITIONAL = {"track": {"track_data": "FILE"}, "outline": _PROFILE, "explain": _PROFILE}

json_option = click.option("--json", "as_json", is_flag=True, help="Print only JSON on standard output.")
surveys_argument = click.argument(
    "inputs", metavar="SURVEY... | JOB.toml", nargs=-1, required=True, type=click.Path(path_type=Path)
)


class Command(click.Command):
    """Its function gets a `Given` for each of `tables`, under its name. The keys `without` get no flag."""

    def __init__(self, tables: str, without: str, **more: Any) -> None:
        super().__init__(**more)
        self.tables, self._without = tables.split(), without.split()

    @cached_property
    def flags(self) -> list["Flag"]:
        """Made on first use, since `railclear --help` must not wait for the declarations."""
        if not self.tables:
            return []
        from railclear.cli.flags import Flag
        from railclear.model.settings.declaration import declared
        from railclear.model.settings.tables import TABLES

        settings = [(table, each) for table in self.tables for each in declared(TABLES[table]).values()]
        return [Flag(table, each) for table, each in settings if each.flag and each.key not in self._without]

    def get_params(self, context: click.Context) -> list[click.Parameter]:
        return [*self.flags, *super().get_params(context)]

    def invoke(self, context: click.Context) -> Any:
        context.params.update({table: {} for table in self.tables})
        for flag in self.flags:
            if (value := context.params.pop(str(flag.name))) is not None:
                context.params[flag.table][flag.setting.key] = value
        return super().invoke(context)

    def format_options(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        topics: dict[str, list[tuple[str, str]]] = {}
        for option in self.get_params(context):
            if isinstance(option, click.Option) and (record := option.get_help_record(context)):
                topic = option.setting.topic if hasattr(option, "setting") else "General"
                topics.setdefault(topic, []).append((record[0], option.help or ""))
        for topic, rows in topics.items():
            with formatter.section(topic):
                formatter.write_dl(rows, col_max=28)


def command_of(name: str, summary: str, tables: str = "", without: str = "") -> Any:
    return click.command(name, cls=Command, short_help=summary, tables=tables, without=without)


def options_of(table: str, given: Given) -> Any:
    """As the table's model."""
    from railclear.formats.toml_files import validated
    from railclear.model.settings.tables import TABLES

    return validated(TABLES[table], given)


class FlagVoice(Voice):
    """Names settings by the flags of the command that is running, and never by one that it lacks."""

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
