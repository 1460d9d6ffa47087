"""`railclear outline`."""

from pathlib import Path
from typing import Any, Literal

import click

from railclear.cli.console import print_notices, stdout
from railclear.cli.folding import given, together
from railclear.cli.job_options import Chainage
from railclear.cli.profile_options import json_option, set_option
from railclear.cli.track_options import track_options

gauge_options = together(
    click.argument("profile"),
    set_option,
    track_options,
    click.option(
        "--chainage", "chainage_m", type=Chainage(), metavar="M", help="The place on the track data."
    ),
    json_option,
)


@click.command("outline", short_help="Print a gauge, or export it to DXF, CSV, SVG or PNG.")
@gauge_options
@click.option("--from", "where__from_m", type=Chainage(), metavar="M", help="Start of a range of chainages.")
@click.option("--to", "where__to_m", type=Chainage(), metavar="M", help="Its end.")
@click.option(
    "--step", "where__step_m", type=float, metavar="M", help="Distance between outlines (default 10)."
)
@click.option(
    "--swept", is_flag=True, help="Sweep the gauge along the alignment: 3D DXF at grid coordinates."
)
@click.option("--frame", type=click.Choice(["track", "level"]), default="track", help="Default: track.")
@click.option(
    "--units", type=click.Choice(["mm", "m"]), help="Of DXF and CSV. Default: mm, and m when swept."
)
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), metavar="FILE", help=".dxf, .csv, .svg or .png"
)
def command(
    profile: str,
    settings: dict[str, str],
    chainage_m: float | None,
    as_json: bool,
    swept: bool,
    frame: Literal["track", "level"],
    units: Literal["mm", "m"] | None,
    output: Path | None,
    **flags: Any,
) -> None:
    """Print the gauge for a track, or export it.

    \b
      railclear outline en-gc --radius 450 --cant 100 --speed 80 --frame level -o gauge.dxf
      railclear outline en-gc --track-data line.xml --from 12+300 --to 12+500 --swept -o swept.dxf
    """
    from railclear.formats.toml_files import validated
    from railclear.job.outlines import Where, outline_of, place_profile

    if swept and (output is None or output.suffix.lower() != ".dxf"):
        raise click.UsageError("--swept needs -o FILE.dxf.")
    where = validated(
        Where, given(flags, "where") | {"chainage_m": chainage_m, "whole_line": swept}, "The range"
    )
    placed = place_profile(profile, settings, given(flags, "track"), where)
    outline = outline_of(placed, frame)
    if output is not None:
        from railclear.report.outline_files import write_outline

        if swept:
            from railclear.report.writers.dxf.swept import write_swept

            write_swept(outline, placed.gauges, output, units or "m", placed.inputs)
        else:
            write_outline(outline, output, units or "mm", placed.inputs)
        click.echo(f"Wrote {output}", err=True)
    if as_json:
        click.echo(outline.to_json())
        return
    from railclear.report.writers.terminal.gauges import print_outline

    print_outline(outline, stdout(), corners=output is None)
    print_notices(outline)
