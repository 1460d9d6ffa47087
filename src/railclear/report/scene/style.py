"""The colours, pens and status signs that all reports share."""

from typing import NamedTuple

from railclear.report.content.wording import ACCEPTED, status_text

INK = "#1c2530"
MUTED = "#5d6875"
RULE = "#c3cad2"
FAINT = "#e9edf1"
WHITE = "#ffffff"
RED = "#c81e1e"
AMBER = "#a85d00"
VIOLET = "#6d3fb0"
GREEN = "#1b7340"
BLUE = "#1560a8"


class Pen(NamedTuple):
    """Widths and dashes are in points. A pen without colour only fills."""

    colour: str | None = INK
    width: float = 0.5
    dash: tuple[float, ...] = ()
    fill: str | None = None


class Look(NamedTuple):
    sign: str
    """So that status is never shown by colour alone."""
    colour: str
    tint: str


LOOKS = {
    "encroaches": Look("✖", RED, "#fde8e8"),
    "incomplete": Look("?", VIOLET, "#efe9f9"),
    ACCEPTED: Look("◆", AMBER, "#fdf1dc"),
    "tight": Look("▲", AMBER, "#fdf1dc"),
    "clear": Look("✔", GREEN, "#e4f4ea"),
}
"""By the status as it is shown, worst first."""

SERIES_PENS = (
    Pen(BLUE, 0.9),
    Pen("#0b8577", 0.8, (5, 2.5)),
    Pen("#8a4fb5", 0.8, (1.2, 2)),
    Pen("#8a7417", 0.8, (7, 2.5, 1, 2.5)),
    Pen("#3f9ad6", 0.8, (2.5, 2.5)),
    Pen("#b5558c", 0.8, (10, 3)),
    Pen("#5c8a1f", 0.8, (5, 2, 1, 2, 1, 2)),
)
"""For zones and chart lines, which also differ in black and white."""


def signed_status(status: str) -> str:
    return f"{LOOKS[status].sign} {status_text(status)}"


def series_pen(index: int) -> Pen:
    return SERIES_PENS[index % len(SERIES_PENS)]
