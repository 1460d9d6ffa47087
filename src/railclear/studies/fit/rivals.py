"""A section's rival readings under a schedule. Each has its own track, which moves at its own chainage."""

from dataclasses import dataclass, replace

import numpy as np

from railclear.check.setup import Track
from railclear.model.section import Rival
from railclear.studies.fit.moving import Movable
from railclear.studies.fit.schedule import Schedule
from railclear.studies.study import Study, placed_by_id


@dataclass(frozen=True, eq=False)
class MovableRival:
    rival: Rival
    movable: Movable | None
    """None where the check after a move could not be trusted."""
    is_elsewhere: bool
    """Whether it may lie at another place on the line than the section's own reading."""

    def moved(self, schedule: Schedule, located: bool) -> Rival:
        """One that cannot be moved has no track afterwards, and so keeps its section from passing."""
        if self.movable is None or (located and self.movable.placed.distance_m is None):
            return replace(self.rival, changes={**self.rival.changes, "placements": ()})
        section = self.movable.moved(schedule.at(np.array([self.movable.distance_m * located]))[0].round(1))
        moved = {"survey": section.survey, "placements": section.placements}
        return replace(self.rival, changes={**self.rival.changes, **moved})


def rivals_of(study: Study, track: Track, own: Movable) -> list[MovableRival]:
    found = []
    for rival in own.placed.section.rivals:
        read, result = study.check_rival(own.placed.section, rival)
        placed = placed_by_id([read], study.setup.with_parameters(rival.parameters)).get(read.id)
        movable = None if placed is None else Movable.of(placed, result, track.name)
        is_elsewhere = movable is None or movable.distance_m != own.distance_m
        found.append(
            MovableRival(
                rival, movable if movable and _can_follow(movable, own, track) else None, is_elsewhere
            )
        )
    return found


def _can_follow(rival: Movable, own: Movable, track: Track) -> bool:
    """The moved line takes its cant from the best reading's rails, and a wire window would hide what enters it."""
    has_own_cant = (
        np.isnan(track.line.state.tilt_mm).any() and rival.view.cant_angle_rad != own.view.cant_angle_rad
    )
    return not has_own_cant and rival.placed.criteria.wire_window_mm is None
