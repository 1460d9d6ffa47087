"""A run that fails never looks like a verdict, and bad input never like a fault of the program."""

import errno
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from plain_sections import BOX_PROFILE, portal
from report_cases import tunnel

from railclear.errors import InputError
from railclear.files import atomic_output, portable_name
from railclear.report.write import write_reports

GC = "--profile en-gc --radius inf --speed 80 --join-points"
JOB = 'format = 1\n[survey]\nfiles = ["s.csv"]\n[[tracks]]\nprofiles = ["en-gc"]\nradius_m = 0\nspeed_kmh = 80\n'
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's names, links and limits")


@pytest.fixture(autouse=True)
def survey(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("s.csv").write_text("x_mm,y_mm\n" + "".join(f"{x},{y}\n" for x, y in portal()))


class Broken(io.StringIO):
    def __init__(self, number):
        super().__init__()
        self.number = number

    def flush(self):
        raise OSError(self.number, os.strerror(self.number))


@pytest.mark.parametrize(
    "line", [f"check s.csv {GC}", f"check s.csv {GC} --json", "check no.csv --json", "--help"]
)
@pytest.mark.parametrize("number", [errno.EPIPE, errno.ENOSPC, None])
def test_lost_output_is_status_74(railclear_cli, monkeypatch, line, number):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", number and Broken(number))
        ran = railclear_cli(line)
    assert (ran.status, "standard output" in ran.err) == (74, number != errno.EPIPE)


def test_the_status_outlasts_pythons_own_last_flush():
    reader, writer = os.pipe()
    os.close(reader)
    ran = subprocess.run(
        [sys.executable, "-m", "railclear", "--version"], stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert (ran.returncode, ran.stderr) == (74, b"")


def test_lost_standard_error_changes_no_status(railclear_cli, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", Broken(errno.ENOSPC))
        assert railclear_cli(f"check s.csv {GC} --out o --formats json").status == 0
        assert railclear_cli(f"check no.csv {GC}").status == 2


def test_a_second_run_leaves_the_first_ones_folder_alone(railclear_cli, tmp_path):
    def meanwhile(path):
        path.write_text("first")
        second = railclear_cli(f"check s.csv {GC} --out o")
        assert (second.status, "Another run" in second.err) == (2, True)

    write_reports(tunnel(), "o", ["json"], extra={"mine.txt": meanwhile})
    assert sorted(path.name for path in Path("o").glob("[!.]*")) == ["mine.txt", "results.json"]
    assert railclear_cli(f"check s.csv {GC} --out o --formats json").status == 0


@on_linux
@pytest.mark.parametrize("files_in_place", [0, 2, 4])
def test_what_a_killed_run_left_is_cleared_away(files_in_place):
    write_reports(tunnel(), "o", [], extra={"b.txt": lambda path: path.write_text("earlier")})
    script = f"""
import itertools, os
from railclear.model.results import Results
from railclear.report.write import write_reports
replace, count = os.replace, itertools.count()
os.replace = lambda *names: replace(*names) if next(count) < {files_in_place} else os._exit(9)
names = ["pictures/a.png", "overlays/c.dxf", "b.txt"]
write_reports(Results(), "o", [], extra=dict.fromkeys(names, lambda path: path.write_text("killed")))
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 9
    write_reports(tunnel(), "o", ["json"])
    assert sorted(path.name for path in Path("o").iterdir()) == [".railclear-files.json", "results.json"]


@on_linux
def test_names_that_are_not_utf_8_are_checked_and_reported(railclear_cli):
    name = Path("s.csv").rename("Klju\udce8.csv")
    ran = railclear_cli("check", name, GC, "--json --out o\udce8 --project S\udcfcd")
    assert (ran.status, ran.json["project"]["name"]) == (0, "S%FCd")
    assert ran.json["sections"][0]["source"] == "Klju%E8.csv"
    assert railclear_cli("report o\udce8/results.json --formats csv --json").json["folder"] == "o%E8"
    for study in ("cut", "speed", "space"):
        assert railclear_cli(study, name, GC, "--json --out c --formats csv").status == 0


def test_a_picture_gets_a_name_that_the_locale_can_hold(monkeypatch):
    monkeypatch.setattr(os, "fsencode", lambda text: text.encode("latin-1"))
    assert [portable_name(each) for each in ("Ključ", "Süd", "Свод")] == ["Kljuc", "Süd", "section"]


@on_linux
def test_a_full_disk_is_told_although_a_library_hides_it(tmp_path):
    with pytest.raises(InputError, match="No space left"), atomic_output(tmp_path / "points.laz") as scratch:
        scratch.symlink_to("/dev/full")
        raise RuntimeError("IoError: Failed to call write")
    with pytest.raises(ZeroDivisionError), atomic_output(tmp_path / "points.laz"):
        raise ZeroDivisionError
    assert [path.name for path in tmp_path.iterdir()] == ["s.csv"]


@on_linux
@pytest.mark.parametrize("name", ["loop", "x" * 300], ids=["loop", "long"])
@pytest.mark.parametrize(
    "line",
    [
        *(f"check {{}}.{suffix} {GC}" for suffix in ("csv", "toml")),
        *(f"check s.csv {GC} {flag}" for flag in ("--out {}", "--register {}.csv", "--profile {}.toml")),
        "check s.csv --profile en-gc --track-data {}.csv",
        *(
            "report {}",
            "compare {} {}",
            "inspect {}.csv",
            "inspect s.csv --out {}",
            "track {}.csv",
            "demo {}",
        ),
        "outline en-gc --radius inf --speed 80 -o {}/a.csv",
    ],
)
def test_a_name_that_no_file_can_have_is_unusable_input(railclear_cli, name, line):
    for each in ("loop", "loop.csv", "loop.toml"):
        Path(each).symlink_to(each)
    ran = railclear_cli(line.replace("{}", name), "--json")
    assert (ran.status, bool(ran.json["errors"])) == (2, True), ran.err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("x = " + "[" * 2000 + "]" * 2000, "nested"),
        ("parameters" + ".a" * 400 + " = 1", "nested"),
        ("cant_mm = " + "9" * 400, "too large"),
        ("cant_mm = " + "9" * 5000, "digits"),
        (r'track_data = "a\u0000.csv"', "NUL"),
        (f'track_data = "{"x" * 300}.csv"', "longer than"),
    ],
    ids=lambda text: text[:14],
)
def test_extremes_in_a_job(railclear_cli, line, words):
    Path("job.toml").write_text(JOB + line)
    ran = railclear_cli("check job.toml")
    assert (ran.status, "job.toml" in ran.err, words in ran.err) == (2, True, True)


def test_report_answers_in_json(railclear_cli):
    (saved,) = write_reports(tunnel(), "o", ["json"])
    ran = railclear_cli("report", saved, "--out p --formats json --json")
    assert (ran.status, ran.json["kind"], ran.json["status"]) == (0, "report", "encroaches")
    assert [json.loads(Path(each).read_bytes())["kind"] for each in ran.json["files"]] == ["check"]


def test_numbers_at_the_ends_of_the_range_of_floats(railclear_cli):
    Path("p.toml").write_text(BOX_PROFILE.replace("4000]", "1e30]"))
    ran = railclear_cli("outline p.toml --radius inf")
    assert (ran.status, "over a kilometre" in ran.err) == (2, True)
    Path("s.csv").write_text("x_mm,y_mm\n" + "".join(f"{x},{y}\n" for x, y in portal(right=1600)))
    assert railclear_cli(f"check s.csv {GC} --radius -600 --cant 80 --uncertainty 1e-300").status == 1
