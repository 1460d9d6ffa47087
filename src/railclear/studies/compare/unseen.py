"""An encroachment that a new run does not show is mended only if that run would have seen it."""

from typing import NamedTuple

import numpy as np

from railclear.geometry.segments import are_points
from railclear.messages import Message
from railclear.model.gauge import EYE_MM
from railclear.model.results import Encroachment, SectionResult, TrackView, ZoneResult
from railclear.model.verdict import doubts_for_study

_SEEN_WITHIN_MM = 75.0


class Zone(NamedTuple):
    """One zone of one section, as a run found it."""

    section: SectionResult
    result: ZoneResult

    @property
    def view(self) -> TrackView:
        return self.section.view_of(self.result)

    @property
    def is_doubted(self) -> bool:
        return bool(doubts_for_study(self.section, 0.0, self.result.track, self.result.profile))


def why_unseen(was: Encroachment, before: Zone, after: Zone, dropped: set[str]) -> Message | None:
    """Why the new run may not show an old encroachment, although it is still there."""
    old, new = before.section, after.section
    dropped = dropped | ({each.layer for each in new.left_out} - {each.layer for each in old.left_out})
    kinds = {layer.name: layer.kind for layer in old.survey}
    if after.is_doubted:
        return Message("compare:new-incomplete")
    if layers := sorted(dropped & set(was.layers)):
        return Message("compare:layer-left-out", layer=layers[0])
    if after.result.excused > before.result.excused or any(
        layer.name in was.layers and kinds.get(layer.name, layer.kind) != layer.kind for layer in new.survey
    ):
        return Message("compare:other-kind")
    if set(after.view.open) - set(before.view.open) and not new.survey:
        return Message("compare:side-open")
    if new.survey and was.side != "bottom" and not _is_surveyed(was, after):
        return Message("compare:not-surveyed")
    return None


def _is_surveyed(was: Encroachment, after: Zone) -> bool:
    """Whether the line of sight through the old place meets the new survey. A small gap passes the check."""
    points = [np.stack([each.points_mm] * 2, axis=1) for each in after.section.survey]
    lines = [each.segments_mm for each in after.section.survey]
    rays = after.view.from_sheet(np.concatenate(points + lines)) - EYE_MM
    ahead = np.subtract(was.at_mm, EYE_MM)
    ahead /= max(float(np.hypot(*ahead)), 1e-9)
    along, aside = rays @ ahead, rays @ (ahead[1], -ahead[0])
    with np.errstate(divide="ignore", invalid="ignore"):
        met_at = along[:, 0] + (along[:, 1] - along[:, 0]) * aside[:, 0] / (aside[:, 0] - aside[:, 1])
    crossing = (aside[:, 0] * aside[:, 1] <= 0) & (met_at > 0)
    beside = are_points(rays) & (np.abs(aside[:, 0]) <= _SEEN_WITHIN_MM) & (along[:, 0] > 0)
    return bool((crossing | beside).any())
