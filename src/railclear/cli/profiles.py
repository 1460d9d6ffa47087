"""`railclear profiles`."""

import click

from railclear.cli.command import command_of, json_option
from railclear.cli.console import stdout
from railclear.messages import say


@command_of("profiles", "List the built-in profiles, or describe one.")
@click.argument("name", required=False)
@click.option("--toml", "as_toml", is_flag=True, help="Print the profile's file, to start your own from.")
@json_option
def command(name: str | None, as_toml: bool, as_json: bool) -> None:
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
