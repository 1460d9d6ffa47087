import json
from dataclasses import fields

import numpy as np
import pytest
from alignments import cant, landxml, load, places, plan, profile
from click.testing import CliRunner

from railclear.cli.track import command
from railclear.errors import InputError

SPEEDS = (
    '<SpeedStation station="0" speed="80"/><CantStation station="300" appliedCant="0" speed="100"/></Cant>'
)
MORE = (
    '<StaEquation staInternal="130.5" staAhead="100"/>'
    + cant(pivot="insideRail").replace("</Cant>", SPEEDS)
    + profile("<PVI>0 100</PVI>", '<ParaCurve length="60">150 103</ParaCurve>', "<PVI>320 101</PVI>")
)


def run(*arguments):
    return CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False).stdout


@pytest.mark.parametrize(
    "text",
    [
        landxml(plan(kind="bloss"), MORE),
        "chainage,radius,cant,speed,gauge\n0,-300,80,60,1445\n50,400,40,90,1435\n50,0,0,,\n90,0,0,,\n",
    ],
    ids=["landxml", "table"],
)
def test_the_export_reads_back_as_the_same_line(tmp_path, text):
    line = load(tmp_path, text)
    run(next(tmp_path.glob("track.*")), "-o", tmp_path / "out.csv")
    again = load(tmp_path, (tmp_path / "out.csv").read_text())
    at = np.arange(0.123, line.knots_m[-1], 0.7)
    for field in fields(line.state):
        expected, found = (getattr(each.at(at), field.name) for each in (line, again))
        np.testing.assert_allclose(found, expected, rtol=1e-4, atol=1e-8 if "curv" in field.name else 0.002)
    np.testing.assert_allclose(again.chainage_at(at), line.chainage_at(at), atol=1e-4)
    if line.axis:
        assert np.abs(places(again, at) - places(line, at)).max() < 1e-4
        assert np.abs(again.axis.locate(at).height_m - line.axis.locate(at).height_m).max() < 3e-4


def test_a_missing_cant_is_not_exported_as_zero(tmp_path):
    (tmp_path / "a.xml").write_text(landxml())
    assert "gives no cant" in run(tmp_path / "a.xml", "-o", tmp_path / "out.csv")
    with pytest.raises(InputError, match="gives no cant"):
        load(tmp_path, (tmp_path / "out.csv").read_text())


def test_text_is_brief_and_json_has_the_rows(tmp_path):
    (tmp_path / "a.xml").write_text(landxml(plan(kind="bloss"), cant()))
    rows = [line.split() for line in run(tmp_path / "a.xml").splitlines()[2:]]
    assert [row[0] for row in rows] == ["0.000", "50.000", "110.000", "210.000", "270.000", "320.000"]
    assert rows[2][3:] == ["300.0", "120.0", "right"]
    listing = json.loads(run(tmp_path / "a.xml", "--json", "--step", 100))
    row = next(row for row in listing["rows"] if row["chainage_m"] == 200)
    assert (listing["kind"], row["radius_m"], row["cant_mm"], row["height_m"]) == ("track", 300, 120, None)


@pytest.mark.parametrize("step", ["0", "-1", "nan", "1e-9"])
def test_a_useless_step_is_refused(tmp_path, step):
    (tmp_path / "a.csv").write_text("chainage,radius\n0,0\n100,0\n")
    with pytest.raises(InputError, match="step_m must be at least"):
        run(tmp_path / "a.csv", "--step", step)


@pytest.mark.parametrize("flag", ["--speed", "--cant-base", "--vertical-radius"])
def test_nan_is_a_mistake_of_the_user(tmp_path, flag):
    (tmp_path / "a.csv").write_text("chainage,radius\n0,0\n100,0\n")
    with pytest.raises(InputError, match="number"):
        run(tmp_path / "a.csv", flag, "nan")


@pytest.mark.parametrize(
    ("rows", "flags", "way_out"),
    [
        ("0,0", "", "use radius_m (in a job file) for a single place"),
        ("0,0\n100,0", "--step 0.001", "--step must be"),
    ],
)
def test_messages_name_flags_that_exist(railclear_cli, tmp_path, rows, flags, way_out):
    path = tmp_path / "line.csv"
    path.write_text(f"chainage,radius\n{rows}\n")
    status, _, error = railclear_cli("track", path, flags)
    assert status == 2
    assert way_out in error
