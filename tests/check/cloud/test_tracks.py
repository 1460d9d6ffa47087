"""Several tracks in one reading, a rival line, doubts on a part of a line, and the tap."""

import numpy as np
import pytest
from scans import Scan, lining, statuses

from railclear import calc
from railclear.check.cloud import reading
from railclear.check.cloud.course import Tap
from railclear.check.cloud.judging import judge_tracks
from railclear.check.cloud.slices import Doubted, Located
from railclear.job.api import check_survey, prepare_from_keywords
from railclear.messages import Message
from railclear.model.notices import Doubt, Notices
from railclear.model.section import Rival
from railclear.model.settings.track import TrackOptions
from railclear.track.load import load_line


def axis_file(scan, name, x_mm, backwards=False):
    """A straight axis beside the scan's own."""
    chainages = np.arange(100, 141.0, 5)
    places = scan.line.to_grid(chainages[:: -1 if backwards else 1], x_mm + 0 * chainages, 0 * chainages)
    path = scan.folder / name
    rows = np.column_stack([chainages, places, 0 * chainages])
    np.savetxt(path, rows, "%.6f", ",", header="chainage,east,north,height,cant", comments="")
    return path


@pytest.mark.parametrize("backwards", [False, True])
def test_two_tracks_are_checked_in_one_reading_with_their_spacing(tmp_path, monkeypatch, backwards):
    scan = Scan(tmp_path)
    scan.write(lining(110, 114, 6000, 6000) + np.array([0, 2000, 0, 0]), [112.5, 5000, 2000, 1])
    axis_file(scan, "second.csv", 4000, backwards)
    readings, read_tiles = [], reading.read_tiles
    monkeypatch.setattr(reading, "read_tiles", lambda *given: readings.append(1) or read_tiles(*given))
    results = check_survey(
        scan.job("[[tracks]]\nname = 'B'\nprofiles = ['en-gc']\ntrack_data = 'second.csv'\n"),
        track_position="stated",
    )
    assert len(readings) == 1
    assert statuses(results) == {"B: 127 to 128" if backwards else "B: 112 to 113": "encroaches"}
    assert results.points.checked == results.points.total
    spacings = [spacing for section in results.sections for spacing in section.spacings]
    assert [set(each.tracks) for each in spacings] == [{"1", "B"}] * 8
    half_width_mm = results.sections[0].tracks[0].zones_mm["limit"].bounds[2]
    for each in spacings:
        assert each.centres_mm == pytest.approx(4000, abs=0.1)
        assert each.between_gauges_mm == pytest.approx(4000 - 2 * half_width_mm, abs=0.1)


@pytest.mark.parametrize("backwards", [False, True])
def test_tracks_that_lie_too_close_together_encroach(tmp_path, backwards):
    scan = Scan(tmp_path)
    scan.write(lining(110, 112, 6000, 6000) + np.array([0, 1700, 0, 0]))
    axis_file(scan, "second.csv", 3400, backwards)
    second = "[[tracks]]\nname = 'B'\nprofiles = ['en-gc']\ntrack_data = 'second.csv'\n"
    results = check_survey(scan.job(second), track_position="stated", track_gauge_mm=1435)
    spacing = results.sections[0].spacings[0]
    assert spacing.measured_mm == pytest.approx(3400, abs=0.1)
    least = spacing.least_mm
    # One track has a speed, and the other the wider allowances of none.
    by_speed = [
        calc("en", "track-spacing", radius_m=np.inf, track_gauge_mm=1435, new_line=False, speed_kmh=each)
        for each in (160, 40)
    ]
    assert by_speed[0].result_mm <= least <= by_speed[1].result_mm + 1e-6
    assert [(each.status, each.margin_mm) for each in results.sections] == [
        ("encroaches", pytest.approx(3400 - least, abs=0.1))
    ] * 4


def test_a_rival_line_and_a_doubt_spoil_only_the_slices_that_they_concern(tmp_path):
    scan = Scan(tmp_path)
    path = scan.write(lining(110, 116), [111.5, 2100, 2000, 1])
    prepared = prepare_from_keywords(path, "en-gc", {}, {"track_data": scan.track})
    other = load_line(TrackOptions(track_data=axis_file(scan, "other.csv", 500)), 1500, False)
    files = reading.Scan([path], prepared.job.cloud, prepared.job.survey)
    tap = Tap(lambda *columns: np.column_stack(columns))
    best, moved = files.read(
        [files.course(prepared.setup, "1", tap=tap), files.course(prepared.setup, "1", other)]
    )

    rows = lining(110, 116)
    near = rows[(np.abs(rows[:, 1]) <= 1500) & (np.abs(rows[:, 2]) <= 400), :3]
    assert np.concatenate(best.tapped) == pytest.approx(near, abs=0.05)

    doubt = Doubt.of("sight", "slice-empty")
    track = Located(
        best, [(Rival(Message("structure-missing"), "place"), moved)], [Doubted(114.2, 114.4, doubt)]
    )
    checked = judge_tracks(files, [track], Notices())
    assert statuses(checked) == {"111 to 112": "incomplete", "114 to 115": "incomplete"}
    spoilt = checked.sections[1]
    assert spoilt.rivals[0].margin_mm == pytest.approx(spoilt.governing.margin_mm - 500, abs=1)


def test_a_track_that_the_scan_misses_keeps_the_run_from_passing(tmp_path):
    scan = Scan(tmp_path)
    scan.write(lining(110, 112))
    axis_file(scan, "second.csv", 90_000)
    results = check_survey(
        scan.job("[[tracks]]\nprofiles = ['en-gc']\nname = 'B'\ntrack_data = 'second.csv'\n")
    )
    assert [each.key for each in results.errors] == ["cloud-misses-alignment.track"]
    assert results.status == "incomplete"
