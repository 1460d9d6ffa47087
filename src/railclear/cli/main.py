"""The `railclear` command, and its exit statuses."""

import errno
import gc
import json
import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack, redirect_stderr, redirect_stdout
from importlib import import_module
from typing import NoReturn

import click

from railclear._version import __version__
from railclear.cli.command import Command, FlagVoice
from railclear.cli.console import GuardedStream
from railclear.errors import InputError
from railclear.messages import Message, Voice, say, speaking

_STUDIES = ("fit", "speed", "passes", "cut", "space", "wire", "compare")
COMMANDS = (
    "demo",
    "check",
    "inspect",
    "report",
    "profiles",
    "outline",
    "explain",
    "track",
    "calc",
    *_STUDIES,
)
_SHARED_MODULES = {"demo": "check", "explain": "outline", "profiles": "outline"}
_SHARED_MODULES |= dict.fromkeys(_STUDIES, "studies")
_UNUSABLE, _FAULT, _OUTPUT_LOST, _INTERRUPTED = 2, 70, 74, 130
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def command_named(name: str) -> Command:
    module = _SHARED_MODULES.get(name)
    return getattr(import_module(f"railclear.cli.{module or name}"), name if module else "command")


class _Commands(click.Group):
    def list_commands(self, context: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, context: click.Context, name: str) -> click.Command | None:
        return command_named(name) if name in COMMANDS else None


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(__version__, prog_name="railclear")
def railclear() -> None:
    """Does the train fit past this structure, by how much, and if not, what should change?

    Exit status: 0 clear or tight, 1 encroaches, 2 unusable input, 3 incomplete, 70 a fault of the program,
    74 standard output is closed or full. Results support an engineer's judgement and are no approval.
    """


def run(arguments: Sequence[str]) -> int:
    """Run one command line and give its exit status."""
    output = GuardedStream(sys.stdout)
    with redirect_stdout(output), redirect_stderr(GuardedStream(sys.stderr)), ExitStack() as voice:
        status = _run(arguments, voice)
        output.flush()
        if output.failure is None or status in (_FAULT, _INTERRUPTED):
            return status
        if not isinstance(output.failure, BrokenPipeError):  # as after `| head`, which needs no comment
            click.echo(say("cli:output-lost", cause=output.failure.strerror or output.failure), err=True)
        return _OUTPUT_LOST


def _run(arguments: Sequence[str], voice: ExitStack) -> int:
    try:
        name = arguments[0] if arguments else ""
        voice.enter_context(speaking(FlagVoice(command_named(name)) if name in COMMANDS else Voice()))
        # Not `railclear.main`, which would turn an interruption into status 1: 'encroaches'.
        with railclear.make_context("railclear", list(arguments)) as context:
            status = railclear.invoke(context)
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.ClickException as error:
        error.show()
        return _failed(arguments, Message("usage", cause=error.format_message()), _UNUSABLE)
    except InputError as error:
        click.echo(say("cli:error", message=error), err=True)
        return _failed(arguments, error.text, _UNUSABLE)
    except (KeyboardInterrupt, click.Abort):
        click.echo(say("cli:interrupted"), err=True)
        return _INTERRUPTED
    except (
        BaseException
    ) as error:  # a panic in a library is no Exception, and would exit with 1, 'encroaches'
        if os.environ.get("RAILCLEAR_TRACEBACK"):
            sys.excepthook(type(error), error, error.__traceback__)
        if isinstance(error, OSError) and (error.filename or error.errno in _NO_ROOM):
            message = Message("system-refused", cause=error)
            click.echo(say("cli:error", message=message), err=True)
            return _failed(arguments, message, _UNUSABLE)
        message = Message("fault", kind=type(error).__name__, cause=error)
        click.echo(say("cli:fault", message=message), err=True)
        return _failed(arguments, message, _FAULT)
    return status if isinstance(status, int) else 0


def main() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")
    _tune_interpreter()
    status = run(sys.argv[1:])
    gc.freeze()  # spares a last search for garbage among all the results
    sys.exit(status)


def _tune_interpreter() -> None:
    """For the command alone: a program that imports railclear keeps its own settings."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin on our cores
    gc.set_threshold(50_000)
    sys.setswitchinterval(0.0005)  # a cloud's threads wait for the lock between short array operations


def _failed(arguments: Sequence[str], message: Message, status: int) -> int:
    """A program that asked for JSON gets JSON, also for a refusal."""
    if "--json" in arguments:
        from railclear.model.legible import legible
        from railclear.model.notices import Doubt

        error = Doubt("input", message).to_dict()
        document = {"format": 1, "kind": arguments[0], "assumptions": [], "warnings": [], "errors": [error]}
        if arguments[0] in ("check", "fit"):
            document["sections"] = []
        click.echo(json.dumps(legible(document), indent=1))
    return status
