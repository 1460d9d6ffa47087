"""Names and phrases that several reports share."""

from railclear.model.results import Place, Results, SectionResult
from railclear.report.numbers import chainage_text, margin_text

ACCEPTED = "tight (accepted)"
DISCLAIMER = "These results support an engineer's judgement and are no approval."
NO_GEOMETRY = "The results hold no geometry for this section."


def report_title(results: Results) -> str:
    project = results.project
    return " · ".join(filter(None, (project.name, project.structure))) or "Clearance report"


def zone_label(section: SectionResult, profile: str, zone: str) -> str:
    several = len({view.profile for view in section.tracks}) > 1
    return f"{profile} {zone}" if several else zone


def section_title(section: SectionResult) -> str:
    """The name, and the chainage unless the name says the same."""
    chainage = chainage_text(section.chainage_m)
    if section.chainage_m is None or chainage in section.name:
        return section.name
    return f"{section.name} · km {chainage}"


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
