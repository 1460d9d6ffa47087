"""The reference pages on what railclear prints: its notices and its JSON. make_reference.py writes them."""

import ast
import inspect
import re
import sys
from importlib import import_module
from itertools import groupby, pairwise
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from railclear.messages.catalogue import template_of
from railclear.messages.wording import fields_of
from railclear.model.document import Document
from railclear.model.notices import Doubt, Notice

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from message_sites import modules, sites

NOTICES = """# Notice codes

Every assumption, warning, error and doubt has a code, which stays the same in later releases. Its words may change, and
one code can have several wordings. A program should go by the `code` and the `params`: see [JSON](json.md#notice).

Below, *name* stands for a parameter, and `key` for a [setting](settings.md), which the terminal spells as its flag. An
error either refuses the run, or keeps what it is about from passing. A doubt keeps a section from passing, and the
kind of evidence that it denies stands beside it.

| Code | Level | Words |
|---|---|---|
"""
JSON = """# JSON keys

With `--json`, standard output holds only JSON, also after a refusal. It never holds NaN or Infinity: what is unknown is
`null`. A key ends in its unit. Keys stay in later releases, which may add more. In Python, every answer has these keys
as attributes.

`results.json`, which `--out` writes, holds all the keys of [check](#check). `check --json` leaves out the geometry, the
allowances and the definitions of the profiles.

## Every answer

| Key | Type | Meaning |
|---|---|---|
| `format` | 1 | The version of the format |
| `kind` | text | The command that answers |
| `assumptions`, `warnings`, `errors` | list of [Notice](#notice) | With an error, a run is at best incomplete |

## Notice

| Key | Type | Meaning |
|---|---|---|
| `code` | text | One of the [notice codes](notices.md) |
| `message` | text | In words. Stored results keep the words with which they were written |
| `params` | object | The values in the words. One that is a phrase itself has a `key` and `params` of its own |
| `key` | text | The code with the name of its wording. Unlike the code, it may change |
| `context` | list | Only where the message starts by saying where it arose: the `key` and `params` of that |
| `section` | text or null | The id of the section that it is about |
| `scope` | object | What else narrows it: `file`, `track`, `profile`, `from_m`, `to_m` |
| `setting` | text or null | The key of the setting or parameter that answers it |
| `denies` | text or null | Only in errors and doubts: `input`, `scale`, `place`, `line`, `sight` or `rules` |
"""
MADE_APART = {
    "system-refused": "error",
    "fault": "error",
    "tile-failed": "error",
    "warning-sign-due": "warning",
    "origin-off-rails": "rival (place)",
}
"""The levels of the messages that are made in one place and told in another."""
LEVELS = {"assume": "assumption", "warn": "warning", "Doubt": "doubt"}
PLAIN = {str: "text", float: "number", int: "whole number", bool: "true or false", NoneType: "null"}


def notices_page():
    levels = {}
    for site in sites():
        if ":" not in site.key:
            level = "error" if site.maker.endswith("Error") else LEVELS.get(site.maker)
            levels.setdefault(site.key, set()).add(f"{level} ({site.denies})" if site.denies else level)
    rows = []
    for code, own in groupby(
        sorted(levels, key=lambda key: key.partition(".")), lambda key: key.partition(".")[0]
    ):
        keys = list(own)
        level = ", ".join(sorted(set().union(*map(levels.get, keys)) - {None})) or MADE_APART[code]
        rows.append(f"| `{code}` | {level} | {'<br>'.join(dict.fromkeys(map(_words, keys)))} |\n")
    return [(NOTICES + "".join(rows)).rstrip()]


def _words(key):
    def shown(field):
        name = next(fields_of(field[0]))[0]
        return f"`{name[1:]}`" if name[0] in "@$" else f"*{name}*"

    template = re.sub(r"([*<|])", r"\\\1", template_of(key, 2).replace("\n", " "))
    return re.sub(r"\{(?:[^{}]|\{[^{}]*\})+\}", shown, template)


def json_page():
    _import_heirs_of("Document")
    answers = {model: model.model_fields["kind"].default for model in _descendants(Document)}
    titles = {model: kind for model, kind in answers.items() if isinstance(kind, str)}
    waiting = sorted(titles, key=lambda model: (titles[model] != "check", titles[model], model.__name__))
    parts, used = {}, set()
    for model in waiting:  # first, so that an answer keeps the name of its command
        titles[model] = _unused(titles[model], used)
    while waiting:
        model, inner = waiting.pop(0), []

        def link(other, inner=inner):
            if other not in titles:
                titles[other] = _unused(other.__name__, used)
                inner.append(other)
            return f"[{titles[other]}](#{titles[other].lower().replace(' ', '-')})"

        parts[model] = _table(model, f"{'##' if model in answers else '###'} {titles[model]}", link)
        waiting = inner + waiting
    return [(JSON + "".join(parts.values())).rstrip()]


def _import_heirs_of(base):
    """A class is known to its base only once its module is imported."""
    for name, module in modules().items():
        for node in module.body:
            if isinstance(node, ast.ClassDef) and base in map(ast.unparse, node.bases):
                import_module(f"railclear.{name.removesuffix('.py').replace('/', '.')}")
                _import_heirs_of(node.name)


def _unused(title, used):
    title = next(each for n in range(1, 9) if (each := title + f" {n}" * (n > 1)).lower() not in used)
    used.add(title.lower())
    return title


def _descendants(model):
    own = [each for each in model.__subclasses__() if each.__module__.startswith("railclear.")]
    return [each for child in own for each in (child, *_descendants(child))]


def _table(model, heading, link):
    model.model_rebuild()
    meanings = {name: text for base in reversed(model.__mro__) for name, text in _docstrings(base)}
    fields = {name: (field.annotation, field.description) for name, field in model.model_fields.items()}
    for name, field in model.model_computed_fields.items():
        fields[name] = (inspect.signature(field.wrapped_property.fget).return_annotation, field.description)
    common = Document.model_fields if issubclass(model, Document) else ()
    rows = [
        f"| `{name}` | {_type(kind, link)} | {' '.join((meanings.get(name) or meaning or '').split())} |\n"
        for name, (kind, meaning) in fields.items()
        if name not in common
    ]
    about = f"{inspect.cleandoc(model.__doc__)}\n\n" if model.__doc__ else ""
    return f"\n{heading}\n\n{about}| Key | Type | Meaning |\n|---|---|---|\n{''.join(rows)}"


def _docstrings(model):
    body = (
        ast.parse(inspect.getsource(model)).body[0].body if model.__module__.startswith("railclear.") else []
    )
    for field, text in pairwise(body):
        if isinstance(field, ast.AnnAssign) and isinstance(text, ast.Expr):
            yield field.target.id, text.value.value


def _type(kind, link):
    origin, inner = get_origin(kind), get_args(kind)
    if origin is Annotated:
        return _type(inner[0], link)
    if origin is Literal:
        return ", ".join(f"`{each}`" for each in inner)
    if origin in (Union, UnionType):
        return " or ".join(dict.fromkeys(_type(each, link) for each in inner))
    if origin is list or (origin is tuple and inner[-1] is ...):
        return f"list of {_type(inner[0], link)}"
    if origin is tuple:
        return f"[{', '.join(_type(each, link) for each in inner)}]"
    if origin is dict:
        return f"object of {_type(inner[1], link)}"
    if kind in (Notice, Doubt):
        return "[Notice](#notice)"
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        return link(kind)
    if hasattr(kind, "__dataclass_fields__"):
        return f"object with {', '.join(f'`{name}`' for name in kind.__dataclass_fields__)}"
    name = getattr(kind, "__name__", "")
    return PLAIN.get(kind) or {"Geometry": "GeoJSON geometry", "Any": "any value"}.get(name, "coordinates")
