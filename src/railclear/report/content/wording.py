"""Names and phrases that several reports share."""

import re

from railclear.model.results import Place, Results, SectionResult
from railclear.report.content.numbers import chainage_text, margin_text

ACCEPTED = "tight (accepted)"
DISCLAIMER = "These results support an engineer's judgement and are no approval."
NO_GEOMETRY = "The results hold no geometry for this section."
_A_CHAINAGE = re.compile(r"(km?)?[\d\s_.,'+-]+m?", re.IGNORECASE)


def report_title(results: Results) -> str:
    project = results.project
    return " · ".join(filter(None, (project.name, project.structure))) or "Clearance report"


def zone_label(section: SectionResult, profile: str, zone: str) -> str:
    several = len({view.profile for view in section.tracks}) > 1
    return f"{profile} {zone}" if several else zone


def section_title(section: SectionResult) -> str:
    """The name and the chainage; the chainage alone where the name is only another way to write it."""
    if section.chainage_m is None:
        return section.name
    chainage = f"km {chainage_text(section.chainage_m)}"
    if _A_CHAINAGE.fullmatch(section.name) and _digits(section.name) == _digits(chainage):
        return chainage
    return f"{section.name} · {chainage}"


def _digits(text: str) -> str:
    return re.sub(r"\D", "", text).strip("0")


def is_doubtful(section: SectionResult) -> bool:
    """Not fully checked, which an encroaching section can be too."""
    return section.status == "incomplete" or bool(section.reasons)


def section_label(section: SectionResult) -> str:
    """Tells two sections of one name apart."""
    return section.name if section.id == section.name else section.id


def figure_text(value: float | None, decimals: int = 1) -> str:
    return "–" if value is None else f"{round(value, decimals) + 0.0:.{decimals}f}"


def depth_text(depth_mm: float) -> str:
    """Rounded as its margin is, so never to 0."""
    return margin_text(-depth_mm).removeprefix("-")


def place_text(place: Place | None) -> str:
    return "–" if place is None else f"{figure_text(place[0], 0)}, {figure_text(place[1], 0)}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
