"""Tracks that are found in scans, against the lines along which the scans were made."""

import json
from pathlib import Path

import numpy as np
import pytest
from open_line import CURVES, Scene, bent, errors_mm
from outside import OUTSIDE, needs_outside
from scans import Alignment, codes

from railclear import check_survey
from railclear.cli.main import run
from railclear.errors import InputError
from railclear.job.scan_tracks import tracks_of_scan
from railclear.model.settings.track import TrackOptions
from railclear.progress import silent
from railclear.track.listing import list_line
from railclear.track.load import load_line

OPEN = {"open": ["left", "top", "right"], "speed_kmh": 60}
SHORT = Alignment([(30, 0, 0)], grades=(0.01, 0.01))


def tracks_in(path, **options):
    return tracks_of_scan(
        sorted(path.iterdir()) if path.is_dir() else [path], TrackOptions(**options), None, silent
    )


def doubted(track):
    return [(doubt.code, start_m, end_m) for start_m, end_m, doubt in track.doubts]


def least_margin_mm(results):
    return min(margin for each in results.sections if (margin := each.governing.margin_mm) is not None)


def branch_mm(chainage_m):
    """A turnout of 300 m radius to the left, from chainage 90."""
    along_m = chainage_m - 90
    return -1000 * np.where(along_m < 35, along_m**2 / 600, 35**2 / 600 + 35 / 300 * (along_m - 35))


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    """Two tracks with masts, a platform, a level crossing, guard rails, a gap in the scan and a turnout."""
    scene = Scene(per_m2=150).ground(0, 160, -9000, 7000).rails(0, 160).rails(0, 160, 4200)
    scene.rails(90, 160, shift_mm=branch_mm).mast(10, -3100).mast(62, -1550)
    scene.surface(5, 25, [(6000, -190), (6000, 550), (8000, 550)]).crossing(30, 38)
    for x_mm in (-510, 510):
        scene.surface(45, 65, [(x_mm, -190), (x_mm, 10)])
    return scene.without(lambda at, x, y: (at > 72) & (at < 80)).write(
        tmp_path_factory.mktemp("a") / "tiles", 3
    )


def test_every_track_is_followed_and_only_the_gap_and_the_turnout_are_in_doubt(station):
    branch, main, second = tracks_in(station)
    chainage_m, *errors = errors_mm(rows := list_line(main.line).rows)
    assert [row.chainage_m for row in rows] == pytest.approx(chainage_m, abs=0.1)
    assert np.abs(errors)[:, (chainage_m < 72) | (chainage_m > 123)].max() < 6
    assert np.median(errors_mm(list_line(second.line).rows)[1]) == pytest.approx(4200, abs=10)
    about = {"abs": 3}
    assert doubted(second) == [("rails-lost", pytest.approx(72, **about), pytest.approx(80, **about))]
    assert [each[0] for each in doubted(main)] == ["rails-ambiguous", "rails-lost"]
    for track in (main, branch):
        assert doubted(track)[0] == (
            "rails-ambiguous",
            pytest.approx(89, **about),
            pytest.approx(122, **about),
        )
    assert main.line.at([2, 65]).curvature == pytest.approx([0, 1 / 300], abs=2e-4)
    assert main.line.at(55).vertical_curvature == pytest.approx(0.035 / 82.5, abs=1e-4)
    assert np.median(main.line.state.track_gauge_mm) == pytest.approx(1435, abs=3)


def test_a_rough_axis_picks_the_track_and_gives_its_chainage(station, tmp_path):
    ends = CURVES.to_grid(np.arange(160, -1, -40), 900, np.zeros(5))[:, :2]
    np.savetxt(tmp_path / "rough.csv", ends, "%.1f", ",", header="east,north", comments="")
    results = check_survey(
        station, "en-gc", rough_axis=tmp_path / "rough.csv", start_chainage_m=500, step_m=4, **OPEN
    )
    (mast,) = [each for each in results.sections if each.status == "encroaches"]
    assert mast.chainage_m == pytest.approx(598, abs=1)
    assert mast.governing.at_mm[0] == pytest.approx(1550, abs=15)
    assert {each.status for each in results.sections if 540 < each.chainage_m < 568} == {"incomplete"}
    assert {each.status for each in results.sections if each.chainage_m > 605} == {"clear"}
    assert "tracks-unchecked" in codes(results.assumptions)


def test_noise_makes_no_curve_and_the_chainage_follows_its_settings(tmp_path):
    path = Scene(SHORT, noise_mm=3).ground(0, 30).rails(0, 30).write(tmp_path / "scan.las")
    (assumed,), (given,) = tracks_in(path), tracks_in(path, start_chainage_m=100, chainage_towards="west")
    assert not assumed.line.state.curvature.any()
    assert not assumed.line.state.vertical_curvature.any()
    assert codes(assumed.line.notices.assumptions) - codes(given.line.notices.assumptions) == {
        "chainage-assumed",
        "direction-assumed",
    }
    rows = list_line(given.line).rows
    assert errors_mm(rows, SHORT)[0] == pytest.approx([130 - row.chainage_m for row in rows], abs=0.1)


def test_metre_gauge_in_a_sharp_curve_is_checked_and_exported(tmp_path, capsys):
    line = Alignment([(25, 60, 70), (20, 60, 70)], grades=(0.06, 0.05), first=(200, 20), base_mm=1050)
    path = Scene(line, gauge_mm=1000).ground(0, 45).rails(0, 45).write(tmp_path / "scan.las")
    assert check_survey(path, "ch-ebv-a", step_m=5, **OPEN | {"speed_kmh": 25}).rails[0].measured_m > 44
    for name in ("axis.csv", "axis.xml"):
        assert (
            run(["track", str(path), "-o", str(tmp_path / name), "--chainage-towards", "east", "--json"]) == 0
        )
        assert json.loads(capsys.readouterr().out)["length_m"] == pytest.approx(45, abs=0.3)
        again = load_line(TrackOptions(track_data=tmp_path / name), 1050)
        assert np.abs(errors_mm(list_line(again).rows, line)[1:]).max() < 8
        assert again.at(33).curvature == pytest.approx(1 / 60, rel=0.05)


def test_a_thinned_scan_is_first_in_doubt_and_then_refused(tmp_path):
    def check(per_m2):
        scene = Scene(SHORT, per_m2).rails(0, 30)
        scene.per_m2 = 300
        return check_survey(scene.ground(0, 30).write(tmp_path / f"{per_m2}.las"), "en-gc", step_m=5, **OPEN)

    assert check(150).status == "clear"
    assert any(each.evidence["place"] is None for each in check(16).sections)
    with pytest.raises(InputError, match="no track of 1435 mm gauge"):
        check(2)


def test_a_scan_that_goes_on_where_the_rails_are_lost_does_not_pass(tmp_path):
    path = Scene(SHORT).ground(0, 30).rails(0, 18).write(tmp_path / "scan.las")
    results = check_survey(path, "en-gc", step_m=3, **OPEN)
    assert results.status == "incomplete"
    assert "rails-lost" in codes(results.sections[-1].doubts)
    assert check_survey(path, "en-gc", step_m=3, ignore_beyond=True, **OPEN).status == "clear"


@pytest.mark.parametrize(
    ("elements", "mast_m"),
    [
        ([(25, 0, 0), (0.01, 190, 0), (9, 190, 0)], 32.5),
        ([(19, 0, 0), (0.01, 190, 0), (15, 190, 0)], 32.5),
        ([(15, 0, 0), (30, 200, 75)], 44),
        ([(20, 0, 0), (0.01, 190, 0), (10, 190, 0), (0.01, 0, 0), (20, 0, 0)], 25),
    ],
)
def test_a_curve_that_is_short_or_near_the_end_widens_the_gauge_as_its_design_does(
    tmp_path, elements, mast_m
):
    line = Alignment(elements, grades=(0, 0), speed_kmh=50)
    scene = Scene(line, 200).ground(0, line.length_m).rails(0, line.length_m).mast(mast_m, -1900)
    path, settings = scene.write(tmp_path / "scan.las"), {"open": OPEN["open"], "step_m": 4}
    (tmp_path / "line.xml").write_text(line.landxml())
    found = check_survey(path, "en-gc", speed_kmh=50, **settings)
    known = check_survey(path, "en-gc", track_data=tmp_path / "line.xml", track_position="stated", **settings)
    assert least_margin_mm(found) == pytest.approx(least_margin_mm(known), abs=15)


def test_a_second_track_that_is_too_sparse_to_measure_keeps_the_run_from_passing(tmp_path):
    scene = Scene(SHORT, 200).ground(0, 30, -3000, 7500).rails(0, 30).mast(15, 5600)
    scene.per_m2 = 8
    path = scene.rails(0, 30, 4200).write(tmp_path / "scan.las")
    results = check_survey(path, "en-gc", step_m=5, **OPEN)
    assert (results.status, codes(results.errors)) == ("incomplete", {"track-unmeasured"})
    assert {each.status for each in results.sections} == {"clear"}
    assert "tracks-all-found" in codes(results.assumptions)
    assert check_survey(path, "en-gc", step_m=5, track_from_left=1, **OPEN).status == "clear"


def test_troughs_and_rough_ground_are_no_second_track(tmp_path):
    scene = Scene(SHORT, 200).surface(0, 30, [(-8000, -190), (-2000, -190)], rough_mm=45)
    for x_mm in (3400, 4905):
        scene.surface(0, 30, np.add([(-150, -190), (-150, -40), (150, -40), (150, -190)], (x_mm, 0)))
    path = scene.ground(0, 30, -2000, 6000).rails(0, 30).write(tmp_path / "scan.las")
    assert check_survey(path, "en-gc", step_m=5, **OPEN).status == "clear"


def test_a_margin_that_the_fit_of_the_rails_may_take_is_no_pass(tmp_path):
    def at_mast(x_mm, **settings):
        path = Scene(SHORT, 200).ground(0, 30).rails(0, 30).mast(17, x_mm).write(tmp_path / "scan.las")
        return check_survey(path, "en-gc", step_m=5, **OPEN, **settings).sections[3]

    touching_mm = 1900 - at_mast(1900).governing.margin_mm
    close = at_mast(touching_mm + 3)
    assert (close.status, codes(close.doubts)) == ("incomplete", {"rails-unsure"})
    assert at_mast(touching_mm + 15).status == "tight"


def test_a_fit_moves_the_track_beyond_the_error_of_its_rails(tmp_path, capsys):
    path = Scene(SHORT, 200).ground(0, 30).rails(0, 30).mast(17, 1700).write(tmp_path / "scan.las")
    flags = ["--profile", "en-gc", "--speed", "60", "--open", "left,top,right", "--step", "5", "--json"]
    assert run(["fit", str(path), *flags]) == 0
    assert json.loads(capsys.readouterr().out)["feasible"]


def test_inspect_shows_classes_and_tracks_and_writes_a_job_that_runs(tmp_path, capsys):
    scene = Scene(SHORT).ground(0, 20, -3000, 7000).rails(0, 20).rails(0, 20, 4000)
    assert run(["inspect", str(scene.write(tmp_path / "scan.las")), "--out", str(tmp_path), "--json"]) == 0
    shown = json.loads(capsys.readouterr().out)
    assert shown["layers"][0]["entities"] == {"points": sum(map(len, scene.parts))}
    assert len(shown["tracks"]) == 2
    assert all(Path(each).stat().st_size for each in shown["written"])
    results = check_survey(tmp_path / "scan.toml", step_m=5, **OPEN)
    assert results.status == "clear"
    assert [each.centres_mm for s in results.sections for each in s.spacings] == pytest.approx(
        [4000] * 8, abs=5
    )


@needs_outside
def test_a_real_tunnel_that_is_bent_along_curves_gives_its_line_and_its_margins(tmp_path):
    path = bent(OUTSIDE / "cloud" / "globoko_0_157.laz", tmp_path / "bent.las")
    (track,) = tracks_in(path)
    assert not track.doubts
    assert np.abs(errors_mm(list_line(track.line).rows)[1:]).max() < 6
    (tmp_path / "line.xml").write_text(CURVES.landxml())
    found = check_survey(path, "en-g1", speed_kmh=80)
    known = check_survey(path, "en-g1", track_data=tmp_path / "line.xml", track_position="stated")
    assert least_margin_mm(found) == pytest.approx(least_margin_mm(known), abs=20)
    assert np.mean([not each.doubts for each in found.sections]) >= 0.9


@needs_outside
def test_a_real_tunnel_with_rolled_stretches_gives_both_tracks_and_doubts_those():
    near, far = tracks_in(OUTSIDE / "cloud" / "ringo_0_82.laz")
    for track, east_m in ((near, 0), (far, 3.73)):
        assert np.median([row.east_m for row in list_line(track.line).rows]) == pytest.approx(
            east_m, abs=0.05
        )
        for rolled_m in (11.5, *range(15, 26), *range(50, 56)):
            assert any(start_m <= rolled_m <= end_m for _, start_m, end_m in doubted(track))
    assert not any(start_m < 70 < end_m for _, start_m, end_m in doubted(near))
