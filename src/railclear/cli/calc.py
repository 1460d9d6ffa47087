"""`railclear calc`: the rulebooks' design rules."""

from typing import TYPE_CHECKING

import click

from railclear.cli.command import Given, command_of, json_option
from railclear.cli.console import print_notices, stderr, stdout
from railclear.messages import say

if TYPE_CHECKING:
    from railclear.model.calculation import Calculation, Comparison, TopicDescription, TopicList, Value

_DECIMALS = {"mm": 1, "m": 3}


@command_of(
    "calc",
    "Work a design rule: track spacing, platforms, masts and more.",
    "calc gauge track",
    without="profiles",
)
@click.argument("rulebook", required=False)
@click.argument("topic", required=False)
@click.option("--inputs", "list_inputs", is_flag=True, help="List the topic's inputs.")
@json_option
def command(
    rulebook: str | None, topic: str | None, list_inputs: bool, as_json: bool, **given: Given
) -> None:
    """Work a design rule, with its clauses.

    Alone, it lists each RULEBOOK with its TOPICs. --set gives the topic's inputs and the
    profile's parameters. The exit status is 1 if a measured value fails.
    """
    from railclear.calculator import calc, list_topics

    rulebook, topic = rulebook and rulebook.lower(), topic and topic.lower()
    inputs, settings = given["calc"] | given["track"], given["gauge"].get("parameters", {})
    if rulebook is None or topic is None or list_inputs:
        if (inputs or settings) and not list_inputs:
            raise click.UsageError("Name a RULEBOOK and a TOPIC. 'railclear calc' lists them.")
        listing = list_topics(rulebook, topic)
        if as_json:
            click.echo(listing.to_json())
        elif list_inputs:
            for each in listing.topics:
                _print_inputs(each)
        else:
            _print_topics(listing)
        return
    if "output" in settings:
        raise click.UsageError("'output' is no input. Give the file with -o.")
    if twice := sorted(inputs.keys() & settings.keys()):
        raise click.UsageError(f"'{twice[0]}' is given both by its flag and by --set. Give it once.")
    calculation = calc(rulebook, topic, **inputs, **settings)
    if as_json:
        click.echo(calculation.to_json())
    else:
        _print_calculation(calculation)
    if "output" in inputs:
        stderr().print(f"Wrote {inputs['output']}", soft_wrap=True)
    if calculation.passed is False:
        click.get_current_context().exit(1)


def _print_table(headings: list[str], rows: list[list[str]], right: tuple[int, ...] = ()) -> None:
    from rich.table import Table

    table = Table(box=None, pad_edge=False)
    for index, heading in enumerate(headings):
        table.add_column(heading, justify="right" if index in right else "left", overflow="fold")
    for row in rows:
        table.add_row(*row)
    stdout().print(table)


def _print_topics(listing: "TopicList") -> None:
    rows = [[f"{each.rulebook} {each.topic}", each.title, each.clause] for each in listing.topics]
    _print_table(["Topic", "Answers", "Clause"], rows)
    stdout().print("\n'railclear calc RULEBOOK TOPIC --inputs' lists a topic's inputs.")


def _print_inputs(topic: "TopicDescription") -> None:
    from railclear.calculator.inputs import is_setting

    def as_typed(name: str) -> str:
        return say("calc:setting", name=name) if is_setting(name) else f"--set {name}"

    stdout().print(f"{topic.rulebook} {topic.topic}: {topic.title} ({topic.clause})", style="bold")
    rows = [
        [as_typed(each.name), "required" if each.required else _text(each.default), each.description]
        for each in topic.inputs
    ]
    rows += [["-o", "", f"writes {' or '.join(topic.outputs)}"]] if topic.outputs else []
    _print_table(["Input", "Default", "Meaning"], rows)
    stdout().print()


def _print_calculation(calculation: "Calculation") -> None:
    console = stdout()
    profile = f", {calculation.profile}" if calculation.profile else ""
    console.print(f"{calculation.title}{profile}\n", style="bold")
    rows = []
    for step in calculation.steps:
        inputs = ", ".join(
            f"{name} {_text(value)}" for name, value in step.inputs.items() if value is not None
        )
        rows.append([step.name, _text(step.value, step.unit), step.unit, step.clause, inputs])
    _print_table(["Step", "Value", "", "Clause", "From"], rows, right=(1,))
    for table in calculation.tables:
        console.print(f"\n{table.name.capitalize()}", style="bold")
        units = [column.rpartition("_")[2] for column in table.columns]
        cells = [[_text(*pair) for pair in zip(row, units, strict=True)] for row in table.rows]
        _print_table(table.columns, cells, right=tuple(range(len(units))))
    console.print("\nResults", style="bold")
    for name, value in calculation.results.items():
        console.print(f"  {name} = {_text(value, name.rpartition('_')[2])}", soft_wrap=True)
    print_notices(calculation)
    for each in calculation.comparisons:
        style = "bold green" if each.passed else "bold red"
        console.print(f"\n{_verdict(each)}", style=style, soft_wrap=True)


def _verdict(comparison: "Comparison") -> str:
    unit, margin = comparison.unit, abs(comparison.margin)
    if not comparison.passed:
        margin = max(margin, 10.0 ** -_DECIMALS.get(unit, 3))  # A failure never shows as 0.
    return (
        f"{'PASS' if comparison.passed else 'FAIL'} by {_text(margin, unit)} {unit}: {comparison.name} "
        f"{_text(comparison.required, unit)} {unit}, measured {_text(comparison.measured)} {unit}"
    )


def _text(value: "Value", unit: str = "") -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return "" if value is None else str(value)
    if unit in _DECIMALS:
        return f"{value:z.{_DECIMALS[unit]}f}"
    return f"{value:z.4f}".rstrip("0").rstrip(".")
