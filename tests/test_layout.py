import ast
import graphlib
from functools import cache
from pathlib import Path

import railclear

ORDER = ["geometry", "messages", "model", "formats", "track", "gauge", "rulebooks", "calculator"]
ORDER += ["survey", "check", "studies", "report", "job", "cli"]
ROOT = Path(railclear.__file__).parent


def is_for_typing(statement):
    return isinstance(statement, ast.If) and ast.unparse(statement.test) == "TYPE_CHECKING"


@cache
def imports(typing_too):
    """For each module, those that it imports anywhere. A module is a tuple such as ("gauge", "plan")."""
    files = {
        tuple(part for part in path.relative_to(ROOT).with_suffix("").parts if part != "__init__"): path
        for path in ROOT.rglob("*.py")
    }
    found = {}
    for module, path in files.items():
        names = []
        body = ast.parse(path.read_text(encoding="utf-8")).body
        body = [each for each in body if typing_too or not is_for_typing(each)]
        for node in ast.walk(ast.Module(body, [])):
            if isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                names += [f"{node.module}.{each.name}".split(".") for each in node.names]
            elif isinstance(node, ast.Import):
                names += [each.name.split(".") for each in node.names]
        own = [tuple(name[1:]) for name in names if name[0] == "railclear"]
        found[module] = {name if name in files else name[:-1] for name in own} - {module}
    return found


def pairs(typing_too=True):
    return [
        (module, other)
        for module, others in imports(typing_too).items()
        for other in others
        if module and other
    ]


def test_every_package_has_its_place():
    assert {path.parent.name for path in ROOT.glob("*/__init__.py")} == set(ORDER)


def test_each_package_imports_only_from_those_above_it():
    ranked = [(one, other) for one, other in pairs() if one[0] in ORDER and other[0] in ORDER]
    assert ranked
    assert not [(one, other) for one, other in ranked if ORDER.index(other[0]) > ORDER.index(one[0])]


def test_the_modules_of_a_package_form_no_circle():
    sorter = graphlib.TopologicalSorter()
    for one, other in pairs(typing_too=False):
        if one[0] == other[0]:
            sorter.add(one, other)
    assert list(sorter.static_order())  # Raises a CycleError that names the circle.


def test_nothing_outside_a_rulebook_imports_from_it():
    inward = [(one, other) for one, other in pairs() if other[0] == "rulebooks" and len(other) > 1]
    assert inward
    assert not [(one, other) for one, other in inward if one[:2] != other[:2]]


def test_every_public_name_exists():
    assert all(hasattr(railclear, name) for name in railclear.__all__)
