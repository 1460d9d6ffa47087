"""Writes the reports of a run into a folder. Each format's libraries are loaded only when it is asked for."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import get_args

from railclear.errors import InputError
from railclear.files import portable_name, read_bytes
from railclear.model.results import Results
from railclear.model.settings.output import FORMATS, PICTURES, Sheets
from railclear.progress import Progress, silent
from railclear.report.content.wording import report_title
from railclear.report.folder import Output, is_among, own_files, publish

Writer = Callable[[Path], None]
Files = Iterator[tuple[str, Writer]]
RESULTS_FILE = "results.json"


@dataclass(frozen=True)
class _Request:
    results: Results
    pictures: int | None
    sheets: Sheets
    progress: Progress


def _json(request: _Request) -> Files:
    def write(path: Path) -> None:
        path.write_bytes(request.results.to_json(geometry=True).encode())

    yield RESULTS_FILE, write


def _csv(request: _Request) -> Files:
    from railclear.report.content import rows
    from railclear.report.writers.csv import write_csv

    yield "results.csv", partial(write_csv, rows.result_rows(request.results))
    yield "encroachments.csv", partial(write_csv, rows.encroachment_rows(request.results))
    yield "inspection.csv", partial(write_csv, rows.inspection_rows(request.results))


def _png(request: _Request) -> Files:
    if request.pictures == 0:
        return
    from railclear.report.scene.pictures import write_section_png

    results = request.results
    chosen = {id(section) for section in results.worst_first()[: request.pictures]}
    digits = len(str(len(results.sections)))
    for number, section in enumerate(results.sections, 1):
        if id(section) in chosen:
            name = f"pictures/{number:0{digits}}-{portable_name(section.name)}.png"
            yield name, partial(write_section_png, section, report_title(results))


def _xlsx(request: _Request) -> Files:
    from railclear.report.writers.xlsx import write_xlsx

    yield "results.xlsx", partial(write_xlsx, request.results)


def _pdf(request: _Request) -> Files:
    from railclear.report.writers.pdf import write_pdf

    only_not_clear = request.sheets == "not-clear"
    yield (
        "report.pdf",
        partial(write_pdf, request.results, only_not_clear=only_not_clear, progress=request.progress),
    )


def _html(request: _Request) -> Files:
    from railclear.report.writers.html import write_html

    yield "report.html", partial(write_html, request.results, progress=request.progress)


def _dxf(request: _Request) -> Files:
    from railclear.report.writers.dxf.overlay import overlay_groups, write_overlay
    from railclear.report.writers.dxf.sections import write_sections_dxf

    yield "sections.dxf", partial(write_sections_dxf, request.results, progress=request.progress)
    for name, sections in overlay_groups(request.results).items():
        yield f"overlays/{name}", partial(write_overlay, sections)


_FILES_BY_FORMAT = {
    "json": _json,
    "csv": _csv,
    "xlsx": _xlsx,
    "png": _png,
    "pdf": _pdf,
    "html": _html,
    "dxf": _dxf,
}


def write_reports(
    results: Results,
    folder: str | Path,
    formats: Iterable[str] | None = None,
    *,
    pictures: int | None = PICTURES,
    sheets: Sheets = "all",
    inputs: Iterable[str | Path] = (),
    extra: Mapping[str, Writer] = MappingProxyType({}),
    progress: Progress = silent,
) -> list[Path]:
    """Write `formats` (all of them for None), remove what is left of the earlier run, and list the new files.

    The worst `pictures` sections get a PNG; None gives all. Neither `inputs` nor the inputs of `results` are
    ever overwritten or removed. `extra` maps further file names to functions that write to the path they get.
    """
    folder, asked = Path(folder), checked_formats(formats)
    if sheets not in get_args(Sheets):
        raise InputError(f"'{sheets}' is no choice of sheets. Give all or not-clear.", "sheets-unknown")
    if pictures is not None and pictures < 0:
        raise InputError(f"{pictures} is no number of pictures. Give 0 or more.", "pictures-invalid")
    protected = [*map(Path, inputs), *(Path(each.path) for each in results.inputs)]
    keep: list[str] = []
    if is_among(folder / RESULTS_FILE, protected) and _holds_run(folder / RESULTS_FILE, results):
        # The folder's own results are reported again, so its other formats are still true.
        asked = [each for each in asked if each != "json"]
        if RESULTS_FILE in (earlier := own_files(folder)) and not extra:
            keep = [name for name, entry in earlier.items() if entry["format"] not in asked]
    request = _Request(results, pictures, sheets, progress)
    outputs = [Output(name, each, write) for each in asked for name, write in _FILES_BY_FORMAT[each](request)]
    outputs += [Output(name, "extra", write) for name, write in extra.items()]
    return publish(folder, outputs, protected, keep, progress)


def _holds_run(path: Path, results: Results) -> bool:
    """Told by the time of the run, since parsing a large file again would take long."""
    found = re.search(rb'"created":\s*"([^"]*)"', read_bytes(path))
    return (found[1] if found else b"") == results.created.encode()


def checked_formats(formats: Iterable[str] | None) -> list[str]:
    """The known formats among `formats`, each once. Call it before long work, to refuse a typing error early."""
    if formats is None:
        return list(FORMATS)
    asked = {each.strip().lower() for each in (formats.split(",") if isinstance(formats, str) else formats)}
    if unknown := asked - set(FORMATS):
        raise InputError(
            f"'{min(unknown)}' is not a report format. Choose among {', '.join(FORMATS)}.", "format-unknown"
        )
    return [each for each in FORMATS if each in asked]
