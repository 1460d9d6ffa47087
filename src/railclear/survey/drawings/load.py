"""Survey files to sections with their tracks placed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from railclear.errors import InputError, SettingError
from railclear.messages import Message
from railclear.model.notices import Notices
from railclear.model.section import LeftOut, Section
from railclear.model.settings.survey import Correction, SurveyOptions, TrackPlacing
from railclear.progress import Progress, silent
from railclear.survey.delivery import Delivery
from railclear.survey.drawings.account import ledger_of, left_out_of
from railclear.survey.drawings.apply import apply, count_left_out
from railclear.survey.drawings.corrections import doubt_idle
from railclear.survey.drawings.errors import doubt_on_file
from railclear.survey.drawings.finding import Request, structure_layers
from railclear.survey.drawings.placing import ways_of
from railclear.survey.drawings.propose import propose
from railclear.survey.drawings.sources import open_source
from railclear.survey.drawings.tables import SectionTable
from railclear.survey.layers import matches
from railclear.track.line import Line

_MANY_FILES = 20
"""From here on, progress goes by files rather than within each."""


def load_sections(
    paths: Sequence[Path],
    options: SurveyOptions,
    tracks: Sequence[TrackPlacing],
    line: Line,
    notices: Notices,
    progress: Progress = silent,
    cant_bases_mm: Sequence[float] = (),
    corrections: Sequence[Correction] = (),
) -> Delivery:
    """A file that cannot be used becomes an error in `notices`, and the rest are still read."""
    common, delivery = Request(options, ways_of(options, tracks, cant_bases_mm), line), Delivery()
    left_out: Counter[tuple[str, str]] = Counter()
    layers = delivery.layers
    strays, used = 0, set[int]()
    for done, path in enumerate(paths):
        progress("Reading surveys", done, len(paths))
        request = common.for_file(path, corrections)
        try:
            source = open_source(path, request, progress if len(paths) < _MANY_FILES else silent)
        except InputError as error:
            notices.fail(doubt_on_file(path, error))
            continue
        layers.update(source.drawing.layers)
        try:
            interpretation = propose(source, request)
        except SettingError:
            raise
        except InputError as error:
            notices.fail(doubt_on_file(path, error).within(Message("place:file", file=path)))
            continue
        notices.extend(interpretation.notices)
        used.update(map(id, interpretation.corrections))
        strays += sum(len(role.strokes) for role in interpretation.roles if role.value == "stray point")
        left_out += left_out_of(source.drawing, structure_layers(source.drawing, request.options))
        left_out += count_left_out(source.drawing, interpretation.left_out)
        delivery.sections += apply(source, interpretation)
        delivery.files_read.append(path)
        if isinstance(source.content, SectionTable):
            delivery.ledger += source.content.ledger
        else:
            delivery.ledger += ledger_of(
                path, source.drawing, structure_layers(source.drawing, request.options)
            )
    if len(delivery.files_read) == len(paths):
        doubt_idle(corrections, used, notices)
    if options.chainage_m is not None and len(delivery.sections) > 1:
        raise SettingError.of("chainage-ambiguous.stated", sections=len(delivery.sections))
    for pattern in options.ignore_layers if layers else ():
        if not any(matches(layer, [pattern]) for layer in layers):
            notices.warn("layer-missing.survey", pattern=pattern)
    delivery.sections = _with_unique_ids(delivery.sections)
    delivery.left_out = [LeftOut(*key, count) for key, count in sorted(left_out.items())]
    if strays:
        notices.warn(
            "strays-left-out.sections",
            count=strays,
            distance_mm=max(n.stray_mm or 0 for n in (options, *corrections)),
        )
    return delivery


def _with_unique_ids(sections: list[Section]) -> list[Section]:
    """Ids differ in more than case, since they become file names."""
    taken = {section.id.casefold() for section in sections}
    seen: Counter[str] = Counter()
    unique = []
    for section in sections:
        key = section.id.casefold()
        seen[key] += 1
        while seen[key] > 1 and f"{key}-{seen[key]}" in taken:
            seen[key] += 1
        unique.append(section if seen[key] == 1 else replace(section, id=f"{section.id}-{seen[key]}"))
    return unique
