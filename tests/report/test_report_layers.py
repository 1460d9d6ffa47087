"""The parts of the reports import one another in one direction only."""

import ast
from graphlib import TopologicalSorter

from message_sites import modules

from railclear.messages.catalogue import entries

LAYERS = ("content", "scene", "writers")
OWN = {
    path.removesuffix(".py").replace("/", "."): tree
    for path, tree in modules().items()
    if path.startswith("report/")
}


def imports(tree):
    """Also those inside functions."""
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0
            names |= {node.module, *(f"{node.module}.{each.name}" for each in node.names)}
        elif isinstance(node, ast.Import):
            names |= {each.name for each in node.names}
    return {name.removeprefix("railclear.") for name in names} & set(OWN)


def rank(module):
    """What stands directly in the package puts the layers together."""
    return LAYERS.index(part) if (part := module.split(".")[1]) in LAYERS else len(LAYERS)


def test_writers_import_content_and_scene_and_never_the_reverse():
    steps = {(rank(name), rank(other)) for name, tree in OWN.items() for other in imports(tree)}
    assert {(1, 0), (2, 0), (2, 1)} <= steps
    assert not [(own, other) for own, other in steps if other > own]


def test_there_is_no_circle_of_imports():
    order = TopologicalSorter({name: imports(tree) for name, tree in OWN.items()}).static_order()
    assert set(order) == set(OWN)


def test_each_column_has_its_header_in_the_catalogue():
    names = set()
    for call in (node for tree in OWN.values() for node in ast.walk(tree) if isinstance(node, ast.Call)):
        if ast.unparse(call.func) == "Grid.of":
            names |= {each.arg for each in call.keywords if each.arg}
        elif ast.unparse(call.func) == "figure_columns":
            names |= {each.value for each in call.args if isinstance(each, ast.Constant)}
    assert "margin" in names
    assert not [name for name in names if f"report:column.{name}" not in entries()]
