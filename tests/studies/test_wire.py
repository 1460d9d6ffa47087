import json

import pytest
from plain_sections import portal, write_dxf
from remedy_cases import arch, box_profile, codes, write_lines

EN = "--profile en-gc --radius inf --set voltage_kv=3 --set pantograph_head_mm=1600"
SWISS = (
    "--profile ch-ebv-a --radius 300 --cant 60 --speed 60 --set voltage_kv=11 --set uplift_mm=75"
    " --set pantograph_head_mm=1450"
)


def bridge(folder, *soffits):
    sections = {10 * n: portal(-3500, 3500, top, foot=-1200) for n, top in enumerate(soffits)}
    return write_lines(folder / "bridge.csv", sections), "--join-points"


@pytest.mark.parametrize(
    ("rules", "radius_mm"),
    [
        (EN, 4000),
        ("--profile en-gb --radius -400 --cant 110 --speed 80 --set voltage_kv=25 --set uplift_mm=120", 4400),
        (SWISS, 3900),
        ("--profile es-gec16 --radius 500 --cant 90 --speed 90 --set voltage_kv=25", 4300),
        ("--profile no-a-85 --radius 900 --cant 50 --speed 80 --set catenary=system-35", 4600),
    ],
)
def test_both_ends_pass_a_check_and_fail_2_mm_beyond(railclear_cli, tmp_path, rules, radius_mm):
    sections = {0: arch(radius_mm + 60, (0, 2000), 60), 10: arch(radius_mm, (90, 2000), 60)}
    survey = write_lines(tmp_path / "t.csv", sections), "--join-points", rules
    ran = railclear_cli("wire", *survey, "--json")
    assert (ran.status, ran.json["highest_set_by"]) == (0, "structure")
    wide, narrow = ran.json["sections"]
    assert (ran.json["stopped_by"], ran.json["highest_wire_mm"]) == (
        [narrow["id"]],
        narrow["highest_wire_mm"],
    )
    assert wide["highest_wire_mm"] > narrow["highest_wire_mm"]

    def check(height_mm):
        return railclear_cli("check", *survey, f"--set wire_height_mm={height_mm}").status

    highest, lowest = ran.json["highest_wire_mm"], ran.json["lowest_wire_mm"]
    assert (check(highest), check(highest + 2)) == (0, 1)
    assert (check(lowest), check(lowest - 2)) == (0, {"gauge": 1, "rules": 2}[ran.json["lowest_set_by"]])


def test_the_highest_wire_and_the_lowering_are_those_worked_by_hand(railclear_cli, tmp_path):
    """At 3 kV, 100 mm of uplift, 100 of wear and 150 of electrical distance lie above the wire."""
    survey = bridge(tmp_path, 5800.5, 5500.5)
    ran = railclear_cli("wire", *survey, EN, "--margin 20 --set wire_height_mm=5350 --json")
    assert [each["highest_wire_mm"] for each in ran.json["sections"]] == [5430, 5130]
    assert [each["lowering_mm"] for each in ran.json["sections"]] == pytest.approx([0, 219.5], abs=0.2)
    assert (ran.status, ran.json["lowering_mm"]) == (1, pytest.approx(219.5, abs=0.2))
    assert railclear_cli("wire", *survey, EN, "--set wire_height_mm=5150").status == 0


def test_a_bridge_too_low_for_any_wire_gets_the_lowering_for_the_lowest(railclear_cli, tmp_path):
    ran = railclear_cli("wire", *bridge(tmp_path, 5800, 4800), EN, "--json")
    high, low = ran.json["sections"]
    assert (ran.status, ran.json["highest_wire_mm"], low["highest_wire_mm"]) == (1, None, None)
    assert low["wire_height_mm"] == high["lowest_wire_mm"]
    assert low["lowering_mm"] == pytest.approx(low["wire_height_mm"] + 350 - 4800, abs=0.2)


def test_the_end_of_the_rules_is_not_laid_at_the_structures_door(railclear_cli, tmp_path):
    """The Swiss pantograph space ends where the raised wire is at 5700 mm."""
    ran = railclear_cli(
        "wire", *bridge(tmp_path, 8000), SWISS, "--out", tmp_path / "out", "--formats json,html"
    )
    answer = json.loads((tmp_path / "out/wire.json").read_text())
    assert (answer["highest_wire_mm"], answer["highest_set_by"], answer["stopped_by"]) == (5625, "rules", [])
    assert "end of the rulebook's range" in ran.out
    results = json.loads((tmp_path / "out/results.json").read_text())
    assert results["profiles"][0]["parameters"]["wire_height_mm"] == 5625
    assert results["chapters"][0]["title"] == "Height of the contact wire"
    assert "highest_wire_mm" in (tmp_path / "out/wire.csv").read_text()


def test_no_height_is_given_without_a_pantograph_gauge_or_a_surveyed_roof(railclear_cli, tmp_path):
    survey = bridge(tmp_path, 5500)
    ran = railclear_cli("wire", *survey, "--radius inf --profile", box_profile(tmp_path))
    assert (ran.status, "has no pantograph gauge" in ran.err) == (2, True)
    ran = railclear_cli("wire", *survey, EN, "--require limit --json")
    assert (ran.status, ran.json["highest_wire_mm"]) == (2, None)
    assert codes(ran.json["errors"]) == {"pantograph-not-required"}
    walls = write_dxf(tmp_path / "a.dxf", [[(x, -200), (x, 6000)] for x in (-3000, 3000)])
    ran = railclear_cli("wire", walls, EN, "--json")
    assert (ran.status, ran.json["highest_wire_mm"], ran.json["lowering_mm"]) == (3, None, None)


def test_the_wire_that_hangs_there_now_is_no_limit(railclear_cli, tmp_path):
    survey = write_dxf(tmp_path / "a.dxf", [portal(-3500, 3500, 5800.5), [(195, 5000), (205, 5000)]])
    ran = railclear_cli("wire", survey, EN, "--wire-window -400,4900,400,5100 --json")
    assert (ran.status, ran.json["highest_wire_mm"]) == (0, 5450)


def test_an_invert_stops_the_lowering(railclear_cli, tmp_path):
    survey = write_dxf(
        tmp_path / "a.dxf", [portal(-3500, 3500, 5500, foot=-700), [(-3500, -700), (3500, -700)]]
    )
    ran = railclear_cli("wire", survey, EN, "--set wire_height_mm=5350 --json")
    assert (ran.status, ran.json["lowering_mm"]) == (1, None)
    assert "invert-in-the-way" in codes(ran.json["warnings"])
    ran = railclear_cli("wire", survey, EN, "--set wire_height_mm=5350 --min-ballast 90 --json")
    assert ran.json["lowering_mm"] == pytest.approx(200, abs=0.2)


def test_an_unknown_voltage_gives_the_wire_that_suits_the_highest_and_says_so(railclear_cli, tmp_path):
    """25 kV needs 270 mm above the 200 of uplift and wear."""
    ran = railclear_cli("wire", *bridge(tmp_path, 5800.5), "--profile en-gc --radius inf --json")
    assert (ran.json["highest_wire_mm"], ran.json["highest_set_by"]) == (5330, "doubt")
    assert "voltage_kv" in {each["setting"] for each in ran.json["warnings"]}


def test_two_tracks_share_the_wire_and_the_lowering(railclear_cli, tmp_path):
    """The second lies 40 mm higher, and so decides."""
    write_dxf(tmp_path / "a.dxf", [portal(-3500, 8000, 5600.5)])
    track = '[[tracks]]\nname = "{}"\nprofiles = ["en-gc"]\nradius_m = inf\nspeed_kmh = 80\n'
    job = 'format = 1\n[survey]\nfiles = "a.dxf"\n' + track.format("a") + track.format("b")
    (tmp_path / "job.toml").write_text(job + "offset_mm = [4500, 40]\n")
    ran = railclear_cli("wire", tmp_path / "job.toml", "--set voltage_kv=3 --set wire_height_mm=5300 --json")
    assert (ran.json["highest_wire_mm"], ran.json["lowering_mm"]) == (5210, pytest.approx(89.5, abs=0.2))
