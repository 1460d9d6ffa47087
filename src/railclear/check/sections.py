"""Many sections: finds each one's place on the line, builds the gauges in batches, and checks them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from railclear.check.register import warn_of_unused
from railclear.check.section import Assignment, check_section, unchecked
from railclear.check.setup import Criteria, Regime, Setup, Track
from railclear.errors import InputError
from railclear.gauge.gauges import Gauges
from railclear.model.notices import Notices
from railclear.model.results import SectionResult
from railclear.model.section import Placement, Section
from railclear.progress import Progress, silent
from railclear.track.sites import Sites

_BATCH = 500


@dataclass(frozen=True, eq=False)
class Placed:
    """A section with the gauges of all its tracks and profiles."""

    section: Section
    distance_m: float | None
    assignments: list[Assignment]
    criteria: Criteria


@dataclass(frozen=True, eq=False)
class Refused:
    section: Section
    error: InputError


def check_sections(
    sections: Sequence[Section], setup: Setup, notices: Notices, progress: Progress = silent
) -> list[SectionResult]:
    """Results along the line. A section that cannot be checked gives an error notice and is incomplete."""
    results: dict[Section, SectionResult] = {}
    refused: list[Refused] = []
    for each in place_sections(sections, setup, notices):
        progress("Checking sections", len(results), len(sections))
        if isinstance(each, Refused):
            refused.append(each)
            distance = each.section.chainage_m if each.section.distance_m is None else each.section.distance_m
            results[each.section] = unchecked(each.section, distance, [str(each.error)], setup.base.criteria)
        else:
            results[each.section] = check_section(
                each.section,
                each.distance_m,
                each.assignments,
                each.criteria,
                setup.register,
                notices,
                with_working=setup.with_working,
            )
    report_refusals(refused, notices)
    ordered = [results[section] for section in sections]
    if sections:  # a run of clouds alone comes here too
        warn_of_unused(setup.register, ordered, notices)
    return along_the_line(ordered)


def along_the_line(results: Sequence[SectionResult]) -> list[SectionResult]:
    return sorted(results, key=lambda result: np.inf if result.distance_m is None else result.distance_m)


def place_sections(sections: Sequence[Section], setup: Setup, notices: Notices) -> Iterator[Placed | Refused]:
    """Each section once, in no particular order."""
    by_regime: dict[Regime, list[Section]] = {}
    for section in sections:
        try:
            by_regime.setdefault(setup.regime_at(section.chainage_m), []).append(section)
        except InputError as error:
            yield Refused(section, error)
    for regime, members in by_regime.items():
        for start in range(0, len(members), _BATCH):
            yield from _place_or_refuse(members[start : start + _BATCH], regime, notices)


def is_fatal(error: InputError) -> bool:
    """Whether a refusal by the rules is about the settings, and so holds for every place."""
    return error.code.startswith(("parameter-", "key-", "zone-"))


def _place_or_refuse(sections: list[Section], regime: Regime, notices: Notices) -> Iterator[Placed | Refused]:
    """Rules refuse a whole batch for one site outside their range, so a refused batch is halved."""
    own = Notices()
    try:
        placed = _place(sections, regime, own)
    except InputError as error:
        if is_fatal(error):
            raise
        if len(sections) == 1:
            yield Refused(sections[0], error)
        else:
            for half in (sections[: len(sections) // 2], sections[len(sections) // 2 :]):
                yield from _place_or_refuse(half, regime, notices)
    else:
        notices.extend(own)
        yield from placed


def _place(sections: list[Section], regime: Regime, notices: Notices) -> list[Placed]:
    first = regime.tracks[0]
    placed = [Placed(each, _distance_m(each, first, first), [], regime.criteria) for each in sections]
    zone_names: set[str] = set()
    for track in regime.tracks:
        placements = [_placement(each, track) for each in sections]
        distances = np.array([_distance_m(each, track, first) or 0.0 for each in sections])
        # Rails show the cant only on a sheet that is level.
        slopes = [
            np.nan if each.rail_angle_rad is None or section.frame != "level" else each.rail_angle_rad
            for section, each in zip(sections, placements, strict=True)
        ]
        for profile in track.profiles:
            measured = np.round(profile.cant_base_mm * np.sin(slopes), 3)
            gauges = Gauges(profile, Sites(track.line, distances, measured), notices)
            zone_names.update(zone.name for zone in gauges.plan.zones)
            for index, each in enumerate(placed):
                each.assignments.append(Assignment(placements[index], gauges, index))
    if unknown := set(regime.criteria.require or ()) - zone_names:
        raise InputError(
            f"The required zone '{min(unknown)}' does not exist. With these parameters the zones are: "
            f"{', '.join(sorted(zone_names))}.",
            "zone-unknown",
        )
    return placed


def _placement(section: Section, track: Track) -> Placement:
    for placement in section.placements:
        if placement.track == track.name:
            return placement
    raise InputError(
        f"track '{track.name}' was not found in it. Check how that track is placed.", "track-missing"
    )


def _distance_m(section: Section, track: Track, first: Track) -> float | None:
    if section.distance_m is not None and (track.line is first.line or track.line.is_constant):
        return section.distance_m
    if track.line.is_constant:
        return section.chainage_m
    if section.chainage_m is None:
        raise InputError(
            f"it has no chainage to look up in {track.line.source}. Give --chainage, or put the chainage in "
            "the drawing or the file name.",
            "chainage-missing",
        )
    return track.line.distance_of(section.chainage_m)


def report_refusals(refused: list[Refused], notices: Notices) -> None:
    """One message for each cause, however many sections it stops."""
    by_message: dict[tuple[str, str], list[Section]] = {}
    for each in refused:
        by_message.setdefault((each.error.code, str(each.error)), []).append(each.section)
    for (code, message), (section, *others) in by_message.items():
        more = f" and {len(others)} more" if others else ""
        notices.fail(code, f"{section.source}, section '{section.name}'{more}: {message}", section.id)
