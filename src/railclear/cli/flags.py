"""Makes a flag of each declared setting."""

from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import click

from railclear.cli.parsing import PARSERS
from railclear.errors import InputError
from railclear.model.settings.declaration import Declared


class Flag(click.Option):
    """Its value is None unless it is given: the setting's own field holds the default."""

    def __init__(self, table: str, setting: Declared) -> None:
        self.table, self.setting, self._parser = table, setting, PARSERS.get(setting.form)
        how = _by_type(setting)
        if self._parser:
            how = {"metavar": self._parser.metavar, "multiple": self._parser.repeats, "callback": self._read}
        how["metavar"] = setting.metavar or how.get("metavar")
        notes = [f"default: {setting.default}"] * bool(setting.default) + ["repeats"] * how.get("multiple", 0)
        help = f"{setting.field.description}  [{'; '.join(notes)}]".removesuffix("  []")
        super().__init__([*str(setting.flag).split(), f"{table}__{setting.key}"], help=help, **how)

    def _read(self, context: click.Context, option: click.Parameter, text: Any) -> Any:
        if self._parser is None or text in (None, ()):
            return None
        try:
            value = self._parser.read(text)
        except InputError as error:
            raise click.BadParameter(str(error)) from None
        return None if value == () else value


def _by_type(setting: Declared) -> dict[str, Any]:
    kind, limits, form = _first_type(setting.field.annotation), setting.limits, setting.form
    if get_origin(kind) is Literal:
        return {"type": click.Choice(get_args(kind), case_sensitive=False)}
    if kind is bool:
        return {"is_flag": True, "default": None}
    if kind is Path:
        path = click.Path(path_type=Path, dir_okay=form != "file", file_okay=form != "folder")
        return {"type": path, "metavar": "DIR" if form == "folder" else "FILE"}
    if kind not in (int, float):
        return {"metavar": "NAME"}
    if form == "bounded":
        bounded: Any = click.IntRange if kind is int else click.FloatRange
        kind = bounded(limits.get("gt", limits.get("ge")), limits.get("le"), min_open="gt" in limits)
    return {"type": kind, "metavar": setting.unit.upper() or "N"}


def _first_type(annotation: Any) -> Any:
    return annotation if get_origin(annotation) in (None, Literal) else _first_type(get_args(annotation)[0])
