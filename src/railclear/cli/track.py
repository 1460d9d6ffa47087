"""`railclear track`: show or export track data as it is read."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from railclear.cli.command import Given, command_of, json_option, options_of
from railclear.cli.console import print_notices, stderr, stdout
from railclear.errors import InputError
from railclear.messages import say

if TYPE_CHECKING:
    from railclear.track.listing import TrackListing

_DECIMALS = {"chainage_m": 3, "east_m": 3, "north_m": 3, "height_m": 3, "radius_m": 1, "cant_mm": 1}


@command_of(
    "track", "Show track data as it was read, or export it.", "listing track", without="radius_m track_data"
)
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@json_option
def command(file: Path, as_json: bool, **arguments: Given) -> None:
    """Show chainage, coordinates, radius, cant and speed as they are read from FILE.

    FILE is a track table, LandXML, IFC, or a DXF of the two rails.
    """
    from railclear.files import write_text
    from railclear.track.listing import list_line
    from railclear.track.load import load_line

    wanted = options_of("listing", arguments["listing"])
    if (output := wanted.output) and output.suffix.lower() not in (".csv", ".txt"):
        raise InputError.of("output-format.track-command", file=output)
    options = options_of("track", arguments["track"] | {"track_data": file})
    # A missing cant stays empty: written as 0, it would pass for a fact when the table is read again.
    line = load_line(options, wanted.cant_base_mm, cant_from_rails=True, check=False)
    listing = list_line(line, wanted.step_m, brief=not (output or as_json))
    if output:
        write_text(output, listing.to_csv(), [file])
        stderr().print(say("cli:wrote-rows", count=len(listing.rows), file=output))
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
