"""The commands that study a check: `fit`, `speed`, `passes`, `cut`, `space`, `wire` and `compare`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from railclear.cli.check import announce
from railclear.cli.command import JOB, Given, command_of, json_option, options_of, surveys_argument
from railclear.cli.console import print_errors, print_notices, progress_bar, stdout
from railclear.errors import InputError, SettingError
from railclear.files import real_path

if TYPE_CHECKING:
    from railclear.check.setup import Setup
    from railclear.studies.study import Answer


def _study(name: str, summary: str, table: str) -> Callable[[Any], Any]:
    command = command_of(name, summary, f"{table} {JOB}")
    return lambda function: command(surveys_argument(json_option(function)))


@_study("fit", "Find the slew and lift that clear a structure.", "fit")
def fit(**arguments: Any) -> int:
    """Find a smooth slew and lift of the track that give every section a margin, and check it.

    \b
      railclear fit tunnel.toml --margin 50 --max-slew 80 --max-lower 100 --hold 12300 --out remedy

    Slew is positive to the right, in the level frame. Exit status 1 says that no schedule was found which
    reaches the margin.
    """
    from railclear.studies.fit.answer import fit_track

    return _answer(fit_track, "fit", **arguments)


@_study("speed", "Find the highest speed at which a structure is clear.", "speed")
def speed(**arguments: Any) -> int:
    """Find the highest speed, up to the line speed, at which each section and the whole structure pass.

    \b
      railclear speed tunnel.toml --max-speed 120

    Exit status 1 says that no speed passes.
    """
    from railclear.studies.speed import highest_speeds

    return _answer(highest_speeds, "speed", **arguments)


@_study("passes", "Say which of several profiles pass the whole route.", "wanted")
def passes(**arguments: Any) -> int:
    """Say which profiles pass the whole route, and which section stops each of the others.

    \b
      railclear passes tunnel.toml --profile en-ga --profile en-gb --profile en-gc

    Exit status 0 says that at least one profile passes.
    """
    from railclear.studies.passing import passing_profiles

    return _answer(passing_profiles, "wanted", **arguments)


@_study("cut", "Measure the rock to remove for a margin.", "wanted")
def cut(**arguments: Any) -> int:
    """Give the area and depth to remove in each section, and the volume by run of sections.

    \b
      railclear cut tunnel.toml --margin 100
    """
    from railclear.studies.cut import rock_to_cut

    return _answer(rock_to_cut, "wanted", **arguments)


@_study("space", "Give the outline that is free along a whole structure.", "space")
def space(**arguments: Any) -> int:
    """Give the outline that is free in every section, in the track frame.

    \b
      railclear space tunnel.toml --margin 50 --out space

    The profile decides only whether every side is surveyed.
    """
    from railclear.studies.space import free_space

    return _answer(free_space, "space", **arguments)


@_study("wire", "Find the highest and lowest possible contact wire.", "wire")
def wire(**arguments: Any) -> int:
    """Give the highest and the lowest contact wire that pass, and the lowering that a chosen height needs.

    \b
      railclear wire tunnel.toml --set voltage_kv=3 --set pantograph_head_mm=1600 --set wire_height_mm=5350

    Exit status 1 says that the chosen height does not pass on the track as it lies. With none chosen, it says that no
    height does.
    """
    from railclear.studies.wire.answer import wire_heights, with_wire

    return _answer(wire_heights, "wire", staging=with_wire, **arguments)


@command_of("compare", "List what has changed between two checks.", "compare output")
@click.argument("old_file", metavar="OLD.json", type=click.Path(path_type=Path))
@click.argument("new_file", metavar="NEW.json", type=click.Path(path_type=Path))
@json_option
def compare(old_file: Path, new_file: Path, as_json: bool, **arguments: Given) -> int:
    """List new, worse and mended encroachments, and margins that have changed, between two saved checks.

    \b
      railclear compare 2019/results.json 2024/results.json --out changes

    The exit status is that of the new run, and at best 3 if it does not show the place of an old encroachment.
    """
    from railclear.formats.results_file import load_results
    from railclear.studies.compare.changes import compare_results

    options, output = _options("compare", arguments), _options("output", arguments)
    new, written = load_results(new_file), []
    answer = compare_results(load_results(old_file), new, options)
    if (folder := output.folder) is not None:
        from railclear.report.study_files import files_of, with_chapter
        from railclear.report.write import RESULTS_FILE, write_reports

        if real_path(folder / RESULTS_FILE) == real_path(old_file):
            raise InputError.of("output-is-input.old-run", folder=folder)
        with progress_bar() as progress:
            more = {"inputs": [old_file, new_file], "extra": files_of(answer), **output.choices}
            written = write_reports(with_chapter(new, answer), folder, progress=progress, **more)
    _show(answer, as_json)
    announce(written, folder)
    return answer.exit_status


def _options(table: str, arguments: dict[str, Given]) -> Any:
    """Takes the table out of `arguments`."""
    try:
        return options_of(table, arguments.pop(table))
    except SettingError as error:
        raise SettingError.of("usage", cause=error) from None


def _answer(
    question: Callable[..., "Answer"],
    table: str,
    inputs: Sequence[Path],
    as_json: bool,
    staging: Callable[..., "Setup"] | None = None,
    **arguments: Given,
) -> int:
    """`staging` completes the setup for a first check, and then by the answer for the check that is reported."""
    from railclear.job.prepare import prepare
    from railclear.job.run import run, write_outcome

    options = _options(table, arguments)
    with progress_bar() as progress:
        prepared = prepare(inputs, arguments, progress, working_for_reports_only=True)
        stated = prepared.setup
        if staging is not None:
            prepared, question = replace(prepared, setup=staging(stated)), partial(question, stated=stated)
        outcome = run(prepared, progress)
        answer = question(outcome, options, progress)
        if staging is not None and prepared.setup is not stated and prepared.job.output.folder is not None:
            prepared = replace(prepared, setup=staging(stated, answer))
            outcome = run(prepared, progress)
        written = write_outcome(outcome, prepared, progress, answer)
    if prepared.delivery.sections or prepared.clouds or as_json:
        _show(answer, as_json)
    else:
        print_errors(answer)
    announce(written, prepared.job.output.folder)
    return answer.exit_status


def _show(answer: "Answer", as_json: bool) -> None:
    if as_json:
        click.echo(answer.to_json())
        print_errors(answer)
    else:
        from railclear.report.writers.terminal.study import print_answer

        print_answer(answer, stdout(), lambda: print_notices(answer))
