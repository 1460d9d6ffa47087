import pytest
from plain_sections import portal
from remedy_cases import write_lines

TRACK = "--join-points --radius inf --speed 100 --track-gauge 1435 --json"


def verdicts(ran):
    return {each["profile"]: each for each in ran.json["profiles"]}


def test_a_low_roof_stops_the_tall_gauge_only(railclear_cli, tmp_path):
    # GB's reference profile is 4350 high and GC's 4700; the rules add 60.
    survey = write_lines(tmp_path / "t.csv", {0: portal(), 10: portal(top=4500), 20: portal(top=4700)})
    ran = railclear_cli("passes", survey, "--profile en-gc --profile en-gb", TRACK)
    tall, low = verdicts(ran)["en-gc"], verdicts(ran)["en-gb"]
    assert (ran.status, low["status"], low["margin_mm"]) == (0, "tight", pytest.approx(90))
    assert (tall["status"], tall["chainage_m"], tall["encroaching"]) == ("encroaches", 10, 2)
    assert railclear_cli("passes", survey, "--profile en-gc --profile en-gb --margin 91", TRACK).status == 1


def test_a_profile_outside_its_range_does_not_stop_the_others(railclear_cli, tmp_path):
    survey = write_lines(tmp_path / "t.csv", {0: portal()})
    ran = railclear_cli("passes", survey, "--profile ch-ebv-a --profile en-gc", TRACK)
    assert (ran.status, verdicts(ran)["en-gc"]["status"]) == (0, "clear")
    assert verdicts(ran)["ch-ebv-a"]["status"] == "incomplete"
    assert "track gauge" in verdicts(ran)["ch-ebv-a"]["reason"]


def test_nothing_passes_an_unseen_side_or_an_unread_file(railclear_cli, tmp_path):
    open_sided = write_lines(tmp_path / "t.csv", {0: portal(), 10: portal()[:3]})
    ran = railclear_cli("passes", open_sided, "--profile en-ga", TRACK)
    assert (ran.status, verdicts(ran)["en-ga"]["status"]) == (3, "incomplete")

    (tmp_path / "broken.dxf").write_text("not a drawing")
    whole = write_lines(tmp_path / "whole.csv", {0: portal()})
    ran = railclear_cli("passes", whole, tmp_path / "broken.dxf", "--profile en-ga", TRACK)
    assert (ran.status, verdicts(ran)["en-ga"]["status"]) == (2, "incomplete")
