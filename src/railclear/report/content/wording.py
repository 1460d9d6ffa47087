"""The figures, names and phrases that several reports share."""

import math
import re
from collections.abc import Iterable

from railclear.messages import say
from railclear.model.results import Place, Results, SectionResult, TrackData, ZoneResult
from railclear.model.verdict import STATUSES

NOTHING = "–"
ACCEPTED = "tight (accepted)"
SHOWN_STATUSES = (*STATUSES[:2], ACCEPTED, *STATUSES[2:])
"""Worst first. They are codes, which the CSV files hold; `status_text` words them."""
_A_CHAINAGE = re.compile(r"(km?)?[\d\s_.,'+-]+m?", re.IGNORECASE)


def figure_text(value: float | None, decimals: int = 1) -> str:
    return NOTHING if value is None else f"{value:z.{decimals}f}"


def rounded_margin(margin_mm: float | None) -> float | None:
    """To 0.1 mm. An encroachment never becomes 0."""
    if margin_mm is None or not math.isfinite(margin_mm):
        return None
    return round(min(margin_mm, -0.1) if margin_mm < 0 else abs(margin_mm), 1)


def margin_text(margin_mm: float | None) -> str:
    return figure_text(rounded_margin(margin_mm))


def depth_text(depth_mm: float) -> str:
    """Rounded as its margin is, so never to 0."""
    return margin_text(-depth_mm).removeprefix("-")


def place_text(place: Place | None) -> str:
    return NOTHING if place is None else f"{place[0]:z.0f}, {place[1]:z.0f}"


def chainage_text(chainage_m: float | None) -> str:
    """As km+m, such as 12+340.5."""
    if chainage_m is None:
        return NOTHING
    kilometres, millimetres = divmod(round(abs(chainage_m) * 1000), 1_000_000)
    metres = f"{millimetres / 1000:07.3f}".rstrip("0").rstrip(".")
    return f"{'-' if chainage_m <= -0.0005 else ''}{kilometres}+{metres}"


def value_text(value: object) -> str:
    """Of a profile's parameter."""
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def range_text(*ends: str) -> str:
    return say("report:range", start=ends[0], end=ends[-1]) if ends[0] != ends[-1] else ends[0]


def shown_status(result: SectionResult | ZoneResult) -> str:
    """The status, which says so when it is tight only because the register accepts an encroachment."""
    zones = (
        [each for each in result.results if each.required] if isinstance(result, SectionResult) else [result]
    )
    return ACCEPTED if result.status == "tight" and any(each.is_accepted for each in zones) else result.status


def status_text(status: str) -> str:
    return say("report:status.accepted" if status == ACCEPTED else f"report:status.{status}")


def sides_text(sides: Iterable[str]) -> str:
    return ", ".join(say(f"report:side.{side}") for side in dict.fromkeys(sides))


def frame_text(frame: str) -> str:
    return say(f"report:frame.{frame}")


def grade_text(grade: str) -> str:
    return say(f"report:grade.{grade}")


def cant_text(cant_mm: float, low_rail: str | None) -> str:
    key = "report:cant-low-rail" if low_rail else "report:cant"
    return say(key, cant_mm=cant_mm, side=low_rail and sides_text([low_rail]))


def track_text(data: TrackData) -> str:
    radius, inner = data.radius_m, None
    parts = [say("report:track-straight")]
    if radius is not None:
        inner = "right" if radius > 0 else "left"
        parts = [say("report:track-curve", radius_m=abs(radius), side=sides_text([inner]))]
    optional = {
        "report:track-cant": cant_text(data.cant_mm, None if data.low_rail == inner else data.low_rail),
        "report:track-speed": data.speed_kmh,
        "report:track-deficiency": data.cant_deficiency_mm or None,
        "report:track-vertical-radius": data.vertical_radius_m,
        "report:track-gauge": data.track_gauge_mm,
    }
    return ", ".join(parts + [say(key, value=value) for key, value in optional.items() if value is not None])


def on_track(track: str, label: str, several: bool) -> str:
    return say("report:on-track", track=track, label=label) if several else label


def report_title(results: Results) -> str:
    return " · ".join(filter(None, (results.project.name, results.project.structure))) or say("report:title")


def zone_label(section: SectionResult, profile: str, zone: str) -> str:
    return f"{profile} {zone}" if len({view.profile for view in section.tracks}) > 1 else zone


def section_title(section: SectionResult) -> str:
    """The name and the chainage; the chainage alone where the name is only another way to write it."""
    if section.chainage_m is None:
        return section.name
    chainage = say("report:km", chainage=chainage_text(section.chainage_m))
    if _A_CHAINAGE.fullmatch(section.name) and _digits(section.name) == _digits(chainage):
        return chainage
    return f"{section.name} · {chainage}"


def _digits(text: str) -> str:
    return re.sub(r"\D", "", text).strip("0")


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
