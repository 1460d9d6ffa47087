"""Finds each section's place on the line, and builds its gauges, in batches."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from railclear.check.following import follow_survey
from railclear.check.placed import Assignment as Assignment
from railclear.check.placed import Placed as Placed
from railclear.check.setup import Regime, Setup, Track
from railclear.errors import InputError, SettingError
from railclear.gauge.gauges import Gauges
from railclear.gauge.profile import Profile
from railclear.messages import Message
from railclear.model.notices import Doubt, Notices, Scope
from railclear.model.section import Placement, Section, rails_suit
from railclear.track.sites import Sites

_BATCH = 500


@dataclass(frozen=True, eq=False)
class Refused:
    section: Section
    doubt: Doubt


def place_sections(sections: Sequence[Section], setup: Setup, notices: Notices) -> Iterator[Placed | Refused]:
    """Each section once, in no particular order."""
    by_track: dict[str | None, list[Section]] = {}
    names = {track.name for track in setup.base.tracks}
    for section in sections:
        by_track.setdefault(section.only_track if section.only_track in names else None, []).append(section)
    for name, own in by_track.items():
        yield from _on_all_tracks(own, setup if name is None else setup.of_track(name), notices)


def _on_all_tracks(sections: Sequence[Section], setup: Setup, notices: Notices) -> Iterator[Placed | Refused]:
    by_regime: dict[Regime, list[Section]] = {}
    for section in sections:
        if (doubt := _unplaced(section, setup)) is not None:
            yield Refused(section, doubt)
            continue
        try:
            regime = setup.regime_at(section.chainage_m)
            for track in regime.tracks:
                _distance_m(section, track, regime.tracks[0])
        except SettingError:
            raise
        except InputError as error:
            yield Refused(section, Doubt("line", error.text))
        else:
            if (doubt := _of_other_gauge(section, regime)) is not None:
                yield Refused(section, doubt)
                continue
            by_regime.setdefault(regime, []).append(section)
    for regime, members in by_regime.items():
        for start in range(0, len(members), _BATCH):
            yield from _place_or_refuse(members[start : start + _BATCH], regime, notices)


def report_refusals(refused: list[Refused], notices: Notices) -> None:
    """One error for each cause, however many sections it stops."""
    by_doubt: dict[Doubt, list[Section]] = {}
    for each in refused:
        by_doubt.setdefault(each.doubt, []).append(each.section)
    for doubt, sections in by_doubt.items():
        first = sections[0]
        lead = Message("place:sections", file=first.source, name=first.name, count=len(sections) - 1)
        lead = lead if sections[1:] else Message("place:section", file=first.source, name=first.name)
        notices.fail(replace(doubt.within(lead), scope=Scope(first.id)))


def _unplaced(section: Section, setup: Setup) -> Doubt | None:
    if not section.placements and section.doubts:
        return section.doubts[0]
    placed = {placement.track for placement in section.placements}
    missing = [track.name for track in setup.base.tracks if track.name not in placed]
    return Doubt.of("place", "track-missing", track=missing[0]) if missing else None


def _of_other_gauge(section: Section, regime: Regime) -> Doubt | None:
    rails = {placement.track: placement.rails for placement in section.placements}
    for track in regime.tracks:
        for profile in track.profiles:
            if (own := rails.get(track.name)) and not rails_suit(own.spacing_mm, profile.cant_base_mm):
                apart = {"spacing_mm": round(own.spacing_mm, -1), "cant_base_mm": profile.cant_base_mm}
                return Doubt.of("rules", "profile-off-gauge", profile=profile.name, **apart)
    return None


def _place_or_refuse(sections: list[Section], regime: Regime, notices: Notices) -> Iterator[Placed | Refused]:
    """Rules refuse a whole batch for one site outside their range, so a refused batch is halved."""
    own = Notices()
    try:
        placed = _place(sections, regime, own)
    except SettingError:
        raise
    except InputError as error:
        if len(sections) == 1:
            yield Refused(sections[0], Doubt("rules", error.text))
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
    for track, own in _by_track(placed, regime):
        sections, placements = [each.section for each, _ in own], [placement for _, placement in own]
        distances = np.array([_distance_m(each, track, first) or 0.0 for each in sections])
        # Rails show the cant only on a sheet that is level.
        slopes = [
            np.nan if each.rail_angle_rad is None or section.frame != "level" else each.rail_angle_rad
            for section, each in zip(sections, placements, strict=True)
        ]
        widths = np.array([(each.rails and each.rails.track_gauge_mm) or np.nan for each in placements])
        for profile in track.profiles:
            measured = np.round(profile.cant_base_mm * np.sin(slopes), 3)
            sites = Sites(track.line, distances, measured, None if np.isnan(widths).all() else widths)
            gauges = _gauges(profile, sites, notices)
            zone_names.update(zone.name for zone in gauges.plan.zones)
            for index, (each, _) in enumerate(own):
                each.assignments.append(Assignment(placements[index], gauges, index))
    if unknown := set(regime.criteria.require or ()) - zone_names:
        raise SettingError.of("zone-unknown", zone=min(unknown), zones=sorted(zone_names))
    follow_survey(placed, notices)
    return placed


def _by_track(placed: list[Placed], regime: Regime) -> Iterator[tuple[Track, list[tuple[Placed, Placement]]]]:
    """Each track of the run, and after it the further ones that run as it in some of the sections."""
    for track in regime.tracks:
        by_name: dict[str, list[tuple[Placed, Placement]]] = {}
        for each in placed:
            for placement in each.section.placements:
                if track.name == (placement.runs_as or placement.track):
                    by_name.setdefault(placement.track, []).append((each, placement))
        yield from ((track, own) for own in by_name.values())


def _gauges(profile: Profile, sites: Sites, notices: Notices) -> Gauges:
    try:
        return Gauges(profile, sites, notices)
    except SettingError:
        raise
    except InputError as error:
        if len(sites) > 1 or sites.measured_tilt_mm is None:
            raise
        # If the track data alone is in range, the fault must not be laid at its door.
        stated = Sites(sites.line, sites.distance_m)
        if not np.isnan(stated.here.tilt_mm).any():
            Gauges(profile, stated, Notices())
        elif np.isnan(sites.measured_tilt_mm).any():
            raise
        else:
            Gauges(profile, replace(stated, measured_tilt_mm=np.zeros(1)), Notices())
        raise InputError(error.text.within(Message("check:as-surveyed"))) from error


def _distance_m(section: Section, track: Track, first: Track) -> float | None:
    if section.distance_m is not None and (track.line is first.line or track.line.is_constant):
        return section.distance_m
    if track.line.is_constant:
        return section.chainage_m
    if section.chainage_m is None:
        raise InputError.of("chainage-missing.look-up", source=track.line.source)
    return track.line.distance_of(section.chainage_m)
