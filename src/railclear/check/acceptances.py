"""Which encroachments the register accepts."""

from collections.abc import Sequence
from dataclasses import dataclass

import shapely

from railclear.messages import Message
from railclear.model.notices import Notices, Scope
from railclear.model.results import Acceptance, Encroachment, ZoneResult

CHAINAGE_TOLERANCE_M = 0.05
_PRINTED_PRECISION_MM = 0.05


@dataclass(frozen=True)
class Entry:
    """An empty text matches everything."""

    place: Message | str
    from_m: float
    to_m: float
    object: str
    approval: str
    depth_mm: float
    side: str = ""
    zone: str = ""
    track: str = ""
    layer: str = ""

    def holds_at(self, chainage_m: float | None) -> bool:
        reach = CHAINAGE_TOLERANCE_M
        return chainage_m is not None and self.from_m - reach <= chainage_m <= self.to_m + reach

    def describes(self, result: ZoneResult, found: Encroachment) -> bool:
        return (
            self.zone in ("", result.zone)
            and self.track in ("", result.track)
            and self.side in ("", found.side)
            and all(self.layer.casefold() in ("", layer.casefold()) for layer in found.layers)
        )


class EntryIndex:
    """Finds entries by chainage, so that a network's register costs a section no more than a short one."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self._entries = entries
        starts, ends = [each.from_m for each in entries], [each.to_m for each in entries]
        self._tree = shapely.STRtree(shapely.box(starts, 0, ends, 1))

    def near(self, *chainages_m: float | None) -> list[Entry]:
        """All that may hold between the least and the greatest of these, in the register's order."""
        known = [each for each in chainages_m if each is not None]
        if not (known and self._entries):
            return []
        reach = 2 * CHAINAGE_TOLERANCE_M
        found = self._tree.query(shapely.box(min(known) - reach, 0, max(known) + reach, 1))
        return [self._entries[number] for number in sorted(found)]


def accept(
    result: ZoneResult,
    here: Scope,
    chainage_m: float | None,
    register: Sequence[Entry],
    notices: Notices,
    is_absolute: bool = False,
) -> None:
    """Mark the accepted encroachments. An entry covers one of them, so a new one beside it still alarms."""
    if not result.encroachments:
        return
    unused = sorted(
        (entry for entry in register if entry.holds_at(chainage_m)), key=lambda entry: entry.depth_mm
    )
    for found in result.encroachments:
        matching = [entry for entry in unused if entry.describes(result, found)]
        if is_absolute and matching and not any(entry.zone for entry in matching):
            notices.warn("accepted-not-for-limit", here, object=matching[0].object, zone=result.zone)
        matching = [entry for entry in matching if entry.zone or not is_absolute]
        covering = [entry for entry in matching if found.depth_mm <= entry.depth_mm + _PRINTED_PRECISION_MM]
        if not matching:
            continue
        entry = covering[0] if covering else matching[-1]
        unused.remove(entry)
        if covering:
            found.accepted = Acceptance(object=entry.object, approval=entry.approval, depth_mm=entry.depth_mm)
        else:
            notices.warn(
                "accepted-got-worse",
                here,
                object=entry.object,
                accepted_mm=entry.depth_mm,
                approval=entry.approval,
                zone=result.zone,
                depth_mm=round(found.depth_mm, 1),
            )
