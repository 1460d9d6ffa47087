"""`railclear track`: show or export track data as it is read."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from railclear.cli.console import print_notices, stderr, stdout
from railclear.cli.folding import given
from railclear.cli.track_options import track_reading_options
from railclear.errors import InputError

if TYPE_CHECKING:
    from railclear.track.listing import TrackListing

_DECIMALS = {"chainage_m": 3, "east_m": 3, "north_m": 3, "height_m": 3, "radius_m": 1, "cant_mm": 1}


@click.command("track", short_help="Show track data as it was read, or export it.")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@track_reading_options
@click.option(
    "--step", "step_m", type=float, metavar="M", help="Add a row at every multiple of this chainage."
)
@click.option(
    "--cant-base",
    type=click.FloatRange(500, 2000),
    default=1500.0,
    metavar="MM",
    help="Distance between the rail centres: 1500 (default), or 1050 for metre gauge.",
)
@click.option(
    "-o", "--output", type=click.Path(dir_okay=False, path_type=Path), help="Write a CSV track table."
)
@click.option("--json", "as_json", is_flag=True, help="Print the rows as JSON.")
def command(
    file: Path, step_m: float | None, cant_base: float, output: Path | None, as_json: bool, **flags: Any
) -> None:
    """Show chainage, coordinates, radius, cant and speed as they are read from FILE.

    FILE is a track table, LandXML, or a DXF of the two rails.
    """
    from railclear.files import write_text
    from railclear.formats.toml_files import validated
    from railclear.model.settings.track import TrackOptions
    from railclear.track.listing import list_line
    from railclear.track.load import load_line

    if math.isnan(cant_base):
        raise InputError("--cant-base must be a number.")
    if output and output.suffix.lower() not in (".csv", ".txt"):
        raise InputError(f"{output}: the track is written as CSV. Name the file .csv.", "output-format")
    options = validated(TrackOptions, given(flags, "track") | {"track_data": file}, "The track")
    # A missing cant stays empty: written as 0, it would pass for a fact when the table is read again.
    line = load_line(options, cant_base, cant_from_rails=True, check=False)
    listing = list_line(line, step_m, brief=not (output or as_json))
    if output:
        write_text(output, listing.to_csv(), [file])
        stderr().print(f"Wrote {len(listing.rows)} rows to {output}")
    if as_json:
        click.echo(listing.to_json())
        return
    stdout().print(f"{listing.source}: {listing.length_m:.3f} m", style="bold", soft_wrap=True)
    if not output:
        click.echo(_as_text(listing))
    print_notices(listing)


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
