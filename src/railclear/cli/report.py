"""`railclear report`, and the options that say which reports to write."""

from pathlib import Path
from typing import Any

import click

from railclear.cli.console import progress_bar, stderr, stdout
from railclear.cli.folding import given, together
from railclear.errors import InputError


def _formats(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> list[str] | None:
    if not texts:
        return None
    from railclear.report.write import checked_formats

    try:
        return checked_formats(",".join(texts))
    except InputError as error:
        raise click.BadParameter(str(error)) from None


def _pictures(context: click.Context, option: click.Parameter, text: str | None) -> int | str | None:
    if text is None or text == "all":
        return text
    if not text.isdecimal():
        raise click.BadParameter(f"'{text}' is neither a whole number nor 'all'.")
    return int(text)


report_options = together(
    click.option(
        "--out",
        "output__folder",
        metavar="DIR",
        type=click.Path(path_type=Path),
        help="Write the reports into this folder.",
    ),
    click.option(
        "--formats",
        "output__formats",
        metavar="LIST",
        multiple=True,
        callback=_formats,
        help="Some of json,csv,xlsx,png,pdf,html,dxf.  [default: all]",
    ),
    click.option(
        "--pictures",
        "output__pictures",
        metavar="N|all",
        callback=_pictures,
        help="How many of the worst sections get a PNG.  [default: 50]",
    ),
    click.option(
        "--sheets",
        "output__sheets",
        type=click.Choice(["all", "not-clear"]),
        help="Which sections get a sheet in the PDF.  [default: all]",
    ),
)


@click.command("report")
@click.argument("results_file", metavar="RESULTS.json", type=click.Path(path_type=Path))
@report_options
def command(results_file: Path, **flags: Any) -> None:
    """Write the reports again from saved results.

    Without --out, they go into the folder of RESULTS.json.
    """
    from railclear.formats.results_file import load_results
    from railclear.report.write import write_reports

    results = load_results(results_file)
    if results.sections and not any(section.survey for section in results.sections):
        stderr().print(
            f"Warning: {results_file} holds no geometry, so the reports have no drawings. "
            "The results.json that 'railclear check --out' writes has it.",
            soft_wrap=True,
        )
    options = given(flags, "output")
    folder = options.pop("folder", results_file.parent)
    if options.get("pictures") == "all":
        options["pictures"] = None
    with progress_bar() as progress:
        written = write_reports(results, folder, inputs=[results_file], progress=progress, **options)
    stdout().print(
        f"Wrote {len(written)} file{'' if len(written) == 1 else 's'} to {folder}.", soft_wrap=True
    )
