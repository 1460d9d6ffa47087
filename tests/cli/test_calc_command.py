"""`railclear calc`, and with it the framework that all rulebooks' topics share."""

import json
import shlex
from typing import Annotated

import pytest
from pydantic import Field

from railclear.calculator import calc, list_topics
from railclear.cli.main import run
from railclear.gauge.design import Sheet, topic
from railclear.rulebooks.norway import design as norway

MAST = "no mast-distance --side inside --radius 500 --cant 100"


@pytest.fixture
def railclear(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "line.csv").write_text(
        "chainage_m,radius_m,cant_mm\n0,0,0\n100,0,0\n160,-300,100\n300,-300,100\n"
    )

    def call(arguments):
        status = run(["calc", *shlex.split(arguments)])
        return status, *capsys.readouterr()

    return call


def test_the_working_is_shown_with_its_clauses(railclear):
    status, out, _ = railclear(MAST)
    assert status == 0
    assert ["curve", "throw", "81.0", "mm", "eq.", "5.1", "radius_m", "500"] in map(
        str.split, out.splitlines()
    )
    assert "least_distance_mm = 2831.0" in out


def test_json_equals_the_python_result_and_its_steps_add_up(railclear):
    found = json.loads(railclear(f"{MAST} --json")[1])
    assert found == calc("no", "mast-distance", side="inside", radius_m=500, cant_mm=100).to_dict()
    assert (found["format"], found["kind"], found["passed"]) == (1, "calc", None)
    assert sum(step["value"] for step in found["steps"][:-1]) == found["result_mm"] == 2831


@pytest.mark.parametrize(
    ("measured", "status", "verdict"),
    [("2900", 0, "PASS by 69.0 mm"), ("2831", 0, "PASS by 0.0 mm"), ("2830.99", 1, "FAIL by 0.1 mm")],
)
def test_a_measured_value_passes_or_fails(railclear, measured, status, verdict):
    found, out, _ = railclear(f"{MAST} --measured {measured}")
    assert found == status and verdict in out
    assert railclear(f"{MAST} --measured {measured} --json")[0] == status


def test_inside_follows_the_curve_at_the_chainage(railclear):
    place = "no mast-distance --track-data line.csv --chainage 0+200 --json --side"
    found = [json.loads(railclear(f"{place} {side}")[1])["result_mm"] for side in ("inside", "left", "right")]
    assert found == [2520 + 135 + 230, 2520 + 135 + 230, 2520 + 105 - 100]


def test_a_flag_fills_the_topics_input_of_that_name(railclear):
    assert json.loads(railclear("no flangeway --track-gauge 1460 --json")[1])["result_mm"] == 85


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("de masts", "no rulebook 'de'"),
        ("no mast-distanse", "did you mean 'mast-distance'"),
        ("no --radius 500", "Name a RULEBOOK and a TOPIC"),
        (f"{MAST} --speed 80", "does not use --speed"),
        (f"{MAST} --set track_clas=station", "did you mean 'track_class'"),
        (f"{MAST} --set wire_height_mm=5300", "no input 'wire_height_mm'"),
        (f"{MAST} --set no-new:track_class=station", "no parameter"),
        (f"{MAST} --set track_class=yard", "track_class"),
        (f"{MAST} --set cant_mm=50", "both by its flag and by --set"),
        (f"{MAST} --set output=x.csv", "-o"),
        (f"{MAST} --measured nan", "finite"),
        (f"{MAST} --measured inf", "finite"),
        (f"{MAST} --profile en-gc", "its own rulebook"),
        (f"{MAST} --chainage 10", "need each other"),
        (f"{MAST} -o x.csv", "writes no file"),
        ("no mast-distance --radius 500 --cant 100", "needs --side"),
        ("no mast-distance --side inside --radius 500", "--cant"),
        ("no mast-distance --side inside", "needs --radius"),
        ("no mast-distance --side inside --track-data line.csv", "need each other"),
        ("no mast-distance --side inside --track-data line.csv --chainage 95", "left or right"),
        ("no flangeway", "needs --track-gauge"),
        ("no flangeway --track-gauge 1435 --profile no-new", "does not use --profile"),
        ("no niches --measured 2000", "does not use --measured"),
        (
            "en platform-inspection --track-data line.csv --set from_m=0 --set to_m=50 -o line.csv",
            "is an input",
        ),
        ("en platform-inspection --radius 0 --set from_m=0 --set to_m=50 -o x.dxf", "only .csv"),
    ],
)
def test_mistakes_are_refused_with_the_way_out(railclear, arguments, message):
    status, out, err = railclear(arguments)
    assert (status, out) == (2, "")
    assert message in err


def test_topics_and_inputs_are_listed(railclear):
    everything, norwegian = railclear("")[1], railclear("no")[1]
    assert all(name in everything for name in ("en track-spacing", "ch obstacle-distance", "no overbridge"))
    assert "no overbridge" in norwegian and "track-spacing" not in norwegian
    assert "--set length_m" in railclear("no overbridge --inputs")[1]
    assert json.loads(railclear("en --json")[1])["topics"][0]["topic"] == "track-spacing"


def test_descriptions_name_settings_as_the_reader_gives_them(railclear):
    topics = {
        (each["rulebook"], each["topic"]): each for each in json.loads(railclear("--json")[1])["topics"]
    }
    assert topics["ch", "fouling-position"]["title"].endswith("which is at --chainage")
    inputs = {each["name"]: each["description"] for each in topics["en", "track-spacing"]["inputs"]}
    assert inputs["outer_cant_mm"] == "cant of the outer track, if it differs from --cant"
    assert "--" not in list_topics().to_json()


def test_what_an_answer_does_not_rest_on_is_not_assumed(tmp_path):
    (tmp_path / "line.csv").write_text("chainage_m,radius_m\n0,300\n100,300\n")

    def assumed(*names, **inputs):
        return {each.code for each in calc(*names, **inputs).assumptions}

    for track in ({"radius_m": 300}, {"track_data": tmp_path / "line.csv", "chainage_m": 50}):
        assert "cant-assumed" not in assumed("no", "transport-track", side="inside", **track)
    curve = {"radius_m": 300, "cant_mm": 50}
    assert "speed-assumed" not in assumed("ch", "platform-edge", side="inside", **curve)
    assert "speed-assumed" in assumed("ch", "mast-distance", profile="ch-ebv-a", side="inside", **curve)
    assert "vertical-radius-assumed" not in assumed("en", "track-spacing", **curve)
    assert "vertical-radius-assumed" in assumed("en", "platform-offset", side="inside", **curve)


def test_every_topic_and_input_is_described():
    for each in list_topics().topics:
        assert each.title and each.clause
        assert all(given.description for given in each.inputs), each.topic
        assert len({given.name for given in each.inputs}) == len(each.inputs), each.topic


@topic(
    "1", measured="greatest", tabulates=True, writers={".txt": lambda done, path: path.write_text(done.topic)}
)
def example(sheet: Sheet, length_m: Annotated[float, Field(description="a length")] = 2) -> None:
    """An example."""
    sheet.answer("greatest length", length_m, "1", "m")
    sheet.table("first", {"name": ["=1+1"], "length_m": [-1.23456789]})
    sheet.table("second", {"radius_m": [float("inf")]})


def test_greatest_values_tables_and_writers(railclear, monkeypatch, tmp_path):
    monkeypatch.setattr(norway, "TOPICS", (example,))
    assert [railclear(f"no example --measured {value}")[0] for value in (1.9, 2.1)] == [0, 1]
    assert calc("no", "example", output="out.CSV").result_mm is None
    assert (tmp_path / "out.CSV").read_text().splitlines() == ["name,length_m", "'=1+1,-1.2346"]
    assert (tmp_path / "out-second.CSV").read_text().splitlines() == ["radius_m", '""']
    assert railclear("no example -o out.txt")[0] == 0
    assert (tmp_path / "out.txt").read_text() == "example"
