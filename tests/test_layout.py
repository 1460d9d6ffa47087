import ast
from pathlib import Path

import railclear

ORDER = [
    "geometry",
    "messages",
    "model",
    "formats",
    "track",
    "gauge",
    "calculator",
    "rulebooks",
    "survey",
    "check",
    "studies",
    "report",
    "job",
    "cli",
]


def test_each_package_imports_only_from_those_above_it():
    root = Path(railclear.__file__).parent
    upward = [
        f"{path.relative_to(root)} imports {node.module}"
        for rank, package in enumerate(ORDER)
        for path in (root / package).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom)
        and (node.module or "").startswith(tuple(f"railclear.{later}" for later in ORDER[rank + 1 :]))
    ]
    assert not upward


def test_every_public_name_exists():
    assert all(hasattr(railclear, name) for name in railclear.__all__)
