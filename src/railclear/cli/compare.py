"""`railclear compare`."""

from pathlib import Path
from typing import Any

import click

from railclear.cli.check import announce
from railclear.cli.console import progress_bar
from railclear.cli.folding import given
from railclear.cli.profile_options import json_option
from railclear.cli.remedy import number_option, options_from, show
from railclear.cli.report import report_options
from railclear.errors import InputError


@click.command("compare", short_help="List what has changed between two checks.")
@click.argument("old_file", metavar="OLD.json", type=click.Path(path_type=Path))
@click.argument("new_file", metavar="NEW.json", type=click.Path(path_type=Path))
@number_option("--tolerance", "tolerance_m", "M", "How far apart matching chainages may lie (default 0.05).")
@number_option("--threshold", "threshold_mm", "MM", "A smaller change is none (default: both uncertainties).")
@report_options
@json_option
def command(old_file: Path, new_file: Path, **flags: Any) -> int:
    """List new, worse and mended encroachments, and margins that have changed, between two saved checks.

    \b
      railclear compare 2019/results.json 2024/results.json --out changes

    The exit status is that of the new run, and at best 3 if it does not show the place of an old encroachment.
    """
    from railclear.formats.results_file import load_results
    from railclear.model.settings.studies import CompareOptions
    from railclear.studies.compare.changes import compare_results

    options, new = options_from(CompareOptions, flags), load_results(new_file)
    answer = compare_results(load_results(old_file), new, options)
    output, written = given(flags, "output"), []
    if (folder := output.pop("folder", None)) is not None:
        from railclear.report.study_files import files_of, with_chapter
        from railclear.report.write import RESULTS_FILE, write_reports

        if (folder / RESULTS_FILE).resolve() == old_file.resolve():
            raise InputError(
                f"{folder} holds the old run's reports. Choose another folder for --out.", "output-is-input"
            )
        if output.get("pictures") == "all":
            output["pictures"] = None
        with progress_bar() as progress:
            results, inputs = with_chapter(new, answer), [old_file, new_file]
            written = write_reports(
                results, folder, inputs=inputs, extra=files_of(answer), progress=progress, **output
            )
    show(answer, flags["as_json"])
    announce(written, folder)
    return answer.exit_status
