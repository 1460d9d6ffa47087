"""Checks many sections, each under every reading of its input."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from railclear.check.evidence import rivals_on_cant
from railclear.check.placing import Refused, place_sections, report_refusals
from railclear.check.section import check_section, unchecked
from railclear.check.setup import Setup
from railclear.check.stated import rivals_on_parameters
from railclear.errors import SettingError
from railclear.model.notices import Notice, Notices, Scope
from railclear.model.results import RivalResult, SectionResult
from railclear.model.section import Rival, Section
from railclear.model.verdict import judge, overall
from railclear.progress import Progress, silent


def check_sections(
    sections: Sequence[Section], setup: Setup, notices: Notices, progress: Progress = silent
) -> list[SectionResult]:
    """A result for each, along the line. One that cannot be checked is incomplete, and gives an error."""
    rivals = {section: list(section.rivals) for section in sections}
    results = _check(sections, setup, notices, progress, rivals)
    # Rivals with the same parameters are checked together, so that their gauges are built in batches.
    batches: dict[frozenset[tuple[str, object]], dict[Section, tuple[Section, Rival]]] = {}
    for section in sections:
        for rival in rivals[section] if results[section].results else ():
            batch = batches.setdefault(frozenset(rival.parameters.items()), {})
            batch[rival.read(section)] = (section, rival)
    for parameters, batch in batches.items():
        for read, other in _check_otherwise(list(batch), setup, dict(parameters), progress).items():
            section, rival = batch[read]
            results[section].rivals += rival_results(rival, results[section], other)
    for result in results.values():
        if result.rivals:
            judge(result, setup.base.criteria.thresholds)
    return along_the_line([results[section] for section in sections])


def along_the_line(results: Sequence[SectionResult]) -> list[SectionResult]:
    return sorted(results, key=lambda result: np.inf if result.distance_m is None else result.distance_m)


def rival_results(rival: Rival, best: SectionResult, other: SectionResult) -> list[RivalResult]:
    """How each gauge of the best-supported reading fares under a rival, whose result is `other`."""
    found = []
    for view in best.tracks:
        if rival.gauge not in (None, (view.track, view.profile)):
            continue
        on_track = [each for each in other.results if each.required and each.track == view.track]
        # At another chainage, a range may give the track other profiles.
        zones = [each for each in on_track if each.profile == view.profile]
        known = {each.profile for each in best.tracks if each.track == view.track}
        zones += [each for each in on_track if each.profile not in known]
        beside = [each.status for each in other.spacings if each.status and view.track in each.tracks]
        found.append(
            RivalResult(
                notice=Notice(rival.text, Scope(best.id)),
                about=rival.about,
                track=view.track,
                profile=view.profile,
                status=overall([overall(each.status for each in zones), *beside]),
                margin_mm=min((each.least_mm for each in zones if each.least_mm is not None), default=None),
            )
        )
    return found


def _check_otherwise(
    sections: list[Section], setup: Setup, parameters: dict[str, object], progress: Progress
) -> dict[Section, SectionResult]:
    """A reading whose parameters the rules do not take is not checked, and so does not pass."""
    try:
        return _check(
            sections, replace(setup.with_parameters(parameters), with_working=False), Notices(), progress
        )
    except SettingError:
        return {each: unchecked(each, setup.base.criteria) for each in sections}


def _check(
    sections: Sequence[Section],
    setup: Setup,
    notices: Notices,
    progress: Progress,
    rivals: dict[Section, list[Rival]] | None = None,
) -> dict[Section, SectionResult]:
    """Adds to `rivals` those that only show once a section is on the line."""
    results: dict[Section, SectionResult] = {}
    refused: list[Refused] = []
    for each in place_sections(sections, setup, notices):
        progress("Checking sections", len(results), len(sections))
        if isinstance(each, Refused):
            refused.append(each)
            results[each.section] = unchecked(each.section, setup.base.criteria, [each.doubt])
        else:
            entries = setup.entries.near(each.section.chainage_m)
            results[each.section] = check_section(each, entries, notices, None, setup.with_working)
            if rivals is not None:
                rivals[each.section] += [*rivals_on_cant(each), *rivals_on_parameters(each)]
    report_refusals(refused, notices)
    return results
