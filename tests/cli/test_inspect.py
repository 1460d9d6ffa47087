import json
import tomllib

import numpy as np
import pytest
from deliveries import CANT_MM, FORMS, RAILS, arch, new, saved, tunnel

from railclear.cli.main import run


@pytest.fixture
def inspect(tmp_path, capsys):
    def seen(path, *flags):
        assert run(["inspect", str(path), "--out", str(tmp_path / "out"), "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    return seen


def test_the_job_file_checks_the_delivery_once_the_track_is_filled_in(inspect, tmp_path, capsys):
    (path,) = FORMS["frames"][0](tmp_path, tunnel())
    seen = inspect(path)
    assert (seen["header_units"], seen["likely_units"]) == ("mm", ["mm"])
    layers = {layer["name"]: (layer["use"], layer["entities"]) for layer in seen["layers"]}
    assert (layers["RAILS"], layers["LINING"]) == (
        ("rails", {"POINT": 12}),
        ("structure", {"LWPOLYLINE": 12}),
    )
    assert layers["0"][0] == "frames"
    assert (tmp_path / "out" / "sheet-inspect.png").read_bytes().startswith(b"\x89PNG")

    job = tmp_path / "out" / "sheet.toml"
    assert run(["check", str(job)]) == 2
    assert "radius" in capsys.readouterr().err
    filled = job.read_text(encoding="utf-8") + f"radius_m = 500\ncant_mm = {CANT_MM}\n"
    job.write_text(filled, encoding="utf-8")
    assert run(["check", str(job), "--json"]) == 1
    sections = json.loads(capsys.readouterr().out)["sections"]
    assert [section["chainage_m"] for section in sections] == [cut.chainage_m for cut in tunnel()]

    assert run(["inspect", str(path), "--out", str(job.parent)]) == 0
    assert "km 12.390" in capsys.readouterr().out
    assert job.read_text(encoding="utf-8") == filled


def test_two_tracks_a_wrong_header_and_odd_names(inspect, tmp_path):
    document, model = new(units=6)
    model.add_lwpolyline(arch(-2900, 7000).tolist(), dxfattribs={"layer": "$断^{ [b]$"})
    model.add_line((0, 0), (0, 3000), {"layer": "Grid 1 m"})
    for point in np.vstack([RAILS, np.add(RAILS, (4000, 0))]):
        model.add_point(point, {"layer": "Schienen"})
    seen = inspect(saved(document, tmp_path / "Süd 'ost'.dxf"))
    assert (seen["header_units"], seen["likely_units"]) == ("m", ["mm"])
    assert len(seen["sections"][0]["placed_by"]) == 2
    job = tomllib.loads(next((tmp_path / "out").glob("*.toml")).read_text(encoding="utf-8"))
    assert job["survey"] == {"files": ["../Süd 'ost'.dxf"], "units": "mm"}
    assert job["tracks"] == [{"name": name, "profiles": ["en-gc"]} for name in "12"]


def test_a_drawing_that_cannot_be_checked_is_still_shown(inspect, tmp_path):
    document, model = new()
    model.add_text("only words")
    seen = inspect(saved(document, tmp_path / "a.dxf"))
    assert (seen["sections"], seen["warnings"][0]["code"]) == ([], "survey-empty")


def test_a_table(inspect, tmp_path):
    seen = inspect(FORMS["CSV"][0](tmp_path, tunnel())[0])
    assert len(seen["sections"]) == 6


@pytest.mark.parametrize("flags", [[], ["--origin", "1;2"], ["--origin", "nan,0"], ["--scale", "nan"]])
def test_bad_input_writes_nothing(flags, tmp_path):
    path = FORMS["grid"][0](tmp_path, tunnel(1))[0] if flags else tmp_path / "gone.dxf"
    assert run(["inspect", str(path), "--out", str(tmp_path / "out"), *flags]) == 2
    assert not (tmp_path / "out").exists()


def test_track_data_settles_the_chainage_and_goes_into_the_job(inspect, tmp_path, capsys):
    document, model = new()
    model.add_lwpolyline(arch().tolist())
    model.add_text("12,340")
    path, line = saved(document, tmp_path / "a.dxf"), tmp_path / "line.csv"
    line.write_text("chainage_m,radius_m,cant_mm\n12000,0,0\n13000,0,0\n")
    assert inspect(path, "--track-data", str(line))["sections"][0]["chainage_m"] == 12340
    assert run(["check", str(tmp_path / "out" / "a.toml")]) == 0
    (tmp_path / "out" / "a.toml").unlink()
    capsys.readouterr()
    inspect(path, "--radius", "inf")
    assert run(["check", str(tmp_path / "out" / "a.toml")]) == 0
