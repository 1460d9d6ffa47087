"""Survey files to sections with their tracks placed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from railclear.errors import InputError
from railclear.model.notices import Notices
from railclear.model.section import LeftOut, Section
from railclear.model.settings.survey import SurveyOptions, TrackPlacing
from railclear.progress import Progress, silent
from railclear.survey.account import left_out_of
from railclear.survey.delivery import Delivery
from railclear.survey.finding import Request, structure_layers
from railclear.survey.layers import matches
from railclear.survey.placing import ways_of
from railclear.survey.sections import sections_of
from railclear.survey.sources import naming, open_source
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
) -> Delivery:
    """A file or a section that cannot be used becomes an error in `notices`, and the rest are still read."""
    request, delivery = Request(options, ways_of(options, tracks), line), Delivery()
    left_out: Counter[tuple[str, str]] = Counter()
    layers: set[str] = set()
    for done, path in enumerate(paths):
        progress("Reading surveys", done, len(paths))
        try:
            with naming(path):
                source = open_source(path, request, progress if len(paths) < _MANY_FILES else silent)
                layers.update(source.drawing.layers)
                found = source.find(request)
                sections = sections_of(source, found, request, notices)
        except InputError as error:
            notices.fail(error.code, str(error))
            continue
        left_out += left_out_of(source.drawing, structure_layers(source.drawing, options), found.frames)
        delivery.sections += sections.values()
        delivery.files_read.append(path)
    if options.chainage_m is not None and len(delivery.sections) > 1:
        raise InputError(
            f"One chainage is stated, but the survey has {len(delivery.sections)} sections. Leave it out, or "
            "check one section alone.",
            "chainage-ambiguous",
        )
    for pattern in (*options.layers, *options.ignore_layers, *options.label_layers) if layers else ():
        if not any(matches(layer, [pattern]) for layer in layers):
            notices.warn("layer-missing", f"No layer matches '{pattern}'. Check its spelling.")
    delivery.sections = _with_unique_ids(delivery.sections)
    delivery.left_out = [LeftOut(*key, count) for key, count in sorted(left_out.items())]
    strays = [n.count for section in delivery.sections for n in section.left_out if n.reason == "stray point"]
    if strays:
        notices.warn(
            "strays-left-out",
            f"{sum(strays)} points with no neighbour within {options.stray_mm:g} mm are left out as stray. "
            "A wire or a thin bar seen end-on looks the same.",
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
