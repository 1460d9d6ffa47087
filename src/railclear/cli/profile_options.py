"""Options for a profile's parameters."""

import click


def _settings(context: click.Context, option: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    settings: dict[str, str] = {}
    for pair in pairs:
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not (name and equals and value):
            raise click.BadParameter(f"'{pair}' is not NAME=VALUE.")
        if settings.setdefault(name, value) != value:
            raise click.BadParameter(f"'{name}' is given twice, with different values.")
    return settings


set_option = click.option(
    "--set",
    "settings",
    metavar="[PROFILE:]NAME=VALUE",
    multiple=True,
    callback=_settings,
    help="Set a parameter; repeats. 'railclear profiles NAME' lists them.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print only JSON on standard output.")
