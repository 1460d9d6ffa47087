"""What the reports draw of a scan with too many slices to draw them all."""

import csv
import json

import numpy as np
import pytest
from scans import Scan, lining

from railclear.model import drawn


@pytest.mark.parametrize("flags", ["", "--sheets all"])
def test_every_slice_has_its_row_and_the_worst_have_their_drawing(
    tmp_path, railclear_cli, monkeypatch, flags
):
    monkeypatch.setattr(drawn, "MOST_SLICES", 2)
    monkeypatch.setattr("railclear.check.cloud.slices.MOST_SLICES", 2)
    monkeypatch.setattr(drawn, "STRETCH_M", 5.0)
    scan, out = Scan(tmp_path), tmp_path / "out"
    objects = [[at + 0.5, x, 2000, 1] for at, x in ((110, 1500), (111, 1400), (113, 1550), (117, 2000))]
    path = scan.write(lining(110, 120), np.array(objects))
    arguments = f"--profile en-gc --formats json,csv,html,pdf {flags} --track-data"
    assert railclear_cli("check", path, arguments, scan.track, "--out", out).status == 1

    sections = json.loads((out / "results.json").read_text())["sections"]
    with_drawing = [int(each["chainage_m"]) for each in sections if each.get("survey")]
    assert with_drawing == (list(range(110, 120)) if flags else [110, 111, 117])
    assert all(each["results"][0]["working"] for each in sections if each.get("survey"))
    with (out / "results.csv").open(encoding="utf-8-sig") as file:
        assert len(list(csv.reader(file))) == 1 + sum(len(each["results"]) for each in sections) > 10
    assert (out / "report.html").read_text(encoding="utf-8").count('"detail":') == len(with_drawing)
    assert (out / "slices.dxf").exists() == bool(flags)
    assert (
        railclear_cli("report", out / "results.json", "--formats html,dxf --out", tmp_path / "again").status
        == 0
    )
