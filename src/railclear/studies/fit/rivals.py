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


def movable_rival(study: Study, track: Track, own: Movable, rival: Rival) -> MovableRival:
    read, result = study.check_rival(own.placed.section, rival)
    placed = placed_by_id([read], study.setup.with_parameters(rival.parameters)).get(read.id)
    if placed is None:
        return MovableRival(rival, None, True)
    other = Movable.of(placed, result, track.name)
    is_elsewhere = (placed.distance_m, other.distance_m) != (own.placed.distance_m, own.distance_m)
    # The moved line takes its cant from the best reading's rails, and a wire window would hide what enters it.
    is_tilted = (
        other.view.cant_angle_rad != own.view.cant_angle_rad and np.isnan(track.line.state.tilt_mm).any()
    )
    return MovableRival(rival, None if is_tilted or placed.criteria.wire_window_mm else other, is_elsewhere)
