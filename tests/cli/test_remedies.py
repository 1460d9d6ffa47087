import csv
import json

import ezdxf
import pytest
from pypdf import PdfReader
from remedy_cases import around_box, box_profile, box_tunnel, codes, write_lines
from scans import Scan, lining

from railclear import outline

SECTIONS = dict.fromkeys(range(0, 101, 10), around_box()) | {50: around_box(left=-20)}


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_fit_writes_its_schedule_and_a_chapter_beside_the_reports_of_the_check(railclear_cli, tmp_path):
    out, tunnel = tmp_path / "out", box_tunnel(tmp_path, SECTIONS)
    ran = railclear_cli("fit", *tunnel, "--margin 10 --formats json,pdf,html --sheets not-clear --out", out)
    assert (ran.status, "every section has a margin of 10 mm or more" in ran.out) == (0, True)
    rows = rows_of(out / "schedule.csv")
    assert [float(row["chainage_m"]) for row in rows] == sorted({float(row["chainage_m"]) for row in rows})
    assert max(float(row["slew_mm"]) for row in rows) == pytest.approx(30, abs=1)
    assert (out / "schedule.png").read_bytes().startswith(b"\x89PNG")
    assert json.loads((out / "results.json").read_bytes())["status"] == "encroaches"
    assert "Moving the track" in (out / "report.html").read_text(encoding="utf-8")
    assert "Moving the track" in "".join(page.extract_text() for page in PdfReader(out / "report.pdf").pages)

    ran = railclear_cli("fit", *tunnel, "--max-slew 5 --formats json --out", out)
    assert (ran.status, "tunnel:50 (-15.0 mm): no move within the limits" in ran.out) == (1, True)
    assert [path.name for path in out.glob("schedule*.csv")] == ["schedule-not-clear.csv"]


def test_the_free_outline_is_the_same_in_dxf_and_csv(railclear_cli, tmp_path):
    out = tmp_path / "out"
    assert railclear_cli("space", *box_tunnel(tmp_path, SECTIONS), "--formats json --out", out).status == 0
    corners = {(-1480, 0), (-1480, 4500), (2000, 4500), (2000, 0)}
    assert {(float(row["x_mm"]), float(row["y_mm"])) for row in rows_of(out / "space.csv")} == corners
    (line,) = ezdxf.readfile(out / "space.dxf").query('LWPOLYLINE[layer=="RC-FREE-SPACE"]')
    assert line.closed
    assert {(round(x, 2), round(y, 2)) for x, y in line.get_points("xy")} == corners


@pytest.mark.parametrize("command", ["speed", "passes", "cut"])
def test_a_name_stays_text_in_the_tables(railclear_cli, tmp_path, command):
    tunnel = box_tunnel(tmp_path, SECTIONS, "=[red]1.csv")
    ran = railclear_cli(command, *tunnel, "--speed 80 --formats json --out", tmp_path / "out")
    assert "=[red]1:50" in ran.out
    assert "'=[red]1:50" in (tmp_path / "out" / f"{command}.csv").read_text(encoding="utf-8-sig")
    assert json.loads((tmp_path / "out" / f"{command}.json").read_bytes())["kind"] == command


@pytest.mark.parametrize("command", ["fit", "speed", "passes", "cut", "space"])
@pytest.mark.parametrize("as_json", ["", "--json"])
def test_a_survey_that_cannot_be_read_has_no_remedy(railclear_cli, tmp_path, command, as_json):
    (tmp_path / "a.dxf").write_text("not a drawing")
    ran = railclear_cli(command, tmp_path / "a.dxf", "--profile en-gc --radius inf --speed 80", as_json)
    assert (ran.status, "a.dxf" in ran.err) == (2, True)
    assert ran.json["status"] == "incomplete" if as_json else not ran.out


@pytest.mark.parametrize(
    "flags",
    ["--margin nan", "--max-lower -50", "--slew-radius 0", "--hold here", "--track 2", "--min-spacing 4000"],
)
def test_a_wrong_limit_is_refused_by_the_name_of_its_flag(railclear_cli, tmp_path, flags):
    ran = railclear_cli("fit", *box_tunnel(tmp_path, SECTIONS), flags)
    assert (ran.status, flags.split()[0] in ran.err) == (2, True)


def test_compare_reads_saved_runs_and_never_writes_over_them(railclear_cli, tmp_path):
    for name, left in (("old", 30), ("new", -20)):
        survey = write_lines(tmp_path / f"{name}.csv", {0: around_box(left=left)})
        flags = "--radius inf --join-points --formats json --out"
        railclear_cli("check", survey, "--profile", box_profile(tmp_path), flags, tmp_path / name)
    old, new = tmp_path / "old" / "results.json", tmp_path / "new" / "results.json"
    saved = old.read_bytes()
    ran = railclear_cli("compare", old, new, "--formats json,html --out", tmp_path / "changes")
    assert (ran.status, "Encroachments: 1 new." in ran.out) == (1, True)
    assert rows_of(tmp_path / "changes" / "changes.csv")[0]["change_mm"] == "-50.0"
    ran = railclear_cli("compare", new, old, "--json")
    assert (ran.status, ran.json["changes"][0]["what"]) == (0, "mended")
    assert railclear_cli("compare", old, new, "--formats json,html --out", old.parent).status == 2
    assert old.read_bytes() == saved
    assert railclear_cli("compare", old, tmp_path / "changes" / "compare.json").status == 2


def test_a_point_in_a_scan_is_cleared_by_a_slew(railclear_cli, tmp_path):
    scan = Scan(tmp_path)
    checked = scan.check(scan.write(lining(115, 121)))
    speed = checked.sections[0].tracks[0].data.speed_kmh
    side = outline("en-gc", speed_kmh=speed, track_gauge_mm=checked.sections[0].tracks[0].data.track_gauge_mm)
    cloud = scan.write(lining(115, 121), [118.5, side.zone("limit").bounds[2] - 40, 3600, 1])
    ran = railclear_cli("fit", cloud, "--profile en-gc --track-data", scan.track, "--margin 10 --json")
    worst = min(ran.json["sections"], key=lambda each: each["margin_before_mm"])
    assert (ran.status, worst["margin_before_mm"] < -30) == (0, True)
    assert worst["slew_mm"] == pytest.approx(worst["margin_before_mm"] - 10, abs=1)
    assert "slices-thinned" in codes(ran.json["assumptions"])
