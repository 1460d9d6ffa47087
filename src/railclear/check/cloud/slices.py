"""From the findings of the slices to sections and their results."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import cast

import numpy as np

from railclear.check.acceptances import Entry
from railclear.check.cloud.corridor import axis_of
from railclear.check.cloud.course import Course
from railclear.check.cloud.findings import Findings
from railclear.check.cloud.points import NO_POINTS
from railclear.check.cloud.reading import Sifted
from railclear.check.cloud.slicing import SAME_PLACE_M
from railclear.check.cloud.source import LAYERS
from railclear.check.placing import Placed, Refused, place_sections, report_refusals
from railclear.check.section import check_section, unchecked
from railclear.geometry.arrays import Floats, Ints
from railclear.geometry.frames import cant_angle, to_level
from railclear.model.drawn import MOST_SLICES, chosen_slices
from railclear.model.notices import Doubt, Evidence, Notices, Scope
from railclear.model.results import SectionResult
from railclear.model.section import Placement, Rival, Section, Survey
from railclear.model.verdict import judge, passes
from railclear.progress import Progress

_EVIDENCE: dict[Evidence, str] = {"input": "read", "scale": "alignment", "place": "alignment"}


@dataclass(frozen=True)
class Doubted:
    """A part of a line, by distance, in which no slice may pass."""

    start_m: float
    end_m: float
    doubt: Doubt


@dataclass(frozen=True, eq=False)
class Located:
    """One track on its best-supported line."""

    sifted: Sifted
    rivals: Sequence[tuple[Rival, Sifted]] = ()
    """The track on other lines. Of a rival, only its text and what it is about are used."""
    doubts: Sequence[Doubted] = ()
    placed_by: str = "the alignment"
    measured: bool = False
    """Whether the line was surveyed."""
    has_rails: bool = False
    """Whether scanned rails were held against a line that was not."""
    evidence: Mapping[Evidence, str] = field(default_factory=dict)
    """The grounds for scale and place, where they are other than the alignment."""
    error_at_mm: Callable[[float, float, float, float], float] | None = None
    """How far the fit of the rails may move a place, by distance, x, y and cant base."""


@dataclass(frozen=True, eq=False)
class Slice:
    start_m: float
    end_m: float
    findings: Findings | None = None


@dataclass(frozen=True, eq=False)
class Judged:
    """The slices of one course along its line, with a section and a result for each."""

    sifted: Sifted
    slices: list[Slice]
    sections: list[Section]
    results: list[SectionResult]

    @property
    def course(self) -> Course:
        return self.sifted.course


def slices_of(course: Course, found: list[Findings], declared_m: Sequence[float]) -> list[Slice]:
    """Every slice from the first point to the last, and on to where unread files say they have points."""
    numbers = [found[0].number, found[-1].number, *course.edges_m[1:-1].searchsorted(declared_m).tolist()]
    first, last = min(numbers), max(numbers)
    by_number = {each.number: each for each in found}
    for end, inwards in ((first, 1), (last, -1)):
        if _is_sliver(by_number.get(end), by_number.get(end + inwards), course.step_m):
            by_number[end + inwards].take(by_number.pop(end))
            first, last = first + (inwards > 0), last - (inwards < 0)
    return [
        Slice(each.start_m, each.end_m, each)
        if (each := by_number.get(number))
        else Slice(*course.edges_m[number : number + 2].tolist())
        for number in range(first, last + 1)
    ]


def _is_sliver(end: Findings | None, neighbour: Findings | None, step_m: float) -> bool:
    """Where the scan fills less than half of its outermost slice, that slice is too thin to show every side."""
    if end is None or neighbour is None or end.stretch.regime is not neighbour.stretch.regime:
        return False
    inner_m = end.end_m if end.number < neighbour.number else end.start_m
    is_thin = np.abs(end.points.distance_m - inner_m).max() < step_m / 2
    return bool(is_thin) and end.stretch.refusal is None and neighbour.stretch.refusal is None


def sections_of(track: Located, slices: list[Slice], source: str, is_one_of_several: bool) -> list[Section]:
    """A slice's section stands at its worst point. Every kept point keeps its place in the track frame."""
    course = track.sifted.course
    line, inset_m = course.line, 2 * SAME_PLACE_M if course.setup.ranges else 1e-6
    distances = np.array([_governing_distance_m(each, inset_m) for each in slices])
    angles = cant_angle(line.at(distances).tilt_mm, course.cant_base_mm)
    placements = (Placement(course.name, method=track.placed_by, measured=track.measured),)
    evidence, lead = _EVIDENCE | dict(track.evidence), f"{course.name}: " * is_one_of_several
    columns = (
        line.chainage_at(distances).tolist(),
        distances.tolist(),
        angles,
        _to_source(course, distances),
    )
    sections = []
    for each, name, chainage, distance, angle, to_source in zip(
        slices, _names(course, slices), *columns, strict=True
    ):
        doubts = [
            gap.doubt for gap in track.doubts if gap.start_m <= each.end_m and gap.end_m >= each.start_m
        ]
        if each.findings is None:
            survey, doubts = Survey(), doubts or [Doubt.of("sight", "slice-empty")]
        else:
            points = each.findings.points
            survey = Survey(to_level(points.places_mm, angle), cast(Ints, points.classes), layers=LAYERS)
            each.findings.points = NO_POINTS  # a long line has no room for them twice
        sections.append(
            Section(
                # No file's stem holds a slash, so no drawn section has this id.
                id=f"cloud/{(lead + name).replace(': ', '/').replace(' ', '-')}",
                name=lead + name,
                survey=survey,
                source=source,
                chainage_m=chainage,
                distance_m=distance,
                placements=placements,
                only_track=course.name,
                to_source=to_source,
                source_units="m",
                evidence=evidence,
                doubts=tuple(doubts),
            )
        )
    return sections


def _governing_distance_m(piece: Slice, inset_m: float) -> float:
    """Just inside the slice, since a neighbour may lie in another range."""
    distance = (piece.start_m + piece.end_m) / 2
    if piece.findings is not None:
        criteria = piece.findings.stretch.regime.criteria
        tight_mm = criteria.thresholds.for_zone
        worst = [
            (hit.margin_mm >= tight_mm(each.zone.nominal), hit.margin_mm, hit.distance_m)
            for each in piece.findings.zones.values()
            for hit in each.worst[:1]
            if criteria.requires(each.zone)
        ]
        distance = min(worst)[2] if worst else distance
    inset_m = min(inset_m, (piece.end_m - piece.start_m) / 2)
    return min(max(distance, piece.start_m + inset_m), piece.end_m - inset_m)


def _names(course: Course, slices: list[Slice]) -> Iterator[str]:
    """By the chainages of both ends. Where these repeat after a jump back, a count follows."""
    starts, ends = np.array([(each.start_m, each.end_m) for each in slices]).T
    shifts = course.line.chainage_at((starts + ends) / 2) - (starts + ends) / 2
    seen: dict[str, int] = {}
    for pair in zip((starts + shifts).round(3) + 0.0, (ends + shifts).round(3) + 0.0, strict=True):
        name = " to ".join(f"{value:.3f}".rstrip("0").rstrip(".") for value in pair)
        seen[name] = seen.get(name, 0) + 1
        yield name if seen[name] == 1 else f"{name} ({seen[name]})"


def _to_source(course: Course, distances_m: Floats) -> Floats:
    axis, zeros = axis_of(course.line).locate(distances_m), np.zeros(len(distances_m))
    matrices = [
        [np.sin(axis.heading_rad) / 1000, zeros, axis.east_m],
        [-np.cos(axis.heading_rad) / 1000, zeros, axis.north_m],
        [zeros, np.hypot(1, axis.grade) / 1000, axis.height_m],
    ]
    return np.moveaxis(np.array(matrices), 2, 0)


def check_slices(
    course: Course, slices: list[Slice], sections: list[Section], notices: Notices, progress: Progress
) -> list[SectionResult]:
    setup = course.setup
    findings = {
        section: each.findings for section, each in zip(sections, slices, strict=True) if each.findings
    }
    refused = [
        Refused(section, doubt) for section, each in findings.items() if (doubt := each.stretch.refusal)
    ]
    for stretch in dict.fromkeys(each.stretch for each in findings.values()):
        for sweep in stretch.sweeps:
            notices.extend(sweep.notices)
    results: dict[Section, SectionResult] = {}
    is_abridged = setup.is_abridged and len(sections) > MOST_SLICES

    def check(placed: Placed, with_working: bool) -> None:
        known = findings[placed.section]
        register = _entries(course, placed, known, notices)
        results[placed.section] = check_section(placed, register, notices, known, with_working)

    checkable = [section for section, each in findings.items() if each.stretch.refusal is None]
    for placed in place_sections(checkable, setup, notices):
        progress("Checking slices", len(results), len(checkable))
        if isinstance(placed, Refused):
            refused.append(placed)
        else:
            check(placed, setup.with_working and not is_abridged)
    if setup.with_working and is_abridged:
        drawn = {each.id for each in chosen_slices(results.values())}
        for placed in place_sections([each for each in results if each.id in drawn], setup, notices):
            if isinstance(placed, Placed):
                check(placed, True)
    report_refusals(refused, notices)
    causes = {each.section: [each.doubt] for each in refused}
    return [
        results.get(each) or unchecked(each, setup.base.criteria, causes.get(each, ())) for each in sections
    ]


def doubt_fit(track: Judged, error_at_mm: Callable[[float, float, float, float], float]) -> None:
    """A margin is no pass if the fit of the rails may take all of it."""
    for piece, result in zip(track.slices, track.results, strict=True):
        if not piece.findings or result.distance_m is None:
            continue
        criteria = piece.findings.stretch.regime.criteria
        for zone in result.results:
            if zone.required and zone.at_mm and zone.margin_mm is not None and passes(zone.status):
                error_mm = error_at_mm(result.distance_m, *zone.at_mm, track.course.cant_base_mm)
                if 0 <= zone.margin_mm < error_mm - criteria.uncertainty_mm:
                    scope = Scope(result.id, track=zone.track, profile=zone.profile)
                    doubt = Doubt.of(
                        "place", "rails-unsure.scan", scope, error_mm=round(error_mm), zone=zone.zone
                    )
                    judge(result, criteria.thresholds, [doubt])


def doubt_holes(track: Judged) -> None:
    """Those that no slice shows by itself. They stay with the section, since its kept points do not show them."""
    found = [each.findings for each in track.slices]
    for sight, members in groupby(range(len(found)), lambda index: (own := found[index]) and own.sight):
        if not sight:
            continue
        own = list(members)
        around = [i for i in range(max(own[0] - 1, 0), min(own[-1] + 2, len(found))) if found[i]]
        asked = np.array(
            [own[0] <= i <= own[-1] and bool(track.results[i].evidence.get("sight")) for i in around]
        )
        seen = np.array([each.seen for i in around if (each := found[i])])
        for index, doubt in dict(sight.doubts(seen, asked)).items():
            section, result = track.sections[around[index]], track.results[around[index]]
            track.sections[around[index]] = replace(section, doubts=(*section.doubts, doubt))
            judge(result, track.course.setup.base.criteria.thresholds, [doubt.narrowed(section=section.id)])


def scanned_chainages_m(course: Course, slices: list[Slice]) -> Floats:
    """(n, 2): where each slice with points starts and ends."""
    ends = np.array([(each.start_m, each.end_m) for each in slices if each.findings])
    middles = ends.mean(axis=1)
    return ends + (course.line.chainage_at(middles) - middles)[:, np.newaxis]


def _entries(course: Course, placed: Placed, findings: Findings, notices: Notices) -> list[Entry]:
    """Those that hold for all that enters the slice, so that a new object cannot hide behind an accepted one."""
    zones = [each for each in findings.zones.values() if each.inside] if course.setup.register else []
    required = [each for each in zones if placed.criteria.requires(each.zone)]
    entries = []
    inside_m = [hit.distance_m for each in zones for hit in each.inside]
    for entry in course.setup.entries.near(*course.line.chainage_at(inside_m)) if zones else ():
        own = [each for each in zones if each.zone.name == entry.zone] if entry.zone else required or zones
        distances = [hit.distance_m for each in own for hit in each.inside]
        if not distances:
            continue
        first, last = course.line.chainage_at([min(distances), max(distances)]).tolist()
        if entry.holds_at(first) and entry.holds_at(last):
            chainage = placed.section.chainage_m or 0.0
            entries.append(replace(entry, from_m=chainage, to_m=chainage))
        elif entry.from_m <= last and entry.to_m >= first:
            notices.warn(
                "accepted-too-short",
                Scope(placed.section.id),
                place=entry.place,
                object=entry.object,
                from_m=entry.from_m,
                to_m=entry.to_m,
                first_m=round(first, 2),
                last_m=round(last, 2),
            )
    return entries
