"""Every place in the source that makes a message, found without running it."""

import ast
from functools import cache
from pathlib import Path
from typing import NamedTuple

import railclear

ROOT = Path(railclear.__file__).parent
MAKERS = ("Message", "say", "of", "assume", "warn")


class Site(NamedTuple):
    place: str
    maker: str
    """'Message', 'say', 'assume', 'warn', 'Doubt', or the class of an error."""
    key: str
    params: frozenset | None
    """None where they are passed as a mapping."""
    denies: str | None = None


@cache
def modules():
    return {
        path.relative_to(ROOT).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
        for path in sorted(ROOT.rglob("*.py"))
    }


def literals(node):
    """The strings that an expression can be."""
    if isinstance(node, ast.IfExp):
        return literals(node.body) + literals(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


@cache
def sites():
    found = []
    for name, module in modules().items():
        for call in (node for node in ast.walk(module) if isinstance(node, ast.Call) and node.args):
            maker = getattr(call.func, "id", None) or getattr(call.func, "attr", None)
            if maker not in MAKERS:
                continue
            if maker == "of":
                maker = getattr(call.func.value, "id", "")
                if maker != "Doubt" and not maker.endswith("Error"):
                    continue
            names = frozenset(keyword.arg for keyword in call.keywords)
            denies = next(iter(literals(call.args[0])), None) if maker == "Doubt" else None
            found += [
                Site(f"{name}:{call.lineno}", maker, key, None if None in names else names, denies)
                for key in literals(call.args[maker == "Doubt"])
            ]
    return found
