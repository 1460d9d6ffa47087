"""What a check of clouds refuses, assumes and warns of."""

from collections.abc import Sequence

import numpy as np

from railclear.check.cloud import corridor as c
from railclear.check.cloud.course import LAYERS, Course
from railclear.check.cloud.slices import Slice
from railclear.check.cloud.tiles import Tile
from railclear.check.pieces import RAIL_REACH_MM
from railclear.check.setup import Setup
from railclear.errors import InputError
from railclear.model.notices import Notices
from railclear.model.results import PointAccount, SectionResult
from railclear.survey.layers import matches
from railclear.survey.options import SurveyOptions

_FOR_CLOUDS = ("units", "layers", "ignore_layers")
_FLAGS = {"frame": "--survey-frame", "chainage_m": "--chainage"}
_RAIL_HEAD_MM = 30.0
_SURVEY_FOOT_EXCESS = 2e-6


def refuse_what_does_not_apply(survey: SurveyOptions, setup: Setup) -> None:
    for key, field in SurveyOptions.model_fields.items():
        if key not in _FOR_CLOUDS and getattr(survey, key) != field.default:
            raise InputError(
                f"{_FLAGS.get(key, '--' + key.replace('_', '-'))} does not apply to point clouds, which the "
                "alignment places. Leave it out, or check drawn sections in a run of their own.",
                "option-not-for-clouds",
            )
    if len(setup.base.tracks) > 1:
        raise InputError(
            "A point cloud is checked for one track at a time. Make a job for each track, with its alignment.",
            "cloud-several-tracks",
        )
    if len({profile.cant_base_mm for profile in setup.profiles}) > 1:
        raise InputError(
            "These profiles are for different track gauges. Check the cloud for each in a run of its own.",
            "cloud-several-tracks",
        )


def nothing_checked(course: Course, tiles: Sequence[Tile], account: PointAccount) -> InputError:
    tile = next((tile for tile in tiles if tile.example), None)
    if tile is None or tile.example is None:
        return InputError(f"{tiles[0].path} holds no points. Export it again.", "cloud-empty")
    if not account.far_from_track and not account.beyond_ends:
        classes = ", ".join(LAYERS[n] for n in np.flatnonzero(sum(each.classes for each in tiles)))
        return InputError(
            f"Every point is filtered out. The classes are {classes}: check --layers and --ignore-layers.",
            "cloud-empty",
        )
    axis = course.corridor.pieces[[c.EAST, c.NORTH, c.HEIGHT]].T
    apart = np.linalg.norm(axis - tile.example, axis=1)
    swapped = np.linalg.norm(axis[:, [1, 0, 2]] - tile.example, axis=1).min() < apart.min() / 10
    point, nearest = (
        ", ".join(f"{value:.1f}" for value in each) for each in (tile.example, axis[apart.argmin()])
    )
    hint = (
        "East and north seem swapped." if swapped else "Check the coordinate system, the heights and --units."
    )
    return InputError(
        f"The cloud misses the alignment: {tile.path} starts at ({point}) m, and the nearest place on "
        f"{course.line.source} is ({nearest}). {hint}",
        "cloud-misses-alignment",
    )


def remark_on_points(
    course: Course, tiles: Sequence[Tile], account: PointAccount, survey: SurveyOptions, notices: Notices
) -> None:
    corridor = course.corridor
    notices.assume(
        "cloud-reach",
        f"Points over {corridor.reach_mm / 1000:g} m from the middle of the gauge are far from the track, and "
        f"count neither for margins nor for coverage: {account.far_from_track} of {account.total}. --reach sets it.",
    )
    if account.beyond_ends:
        first, last = course.line.chainage_at([corridor.start_m, corridor.end_m])
        notices.warn(
            "cloud-beyond-ends",
            f"{account.beyond_ends} points lie beyond the ends of the alignment, and are not checked. "
            f"{course.line.source} places the track from {first:.3f} to {last:.3f} m.",
        )
    if missing := [tile.path.name for tile in tiles if not tile.fates[c.CHECKED] and not tile.failure]:
        more = f" and {len(missing) - 3} more" if missing[3:] else ""
        notices.warn("tile-unused", f"No point is checked of {', '.join(missing[:3])}{more}.")
    if survey.units in ("ft", "in"):
        shift_mm = 1000 * _SURVEY_FOOT_EXCESS * np.hypot(*corridor.pieces[:2, 0])
        notices.warn(
            "foot-assumed",
            f"The cloud is read in international units. If they are US survey units, it lies {shift_mm:.0f} mm "
            "off: convert it to metres.",
        )
    _remark_on_classes(course, tiles, survey, notices)


def _remark_on_classes(
    course: Course, tiles: Sequence[Tile], survey: SurveyOptions, notices: Notices
) -> None:
    counts = np.sum([tile.classes for tile in tiles], axis=0)
    present = np.flatnonzero(counts)
    if left_out := [f"{counts[n]} of class {n}" for n in present if not course.wanted[n]]:
        notices.assume("classes-filtered", f"Points left out as asked: {', '.join(left_out)}.")
    if invalid := sum(tile.invalid for tile in tiles):
        notices.assume("points-invalid", f"{invalid} records have no position, and are counted as filtered.")
    kinds = [
        course.setup.base.criteria.kinds,
        *(each.criteria.get("kinds", {}) for each in course.setup.ranges),
    ]
    patterns = [
        *survey.layers,
        *survey.ignore_layers,
        *(p for each in kinds for own in each.values() for p in own),
    ]
    for pattern in patterns:
        if not any(matches(LAYERS[n], [pattern]) for n in present):
            notices.warn(
                "class-missing",
                f"No class of the cloud matches '{pattern}'. Its classes are {', '.join(map(str, present))}.",
            )


def remark_on_results(
    tiles: Sequence[Tile], slices: Sequence[Slice], results: Sequence[SectionResult], notices: Notices
) -> None:
    coarsest = max(tiles, key=lambda tile: tile.resolution_mm * bool(tile.fates[c.CHECKED]))
    doubtful = [
        section
        for section in results
        if any(
            r.required and r.margin_mm is not None and abs(r.margin_mm) < coarsest.resolution_mm
            for r in section.results
        )
    ]
    if doubtful:
        notices.warn(
            "resolution-coarse",
            f"{coarsest.path.name} holds coordinates in steps of {coarsest.resolution_mm:g} mm, which is more than "
            f"the margin of {len(doubtful)} of the slices. Export it finer, or give --uncertainty.",
            doubtful[0].id,
        )
    sample = [
        each.findings
        for each in slices[:: len(slices) // 100 + 1]
        if each.findings and each.findings.stretch.sweeps
    ]
    with_rails = 0
    for each in sample:
        x = each.points.x_mm[np.abs(each.points.y_mm) < _RAIL_HEAD_MM]
        centres = each.stretch.sweeps[0].rail_centres_mm
        with_rails += all((np.abs(x - centre) < RAIL_REACH_MM).any() for centre in centres)
    if with_rails < len(sample) / 2:
        notices.warn(
            "rails-not-seen",
            "Most slices show no rail heads where the alignment puts them. If the scan holds this track's rails, "
            "the alignment does not fit it: check the coordinate system, the height datum and --heights.",
        )
