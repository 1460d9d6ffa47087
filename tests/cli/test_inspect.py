import json
import tomllib

import numpy as np
import pytest
from deliveries import CANT_MM, FORMS, RAILS, arch, draw, label, new, rectangle, saved, tunnel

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


def test_each_decision_has_its_evidence_its_entities_and_its_rivals(inspect, tmp_path):
    document, model = new(units=0)
    for n in range(2):
        draw(model, tunnel()[n], lambda xy, n=n: np.add(xy, (12_000 * n, 0)), rails="K")
        rectangle(model, (12_000 * n - 5000, -2000), (12_000 * n + 5000, 8000), "F")
        label(model, f"km 1.{n}00", (12_000 * n, -1500))
    label(model, "km 1.050", (0, -1000))
    seen = inspect(saved(document, tmp_path / "a.dxf"))
    units, split, frames = seen["decisions"]
    assert (units["value"], split["value"], frames["value"]) == ("mm", "position", "frame")
    assert "rails" in units["evidence"]
    assert (frames["entities"], frames["box"]) == ({"F": 2}, [-5000, -2000, 17_000, 8000])
    first, second = (
        {(n["about"], n["value"] if n["about"] == "role" else ""): n for n in each["decisions"]}
        for each in seen["sections"]
    )
    chainage = first["chainage", ""]
    assert {chainage["value"], *(rival["value"] for rival in chainage["rivals"])} == {1000, 1050}
    assert "km 1.100" in second["chainage", ""]["evidence"]
    assert (second["track", ""]["value"], second["track", ""]["entities"]) == ([12_000, 0, 0], {"K": 2})
    assert second["role", "structure"]["entities"] == {"LINING": 2}


@pytest.mark.parametrize(("spacing", "profile"), [(1060, "ch-ebv-a"), (1500, "en-gc")])
@pytest.mark.parametrize("is_named", [False, True])
def test_the_job_proposes_a_profile_and_the_layers_of_wire_platform_and_grid(
    inspect, tmp_path, spacing, profile, is_named
):
    document, model = new()
    wire, platform = ("Fahrdraht", "Perron") if is_named else ("A", "B")
    model.add_lwpolyline([*arch(-3200, 6000, 4500).tolist(), (-3200, -500)])
    model.add_circle((200, 5500), 7, {"layer": wire})
    model.add_circle((2900, 5500), 7, {"layer": "Contact lamp"})
    model.add_lwpolyline([(1800, 0), (1800, 550), (5000, 550)], dxfattribs={"layer": platform})
    model.add_line((0, -900), (0, 5000), {"layer": "Achse" if is_named else "E"})
    for n in range(13):
        model.add_line((1000 * n - 4000, -1000), (1000 * n - 4000, 11_000), {"layer": "C"})
        model.add_line((-4000, 1000 * n - 1000), (8000, 1000 * n - 1000), {"layer": "C"})
    for side in (-1, 1):
        model.add_point((side * spacing / 2, 0), {"layer": "D"})
    inspect(saved(document, tmp_path / "a.dxf"), "--radius", "inf", "--speed", "60")
    text = (tmp_path / "out" / "a.toml").read_text(encoding="utf-8")
    job, kinds = tomllib.loads(text), {"wire": [wire], "platform": [platform]}
    assert (job["tracks"][0]["profiles"], job["survey"]["ignore_layers"]) == (
        [profile],
        ["C", "Achse"][: 1 + is_named],
    )
    assert is_named or '# ignore_layers = ["C", "E"]' in text
    assert job["check"]["kinds"] == (kinds if is_named else {})
    assert all(f'{kind} = ["{layer}"]' in text for kind, (layer,) in kinds.items())
    assert run(["check", str(tmp_path / "out" / "a.toml")]) in (0, 1)
