"""The commands that show a profile: `outline`, `explain` and `profiles`."""

import click

from railclear.cli.command import Given, command_of, json_option, options_of
from railclear.cli.console import print_notices, stdout
from railclear.messages import say


@command_of(
    "outline",
    "Print a gauge, or export it to DXF, CSV, SVG or PNG.",
    "gauge track outline",
    without="profiles",
)
@click.argument("profile")
@json_option
def command(profile: str, as_json: bool, gauge: Given, track: Given, **arguments: Given) -> None:
    """Print the gauge for a track, or export it.

    \b
      railclear outline en-gc --radius 450 --cant 100 --speed 80 --frame level -o gauge.dxf
      railclear outline en-gc --track-data line.xml --from 12+300 --to 12+500 --swept -o swept.dxf
    """
    from railclear.job.outlines import outline_of, place_profile

    options = options_of("outline", arguments["outline"])
    output = options.output
    if options.swept and (output is None or output.suffix.lower() not in (".dxf", ".ifc")):
        raise click.UsageError(say("cli:swept-needs-dxf"))
    placed = place_profile(profile, gauge.get("parameters", {}), track, options)
    outline = outline_of(placed)
    if output is not None:
        from railclear.report.outline_files import write_outline

        if options.swept:
            if output.suffix.lower() == ".ifc":
                from railclear.report.writers.ifc import write_swept
            else:
                from railclear.report.writers.dxf.swept import write_swept

            write_swept(outline, placed.gauges, output, options.units or "m", placed.inputs)
        else:
            write_outline(outline, output, options.units or "mm", placed.inputs)
        click.echo(say("cli:wrote", files=[output]), err=True)
    if as_json:
        click.echo(outline.to_json())
        return
    from railclear.report.writers.terminal.gauges import print_outline

    print_outline(outline, stdout(), corners=output is None)
    print_notices(outline)


@command_of(
    "explain",
    "Show every allowance at every point, with its clause.",
    "gauge track place",
    without="profiles",
)
@click.argument("profile")
@json_option
def explain(profile: str, as_json: bool, gauge: Given, track: Given, place: Given) -> None:
    """Show, for each point and side of a gauge, the reference value, each allowance and the sum.

    \b
      railclear explain en-gc --radius 450 --cant 100 --speed 80
    """
    from railclear.job import outlines

    explanation = outlines.explain(profile, gauge.get("parameters"), **place, **track)
    if as_json:
        click.echo(explanation.to_json())
        return
    from railclear.report.writers.terminal.gauges import print_explanation

    print_explanation(explanation, stdout())
    print_notices(explanation)


@command_of("profiles", "List the built-in profiles, or describe one.")
@click.argument("name", required=False)
@click.option("--toml", "as_toml", is_flag=True, help="Print the profile's file, to start your own from.")
@json_option
def profiles(name: str | None, as_toml: bool, as_json: bool) -> None:
    """List the built-in profiles, or show the parameters, source and grade of NAME (or of a TOML file)."""
    from railclear.gauge.catalogue import catalogue
    from railclear.gauge.profile import profile_text
    from railclear.report.writers.terminal.gauges import print_catalogue

    if as_toml:
        if name is None or as_json:
            raise click.UsageError(say("cli:toml-alone"))
        click.echo(profile_text(name), nl=False)
    elif as_json:
        click.echo(catalogue(name).to_json())
    else:
        print_catalogue(catalogue(name), stdout())
