"""Studies of a scan answer for all its points, not for those that the first gauge kept."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from scans import Alignment, Scan, lining

from railclear.job.api import prepare_from_keywords
from railclear.job.prepare import prepare
from railclear.job.run import run
from railclear.model.settings.studies import FitOptions, SpaceOptions, SpeedOptions, Wanted, WireOptions
from railclear.report.study_files import files_of
from railclear.studies.fit.answer import fit_track
from railclear.studies.passing import passing_profiles
from railclear.studies.space import free_space
from railclear.studies.speed import highest_speeds
from railclear.studies.study import least_margin
from railclear.studies.wire.answer import wire_heights, with_wire


def study_of(scan, path, **settings):
    return run(prepare_from_keywords(path, "en-gc", {}, {"track_data": scan.track} | settings))


def test_a_fit_holds_for_a_new_check_on_its_exported_axis(tmp_path):
    """The second point hides behind the first, yet lies at the end of the slice, where the slew is less."""
    scan = Scan(tmp_path, Alignment([(300, 0, 0)], start_m=0, grades=(0, 0)))
    objects = [[150.01, 1700.2, 3000, 1], [150.5, 1700, 3000, 1], [150.99, 1700.2, 3000, 1]]
    path = scan.write(lining(140, 160, 3600, 1500), objects, [157.5, -1790, 3000, 1])
    study = study_of(scan, path)
    fit = fit_track(study, FitOptions(margin_mm=10, max_lift_mm=0, max_lower_mm=0))
    assert study.results.status == "encroaches"
    assert fit.feasible
    scan.track = tmp_path / "axis.csv"
    files_of(fit)["axis.csv"](scan.track)
    again = [least_margin(each) for each in scan.check(path, track_position="stated").sections]
    assert again == pytest.approx([each.margin_mm for each in fit.sections], abs=0.1)
    assert min(again) > 9.95


def test_a_speed_holds_for_the_points_that_thinning_dropped(tmp_path):
    """Of two points in one direction, the deeper at line speed is kept. The other is the deeper when slower."""
    line = Alignment([(60, 0, 0), (30, 400, 0), (60, 400, 0)], start_m=0, grades=(0, 0), speed_kmh=70)
    scan = Scan(tmp_path, line)
    outline = scan.check(scan.write(lining(110, 112, 3600))).sections[0].tracks[0].zones_mm["limit"]
    heights = np.arange(1300, 3200, 5.0)
    sides = [(outline & shapely.LineString([(-3000, y), (0, y)])).bounds[0] for y in heights]
    wall = [[110.5, x + (y - 1000) * 0.012, y, 1] for x, y in zip(sides, heights, strict=True)]
    path = scan.write(lining(110, 112, 3600), wall)
    limit = highest_speeds(study_of(scan, path, track_position="stated"), SpeedOptions()).speed_kmh
    statuses = []
    for speed in (limit, limit + 1):
        line.speed_kmh = speed
        statuses.append(Scan(tmp_path, line).check(path, track_position="stated").status)
    assert statuses == ["tight", "encroaches"]


def test_a_profile_that_a_range_set_aside_is_held_against_all_points(tmp_path):
    scan = Scan(tmp_path)
    random = np.random.default_rng(2)
    rows = lining(110, 112, 3000, 20_000)
    rows[:, 1:3] += random.normal(0, 15, (len(rows), 2)) * (rows[:, 2:3] > 500)
    expected = min(map(least_margin, scan.check(scan.write(rows)).sections))
    study = run(prepare([scan.job("[[ranges]]\nfrom_m = 100\nto_m = 140\nprofiles = ['en-g1']")], {}))
    (verdict,) = passing_profiles(study, Wanted()).profiles
    assert verdict.margin_mm == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("margin_mm", [0, 50])
def test_no_point_lies_in_the_free_space(tmp_path, margin_mm):
    scan = Scan(tmp_path)
    plate = np.random.default_rng(1).uniform((110, 1900, 3000, 1), (111, 2600, 3100, 1), (3000, 4))
    space = free_space(study_of(scan, scan.write(lining(110, 112), plate)), SpaceOptions(margin_mm=margin_mm))
    points = shapely.points(plate[:, 1:3])
    assert not shapely.intersects(space.geometry_mm.buffer(margin_mm - 0.3, quad_segs=48), points).any()
    assert shapely.distance(space.geometry_mm, points).min() < margin_mm + 1


def test_each_track_of_a_scan_is_studied_on_its_own_slices(tmp_path):
    scan = Scan(tmp_path)
    left, right = lining(110, 113), lining(110, 113) + np.array([0, 4500, 0, 0])
    scan.write(left[left[:, 1] < 2250], right[right[:, 1] > 2250])
    axis = scan.line.to_grid(np.arange(100.0, 141, 2), np.full(21, 4500.0), np.zeros(21))
    rows = [f"{100 + 2 * n},{east},{north},{height},0,0" for n, (east, north, height) in enumerate(axis)]
    (tmp_path / "b.csv").write_text("\n".join(["chainage_m,east,north,height,radius_m,cant_mm", *rows]))
    study = run(prepare([scan.job("[[tracks]]\nname = 'B'\nprofiles = ['en-g1']\ntrack_data = 'b.csv'")], {}))
    assert [each.status for each in passing_profiles(study, Wanted()).profiles] == ["clear", "clear"]
    assert highest_speeds(study, SpeedOptions(max_speed_kmh=120)).speed_kmh == 120
    assert free_space(study, SpaceOptions(track="B")).status == "clear"
    assert fit_track(study, FitOptions(track="B")).feasible


def test_the_highest_wire_of_a_scan_holds_for_all_its_points(tmp_path):
    scan = Scan(tmp_path, Alignment([(300, 0, 0)], start_m=0, grades=(0, 0)))
    path = scan.write(lining(148, 152, 4400, 1800), [[150.5, 300, 5500.5, 1], [150.6, 303, 5600, 1]])
    prepared = prepare_from_keywords(
        path, "en-gc", {"voltage_kv": 3}, {"track_data": scan.track, "track_position": "stated"}
    )
    study = run(replace(prepared, setup=with_wire(prepared.setup)))
    answer = wire_heights(study, WireOptions(), stated=prepared.setup)
    assert answer.highest_wire_mm == pytest.approx(5500 - 350, abs=1)
