import pytest
from click.testing import CliRunner
from report_cases import tunnel

from railclear.cli.report import command
from railclear.errors import InputError
from railclear.report.write import write_reports


def report(*arguments):
    return CliRunner().invoke(command, [str(each) for each in arguments])


def test_saved_results_give_the_same_tables(tmp_path):
    write_reports(tunnel(), tmp_path / "a", ["json", "csv"])
    assert (
        report(tmp_path / "a/results.json", "--out", tmp_path / "b", "--formats", "CSV, json").exit_code == 0
    )
    for name in ("results.csv", "encroachments.csv", "inspection.csv"):
        assert (tmp_path / "b" / name).read_bytes() == (tmp_path / "a" / name).read_bytes()


def test_reporting_into_the_same_folder_keeps_the_input_and_the_other_formats(tmp_path):
    write_reports(
        tunnel(), tmp_path, ["json", "csv", "png"], pictures=1, extra={"points.laz": lambda p: p.touch()}
    )
    before = (tmp_path / "results.json").read_bytes()
    assert report(tmp_path / "results.json", "--formats", "json,png,html", "--pictures", "0").exit_code == 0
    assert (tmp_path / "results.json").read_bytes() == before
    assert {each.name for each in tmp_path.glob("[!.]*")} == {
        *("results.json", "results.csv", "encroachments.csv", "inspection.csv", "points.laz", "report.html")
    }
    write_reports(tunnel(), tmp_path, ["html"])
    assert [each.name for each in tmp_path.glob("[!.]*")] == ["report.html"]


def test_results_without_geometry_are_reported_with_a_warning(tmp_path):
    (tmp_path / "printed.json").write_text(tunnel().to_json(), encoding="utf-8")
    result = report(tmp_path / "printed.json", "--pictures", "1")
    assert result.exit_code == 0
    assert "holds no geometry" in result.stderr
    assert (tmp_path / "report.pdf").exists()


@pytest.mark.parametrize("flags", [("--formats", "pfd"), ("--pictures", "-1"), ("--sheets", "few")])
def test_a_wrong_option_is_a_usage_error(tmp_path, flags):
    result = report(tmp_path / "results.json", *flags)
    assert result.exit_code == 2
    assert flags[1] in result.stderr


def test_a_file_in_place_of_the_folder_is_refused(tmp_path):
    (path,) = write_reports(tunnel(), tmp_path, ["json"])
    error = report(path, "--out", path).exception
    assert isinstance(error, InputError)
    assert "is a file" in str(error)
