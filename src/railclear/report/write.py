"""Writes the reports of a run into a folder. Each format's libraries are loaded only when it is asked for."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import Literal, get_args

from railclear.errors import InputError
from railclear.files import is_among, portable_name, read_bytes
from railclear.model.document import Document
from railclear.model.drawn import drawn_sections
from railclear.model.legible import legible
from railclear.model.results import Results, SectionResult
from railclear.model.settings.output import FORMATS, PICTURES, Sheets
from railclear.model.verdict import Status
from railclear.progress import Progress, silent
from railclear.report.content.evidence import shared_evidence
from railclear.report.content.wording import report_title
from railclear.report.folder import Output, locked, own_files, publish

Writer = Callable[[Path], object]
RESULTS_FILE = "results.json"


class Written(Document):
    """The reports that were written from saved results."""

    kind: Literal["report"] = "report"
    status: Status
    """That of the saved check, whose notices stay in its own file."""
    folder: str
    files: list[str]


def _files(
    format: str, results: Results, pictures: int | None, sheets: Sheets, progress: Progress
) -> Iterator[tuple[str, Writer]]:
    drawn = drawn_sections(results, sheets)
    ids = {each.id for each in drawn}
    if format == "json":
        yield RESULTS_FILE, lambda path: path.write_bytes(results.to_json(geometry=ids).encode())
    elif format == "csv":
        from railclear.report.content.rows import lines_of, sheets_of
        from railclear.report.writers.csv import write_csv

        for name, sheet in sheets_of(results).items():
            yield f"{name}.csv", partial(write_csv, lines_of(*sheet))
    elif format == "xlsx":
        from railclear.report.writers.xlsx import write_xlsx

        yield "results.xlsx", partial(write_xlsx, results)
    elif format == "png" and pictures != 0:
        yield from _pictures(results, pictures, ids)
    elif format == "pdf":
        from railclear.report.writers.pdf.report import write_pdf

        shown = [each for each in drawn if each.status != "clear" or sheets != "not-clear"]
        yield "report.pdf", partial(write_pdf, results, sections=shown, progress=progress)
    elif format == "html":
        from railclear.report.writers.html import write_html

        yield "report.html", partial(write_html, results, drawn=ids, progress=progress)
    elif format == "dxf":
        from railclear.report.writers.dxf.overlay import overlay_groups, write_overlay
        from railclear.report.writers.dxf.sections import write_sections_dxf

        results = results.model_copy(update={"sections": drawn})
        yield "sections.dxf", partial(write_sections_dxf, results, progress=progress)
        for name, sections in overlay_groups(results).items():
            yield f"overlays/{name}", partial(write_overlay, sections)


def _pictures(results: Results, count: int | None, drawn: set[str]) -> Iterator[tuple[str, Writer]]:
    from railclear.report.scene.pictures import section_picture
    from railclear.report.writers.png import write_png

    def write(section: SectionResult, path: Path) -> None:
        write_png(section_picture(section, report_title(results), shared), path)

    worst = [each for each in results.worst_first() if each.id in drawn][:count]
    chosen, shared = {id(each) for each in worst}, shared_evidence(results.sections)
    digits = len(str(len(results.sections)))
    for number, section in enumerate(results.sections, 1):
        if id(section) in chosen:
            yield f"pictures/{number:0{digits}}-{portable_name(section.name)}.png", partial(write, section)


def write_reports(
    results: Results,
    folder: str | Path,
    formats: Iterable[str] | None = None,
    *,
    pictures: int | None = PICTURES,
    sheets: Sheets = "auto",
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
        raise InputError.of("sheets-unknown", sheets=sheets)
    if pictures is not None and pictures < 0:
        raise InputError.of("pictures-invalid", pictures=pictures)
    protected = [*map(Path, inputs), *(Path(each.path) for each in results.inputs)]
    try:
        results.model_dump_json(exclude={"sections"})  # which holds every file's name and every argument
    except ValueError:
        results = legible(results)
    with locked(folder):
        keep: list[str] = []
        if is_among(folder / RESULTS_FILE, protected) and _holds_run(folder / RESULTS_FILE, results):
            # The folder's own results are reported again, so its other formats are still true.
            asked = [each for each in asked if each != "json"]
            if RESULTS_FILE in (earlier := own_files(folder)) and not extra:
                keep = [name for name, entry in earlier.items() if entry["format"] not in asked]
        outputs = [
            Output(name, each, write)
            for each in asked
            for name, write in _files(each, results, pictures, sheets, progress)
        ]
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
        raise InputError.of("format-unknown.report", format=min(unknown), formats=FORMATS)
    return [each for each in FORMATS if each in asked]
