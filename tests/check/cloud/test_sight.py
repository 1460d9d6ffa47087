"""Holes wherever they lie, the track bed, stray points, and points that no slice holds."""

import numpy as np
import pytest
from outside import OUTSIDE, needs_outside
from scans import Scan, codes, lining, statuses

from railclear.check.cloud.source import Source
from railclear.check.cloud.strays import find_strays
from railclear.formats.clouds import las
from railclear.job.api import check_survey
from railclear.model.settings.survey import SurveyOptions
from railclear.progress import silent

OPEN = ["left", "top", "right"]


@pytest.fixture
def scan(tmp_path):
    return Scan(tmp_path)


def without(rows, from_m, length_m, where):
    return rows[~((rows[:, 0] > from_m) & (rows[:, 0] < from_m + length_m) & where(*rows.T[1:3]))]


def patch(x, y):
    """About 600 mm of the limit outline."""
    return (x > 0) & (np.abs(y - 2000) < 550)


@pytest.mark.parametrize("from_m", [111.05, 111.3, 111.55, 111.8, 112.0])
@pytest.mark.parametrize("step_m", [1.0, 0.7])
def test_a_hole_counts_by_its_size_wherever_the_slices_begin(scan, from_m, step_m):
    rows = lining(110, 115)
    results = scan.check(scan.write(without(rows, from_m, 1.15 * step_m, patch)), step_m=step_m)
    doubts = [doubt for each in results.sections for doubt in each.doubts]
    assert {(each.code, *each.params["sides"]) for each in doubts} == {("side-unseen", "right")}
    assert len(statuses(results)) <= 2
    # The lining's turns are 0.2 m apart, which a hole adds to.
    assert (
        scan.check(scan.write(without(rows, from_m, step_m - 0.32, patch)), step_m=step_m).status == "clear"
    )


def test_a_hole_counts_across_the_end_of_a_range_but_not_on_an_open_side(scan):
    path = scan.write(without(lining(110, 114), 111.3, 1.4, patch))
    assert (
        check_survey(scan.job("[[ranges]]\nfrom_m = 112\nto_m = 120\nuncertainty_mm = 5")).status
        == "incomplete"
    )
    assert scan.check(path, open=["right"]).status == "clear"


@pytest.mark.parametrize("where", [lambda x, y: y < 0, lambda x, y: (x > 0) & (np.abs(y - 2000) < 120)])
def test_a_puddle_or_a_narrow_shadow_is_no_hole(scan, where):
    assert scan.check(scan.write(without(lining(110, 114), 111.1, 1.8, where))).status == "clear"


def test_on_open_line_the_bed_must_be_seen_and_is_enough(scan):
    rows = lining(110, 116)
    bed, trees = rows[rows[:, 2] <= 0], [[at, 13_000, 3000, 1] for at in np.arange(110.5, 116)]
    assert scan.check(scan.write(bed, trees), open=OPEN).status == "clear"
    results = scan.check(scan.write(without(bed, 112.1, 1.8, lambda x, y: x > 0), trees), open=OPEN)
    assert statuses(results) == {"112 to 113": "incomplete", "113 to 114": "incomplete"}


def test_strays_are_those_without_a_neighbour_in_any_chunk_or_file(scan, monkeypatch):
    rows = np.random.default_rng(3).uniform((110, -2000, 0, 0), (114, 2000, 4000, 1), (1500, 4))
    paths = [scan.write(part, name=f"{number}.las") for number, part in enumerate(np.split(rows, 2))]
    monkeypatch.setattr(las, "CHUNK_POINTS", 200)
    found = find_strays(Source.of(SurveyOptions()), paths, 0.25, silent)
    places = rows[:, :3] / (1, 1000, 1000)
    apart = np.sort(np.linalg.norm(places[:, np.newaxis] - places, axis=2))[:, 1]
    assert 200 < (apart > 0.25).sum() < 1000
    assert [*found[paths[0]], *(found[paths[1]] + 750)] == np.flatnonzero(apart > 0.25).tolist()


def test_dust_is_left_out_and_counted_but_a_small_object_is_not(scan):
    path = scan.write(lining(110, 113), [110.5, 0, 3000, 1], [[112.5, 0, 3000, 1], [112.55, 0, 3000, 1]])
    results = scan.check(path, stray_mm=100)
    assert statuses(results) == {"112 to 113": "encroaches"}
    assert results.points.total == 9003
    (notice,) = (each for each in results.assumptions if each.code == "strays-left-out")
    assert notice.params["count"] == results.points.filtered >= 1


def test_points_past_the_end_keep_the_run_from_passing_unless_they_cannot_matter(scan):
    inside = lining(137, 140)
    results = scan.check(path := scan.write(inside, [143, 0, 2000, 1]))
    assert (results.status, codes(results.errors), statuses(results)) == (
        "incomplete",
        {"cloud-beyond-ends"},
        {},
    )
    assert scan.check(path, ignore_beyond=True).status == "clear"
    results = scan.check(scan.write(inside, [143, 12_000, 2000, 1]))
    assert (results.status, results.points.beyond_ends) == ("clear", 1)
    assert scan.check(scan.write(inside, [140.3, 0, 2000, 1])).status == "encroaches"


@pytest.mark.parametrize(
    ("shift_mm", "status"), [((40_000, 0), "clear"), ((0, 47_000), "incomplete"), ((9e5, 0), "incomplete")]
)
def test_an_unused_tile_matters_unless_it_lies_beside_the_track(scan, shift_mm, status):
    scan.write(lining(110, 112), name="tiles/a.las")
    scan.write(lining(112, 114) + np.array([0, *shift_mm, 0]), name="tiles/b.las")
    assert scan.check(scan.folder / "tiles").status == status
    assert scan.check(scan.folder / "tiles", ignore_beyond=True).status == "clear"


@needs_outside
@pytest.mark.parametrize(("name", "portal_m"), [("globoko_0_157", 4), ("ringo_0_82", 0)])
def test_real_scans_are_seen_all_round_but_for_an_open_portal(tmp_path, name, portal_m):
    axis = tmp_path / "axis.csv"
    rows = "".join(f"{at},0,{at},0,0\n" for at in range(-10, 170, 5))
    axis.write_text(f"chainage_m,east_m,north_m,height_m,cant_mm\n{rows}")
    results = check_survey(
        OUTSIDE / "cloud" / f"{name}.laz", "en-g1", track_data=axis, track_position="stated"
    )
    unseen = [each.name for each in results.sections if each.evidence["sight"] is None]
    assert unseen == [f"{at} to {at + 1}" for at in range(portal_m)]
