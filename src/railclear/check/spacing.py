"""The spacing of neighbouring tracks, against the least that their rulebook or the user asks for."""

from collections.abc import Iterator
from functools import lru_cache
from importlib import import_module
from itertools import pairwise, product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from railclear.errors import InputError
from railclear.gauge.profile import Profile
from railclear.gauge.rulebook import HOME
from railclear.geometry.boundary import TOUCHING_MM, boundary_of
from railclear.geometry.frames import to_track
from railclear.messages import say
from railclear.model.gauge import EYE_MM, SideName
from railclear.model.notices import Doubt, Notices, Scope
from railclear.model.results import SectionResult, Spacing, TrackView
from railclear.model.settings.criteria import Criteria
from railclear.track.sites import Sites

if TYPE_CHECKING:
    from railclear.gauge.design.beside import LeastSpacing, SpacingAt

_ABREAST_MM = 1000.0
"""The rules are for tracks on one formation, and say nothing of one that lies higher than this."""


class OnTrack(NamedTuple):
    """A gauge on the section's sheet, and the one of `sites`, for which it was built."""

    view: TrackView
    profile: Profile
    sites: Sites
    site: int
    is_opposed: bool = False
    """Whether its chainage runs against the sheet's direction of view."""


def neighbours(tracks: list[OnTrack]) -> Iterator[tuple[OnTrack, OnTrack]]:
    """Left and right, with each profile of one against each of the other."""
    by_track: dict[str, list[OnTrack]] = {}
    for each in sorted(tracks, key=lambda each: each.view.origin_mm[0]):
        by_track.setdefault(each.view.track, []).append(each)
    for lefts, rights in pairwise(by_track.values()):
        yield from product(lefts, rights)


def add_spacing(
    result: SectionResult, left: OnTrack, right: OnTrack, criteria: Criteria, notices: Notices
) -> None:
    """The two have the same `site`. Where no rule applies, only gauges that keep apart are a pass."""
    one, other, here = left.view, right.view, Scope(result.id)
    apart = np.subtract(other.origin_mm, one.origin_mm)
    spacing = Spacing(
        tracks=(one.track, other.track),
        profiles=(one.profile, other.profile),
        centres_mm=float(np.hypot(*apart)),
        between_gauges_mm=_between(one, other),
    )
    result.spacings.append(spacing)
    level_mm, rise_mm = to_track(apart, one.sheet_angle_rad - one.cant_angle_rad).tolist()
    least = _least(left, right, rise_mm, notices) if abs(rise_mm) <= _ABREAST_MM else None
    if (stated_mm := criteria.least_spacing_mm) is not None:
        spacing.measured_mm, spacing.least_mm = level_mm, stated_mm
        spacing.clause = say("check:spacing-stated")
        if least is not None and stated_mm < least.least_mm:
            notices.warn("spacing-below-rule", here, least_mm=least.least_mm, clause=least.clause)
    elif least is not None:
        flatter = min(one, other, key=lambda view: abs(view.cant_angle_rad))
        along_mm = float(to_track(apart, flatter.sheet_angle_rad)[0])
        spacing.measured_mm = level_mm if least.is_level else along_mm
        spacing.least_mm, spacing.clause = least.least_mm, least.clause
        uncertainty_mm = criteria.uncertainty_mm - TOUCHING_MM
        if (
            least.least_mm + uncertainty_mm <= spacing.measured_mm
            and level_mm < least.fastest_mm + uncertainty_mm
        ):
            figures = {"tracks": spacing.tracks, "most_mm": least.fastest_mm}
            result.doubts.append(Doubt.of("rules", "speed-missing.spacing", here, **figures))
    else:
        if spacing.between_gauges_mm < 0:
            overlap_mm = round(-spacing.between_gauges_mm, 1)
            notices.warn("gauges-overlap", here, tracks=spacing.tracks, overlap_mm=overlap_mm)
        if spacing.between_gauges_mm < criteria.uncertainty_mm:
            result.doubts.append(Doubt.of("rules", "spacing-not-judged", here, tracks=spacing.tracks))
        return
    margin_mm = spacing.measured_mm - spacing.least_mm - criteria.uncertainty_mm
    spacing.margin_mm = 0.0 if abs(margin_mm) < TOUCHING_MM else margin_mm


def _least(left: OnTrack, right: OnTrack, rise_mm: float, notices: Notices) -> "LeastSpacing | None":
    sides = ("left" if left.is_opposed else "right", "right" if right.is_opposed else "left")
    rule, own = _rule((left.profile, left.sites, sides[0]), (right.profile, right.sites, sides[1]))
    notices.extend(own)
    return rule(left.site, rise_mm) if rule else None


@lru_cache(maxsize=16)
def _rule(*pair: tuple[Profile, Sites, SideName]) -> tuple["SpacingAt | None", Notices]:
    """Worked once for a batch of sites. No rulebook has one for mixed gauge, or for a track of another."""
    from railclear.gauge.design.beside import Beside

    (one, other), notices = (Beside(*each) for each in pair), Notices()
    rulebook = one.profile.rulebook
    if one.profile.partner or other.profile.partner or other.profile.rulebook != rulebook:
        return None, notices
    design = rulebook.design and import_module(f"{HOME}.{rulebook.package}.design")
    try:
        rule = getattr(design, "least_spacing", None)
        return rule(one, other, notices) if rule else None, notices
    except InputError:
        return None, Notices()


def _between(left: TrackView, right: TrackView) -> float:
    one, other = (shapely.transform(view.zones_mm["limit"], view.to_sheet) for view in (left, right))
    # Outlines that coincide have no depth in each other, so the other's middle counts too.
    middle = np.tile(right.to_sheet(np.array(EYE_MM)), (1, 2, 1))
    return boundary_of(one).least_margin(np.concatenate([boundary_of(other).edges, middle])).margin_mm
