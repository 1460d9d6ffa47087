"""How every report words its numbers."""

import math

from railclear.model.results import SectionResult, TrackData, ZoneResult


def margin_text(margin_mm: float | None) -> str:
    """To 0.1 mm. An encroachment never shows as 0."""
    if margin_mm is None or not math.isfinite(margin_mm):
        return "–"
    return f"{min(margin_mm, -0.1) if margin_mm < 0 else abs(margin_mm):.1f}"


def chainage_text(chainage_m: float | None) -> str:
    """As km+m, such as 12+340.5."""
    if chainage_m is None:
        return "–"
    kilometres, millimetres = divmod(round(abs(chainage_m) * 1000), 1_000_000)
    metres = f"{millimetres / 1000:07.3f}".rstrip("0").rstrip(".")
    return f"{'-' if chainage_m <= -0.0005 else ''}{kilometres}+{metres}"


def status_text(result: SectionResult | ZoneResult) -> str:
    """The status, which says so when it is tight only because the register accepts an encroachment."""
    results = (
        [each for each in result.results if each.required] if isinstance(result, SectionResult) else [result]
    )
    accepted = result.status == "tight" and any(each.is_accepted for each in results)
    return "tight (accepted)" if accepted else result.status


def track_text(data: TrackData) -> str:
    radius = data.radius_m
    parts = ["straight" if radius is None else f"R {abs(radius):.0f} m {'right' if radius > 0 else 'left'}"]
    low_rail = "" if radius and data.low_rail == ("right" if radius > 0 else "left") else data.low_rail
    parts.append(f"cant {data.cant_mm:.0f} mm" + (f" ({low_rail} rail low)" if low_rail else ""))
    optional = (
        ("{:.0f} km/h", data.speed_kmh),
        ("deficiency {:.0f} mm", data.cant_deficiency_mm or None),
        ("vertical R {:.0f} m", data.vertical_radius_m),
        ("track gauge {:.0f} mm", data.track_gauge_mm),
    )
    return ", ".join([*parts, *(text.format(value) for text, value in optional if value is not None)])
