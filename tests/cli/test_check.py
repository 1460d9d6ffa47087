import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from outside import OUTSIDE, needs_outside
from plain_sections import portal, write_dxf

SAMPLES = Path(__file__).parents[2] / "samples"
GC = "--profile en-gc --radius inf --speed 100 --track-gauge 1435"


@pytest.mark.parametrize(
    ("lines", "exit_status", "status"),
    [
        ([portal()], 0, "clear"),
        ([portal(top=4800)], 0, "tight"),
        ([portal(top=4700)], 1, "encroaches"),
        ([portal()[:3]], 3, "incomplete"),
    ],
)
def test_exit_status_and_json_keys(railclear_cli, tmp_path, lines, exit_status, status):
    ran = railclear_cli("check", write_dxf(tmp_path / "a.dxf", lines), GC, "--json")
    (section,) = ran.json["sections"]
    assert (ran.status, ran.json["format"], ran.json["kind"], section["status"]) == (
        exit_status,
        1,
        "check",
        status,
    )
    assert {"id", "name", "chainage_m", "status", "results"} <= set(section)
    assert "survey" not in section
    assert set(ran.json["assumptions"][0]) >= {"code", "message", "section", "params"}
    (result,) = section["results"]
    assert (result["track"], result["profile"], result["zone"], result["required"]) == (
        "1",
        "en-gc",
        "limit",
        True,
    )
    assert result["top_mm"] == pytest.approx(lines[0][1][1] - 4760)
    assert bool(result["encroachments"]) == (status == "encroaches")


def test_the_terminal_names_the_worst_section_and_never_rounds_to_zero(railclear_cli, tmp_path):
    write_dxf(tmp_path / "good.dxf", [portal()])
    write_dxf(tmp_path / "[bold]bad.dxf", [portal(top=4759.99)])
    ran = railclear_cli("check", tmp_path, GC)
    assert ran.status == 1
    assert "Worst section: [bold]bad, encroaches, margin -0.1 mm" in ran.out
    assert "Pantograph not checked" in ran.out


@pytest.mark.parametrize(
    ("name", "content", "says"),
    [
        ("empty.dxf", lambda good: b"", "empty"),
        ("cut.dxf", lambda good: good[: len(good) // 3], "cut.dxf"),
        ("text.dxf", lambda good: b"Dear colleague,\nthe survey follows.\n", "text.dxf"),
        ("tunnel.dwg", lambda good: b"AC1032" + bytes(200), "DWG"),
        ("nan.dxf", lambda good: good.replace(b"5500.0", b"nan"), "nan.dxf"),
        ("missing.dxf", None, "no such file"),
    ],
)
def test_a_bad_file_gives_one_message_and_spares_the_rest(railclear_cli, tmp_path, name, content, says):
    good, bad = write_dxf(tmp_path / "good.dxf", [portal()]), tmp_path / name
    if content:
        bad.write_bytes(content(good.read_bytes()))
    alone = railclear_cli("check", bad, GC)
    assert (alone.status, alone.out, len(alone.err.splitlines())) == (2, "", 1)
    assert says in alone.err
    batch = railclear_cli("check", bad, good, GC, "--json")
    assert (batch.status, batch.json["status"], len(batch.json["errors"])) == (2, "incomplete", 1)
    assert [section["status"] for section in batch.json["sections"]] == ["clear"]


def test_an_encroachment_goes_before_a_bad_file(railclear_cli, tmp_path):
    low = write_dxf(tmp_path / "low.dxf", [portal(top=4000)])
    assert railclear_cli("check", low, tmp_path / "missing.dxf", GC).status == 1


@pytest.mark.parametrize(
    ("flags", "says"),
    [
        ("--profile en-gc", "--radius"),
        ("--profile en-gc --radius 500", "--cant"),
        ("--profile en-gc --radius 100 --cant 0", "150 m"),
        ("--profile en-gc --radius nan --cant 0", "radius"),
        ("--profile en-gc --radius 500 --cant nan", "cant"),
        ("--profile en-gc --radius inf --cant 50", "--low-rail"),
        ("--profile en-gc --radius inf --speed nan", "speed"),
        ("--radius inf", "--profile"),
        ("--profile gc --radius inf", "en-gc"),
        ("--profile en-gc --radius inf --set colour=red", "'colour' is no parameter"),
        ("--profile en-gc --radius inf --set track_form=sand", "'ballast' or 'slab'"),
        ("--profile en-gc --radius inf --open up", "open"),
        ("--profile en-gc --radius inf --gap nan", "--gap: must be a finite number"),
        ("--profile en-gc --radius inf --uncertainty -5", "--uncertainty: must be at least 0, not -5"),
        ("--profile en-gc --radius inf --kind bridge=A", "--kind: must be 'structure'"),
        ("--profile en-gc --radius inf --kind wire=0 --kind platform=*", "both"),
        ("--profile en-gc --radius inf --require pantograph", "does not exist"),
    ],
)
def test_unusable_settings_give_one_message(railclear_cli, tmp_path, flags, says):
    survey = write_dxf(tmp_path / "a.dxf", [portal()])
    ran = railclear_cli("check", survey, flags)
    assert (ran.status, ran.out, len(ran.err.splitlines())) == (2, "", 1)
    assert says in ran.err
    assert says in railclear_cli("check", survey, flags, "--json").json["errors"][0]["message"]


@pytest.mark.parametrize("open_sides", ["", "--open left,top,right"])
@pytest.mark.parametrize(
    ("scale", "flag"), [(1, "--units m"), (0.001, "--units mm"), (0.001, ""), (1000, "")]
)
def test_wrong_units_are_never_clear(railclear_cli, tmp_path, scale, flag, open_sides):
    survey = write_dxf(tmp_path / "a.dxf", [portal(top=4000)], scale=scale)
    assert railclear_cli("check", survey, GC, flag, open_sides).status in (1, 2, 3)


@pytest.mark.parametrize("as_points", [False, True])
def test_an_origin_at_the_centre_of_a_bore_is_not_taken_for_the_track(railclear_cli, tmp_path, as_points):
    around = np.radians(np.arange(361))
    bore = 5600 * np.column_stack([np.cos(around), np.sin(around)])
    survey = write_dxf(tmp_path / "bore.dxf", [bore])
    if as_points:
        survey = tmp_path / "bore.csv"
        np.savetxt(survey, bore, fmt="%.1f", delimiter=",", header="x_mm,y_mm", comments="")
    assumed = railclear_cli("check", survey, GC)
    assert (assumed.status, "centre of the bore" in assumed.out) == (3, True)
    assert railclear_cli("check", survey, GC, "--origin 0,-3000").status == 0


def test_a_fault_of_the_program_is_status_70(railclear_cli, tmp_path, monkeypatch):
    monkeypatch.delenv("RAILCLEAR_TRACEBACK", raising=False)
    monkeypatch.setattr("railclear.job.run.run", lambda *_: 1 / 0)
    ran = railclear_cli("check", write_dxf(tmp_path / "a.dxf", [portal()]), GC)
    assert (ran.status, "Traceback" in ran.err) == (70, False)


def test_a_panic_in_a_library_is_no_verdict(railclear_cli, tmp_path, monkeypatch):
    def panic(*_):
        raise type("PanicException", (BaseException,), {})

    monkeypatch.setattr("railclear.job.run.run", panic)
    assert railclear_cli("check", write_dxf(tmp_path / "a.dxf", [portal()]), GC).status == 70


def test_an_interruption_is_status_130(railclear_cli, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("railclear.job.run.run", interrupt)
    assert railclear_cli("check", write_dxf(tmp_path / "a.dxf", [portal()]), GC).status == 130


def test_help_imports_nothing_heavy():
    script = "import sys; from railclear.cli.main import run; run(['--help']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert not {"numpy", "shapely", "pydantic", "ezdxf", "rich", "matplotlib"} & set(loaded.split())


def test_the_demo_has_every_verdict_and_equals_the_sample(railclear_cli, tmp_path):
    demo = railclear_cli("demo", tmp_path, "--json")
    assert demo.status == 0
    assert {section["status"] for section in demo.json["sections"]} == {"clear", "tight", "encroaches"}
    saved = json.loads((tmp_path / "reports" / "results.json").read_text(encoding="utf-8"))
    assert saved["sections"][0]["survey"]
    assert len(list((tmp_path / "reports").rglob("*.png"))) == len(saved["sections"])
    sample = railclear_cli("check", SAMPLES / "tunnel" / "tunnel.toml", "--json")
    assert [each["results"] for each in sample.json["sections"]] == [
        each["results"] for each in demo.json["sections"]
    ]


def test_the_demo_overwrites_nothing_of_the_users(railclear_cli, tmp_path):
    (tmp_path / "tunnel.dxf").write_text("mine")
    assert railclear_cli("demo", tmp_path).status == 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("tunnel.dxf", "mine")]


def test_the_overbridge_needs_its_open_sides(railclear_cli):
    job = SAMPLES / "overbridge" / "overbridge.toml"
    assert railclear_cli("check", job).status == 0
    assert railclear_cli("check", job, "--open left").status == 3


@needs_outside
def test_the_ringo_sections(railclear_cli):
    ringo = (OUTSIDE / "cloud" / "ringo_14_sections.csv", "--survey-frame track --json")
    sections = {each["chainage_m"]: each for each in railclear_cli("check", *ringo, GC).json["sections"]}
    encroaching = [chainage for chainage, each in sections.items() if each["status"] == "encroaches"]
    assert encroaching == [10, 20, 30, 40, 120]
    assert sections[20]["tracks"][0]["rails"]["turned_deg"] == pytest.approx(3, abs=0.3)
    found = [each for section in sections.values() for each in section["results"][0]["encroachments"]]
    assert {each["side"] for each in found} == {"left"}

    norway = railclear_cli("check", *ringo, GC.replace("en-gc", "no-a-85")).json["sections"]
    assert all(section["tracks"][0]["rail_pieces"] for section in norway)
    assert min(e["height_range_mm"][0] for each in norway for e in each["results"][0]["encroachments"]) > 50
