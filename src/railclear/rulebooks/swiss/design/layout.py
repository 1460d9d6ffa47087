"""Which spaces between and beside parallel tracks need a walkway (6.5.4, 6.7.3)."""

from railclear.errors import SettingError
from railclear.gauge.design import Sheet, topic
from railclear.gauge.fields import required

_TRACKS, _SPACES = ("main", "siding"), ("walkway", "platform", "none", "work")
_SAFE = ("walkway", "platform")


@topic("6.5.4, 6.7.3")
def walkway_layout(
    sheet: Sheet,
    layout: str = required(
        "spaces and tracks in turn from the left, as in walkway,main,none,main,platform. A track is main or "
        "siding; a space is walkway, platform, none, or work where staff work with no walkway"
    ),
) -> None:
    """Whether a row of tracks has the walkways that it needs."""
    words = [word.strip().lower() for word in layout.split(",")]
    spaces, tracks = words[::2], words[1::2]
    if not tracks or len(spaces) == len(tracks) or set(tracks) - set(_TRACKS) or set(spaces) - set(_SPACES):
        raise SettingError.of("parameter-invalid.ch-layout", tracks=_TRACKS, spaces=_SPACES)
    is_safe = [space in _SAFE for space in spaces]
    reached = [is_safe[index] or is_safe[index + 1] for index in range(len(tracks))]
    for number, has_one in enumerate(reached, 1):
        sheet.finding(f"track {number} has a walkway", has_one, "6.5.4, 6.7.3")
    lacking = 0
    for index in range(1, len(tracks)):
        is_needed = spaces[index] == "work" or tracks[index - 1] == tracks[index] == "siding"
        sheet.finding(f"walkway needed between tracks {index} and {index + 1}", is_needed, "6.5.4")
        lacking += is_needed and not is_safe[index]
    lacking += (spaces[0], spaces[-1]).count("work")
    sheet.compare("tracks with no walkway", reached.count(False), "greatest", 0, "")
    sheet.compare("spaces that lack their walkway", lacking, "greatest", 0, "")
    if not all(reached):
        sheet.notices.warn("approval-needed.ch-unreached")
