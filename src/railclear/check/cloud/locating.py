"""Reads a scan on the lines where its tracks lie: found ones, or alignments held against their rails."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from railclear.check.cloud.course import Tap
from railclear.check.cloud.reading import Scan, Sifted
from railclear.check.cloud.slices import Doubted, Located
from railclear.check.setup import Setup
from railclear.messages import Message
from railclear.model.notices import Evidence, Notices
from railclear.model.section import Rival
from railclear.survey.scans.against import doubt_rails_elsewhere, held_against
from railclear.survey.scans.located import LocatedTrack
from railclear.survey.scans.measuring import measure_rails
from railclear.survey.scans.sample import ENOUGH_PER_M, Sample, share_for
from railclear.survey.scans.stations import FARTHEST_MM
from railclear.survey.scans.strips import BED_SHARE, HEIGHTS_MM, Strip, thinned

_BED_PER_M, _LEAST_BED = 600, 500_000
_MOST_HELD = 25_000_000


class FoundTracks(NamedTuple):
    scan: Scan
    tracks: Sequence[LocatedTrack]


def hold_in_memory(scan: Scan) -> None:
    """So that finding and checking decode it once. Several files are checked in other processes."""
    (path, header), *others = scan.headers.items()
    if not others and scan.options.scheduler is None and header and 0 < (header.count or 0) <= _MOST_HELD:
        scan.source.held[path] = []


def sample_of(scan: Scan) -> Sample:
    source = scan.source
    return Sample(scan.headers, lambda path: map(source.wanted_points, source.chunks(path)), scan.progress)


def on_found_tracks(scan: Scan, setup: Setup, tracks: Sequence[LocatedTrack]) -> list[Located]:
    sifted = scan.read([scan.course(setup, track.name) for track in tracks])
    scan.source.held.clear()
    return [_on_rails(track, own) for track, own in zip(tracks, sifted, strict=True)]


def on_alignments(scan: Scan, setup: Setup, notices: Notices) -> tuple[list[LocatedTrack], list[Located]]:
    """One reading checks the alignments and measures the rails. Rails that lie elsewhere take a second."""
    position = scan.survey.track_position
    bases_mm = [track.profiles[0].cant_base_mm for track in setup.base.tracks]
    tap = _tap(scan, max(bases_mm))
    stated = scan.read([scan.course(setup, track.name, tap=tap) for track in setup.base.tracks])
    tracks = []
    for given, base_mm, own in zip(setup.base.tracks, bases_mm, stated, strict=True):
        rails = measure_rails(Strip.joined(own.tapped), base_mm)
        own.tapped.clear()
        tracks.append(held_against(given.name, given.line, rails, base_mm, position, notices))
    if (
        position != "stated"
        and any(own.thinned for own in stated)
        and not any(each.record for each in tracks)
    ):
        doubt_rails_elsewhere(tracks, sample_of(scan), bases_mm[0])
    moved = [track for track, own in zip(tracks, stated, strict=True) if track.line is not own.course.line]
    # All the tracks, since the account of the points comes from one reading.
    best = scan.read([scan.course(setup, track.name, track.line) for track in tracks]) if moved else stated
    located = []
    for track, own, designed in zip(tracks, best, stated, strict=True):
        if track not in moved:
            doubts = [Doubted(*each) for each in track.doubts]
            located.append(
                Located(own, doubts=doubts, has_rails=bool(track.record), error_at_mm=track.error_at_mm)
            )
        elif position == "surveyed":
            located.append(_on_rails(track, own))
        else:
            rival = Rival(Message("rails-off-alignment.rival"), "place")
            located.append(replace(_on_rails(track, own), rivals=[(rival, designed)]))
    return tracks, located


def _tap(scan: Scan, base_mm: float) -> Tap:
    headers = scan.headers.values()
    bed_share = np.clip(share_for(headers, _BED_PER_M, 0), None, BED_SHARE)
    shares = share_for(headers, ENOUGH_PER_M), max(bed_share, share_for(headers, 0, _LEAST_BED))
    return Tap(partial(thinned, *shares, base_mm), FARTHEST_MM + base_mm / 2 + 150, HEIGHTS_MM)


def _on_rails(track: LocatedTrack, sifted: Sifted) -> Located:
    doubts = [Doubted(*each) for each in track.doubts]
    evidence: dict[Evidence, str] = {"scale": "rails", "place": "rails"}
    return Located(
        sifted,
        doubts=doubts,
        placed_by="the scanned rails",
        measured=True,
        evidence=evidence,
        error_at_mm=track.error_at_mm,
    )
