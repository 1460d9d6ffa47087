"""The files in released/ are of format 1, as users have stored them. Never write them again."""

import json
from pathlib import Path

import pytest

import railclear

RELEASED = Path(__file__).parent / "released"


def holds(new, old):
    """Whether `new` has all that `old` has. Later releases may add keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("name", ["results.json", "results-with-doubts.json"])
def test_stored_results_open_whole_and_redraw_every_report(name, tmp_path):
    results = railclear.load_results(RELEASED / name)
    stored = json.loads((RELEASED / name).read_text(encoding="utf-8"))
    assert holds(json.loads(results.to_json(geometry=True)), stored)
    suffixes = {path.suffix for path in railclear.write_reports(results, tmp_path)}
    assert suffixes >= {".json", ".csv", ".xlsx", ".png", ".pdf", ".html", ".dxf"}


@pytest.mark.parametrize(("name", "chainage_m"), [("job.toml", 110), ("job-with-corrections.toml", 112)])
def test_a_stored_job_and_profile_still_run(name, chainage_m):
    walled, open_sided = railclear.check_survey(RELEASED / name).sections
    assert open_sided.chainage_m == chainage_m
    assert (walled.status, walled.governing.margin_mm) == ("tight", pytest.approx(2180 - 2200 - 5))
    assert (open_sided.status, open_sided.results[1].margin_mm) == ("clear", pytest.approx(400 - 5))
