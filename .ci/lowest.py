"""Prints the lowest declared version of all that users install, as pins. With `extras`, the extras' names."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = {
    name: each for name, each in project["optional-dependencies"].items() if name not in ("test", "dev")
}
if sys.argv[1:] == ["extras"]:
    print(",".join(extras))
else:
    for requirement in (each for group in (project["dependencies"], *extras.values()) for each in group):
        found = re.match(r"([\w.-]+)(?:\[.*\])?\s*>=\s*([\w.]+)", requirement)
        if found is None:
            sys.exit(f"{requirement} has no lower bound")
        print(f"{found[1]}=={found[2]}")
