"""The tutorial's commands, in order, each printing what the tutorial says it does."""

import re
from pathlib import Path

TEXT = (Path(__file__).parents[1] / "docs" / "tutorial.md").read_text(encoding="utf-8")
STATUSES = [0, 0, 0, 1, 1, 0, 0, 0, 0]


def test_the_tutorial_runs_as_written(railclear_cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runs = []
    for block in re.findall(r"^```\w*\n(.*?)^```", TEXT, flags=re.DOTALL | re.MULTILINE):
        for line in block.splitlines():
            if line.startswith("railclear "):
                runs.append(railclear_cli(line.removeprefix("railclear ")))
            else:
                assert line in runs[-1].out
    assert [each.status for each in runs] == STATUSES
    named = re.findall(r"`(\w+/[\w/]+\.\w+)`", TEXT)
    assert len(named) > 4
    assert [name for name in named if not (tmp_path / name).is_file()] == []
