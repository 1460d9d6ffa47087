"""Phrases that the chapters of the remedies share."""

from collections.abc import Sequence

from railclear.model.results import Place

_MOST_NAMED = 6


def wanted_text(margin_mm: float) -> str:
    return f"a margin of {margin_mm:g} mm or more"


def names_text(names: Sequence[str]) -> str:
    return ", ".join(names[:_MOST_NAMED]) + f" and {len(names) - _MOST_NAMED} more" * (
        len(names) > _MOST_NAMED
    )


def incomplete_text(ids: Sequence[str]) -> list[str]:
    return [
        f"Incomplete, so nothing is promised for them: {names_text(ids)}. 'railclear check' says why."
    ] * bool(ids)


def known_points(points: Sequence[tuple[float | None, float | None]]) -> list[Place]:
    return [(x, y) for x, y in points if x is not None and y is not None]
