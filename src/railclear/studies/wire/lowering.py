"""The lowering with which each section, taken alone, passes."""

from collections.abc import Sequence

import numpy as np

from railclear.check.setup import Setup
from railclear.model.notices import Notices, Scope
from railclear.model.section import Section
from railclear.model.settings.studies import FitOptions, WireOptions
from railclear.model.verdict import passes, with_wanted_margin
from railclear.progress import silent
from railclear.studies.fit.sites import Site, sites_of, tell_of_inverts, warn_of_invert
from railclear.studies.study import Study, warn_of_rivals
from railclear.studies.wire.document import MOST_LOWERING_MM


def lowerings(
    study: Study, sections: Sequence[Section], setup: Setup, options: WireOptions, notices: Notices
) -> dict[str, float]:
    """By id, for those that have one. It is the least move of `fit`, borne out by a check of the lowered section."""
    if not sections:
        return {}
    notices.assume("wire-lowering")
    results = study.results.model_copy(update={"sections": list(study.check_again(sections, setup).values())})
    staged = Study(results, dict(study.sections) | {each.id: each for each in sections}, setup)
    limits = FitOptions(**dict(options), max_slew_mm=0, max_lift_mm=0, max_lower_mm=MOST_LOWERING_MM)
    sites: list[Site] = []
    for name in dict.fromkeys(each.only_track for each in sections):
        tracks = [each for each in setup.base.tracks if name in (None, each.name)]
        sites += sites_of(staged, tracks, limits, silent)
    tell_of_inverts(staged, sites, options, notices)
    found = {}
    for site in sites:
        if site.least is None and site.wants_lower:
            warn_of_invert(site, options, notices)
        if site.least is None or site.movable.before.doubts:
            continue
        move = np.array([0.0, site.least.lift_mm])
        lowered = site.moved(move, lambda _, move=move: move[np.newaxis], False)  # type: ignore[misc]
        after = study.check_again([lowered], setup)[site.id]
        warn_of_rivals(after, options.margin_mm, notices)
        for doubt in after.doubts:
            notices.warn("incomplete-after-move", Scope(site.id), reason=doubt.text)
        # Walls that end above the lowered track are told of, and do not take the figure away.
        if site.verdict(after, move)[0] != "encroaches" and (
            not after.rivals or passes(with_wanted_margin(after.rivals, options.margin_mm))
        ):
            found[site.id] = -site.least.lift_mm + 0.0
    return found
