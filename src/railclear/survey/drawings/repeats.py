"""Signs that sections without track marks lie side by side, so that one origin cannot serve them all."""

import numpy as np

from railclear.geometry.arrays import Floats
from railclear.survey.drawings.boxes import bounds_of, members_by, parted, touching
from railclear.survey.drawings.marks import sure
from railclear.survey.drawings.sheet import LEAST_SECTION_MM, Cutout

HIGHEST_GROUND_MM = 1500.0
"""Above the running plane. It takes in platforms."""
_GAP_MM = 1000.0
_LEAST_PART_MM = 500.0
_LIKE_SIZE, _SAME_SIZE = 1.5, 0.05
_BY_THE_TRACK_MM, _FAR_FROM_IT_MM = 5000.0, 10_000.0
_LEAST_PITCH_MM = (5000.0, 2500.0)
_IN_LINE_MM = (500.0, 1500.0)
_NEIGHBOURS_MM = ((-7000.0, 7000.0), (-2000.0, 10_000.0))
"""Each pair holds the value for a row and for a column."""


def _distances(low: Floats, high: Floats) -> Floats:
    """From the origin to each box."""
    return np.linalg.norm(np.maximum(np.maximum(low, -high), 0), axis=1)


def lie_side_by_side(cutouts: list[Cutout], origin: tuple[float, float] | None) -> bool:
    """Whether sections that each have a layer or a block are spread over the sheet, away from their origin."""
    placed = [(cutout, cutout.base_mm) for cutout in cutouts if cutout.base_mm is not None]
    if len(placed) < 2:
        return False
    sheet = cutouts[0].sheet
    boxes = np.array([np.array(cutout.box()) - base for cutout, base in placed])
    low, high = (boxes - sheet.view.scales * (origin or (0.0, 0.0))).swapaxes(0, 1)
    if 2 * len(touching(low, high, _LEAST_PART_MM / 5)) <= len(placed):
        return False
    off = _distances(low, high)
    return bool(off.max() > _FAR_FROM_IT_MM) or any(
        sheet.is_hollow(placed[n][0].members) for n in np.flatnonzero(off > _GAP_MM)
    )


def repeats_itself(cutout: Cutout, centre: Floats) -> bool:
    """Whether what stands by the track, or something like a section, is drawn again along a row or a column."""
    strokes = cutout.sheet.strokes
    low, high = strokes.low[cutout.members, :2] - centre, strokes.high[cutout.members, :2] - centre
    if len(low) < 2:
        return False
    if _has_a_part_elsewhere(low, high, LEAST_SECTION_MM if sure(cutout.marks) else _LEAST_PART_MM):
        return True
    width = high[:, 0].max() - low[:, 0].min()
    is_ground = (high[:, 1] < HIGHEST_GROUND_MM) & (high[:, 0] - low[:, 0] > 0.6 * width)
    for axis, own in ((0, ~is_ground), (1, np.ones_like(is_ground))):
        parts = members_by(parted(low[own, axis], high[own, axis], _GAP_MM)) if own.any() else []
        if len(parts) > 1 and _has_a_copy(*bounds_of(low[own], high[own], parts), axis):
            return True
    return False


def _has_a_part_elsewhere(low: Floats, high: Floats, least_mm: float) -> bool:
    """Of a low section, whether a part of that size stands clear of the rest where no neighbour of the track would."""
    if (high - low)[:, 1].max() >= LEAST_SECTION_MM:
        return False
    for axis, (least, most) in enumerate(_NEIGHBOURS_MM):
        corner, other = bounds_of(low, high, members_by(parted(low[:, axis], high[:, axis], _GAP_MM)))
        is_part = (other - corner).max(axis=1) >= least_mm
        middle = (corner + other)[:, axis] / 2
        is_elsewhere = (middle < least) | (middle > most)
        is_elsewhere &= _distances(corner, other) > _GAP_MM
        if (is_part & is_elsewhere).any() and not is_elsewhere.all():
            return True
    return False


def _has_a_copy(low: Floats, high: Floats, axis: int) -> bool:
    size, off = np.maximum(high - low, _LEAST_PART_MM), _distances(low, high)
    for n in np.flatnonzero((off < _BY_THE_TRACK_MM) & (size.max(axis=1) > _LEAST_PART_MM)):
        shift = np.abs(low - low[n])
        is_copy = (size < _LIKE_SIZE * size[n]).all(axis=1) & (size[n] < _LIKE_SIZE * size).all(axis=1)
        is_copy &= (shift[:, axis] > _LEAST_PITCH_MM[axis]) & (shift[:, 1 - axis] < _IN_LINE_MM[axis])
        # Its like across the track is the other platform or abutment, and one just over it a deck or a canopy.
        if axis == 0:
            is_opposite = ((low[:, 0] > 0) & (high[n, 0] < 0)) | ((high[:, 0] < 0) & (low[n, 0] > 0))
        else:
            is_copy &= low[n, 1] < _LEAST_PART_MM
            is_opposite = (low[:, 1] > low[n, 1]) & (low[:, 1] < _FAR_FROM_IT_MM)
            # But no deck has just the size of a platform and its bed.
            is_opposite &= (size[n, 1] <= _LEAST_PART_MM) | (np.abs(size / size[n] - 1) > _SAME_SIZE).any(
                axis=1
            )
        if is_copy.sum() > 1 or (is_copy & ~is_opposite).any():
            return True
    return False
