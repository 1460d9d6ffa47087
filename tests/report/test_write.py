import hashlib
import json
import subprocess
import sys

import pytest
from report_cases import hostile, refused, run, section, tunnel

from railclear.errors import InputError
from railclear.formats.results_file import load_results
from railclear.model.results import InputFile
from railclear.report.folder import MANIFEST
from railclear.report.write import write_reports


def names(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()} - {MANIFEST}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def note(text="x"):
    return lambda path: path.write_text(text)


def test_all_formats_are_written_and_listed(tmp_path):
    written = write_reports(tunnel(), tmp_path, pictures=2)
    assert names(tmp_path) == {
        *("results.json", "results.csv", "encroachments.csv", "inspection.csv", "results.xlsx"),
        *("report.pdf", "report.html", "sections.dxf", "overlays/survey-overlay.dxf"),
        *("pictures/3-C.png", "pictures/4-D.png"),
    }
    assert set(written) == {tmp_path / name for name in names(tmp_path)}
    assert load_results(tmp_path / "results.json").sections[2].governing.margin_mm == -42.34


@pytest.mark.parametrize("results", [run(), run(refused())], ids=["no section", "no result"])
def test_a_run_that_checked_nothing_is_reported_as_incomplete(tmp_path, results):
    write_reports(results, tmp_path)
    assert "? INCOMPLETE" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_names_stay_in_the_folder_and_equal_names_get_a_picture_each(tmp_path):
    sections = [section("../x", id="1"), section("a", id="2"), section("A", id="3")]
    write_reports(run(*sections), tmp_path / "out", ["png"], pictures=None)
    assert names(tmp_path) - {f"out/{MANIFEST}"} == {f"out/pictures/{n}.png" for n in ("1-x", "2-a", "3-A")}


def test_a_rerun_removes_its_own_stale_files_and_nothing_else(tmp_path):
    extra = {"more/old.txt": note(), "edited.txt": note(), "pictures/old.txt": note()}
    write_reports(tunnel(), tmp_path, ["json", "csv"], extra=extra)
    (tmp_path / "edited.txt").write_text("signed")
    (tmp_path / "pictures/mine.png").write_text("mine")
    write_reports(hostile(), tmp_path, ["json"])
    assert names(tmp_path) == {"results.json", "edited.txt", "pictures/mine.png"}
    assert not (tmp_path / "more").exists()


def test_the_manifest_cannot_reach_outside_the_folder(tmp_path):
    out, victim = tmp_path / "out", tmp_path / "victim.txt"
    out.mkdir()
    victim.write_text("keep")
    entry = {"format": "png", "sha256": hashlib.sha256(b"keep").hexdigest()}
    listed = {"../victim.txt": entry, str(victim): entry, "link/victim.txt": entry, "\0": entry, "odd": 3}
    if sys.platform != "win32":
        (out / "link").symlink_to(tmp_path)
    (out / MANIFEST).write_text(json.dumps({"files": listed}))
    write_reports(tunnel(), out, ["csv"])
    assert victim.read_text() == "keep"


@pytest.mark.parametrize("text", ["", "[]", '{"files": 3}', "\xff{"])
def test_a_damaged_manifest_is_ignored(tmp_path, text):
    (tmp_path / MANIFEST).write_text(text, encoding="latin-1")
    assert write_reports(tunnel(), tmp_path, ["json"]) == [tmp_path / "results.json"]


def test_an_interrupted_run_leaves_the_earlier_reports_as_they_were(tmp_path):
    def interrupt(path):
        path.write_text("half")
        raise KeyboardInterrupt

    write_reports(tunnel(), tmp_path, ["json", "csv"])
    before = contents(tmp_path)
    with pytest.raises(KeyboardInterrupt):
        write_reports(hostile(), tmp_path, ["json"], extra={"last.txt": interrupt})
    assert contents(tmp_path) == before


def test_scratch_files_of_a_killed_run_are_cleared(tmp_path):
    (tmp_path / ".railclear-0123456789ab.pdf").write_text("half")
    write_reports(tunnel(), tmp_path, ["json"])
    assert names(tmp_path) == {"results.json"}


def test_an_input_is_neither_overwritten_nor_removed(tmp_path):
    write_reports(tunnel(), tmp_path, ["csv"])
    survey = tmp_path / "results.csv"
    before = survey.read_bytes()
    results = run(section(), inputs=[InputFile(path=str(survey), role="survey", sha256="")])
    with pytest.raises(InputError, match="is an input"):
        write_reports(results, tmp_path, ["csv"])
    write_reports(results, tmp_path, ["json"])
    assert survey.read_bytes() == before


def test_the_results_of_another_run_are_not_taken_for_these(tmp_path):
    write_reports(tunnel(), tmp_path, ["json"])
    later = tunnel().model_copy(update={"created": "2027-01-01T00:00:00Z"})
    with pytest.raises(InputError, match="is an input"):
        write_reports(later, tmp_path, ["json", "csv"], inputs=[tmp_path / "results.json"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"formats": ["pfd"]}, "'pfd' is not a report format"),
        ({"sheets": "some"}, "no choice of sheets"),
        ({"pictures": -1}, "no number of pictures"),
        ({"formats": [], "extra": {"../out.txt": note()}}, "cannot be written"),
    ],
)
def test_bad_requests_are_refused_before_anything_is_written(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        write_reports(tunnel(), tmp_path / "out", **options)
    assert not list(tmp_path.iterdir())


def test_json_and_csv_load_no_drawing_library(tmp_path):
    code = (
        "import sys; from railclear import Results, write_reports;"
        "write_reports(Results(), sys.argv[1], ['json', 'csv']);"
        "print(*{'matplotlib', 'reportlab', 'ezdxf', 'jinja2', 'xlsxwriter'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, tmp_path], text=True).strip() == ""
