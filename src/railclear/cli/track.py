"""`railclear track`: show or export track data as it is read."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from railclear.cli.command import Given, command_of, json_option, options_of
from railclear.cli.console import print_notices, progress_bar, stderr, stdout
from railclear.errors import InputError
from railclear.messages import say

if TYPE_CHECKING:
    from railclear.model.settings.tools import ListingOptions
    from railclear.model.settings.track import TrackOptions
    from railclear.track.listing import TrackListing

_CSV = (".csv", ".txt")
_LARGEST_AXIS_BYTES = 10_000_000
_DECIMALS = {"chainage_m": 3, "east_m": 3, "north_m": 3, "height_m": 3, "radius_m": 1, "cant_mm": 1}


@command_of(
    "track",
    "Show or export track data, or the tracks of a scan.",
    "listing track",
    without="radius_m track_data",
)
@click.argument("file", type=click.Path(path_type=Path))
@json_option
def command(file: Path, as_json: bool, **arguments: Given) -> int:
    """Show chainage, coordinates, radius, cant and speed as they are read from FILE.

    FILE is a track table, LandXML, IFC, or a DXF of the two rails. It may also be a scan, or a folder of its
    tiles, whose tracks are then found.
    """
    from railclear.formats.clouds import clouds_at

    wanted = options_of("listing", arguments["listing"])
    brief = not (wanted.output or as_json)
    readings = []
    clouds = clouds_at(file)
    # A short table of east, north and height may be an axis or a cloud.
    if not clouds or (
        file.suffix.lower() in (*_CSV, ".xyz")
        and file.is_file()
        and file.stat().st_size < _LARGEST_AXIS_BYTES
    ):
        options = options_of("track", arguments["track"] | {"track_data": file})
        readings.append(partial(_of_track_data, file, options, wanted, brief))
    if clouds:
        readings.append(partial(_of_scan, file, clouds, options_of("track", arguments["track"]), wanted))
    listing = _first_that_works(readings)
    if as_json:
        click.echo(listing.to_json())
    else:
        for each in (listing, *listing.other_tracks):
            stdout().print(f"{each.source}: {each.length_m:.3f} m", style="bold", soft_wrap=True)
            if brief:
                click.echo(_as_text(each))
            print_notices(each)
    return 2 if listing.errors else 0


def _first_that_works(readings: Sequence[Callable[[], "TrackListing"]]) -> "TrackListing":
    try:
        return readings[0]()
    except InputError:
        for reading in readings[1:]:
            with suppress(InputError):
                return reading()
        raise


def _of_track_data(
    file: Path, options: "TrackOptions", wanted: "ListingOptions", brief: bool
) -> "TrackListing":
    from railclear.files import write_text
    from railclear.track.listing import list_line
    from railclear.track.load import load_line

    if (output := wanted.output) and output.suffix.lower() not in _CSV:
        raise InputError.of("output-format.track-command", file=output)
    # A missing cant stays empty: written as 0, it would pass for a fact when the table is read again.
    line = load_line(options, wanted.cant_base_mm, cant_from_rails=True, check=False)
    listing = list_line(line, wanted.step_m, brief)
    if output:
        write_text(output, listing.to_csv(), [file])
        stderr().print(say("cli:wrote-rows", count=len(listing.rows), file=output))
    return listing


def _of_scan(
    file: Path, clouds: list[Path], options: "TrackOptions", wanted: "ListingOptions"
) -> "TrackListing":
    """The first track goes to the named file, and each further one to a file with its number."""
    from railclear.files import write_text
    from railclear.job.scan_tracks import tracks_of_scan
    from railclear.track.listing import list_line
    from railclear.track.to_landxml import landxml_of

    if (output := wanted.output) and output.suffix.lower() not in (*_CSV, ".xml"):
        raise InputError.of("output-format.found-track", file=output)
    base_mm = wanted.cant_base_mm if "cant_base_mm" in wanted.model_fields_set else None
    with progress_bar() as progress:
        tracks = tracks_of_scan(clouds, options, base_mm, progress)
    listings: list[TrackListing] = []
    for track in tracks:
        listing = list_line(track.line, wanted.step_m)
        listing.source = say("cli:found-track", source=file, track=track.name)
        if output and track.line.axis:
            path = output.with_stem(f"{output.stem}-{track.name}") if listings else output
            is_table = path.suffix.lower() in _CSV
            text = listing.to_csv() if is_table else landxml_of(track.name, track.line, track.line.axis)
            write_text(path, text, [*clouds, *filter(None, [options.rough_axis])])
            stderr().print(say("cli:wrote", files=[path]), soft_wrap=True)
        listings.append(listing)
    listings[0].other_tracks = listings[1:]
    return listings[0]


def _as_text(listing: "TrackListing") -> str:
    columns = []
    for key in listing.filled_keys():
        cells = [key, *(_cell(key, getattr(row, key)) for row in listing.rows)]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) for cell in cells])
    return "\n".join("  ".join(row) for row in zip(*columns, strict=True))


def _cell(key: str, value: float | str | None) -> str:
    if value is None or isinstance(value, str):
        return value or "-"
    return "inf" if key.endswith("radius_m") and not value else f"{value:.{_DECIMALS.get(key, 0)}f}"
