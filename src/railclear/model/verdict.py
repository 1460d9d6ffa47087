"""The one place where a status is derived, from margins and doubts: of a zone, a section, a run and a study."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Literal

from railclear.geometry.boundary import TOUCHING_MM
from railclear.model.notices import EVIDENCE, Doubt, Scope

if TYPE_CHECKING:
    from railclear.model.results import RivalResult, SectionResult, Spacing, ZoneResult
    from railclear.model.settings.criteria import Thresholds

Status = Literal["encroaches", "incomplete", "tight", "clear"]
STATUSES: tuple[Status, ...] = ("encroaches", "incomplete", "tight", "clear")
"""Worst first."""
_ROUNDING_MM = 0.1


def passes(status: Status) -> bool:
    return status in ("clear", "tight")


def overall(statuses: Iterable[Status], doubts: Sequence[Doubt] = ()) -> Status:
    """The worst of the parts. With a doubt, or with nothing checked, that is at best incomplete."""
    worst: Status = min(statuses, key=STATUSES.index, default="incomplete")
    return "incomplete" if doubts and passes(worst) else worst


def exit_status(status: Status, errors: Sequence[Doubt]) -> int:
    if status == "encroaches":
        return 1
    return 2 if errors else 0 if passes(status) else 3


def with_wanted_margin(results: Iterable["ZoneResult | RivalResult"], wanted_mm: float) -> Status:
    """The verdict on zones of which more than a margin of 0 is asked: less than that is an encroachment too."""
    return overall(
        with_margin(each.status, each.least_mm, wanted_mm - TOUCHING_MM) if wanted_mm > 0 else each.status
        for each in results
    )


def with_margin(status: Status, margin_mm: float | None, least_mm: float) -> Status:
    return status if margin_mm is None or margin_mm >= least_mm else "encroaches"


def with_less_margin(zone: "ZoneResult", loss_mm: float, thresholds: "Thresholds") -> Status:
    """Where a reading may take up to this much of a margin. That it takes all of it is not known."""
    if not loss_mm or zone.margin_mm is None:
        return _by_margin(zone, thresholds)
    left_mm = zone.margin_mm - loss_mm
    return (
        "incomplete" if left_mm < 0 else "tight" if left_mm < thresholds.for_zone(zone.nominal) else "clear"
    )


def doubts_for_study(
    section: "SectionResult", wanted_mm: float, track: str | None = None, profile: str | None = None
) -> list[Doubt]:
    """The check's doubts, and one for each rival that lacks the wanted margin. None is any track or profile."""
    doubts = section.doubts + [
        Doubt(each.about, each.notice.text, Scope(section.id, track=each.track, profile=each.profile))
        for each in section.rivals
        if not passes(with_wanted_margin([each], wanted_mm))
    ]
    # Studies work on the zones, so a spacing that falls short is still there after their remedy.
    doubts += [
        Doubt.of("rules", "spacing-short", Scope(section.id), tracks=each.tracks, short_mm=-each.margin_mm)
        for each in section.spacings
        if each.margin_mm is not None and each.margin_mm < 0 and track in (None, *each.tracks)
    ]
    return [
        each
        for each in dict.fromkeys(doubts)
        if each.scope.holds_gauge(track or each.scope.track or "", profile or each.scope.profile or "")
    ]


def once_cut(status: Status, doubts: Sequence[Doubt]) -> Status:
    """A cut gives just the margin that was asked for."""
    return overall(["tight" if status == "encroaches" else status], doubts)


def of_space(is_empty: bool, doubts: Sequence[Doubt]) -> Status:
    """What is doubtful is taken out of a space, so with a doubt an empty one proves nothing either."""
    return "incomplete" if doubts else "encroaches" if is_empty else "clear"


def judge(section: "SectionResult", thresholds: "Thresholds", doubts: Iterable[Doubt] = ()) -> None:
    """Give a measured section its statuses. It takes on those of the further doubts that reach it."""
    _add(
        section,
        (each for each in doubts if each.scope.holds_section(section.id, section.source, section.chainage_m)),
    )
    _add(section, _unearned(section))
    for rival in section.rivals:
        if _differs(rival, section, thresholds):
            scope = Scope(section.id, track=rival.track, profile=rival.profile)
            _add(section, [Doubt(rival.about, rival.notice.text, scope)])
    for zone in section.results:
        rivals = [each.status for each in section.rivals if _decides(zone, each) and passes(each.status)]
        zone.status = overall([_by_margin(zone, thresholds), *rivals], _doubts_on(zone, section))
    section.evidence |= {doubt.denies: None for doubt in section.doubts if doubt.denies}
    for spacing in section.spacings:
        spacing.status = _of_spacing(spacing, thresholds)
    section.status = _of_parts(section, thresholds)


def is_overstated(section: "SectionResult", thresholds: "Thresholds") -> bool:
    """Whether a stored status is better than the section's own margins and doubts allow."""

    def is_better(stored: Status, allowed: Status) -> bool:
        return STATUSES.index(stored) > STATUSES.index(allowed)

    for zone in section.results:
        # Early results do not say which track a doubt is about.
        doubts = [each for each in _doubts_on(zone, section) if each.denies]
        if is_better(zone.status, overall([_by_margin(zone, thresholds), _by_details(zone)], doubts)):
            return True
    allowed = _of_parts(section, thresholds)
    is_doubted = None in section.evidence.values() or any(
        _differs(rival, section, thresholds) for rival in section.rivals
    )
    return is_better(section.status, allowed) or (is_doubted and passes(section.status))


def _of_parts(section: "SectionResult", thresholds: "Thresholds") -> Status:
    zones = overall((zone.status for zone in section.results if zone.required), section.doubts)
    return overall([zones, *filter(None, (_of_spacing(each, thresholds) for each in section.spacings))])


def _of_spacing(spacing: "Spacing", thresholds: "Thresholds") -> Status | None:
    if spacing.margin_mm is None:
        return None
    return with_margin("clear" if spacing.margin_mm >= thresholds.tight_mm else "tight", spacing.margin_mm, 0)


def _by_details(zone: "ZoneResult") -> Status:
    """By the figures from which the zone's margin is taken. Stored ones may be rounded."""
    excesses = [
        each.depth_mm - (each.accepted.depth_mm if each.accepted else 0) for each in zone.encroachments
    ]
    margins = (zone.margin_mm, zone.without_platforms_mm, zone.left_mm, zone.top_mm, zone.right_mm)
    accepted_mm = max((each.accepted.depth_mm for each in zone.encroachments if each.accepted), default=0)
    excesses += [-each - accepted_mm for each in margins if each is not None]
    return "clear" if all(each <= _ROUNDING_MM for each in excesses) else "encroaches"


def _add(section: "SectionResult", doubts: Iterable[Doubt]) -> None:
    """A doubt is not told again with other words in front."""

    def gist(doubt: Doubt) -> tuple[object, ...]:
        return doubt.text.key, doubt.text.params, doubt.scope.track, doubt.scope.profile

    for doubt in doubts:
        if gist(doubt) not in map(gist, section.doubts):
            section.doubts.append(doubt)


def _by_margin(zone: "ZoneResult", thresholds: "Thresholds") -> Status:
    if zone.margin_mm is not None and zone.margin_mm < 0:
        return "tight" if zone.is_accepted else "encroaches"
    room_mm = zone.without_platforms_mm
    return "clear" if room_mm is None or room_mm >= thresholds.for_zone(zone.nominal) else "tight"


def _unearned(section: "SectionResult") -> Iterable[Doubt]:
    """What keeps a section from passing although nothing has objected to it."""
    here = Scope(section.id)
    for kind in EVIDENCE if section.results else ():
        is_denied = any(doubt.denies == kind for doubt in section.doubts)
        if kind not in section.evidence or not (section.evidence[kind] or is_denied):
            yield Doubt.of(kind, "evidence-missing", here, evidence=kind)
    for zone in section.results:
        if zone.margin_mm is not None and not abs(zone.margin_mm) < float("inf"):
            yield Doubt.of("sight", "margin-unknown", here, zone=zone.zone)


def _doubts_on(zone: "ZoneResult", section: "SectionResult") -> list[Doubt]:
    return [each for each in section.doubts if each.scope.holds_gauge(zone.track, zone.profile)]


def _decides(zone: "ZoneResult", rival: "RivalResult") -> bool:
    return zone.required and (zone.track, zone.profile) == (rival.track, rival.profile)


def _differs(rival: "RivalResult", section: "SectionResult", thresholds: "Thresholds") -> bool:
    """A rival matters only where it fails what would pass otherwise."""
    zones = [zone for zone in section.results if _decides(zone, rival)]
    own = overall(overall([_by_margin(zone, thresholds)], _doubts_on(zone, section)) for zone in zones)
    return passes(own) and not passes(rival.status)
