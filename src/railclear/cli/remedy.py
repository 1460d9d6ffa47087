"""What the commands of the remedies share."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import click

from railclear.cli.check import announce
from railclear.cli.console import print_errors, print_notices, progress_bar, stdout
from railclear.cli.folding import given
from railclear.cli.job_options import prepare_from_flags
from railclear.progress import Progress

if TYPE_CHECKING:
    from railclear.model.document import Settings
    from railclear.studies.study import Answer, Study

Options = TypeVar("Options", bound="Settings")


def number_option(flag: str, key: str, metavar: str, text: str) -> Any:
    return click.option(flag, f"remedy__{key}", type=float, metavar=metavar, help=text)


margin_option = number_option(
    "--margin", "margin_mm", "MM", "The margin wanted in every section (default 0)."
)


def options_from(model: type[Options], flags: dict[str, Any]) -> Options:
    """A refusal names the flag, since no job file has these keys."""
    from pydantic import ValidationError

    try:
        return model(**given(flags, "remedy"))
    except ValidationError as error:
        problem = error.errors()[0]
        options = click.get_current_context().command.params
        option = next(each for each in options if each.name == f"remedy__{problem['loc'][0]}")
        raise click.BadParameter(f"{problem['msg']}.", param=option) from None


def run_remedy(
    question: Callable[["Study", Options, Progress], "Answer"], model: type[Options], flags: dict[str, Any]
) -> int:
    from railclear.job.remedies import answer_job

    options = options_from(model, flags)
    with progress_bar() as progress:
        prepared = prepare_from_flags(flags, progress)
        answer, written = answer_job(prepared, lambda study: question(study, options, progress), progress)
    if prepared.delivery.sections or prepared.clouds or flags["as_json"]:
        show(answer, flags["as_json"])
    else:
        print_errors(answer)
    announce(written, prepared.job.output.folder)
    return answer.exit_status


def show(answer: "Answer", as_json: bool) -> None:
    if as_json:
        click.echo(answer.to_json())
        print_errors(answer)
    else:
        from railclear.report.writers.terminal.study import print_answer

        print_answer(answer, stdout(), lambda: print_notices(answer))
