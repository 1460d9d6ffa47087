"""The arguments of `check`, which the remedies take too, and the job that they make."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from railclear.cli.cloud_options import cloud_options
from railclear.cli.folding import given, together
from railclear.cli.profile_options import json_option, set_option
from railclear.cli.report import report_options
from railclear.cli.survey_options import survey_options
from railclear.cli.track_options import track_options
from railclear.progress import Progress

if TYPE_CHECKING:
    from railclear.job.prepare import Prepared


class Chainage(click.ParamType):
    name = "chainage"

    def convert(self, value: Any, param: click.Parameter | None, context: click.Context | None) -> float:
        import math

        from railclear.formats.tables.numbers import parse_marked_chainage

        try:
            metres = float(value)
        except ValueError:
            metres = math.nan if (marked := parse_marked_chainage(value)) is None else marked
        if not math.isfinite(metres):
            self.fail(f"'{value}' is no chainage. Write metres, as in 12340.5 or 12+340.5.", param, context)
        return metres


def _words(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(word.strip().lower() for value in values for word in value.split(",") if word.strip())


def _numbers(context: click.Context, option: click.Parameter, text: str | None) -> list[str] | None:
    return None if text is None else text.split(",")


def _kinds(
    context: click.Context, option: click.Parameter, pairs: tuple[str, ...]
) -> dict[str, list[str]] | None:
    kinds: dict[str, list[str]] = {}
    for pair in pairs:
        kind, _, patterns = pair.partition("=")
        if not patterns:
            raise click.BadParameter(f"'{pair}' is not KIND=LAYER, as in platform=PERRON*.")
        kinds.setdefault(kind.strip().lower(), []).extend(each.strip() for each in patterns.split(","))
    return kinds or None


def _millimetres(flag: str, key: str, text: str) -> Any:
    return click.option(flag, f"check__{key}", type=float, metavar="MM", help=text)


_criteria_options = together(
    click.option(
        "--open",
        "check__open",
        multiple=True,
        callback=_words,
        metavar="SIDES",
        help="Open sides: left,top,right.",
    ),
    click.option(
        "--require",
        "check__require",
        multiple=True,
        callback=_words,
        metavar="ZONE",
        help="A zone that decides besides 'limit', in place of the profile's choice; repeats.",
    ),
    click.option(
        "--kind",
        "check__kinds",
        multiple=True,
        callback=_kinds,
        metavar="KIND=LAYERS",
        help="Declare layers as platform, wire, equipment, temporary, short, isolated, step-over or track-fixed.",
    ),
    click.option(
        "--wire-window",
        "check__wire_window_mm",
        callback=_numbers,
        metavar="X0,Y0,X1,Y1",
        help="What lies in this box (mm, track frame) is contact wire.",
    ),
    click.option(
        "--register",
        "check__register_file",
        type=click.Path(path_type=Path),
        metavar="FILE",
        help="A table of accepted encroachments.",
    ),
    _millimetres("--uncertainty", "uncertainty_mm", "Survey uncertainty, taken off every margin."),
    _millimetres("--tight", "tight_mm", "Less margin to a limit gauge is tight (default 100)."),
    _millimetres("--tight-nominal", "tight_nominal_mm", "The same for a nominal gauge (default 50)."),
    _millimetres("--gap", "gap_mm", "A longer gap in the survey leaves a side unseen (default 300)."),
    _millimetres(
        "--underside-tolerance", "underside_tolerance_mm", "Scan noise above the running plane (default 10)."
    ),
)

job_options = together(
    click.argument(
        "inputs", metavar="SURVEY... | JOB.toml", nargs=-1, required=True, type=click.Path(path_type=Path)
    ),
    click.option(
        "--profile", "track__profiles", multiple=True, metavar="P", help="A name or a TOML file; repeats."
    ),
    set_option,
    track_options,
    click.option(
        "--chainage", "survey__chainage_m", type=Chainage(), metavar="M", help="Of a single section."
    ),
    survey_options,
    cloud_options,
    _criteria_options,
    click.option("--project", "project__name", metavar="TEXT", help="The project's name, for the reports."),
    click.option("--survey-date", "project__survey_date", metavar="TEXT", help="For the reports."),
    report_options,
    json_option,
)


def prepare_from_flags(flags: dict[str, Any], progress: Progress) -> "Prepared":
    from railclear.job.prepare import prepare
    from railclear.job.spec import job_file_among, make_job

    changes = {
        table: given(flags, table) for table in ("project", "survey", "cloud", "check", "track", "output")
    }
    changes["track"]["parameters"] = flags["settings"]
    job = make_job(flags["inputs"], changes)
    return prepare(job, job_file_among(flags["inputs"]), progress, with_working=job.output.folder is not None)
