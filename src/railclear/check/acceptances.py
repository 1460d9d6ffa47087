"""Which encroachments the register accepts."""

from collections.abc import Sequence
from dataclasses import dataclass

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


def accept(
    result: ZoneResult, here: Scope, chainage_m: float | None, register: Sequence[Entry], notices: Notices
) -> None:
    """Mark the accepted encroachments. An entry covers one of them, so a new one beside it still alarms."""
    if not result.encroachments:
        return
    unused = sorted(
        (entry for entry in register if entry.holds_at(chainage_m)), key=lambda entry: entry.depth_mm
    )
    for found in result.encroachments:
        matching = [entry for entry in unused if entry.describes(result, found)]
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
