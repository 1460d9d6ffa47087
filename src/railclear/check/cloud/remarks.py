"""What a check of clouds refuses, assumes and warns of."""

from collections.abc import Sequence

import numpy as np

from railclear.check.classify import RAIL_REACH_MM
from railclear.check.cloud import corridor as c
from railclear.check.cloud.course import Course
from railclear.check.cloud.reading import Scan
from railclear.check.cloud.slices import Slice
from railclear.check.cloud.source import LAYERS
from railclear.check.cloud.tiles import Tile
from railclear.errors import SettingError
from railclear.formats.tables.numbers import METRES
from railclear.messages import Message
from railclear.model.notices import Doubt, Notices, Scope
from railclear.model.results import PointAccount, SectionResult
from railclear.model.settings.survey import SurveyOptions
from railclear.model.verdict import judge, passes
from railclear.survey.layers import matches

_FOR_CLOUDS = ("units", "leave_out", "layers", "ignore_layers", "stray_mm", "track_position")
_BESIDE_M = 500.0
"""A tile that is further from the line, or right above or below it, may be in other coordinates."""
_PIECES_A_SAMPLE = 8
_RAIL_HEAD_MM = 30.0
_SURVEY_FOOT_EXCESS = 2e-6
_HALF_DIAGONAL = 3**0.5 / 2


def refuse_what_does_not_apply(survey: SurveyOptions) -> None:
    for key, field in SurveyOptions.model_fields.items():
        if key not in _FOR_CLOUDS and getattr(survey, key) != field.default:
            raise SettingError.of("option-not-for-clouds", name=key)


def nothing_checked(course: Course, tiles: Sequence[Tile], account: PointAccount) -> Doubt:
    tile = next((tile for tile in tiles if tile.example), None)
    if tile is None or tile.example is None:
        return Doubt.of("input", "cloud-empty", file=tiles[0].path)
    if not account.far_from_track and not account.beyond_ends:
        classes = np.flatnonzero(sum(each.classes for each in tiles))
        return Doubt.of("input", "cloud-empty.filtered", classes=classes)
    axis = course.corridor.pieces[[c.EAST, c.NORTH, c.HEIGHT]].T
    apart = np.linalg.norm(axis - tile.example, axis=1)
    swapped = np.linalg.norm(axis[:, [1, 0, 2]] - tile.example, axis=1).min() < apart.min() / 10
    return Doubt.of(
        "place",
        "cloud-misses-alignment.swapped" if swapped else "cloud-misses-alignment",
        file=tile.path,
        point_m=tile.example,
        source=course.line.source,
        nearest_m=axis[apart.argmin()],
    )


def track_missed(course: Course) -> Doubt:
    return Doubt.of("place", "cloud-misses-alignment.track", track=course.name, source=course.line.source)


def remark_on_points(
    scan: Scan, courses: Sequence[Course], tiles: Sequence[Tile], account: PointAccount, notices: Notices
) -> None:
    course, corridor, survey = courses[0], courses[0].corridor, scan.survey
    notices.assume(
        "cloud-reach", reach_m=corridor.reach_mm / 1000, far=account.far_from_track, total=account.total
    )
    _remark_on_unchecked(scan, courses, tiles, account, notices)
    if strays := sum(map(len, scan.source.strays.values())):
        notices.assume("strays-left-out.sections", count=strays, distance_mm=survey.stray_mm)
    for header in filter(None, scan.headers.values()):
        notices.extend(header.notices)
    _remark_on_classes(scan, course, tiles, notices)


def _remark_on_unchecked(
    scan: Scan, courses: Sequence[Course], tiles: Sequence[Tile], account: PointAccount, notices: Notices
) -> None:
    """The run cannot pass with points unchecked that a train might meet. Its slices keep their own status."""
    line, corridor, is_meant = courses[0].line, courses[0].corridor, scan.options.ignore_beyond
    first, last = line.chainage_at([corridor.start_m, corridor.end_m]).tolist()
    ends = {"source": line.source, "from_m": first, "to_m": last}
    past = Scope(from_m=last + c.END_TOLERANCE_M, to_m=last + c.END_TOLERANCE_M)
    if (mattering := sum(tile.beyond_mattering for tile in tiles)) and not is_meant:
        notices.fail(Doubt.of("input", "cloud-beyond-ends.unchecked", past, points=mattering, **ends))
    elif account.beyond_ends:
        notices.warn("cloud-beyond-ends", points=account.beyond_ends, **ends)
    unused = [tile for tile in tiles if not tile.fates[c.CHECKED] and not tile.failure]
    axes = np.hstack([course.corridor.pieces[[c.EAST, c.NORTH], ::_PIECES_A_SAMPLE] for course in courses]).T
    astray = [
        tile.path
        for tile in unused
        if tile.fates[c.FAR] and tile.example and not is_meant and not tile.beyond_mattering
        if not corridor.reach_mm / 1000 < np.hypot(*(axes - tile.example[:2]).T).min() < _BESIDE_M
    ]
    if astray:
        names = [path.name for path in astray]
        notices.fail(Doubt.of("input", "tile-unused.astray", Scope(file=str(astray[0])), files=names))
    if beside := [tile.path.name for tile in unused if tile.path not in astray]:
        notices.warn("tile-unused", files=beside)


def _remark_on_classes(scan: Scan, course: Course, tiles: Sequence[Tile], notices: Notices) -> None:
    survey = scan.survey
    counts = np.sum([tile.classes for tile in tiles], axis=0)
    present = np.flatnonzero(counts)
    if left_out := [
        Message("check:of-class", points=counts[n], number=n) for n in present if not scan.source.wanted[n]
    ]:
        notices.assume("classes-filtered", left_out=left_out)
    if invalid := sum(tile.invalid for tile in tiles):
        notices.assume("points-invalid", records=invalid)
    kinds = [
        course.setup.base.criteria.kinds,
        *(each.criteria.get("kinds", {}) for each in course.setup.ranges),
    ]
    others = [*survey.ignore_layers, *(p for each in kinds for own in each.values() for p in own)]
    for pattern in (part for each in others for part in each.split(",") if part.strip()):
        if not any(matches(LAYERS[n], [pattern]) for n in present):
            notices.warn("class-missing", pattern=pattern, classes=present)
    is_unasked = any(not matches(LAYERS[n], [*survey.layers, *survey.ignore_layers]) for n in present)
    for pattern in (part for each in survey.layers for part in each.split(",") if part.strip()):
        if any(matches(LAYERS[n], [pattern]) for n in present):
            continue
        # A slip leaves out the class that was meant. What is no number is held against the drawings.
        if is_unasked and any(matches(name, [pattern]) for name in LAYERS):
            notices.fail(Doubt.of("input", "class-missing.asked", pattern=pattern, classes=present))
        else:
            notices.warn("class-missing", pattern=pattern, classes=present)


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
            Scope(doubtful[0].id),
            file=coarsest.path.name,
            resolution_mm=coarsest.resolution_mm,
            slices=len(doubtful),
        )
    _doubt_rounding(coarsest, slices, results)
    sample = [each for each in results[:: len(results) // 100 + 1] if each.tracks]
    with_rails = 0
    for each in sample:
        x, y = each.tracks[0].from_sheet(np.concatenate([layer.points_mm for layer in each.survey])).T
        x, centres = x[np.abs(y) < _RAIL_HEAD_MM], each.tracks[0].rail_centres_mm
        with_rails += all((np.abs(x - centre) < RAIL_REACH_MM).any() for centre in centres)
    if with_rails < len(sample) / 2:
        notices.warn("rails-not-seen")


def doubt_kind_of_foot(
    scan: Scan, course: Course, slices: Sequence[Slice], results: Sequence[SectionResult], notices: Notices
) -> None:
    """For a track that no rails confirm. Only a coordinate system tells US survey feet from international ones."""
    feet = (METRES["ft"], METRES["in"])
    headers = filter(None, scan.headers.values())
    if not any(each.units_m[0] in feet and not (each.crs and each.declared_units_m[0]) for each in headers):
        return
    shift_mm = 1000 * _SURVEY_FOOT_EXCESS * float(np.hypot(*course.corridor.pieces[:2]).max())
    if shift_mm >= 1:
        notices.warn("foot-assumed.cloud", shift_mm=shift_mm)
    if scan.survey.track_position != "stated":
        _doubt_margins_under(
            shift_mm, Doubt.of("scale", "foot-assumed.slice", shift_mm=shift_mm), slices, results
        )


def _doubt_rounding(tile: Tile, slices: Sequence[Slice], results: Sequence[SectionResult]) -> None:
    doubt = Doubt.of(
        "input", "resolution-coarse.slice", file=tile.path.name, resolution_mm=tile.resolution_mm
    )
    _doubt_margins_under(_HALF_DIAGONAL * tile.resolution_mm, doubt, slices, results)


def _doubt_margins_under(
    moved_mm: float, doubt: Doubt, slices: Sequence[Slice], results: Sequence[SectionResult]
) -> None:
    """A point may have been moved out of the gauge, by more than the stated uncertainty covers."""
    for piece, section in zip(slices, results, strict=True):
        if piece.findings and passes(section.status):
            criteria = piece.findings.stretch.regime.criteria
            margins = [r.margin_mm for r in section.results if r.required and r.margin_mm is not None]
            if any(0 <= margin < moved_mm - criteria.uncertainty_mm for margin in margins):
                judge(section, criteria.thresholds, [doubt.narrowed(section=section.id)])
