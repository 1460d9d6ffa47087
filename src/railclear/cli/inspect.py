"""`railclear inspect`: show what the reader sees in a survey file."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, cast

import click

from railclear.cli.command import Given, command_of, json_option, options_of
from railclear.cli.console import print_notices, progress_bar, stderr, stdout
from railclear.messages import say

if TYPE_CHECKING:
    from railclear.job.spec import Job
    from railclear.model.settings.survey import SurveyOptions
    from railclear.model.settings.track import TrackOptions
    from railclear.report.scene.page import Page
    from railclear.survey.drawings.inspection import Inspection
    from railclear.survey.scans.inspection import ScanInspection

    _Shown = tuple[Inspection, Page, str]
    """The document, the picture and the text of a job file."""

_MOST_ROWS = 40


@command_of(
    "inspect",
    "Show what a survey file holds, and write a job file to start from.",
    "inspect survey track",
    without="chainage_m",
)
@click.argument("file", type=click.Path(path_type=Path))
@json_option
def command(file: Path, as_json: bool, **arguments: Given) -> None:
    """Show the layers, units and sections of FILE, a DXF drawing or a table, and why it is read so.

    Of a scan, or a folder of its tiles, it shows the classes and the tracks.

    It writes a picture, and a job file to start from. A job file that exists is never replaced.
    Track data settles chainages and places 3D sections as in a check, and goes into the job file.
    """
    from railclear.errors import InputError
    from railclear.files import atomic_output, portable_name, write_text
    from railclear.formats.clouds import clouds_at
    from railclear.formats.toml_files import validated
    from railclear.job.resolve import resolve
    from railclear.model.notices import Notices
    from railclear.model.settings.survey import SurveyOptions
    from railclear.report.writers.png import write_png

    own, job = options_of("inspect", arguments["inspect"]), None
    options, track = validated(SurveyOptions, arguments["survey"]), options_of("track", arguments["track"])
    if own.job:
        if own.job.suffix.lower() != ".toml":
            raise InputError.of("job-expected", file=own.job)
        job = resolve([own.job], {"survey": arguments["survey"], "track": arguments["track"]}, Notices()).job
        options, track = job.survey, job.tracks[0]
    clouds, stem = clouds_at(file), portable_name(file.stem)
    inputs = [file, *clouds, *filter(None, (track.track_data, track.rough_axis))]
    if clouds:
        document, page, job_text = _of_scan(file, clouds, options, track, own.folder)
    else:
        document, page, job_text = _of_drawing(file, job, options, track, own.folder)
    picture, starter = own.folder / f"{stem}-inspect.png", own.job or own.folder / f"{stem}.toml"
    with atomic_output(picture, inputs) as scratch:
        write_png(page, scratch)
    document.written = [str(picture)]
    if not starter.exists():
        write_text(starter, job_text, inputs)
        document.written.append(str(starter))
    if as_json:
        click.echo(document.to_json())
    elif clouds:
        _show_scan(cast("ScanInspection", document))
    else:
        _show(document)
    key = "cli:wrote" if str(starter) in document.written or job else "cli:job-kept"
    stderr().print(say(key, files=document.written, job=starter), soft_wrap=True)


def _of_drawing(
    file: Path, job: "Job | None", options: "SurveyOptions", track: "TrackOptions", out: Path
) -> "_Shown":
    from railclear.job.starter import starter_job
    from railclear.report.scene.inspection import inspection_picture
    from railclear.survey.drawings.inspection import inspect_survey
    from railclear.track.load import load_line

    line = load_line(track, cant_from_rails=True, check=False)
    with progress_bar() as progress:
        inspected = inspect_survey(
            file, options, progress, line, *((job.tracks, job.corrections) if job else ())
        )
    return inspected.document, inspection_picture(inspected), starter_job(inspected, track, file, out)


def _of_scan(
    file: Path, clouds: list[Path], options: "SurveyOptions", track: "TrackOptions", out: Path
) -> "_Shown":
    from railclear.job.scan_tracks import inspect_scan
    from railclear.job.starter import starter_job_for_scan
    from railclear.report.scene.scan_inspection import scan_picture

    with progress_bar() as progress:
        inspected = inspect_scan(clouds, options, track, progress)
    gauge_mm = next((each.track_gauge_mm for each in inspected.document.tracks), None)
    return (
        inspected.document,
        scan_picture(inspected),
        starter_job_for_scan(options, track, gauge_mm, file, out),
    )


def _show_scan(document: "ScanInspection") -> None:
    stdout().print(document.file, style="bold", soft_wrap=True)
    east_m, north_m, height_m = document.size or (0, 0, 0)
    stdout().print(say("cli:scan-size", east_m=east_m, north_m=north_m, height_m=height_m))
    classes = [(each.name, each.use, str(each.entities["points"])) for each in document.layers]
    _table((say("cli:scan-class"), say("cli:scan-use"), say("cli:scan-points")), classes)
    tracks = []
    for each in document.tracks:
        ends = say(
            "track:from-to", from_m=round(each.rows[0].chainage_m), to_m=round(each.rows[-1].chainage_m)
        )
        tracks.append((each.track, ends, f"{each.measured_m:.0f}", f"{each.track_gauge_mm:.0f}"))
    headers = say("cli:scan-chainage"), say("cli:scan-measured"), say("cli:scan-gauge")
    _table((say("cli:scan-tracks", count=len(tracks)), *headers), tracks)
    print_notices(document)


def _show(document: "Inspection") -> None:
    console = stdout()
    console.print(document.file, style="bold", soft_wrap=True)
    console.print(f"Size: {' × '.join(f'{each:.6g}' for each in document.size or [0])}")
    likely = " or ".join(document.likely_units) or "none"
    console.print(f"Units: the header says {document.header_units or 'nothing'}; the size fits {likely}")
    layers = []
    for layer in document.layers:
        entities = ", ".join(f"{count} {kind}" for kind, count in layer.entities.items())
        layers.append((layer.name, layer.use + ", hidden in CAD" * layer.hidden, entities))
    _table(("Layer", "Taken as", "Entities"), layers)
    sections = []
    for each in document.sections:
        chainage = "-" if each.chainage_m is None else f"{each.chainage_m:.3f}"
        size = f"{each.width_mm / 1000:.2f} × {each.height_mm / 1000:.2f}"
        sections.append(
            (each.name, chainage, size, "; ".join(dict.fromkeys(each.placed_by)) or "nothing yet")
        )
    _table((f"Sections: {len(sections)}", "Chainage m", "Size m", "Track placed by"), sections)
    _table(("Decided", "As", "Where", "Why, and what else it could be"), _decided(document))
    print_notices(document)


def _decided(document: "Inspection") -> list[tuple[str, str, str, str]]:
    """A row for each decision on the file, and one for all sections that were decided alike."""
    alike = defaultdict(list)
    for section in document.sections:
        for each in section.decisions:
            # The table of sections has shown the chainages and tracks that nothing rivals.
            if each.rivals or (each.about == "role" and each.value != "structure"):
                rivals = tuple(rival.evidence for rival in each.rivals)
                alike[each.about, each.value if each.about == "role" else "", each.evidence, rivals].append(
                    (section.name, each)
                )
    rows = []
    for each, names in [
        *((each, []) for each in document.decisions),
        *((own[0][1], list(dict(own))) for own in alike.values()),
    ]:
        where = names[0] if len(names) == 1 else f"{len(names)} sections" if names else "the file"
        layers = f" (on {', '.join(each.entities)})" if each.entities and each.about == "role" else ""
        others = "".join(f"\nOr {_value(rival.value)}: {rival.evidence}" for rival in each.rivals)
        rows.append((each.about, _value(each.value), where + layers, each.evidence + others))
    return rows


def _value(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(f"{each:.10g}" for each in value[:2])
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _table(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    from rich.table import Table
    from rich.text import Text

    table = Table(*headers, box=None, pad_edge=False)
    for row in rows[:_MOST_ROWS]:
        table.add_row(*map(Text, row))
    console = stdout()
    console.print()
    console.print(table if rows else headers[0])
    if rows[_MOST_ROWS:]:
        console.print(say("cli:more-rows", count=len(rows) - _MOST_ROWS))
