"""Writes the pages of docs/reference from the source: python docs/make_reference.py

Another page is one function in `PAGES`.
"""

import inspect
from collections import defaultdict
from pathlib import Path

import click
from output_pages import json_page, notices_page

from railclear.cli.main import COMMANDS, command_named
from railclear.model.settings.criteria import Thresholds
from railclear.model.settings.declaration import declared
from railclear.model.settings.tables import JOB_TABLES

FOLDER = Path(__file__).parent / "reference"
NOTE = "<!-- Written by docs/make_reference.py. Change the source, and run that again. -->"
SETTINGS = """\
# Settings

A setting has one key, in a job file and in Python, and most have a flag. Where it is given several times, the
first of these holds:

1. The flag, or the Python keyword. If it overrides a range, the run warns of that.
2. A range of the job that holds the section. Of two such ranges, the later one holds.
3. The job's own table.
4. The default.

The results list under `settings` each value that was used, and where it came from.

"Where" names the table of the job file. A setting that no job file has is listed with its commands instead.
[Commands](commands.md) says which flags each command takes."""


def table(headings, rows):
    lines = [
        " | ".join(cell.replace("|", "\\|").replace("*", "\\*") for cell in row) for row in (headings, *rows)
    ]
    return "\n".join(
        [f"| {lines[0]} |", "|---" * len(headings) + "|", *(f"| {line} |" for line in lines[1:])]
    )


def code(text):
    return f"`{text}`" if text else ""


def spelling(option):
    return option.get_help_record(click.Context(click.Command("")))[0]


def allowed(setting):
    words = {"gt": "over", "ge": "from", "le": "to"}
    return " ".join(f"{words[name]} {limit:.15g}" for name, limit in setting.limits.items())


def settings_page():
    found, places, flags = {}, defaultdict(dict), {}

    def add(setting, place):
        identity = (setting.key, setting.field.description)
        found[identity] = setting
        places[identity][place] = None
        return identity

    for name, model in JOB_TABLES.items():
        for key, setting in declared(model).items():
            is_inherited = name == "corrections" and key in JOB_TABLES["survey"].model_fields
            if not is_inherited and not (name == "ranges" and key in Thresholds.model_fields):
                add(setting, f"[[{name}]]" if name in ("tracks", "ranges", "corrections") else f"[{name}]")
    in_jobs = set(found)
    for name in COMMANDS:
        for flag in command_named(name).flags:
            identity = (flag.setting.key, flag.setting.field.description)
            flags[identity if identity in in_jobs else add(flag.setting, name)] = spelling(flag)

    topics = {flag.setting.topic: [] for flag in command_named("check").flags}
    for identity, setting in found.items():
        default = (
            "required" if setting.field.is_required() else setting.default.removesuffix(f" {setting.unit}")
        )
        names = [code(setting.key), ", ".join(map(code, places[identity])), code(flags.get(identity))]
        row = [*names, setting.unit, default, allowed(setting), setting.field.description]
        topics.setdefault(setting.topic, []).append(row)
    headings = ["Key", "Where", "Flag", "Unit", "Default", "Allowed", "Meaning"]
    return [SETTINGS, *(f"## {topic}\n\n{table(headings, rows)}" for topic, rows in topics.items())]


def commands_page():
    parts = [
        "# Commands",
        "Each heading of flags leads to their meanings. `railclear COMMAND --help` prints the same.",
    ]
    for name in COMMANDS:
        command = command_named(name)
        usage = " ".join(command.collect_usage_pieces(click.Context(command))[1:])
        text = inspect.cleandoc(command.help).split("\n\n")
        topics = defaultdict(list)
        for flag in command.flags:
            topic = flag.setting.topic
            topics[f"[{topic}](settings.md#{topic.lower().replace(' ', '-')})"].append(code(flag.opts[-1]))
        items = [f"- {topic}: {', '.join(names)}" for topic, names in topics.items()]
        items += [
            f"- {code(each.opts[-1])}: {each.help}"
            for each in command.params
            if isinstance(each, click.Option)
        ]
        prose = [each for each in text if not each.startswith("\b")]
        parts += [f"## {name}", code(f"railclear {name} {usage}"), *prose, "\n".join(items)]
    return parts


PAGES = {
    "settings.md": settings_page,
    "commands.md": commands_page,
    "notices.md": notices_page,
    "json.md": json_page,
}


def text_of(page):
    return "\n\n".join([NOTE, *PAGES[page]()]) + "\n"


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for page in PAGES:
        (FOLDER / page).write_text(text_of(page), encoding="utf-8", newline="\n")
