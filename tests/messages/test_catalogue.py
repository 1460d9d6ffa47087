"""The catalogue and the source agree, also on the paths that no other test takes."""

import ast
import re
from collections import Counter

import pytest
from babel.messages.pofile import read_po
from message_sites import modules, sites

from railclear.messages.catalogue import catalogue_files, entries, template_of
from railclear.messages.wording import fields_of

FLAG = re.compile(r"(?<![\w-])--[a-z]{2}")


def fields(key):
    return {name for count in (1, 2) for name, _ in fields_of(template_of(key, count))}


def strings():
    """Those in the source but for docstrings, with their places."""
    for name, module in modules().items():
        docs = {id(node.value) for node in ast.walk(module) if isinstance(node, ast.Expr)}
        for node in ast.walk(module):
            if isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in docs:
                yield f"{name}:{node.lineno}", node.value


def test_each_key_stands_once_and_babel_reads_the_same_entries():
    keys = Counter()
    for path in catalogue_files():
        with path.open("rb") as file:
            found = [each for each in read_po(file, abort_invalid=True) if each.id]
        assert len(found) == path.read_text(encoding="utf-8").count("\nmsgid "), path
        keys.update(each.id if isinstance(each.id, str) else each.id[0] for each in found)
    assert keys == dict.fromkeys(entries(), 1)
    assert not [key for key in keys if not template_of(key)]


def test_each_message_has_its_words_and_all_their_parameters():
    assert not [(site.place, site.key) for site in sites() if site.key not in entries()]
    assert not [
        (site.place, site.key, lacking)
        for site in sites()
        if site.params is not None
        and (lacking := {name for name in fields(site.key) if name[0] not in "@$"} - site.params)
    ]


def test_each_entry_is_used():
    """A family of keys that is put together from a value counts by its fixed start, as 'evidence:' does."""
    known = {text for _, text in strings()}
    starts = tuple(text for text in known if re.fullmatch(r"[a-z-]+:([a-z.-]*[.-])?", text))
    assert not [key for key in entries() if key not in known and not key.startswith(starts)]


def test_the_key_of_a_notice_is_a_code():
    notices = [site for site in sites() if site.maker not in ("Message", "say")]
    assert not [site for site in notices if not re.fullmatch(r"[a-z0-9-]+(\.[a-z0-9-]+)?", site.key)]


def test_only_the_command_line_knows_flags():
    assert not [key for key in entries() if FLAG.search(entries()[key]) and not key.startswith("cli:")]
    own = ("cli/", "model/settings/", "job/demo.py")  # the demo's job file quotes a command
    assert not [place for place, text in strings() if FLAG.search(text) and not place.startswith(own)]


@pytest.mark.parametrize("name", ["InputError", "SettingError"])
def test_no_error_is_worded_where_it_is_raised(name):
    assert not [
        f"{path}:{call.lineno}"
        for path, module in modules().items()
        for call in ast.walk(module)
        if isinstance(call, ast.Call)
        and getattr(call.func, "id", None) == name
        and isinstance(call.args[0], ast.Constant | ast.JoinedStr | ast.BinOp)
    ]
