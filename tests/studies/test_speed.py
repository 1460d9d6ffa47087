import numpy as np
import pytest
from plain_sections import portal
from remedy_cases import box_profile, by_chainage, codes, write_lines

import railclear
from railclear.gauge.profile import Profile

CURVE = {"radius_m": 600, "cant_mm": 60}
TRACK = "--profile en-gc --join-points --survey-frame track --radius 600 --cant 60"


def walls_for(speed_kmh, spare=0.05):
    """The outer wall just lets the gauge for this speed pass."""
    return portal(railclear.outline("en-gc", speed_kmh=speed_kmh, **CURVE).zone("limit").bounds[0] - spare)


def test_each_section_and_the_whole_get_the_speed_that_their_walls_were_built_for(railclear_cli, tmp_path):
    survey = write_lines(tmp_path / "t.csv", {0: walls_for(95), 10: walls_for(72), 20: portal()})
    ran = railclear_cli("speed", survey, TRACK, "--speed 100 --json")
    assert [each["speed_kmh"] for each in ran.json["sections"]] == [95, 72, 100]
    assert (ran.status, ran.json["speed_kmh"], ran.json["stopped_by"]) == (
        0,
        72,
        [by_chainage(ran.json)[10]["id"]],
    )
    assert railclear_cli("check", survey, TRACK, "--speed 72").status == 0
    assert railclear_cli("check", survey, TRACK, "--speed 73").status == 1


def test_a_speed_above_80_is_found_although_80_fails(railclear_cli, tmp_path):
    survey = write_lines(tmp_path / "t.csv", {0: walls_for(83)})
    assert railclear_cli("check", survey, TRACK, "--speed 80").status == 1
    ran = railclear_cli("speed", survey, TRACK, "--max-speed 120 --json")
    assert (ran.json["speed_kmh"], ran.json["sections"][0]["fails_when_slower"]) == (83, True)
    assert "speed-assumed" not in codes(ran.json["assumptions"])


def test_the_whole_does_not_take_a_limit_under_which_a_fast_section_fails(railclear_cli, tmp_path):
    inside = railclear.outline("en-gc", speed_kmh=90, **CURVE).zone("limit").bounds[2]
    survey = write_lines(tmp_path / "t.csv", {0: walls_for(72), 10: portal(right=inside + 1)})
    ran = railclear_cli("speed", survey, TRACK, "--speed 100 --json")
    assert [each["speed_kmh"] for each in ran.json["sections"]] == [72, 100]
    assert (ran.status, ran.json["speed_kmh"], len(ran.json["stopped_by"])) == (1, None, 2)


def test_a_low_roof_is_not_a_matter_of_speed(railclear_cli, tmp_path):
    ran = railclear_cli("speed", write_lines(tmp_path / "t.csv", {0: portal(top=4700)}), TRACK, "--speed 100")
    assert ran.status == 1
    assert "Speed is not the cause" in ran.out


def test_an_incomplete_section_has_no_speed(railclear_cli, tmp_path):
    survey = write_lines(tmp_path / "t.csv", {0: portal(), 10: portal()[:3]})
    ran = railclear_cli("speed", survey, TRACK, "--speed 100 --json")
    assert (ran.status, ran.json["speed_kmh"], ran.json["sections"][1]["speed_kmh"]) == (3, None, None)


def test_a_stated_deficiency_falls_with_the_speed(railclear_cli, tmp_path):
    wall = railclear.outline("en-gc", speed_kmh=100, cant_deficiency_mm=110, **CURVE).zone("limit").bounds[0]
    survey = write_lines(tmp_path / "t.csv", {0: portal(wall)})
    ran = railclear_cli("speed", survey, TRACK, "--speed 100 --cant-deficiency 140 --json")
    assert ran.json["speed_kmh"] == np.floor(np.sqrt(100**2 - 30 * 600 / 11.8))


def test_the_search_needs_a_speed_to_start_from(railclear_cli, tmp_path):
    ran = railclear_cli("speed", write_lines(tmp_path / "t.csv", {0: portal()}), TRACK)
    assert (ran.status, "--max-speed" in ran.err) == (2, True)


def test_a_wanted_margin_costs_speed(railclear_cli, tmp_path):
    survey = write_lines(tmp_path / "t.csv", {0: walls_for(90, spare=25.05)})
    ran = railclear_cli("speed", survey, TRACK, "--speed 100 --margin 25 --json")
    assert (ran.json["speed_kmh"], ran.json["sections"][0]["margin_mm"]) == (90, pytest.approx(25, abs=0.1))


def test_the_steps_of_a_profile_in_a_range_are_searched_too(railclear_cli, tmp_path):
    write_lines(tmp_path / "t.csv", {0: portal(), 10: walls_for(83)})
    box_profile(tmp_path)
    job = tmp_path / "job.toml"
    job.write_text(
        'format = 1\n[survey]\nfiles = ["t.csv"]\n[[ranges]]\nfrom_m = 5\nto_m = 15\nprofiles = ["en-gc"]\n'
        '[[tracks]]\nprofiles = ["box.toml"]\nradius_m = 600\ncant_mm = 60\nspeed_kmh = 120\n'
    )
    ran = railclear_cli("speed", job, "--join-points --survey-frame track --json")
    assert (ran.json["speed_kmh"], ran.json["sections"][1]["fails_at_kmh"]) == (83, 80)


@pytest.mark.parametrize(("steps", "step"), [((), None), ((40, 80, 90.5, 200), 80)])
def test_any_number_of_steps_is_searched(railclear_cli, tmp_path, monkeypatch, steps, step):
    monkeypatch.setattr(Profile, "speed_steps_kmh", steps)
    speed = 83 if steps else 70
    ran = railclear_cli(
        "speed", write_lines(tmp_path / "t.csv", {0: walls_for(speed)}), TRACK, "--speed 100 --json"
    )
    assert (ran.json["speed_kmh"], ran.json["sections"][0]["fails_at_kmh"]) == (speed, step)
