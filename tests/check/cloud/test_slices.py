from functools import partial

import laspy
import numpy as np
import pytest
import shapely
from scans import REVERSE, SAMPLES, Alignment, Scan, codes, lining, statuses

from railclear.check.cloud.run import check_clouds
from railclear.check.sections import check_sections
from railclear.errors import InputError
from railclear.files import sha256
from railclear.job.api import check_survey, prepare_from_keywords
from railclear.job.outlines import outline
from railclear.model.notices import Notices


@pytest.fixture
def scan(tmp_path):
    return Scan(tmp_path)


def names(results):
    return [section.name for section in results.sections]


def test_an_ordinary_scan_is_clear_and_raises_no_warning(scan):
    path = scan.write(lining(104.93, 109.04))
    results = scan.check(path)
    assert names(results) == ["104 to 106", "106 to 107", "107 to 108", "108 to 110"]
    assert (results.status, results.warnings) == ("clear", [])
    assert results.inputs[0].sha256 == sha256(path)


def test_a_sliver_at_the_end_keeps_its_worst_point(scan):
    results = scan.check(scan.write(lining(105, 108), [108.2, 1000, 2000, 1]))
    assert statuses(results) == {"107 to 109": "encroaches"}
    assert results.sections[-1].chainage_m == pytest.approx(108.2, abs=1e-3)


def test_stretches_without_points_are_incomplete_even_with_every_side_open(scan):
    results = scan.check(scan.write(lining(105, 107), lining(109, 111)), open=["left", "top", "right"])
    assert statuses(results) == {"107 to 108": "incomplete", "108 to 109": "incomplete"}
    assert results.exit_status == 3


@pytest.mark.parametrize(("half_mm", "status"), [(140, "clear"), (160, "incomplete")])
def test_thinning_neither_makes_nor_hides_a_gap(scan, half_mm, status):
    """The wall stands twice as far from the eye as the gauge, whose side is about 1750 mm out."""
    rows = lining(105, 106, 3500, 30_000)
    rows = rows[~((rows[:, 1] > 0) & (np.abs(rows[:, 2] - 2000) < 2 * half_mm))]
    assert scan.check(scan.write(rows)).status == status


def test_the_contact_wire_neither_covers_nor_hides_the_roof(scan):
    rows = lining(105, 107)
    across = np.tile(np.arange(-900, 900, 10), 2)
    wire = np.column_stack([np.repeat([105.5, 106.5], 180), across, 0 * across + 5200, 0 * across + 14])
    path = scan.write(rows[(rows[:, 0] < 106) | (np.abs(rows[:, 1]) > 600) | (rows[:, 2] < 100)], wire)
    assert statuses(scan.check(path, kinds={"wire": ["14"]})) == {"106 to 107": "incomplete"}


def test_the_far_wall_of_a_double_track_tunnel_is_within_reach(scan):
    rows = lining(105, 107, per_m=6000)
    rows[:, 1] *= np.where(rows[:, 1] > 0, 2.7, 1)
    results = scan.check(scan.write(rows))
    assert (results.status, results.points.far_from_track) == ("clear", 0)


def test_every_point_is_accounted_for(scan):
    others = [[105, 16_000, 0, 1], [105, 0, 18_000, 1], [99.4, 0, 0, 1], [170, 0, 0, 1], [60, 0, 0, 1]]
    path = scan.write(lining(105, 107), others, [105.5, 0, 1000, 7])
    results = scan.check(path, ignore_layers=["7"], ignore_beyond=True)
    counts = {"checked": 6000, "far_from_track": 2, "beyond_ends": 3, "filtered": 1, "unread": 0}
    assert results.points.model_dump() == {"total": 6006, **counts}
    assert results.status == "clear"
    assert {"cloud-reach", "classes-filtered"} <= codes(results.assumptions)
    assert codes(results.warnings) == {"cloud-beyond-ends"}


def test_classes_that_match_nothing_are_named(scan):
    path = scan.write(lining(105, 107))
    assert codes(scan.check(path, ignore_layers=["noise"]).warnings) == {"class-missing"}
    assert codes(scan.check(path, layers=["WALL"]).errors) == {"cloud-empty", "layer-missing"}


def test_a_class_that_is_asked_for_must_exist_if_another_is_left_out(scan):
    rows = lining(105, 107)
    rows[:, 3] = 1
    path = scan.write(rows, [105.5, 0, 4000, 6])
    for layers, code in (("1,9", "class-missing"), ("1,lamps", "layer-missing")):
        results = scan.check(path, layers=layers)
        assert (results.exit_status, codes(results.errors)) == (2, {code})
    results = scan.check(path, layers="1,9", ignore_layers="6,18")
    assert (results.exit_status, [each.params["pattern"] for each in results.warnings]) == (0, ["18", "9"])


@pytest.mark.parametrize(("gap_mm", "status"), [(300, 3), (900, 0)])
def test_undeclared_feet_are_doubted_where_us_survey_feet_could_close_the_gap(tmp_path, gap_mm, status):
    """At 300 km from the origin, the two feet are 600 mm apart."""
    gauge = outline("en-gc", radius_m=np.inf, speed_kmh=80).zones[0].geometry_mm
    ring = shapely.segmentize(gauge.buffer(gap_mm).exterior, 80)
    section = [(x, y) for x, y in shapely.get_coordinates(ring) / 1000 if y > 0.1]
    points = [(300_000 + x, along, y) for x, y in section for along in np.arange(0.05, 2, 0.1)]
    np.savetxt(tmp_path / "scan.xyz", np.array(points) / 0.3048, fmt="%.4f")
    axis = tmp_path / "axis.csv"
    axis.write_text(
        "chainage_m,east,north,height\n" + "".join(f"{n},300000,{n},0\n" for n in range(-20, 30, 5))
    )
    check = partial(
        check_survey, tmp_path / "scan.xyz", "en-gc", track_data=axis, cant_mm=0, speed_kmh=80, units="ft"
    )
    results = check()
    assert results.exit_status == status
    assert codes(results.sections[0].doubts) == ({"foot-assumed"} if status else set())
    assert check(track_position="stated").exit_status == 0


def test_a_cloud_that_misses_the_alignment_is_an_error(scan):
    path = scan.folder / "swapped.xyz"
    np.savetxt(path, scan.line.to_grid(*lining(105, 106).T[:3])[:, [1, 0, 2]], "%.3f")
    results = scan.check(path)
    assert (results.exit_status, codes(results.errors)) == (2, {"cloud-misses-alignment"})
    assert "swapped" in results.errors[0].message.rpartition(". ")[2]


def test_a_wrong_height_datum_shows_in_the_rails(scan):
    rows = lining(105, 108, 3900) - (0, 0, 300, 0)
    assert "rails-off-alignment" in codes(scan.check(scan.write(rows)).warnings)
    assert "rails-not-seen" in codes(scan.check(scan.write(rows), track_position="stated").warnings)


def test_units_are_applied(scan):
    path = scan.folder / "mm.xyz"
    np.savetxt(path, 1000 * scan.line.to_grid(*lining(105, 106).T[:3]), "%.1f")
    assert scan.check(path, units="mm").status == "clear"
    assert scan.check(path).exit_status == 2


def test_a_resolution_coarser_than_a_margin_is_no_pass(scan):
    rows = [lining(105, 107), [105.5, 0, 4780, 1]]
    coarse = scan.check(scan.write(*rows, scale=0.1))
    assert "resolution-coarse" in codes(coarse.warnings) & codes(coarse.sections[0].doubts)
    assert coarse.sections[0].status == "incomplete"
    assert "resolution-coarse" not in codes(scan.check(scan.write(*rows, scale=0.001)).warnings)


@pytest.mark.parametrize(
    "flag", ["--origin 0,0", "--rails-layer 10", "--looking-back", "--survey-frame track"]
)
def test_options_for_drawings_are_refused(scan, railclear_cli, flag):
    ran = railclear_cli(
        "check", scan.write(lining(105, 106)), "--profile en-gc --track-data", scan.track, flag
    )
    assert ran.status == 2
    assert f"{flag.split()[0]} does not apply to point clouds" in ran.err


def test_a_job_cannot_place_the_track_of_a_cloud(tmp_path):
    job = tmp_path / "job.toml"
    job.write_text(
        'format = 1\n[survey]\nfiles = "a.laz"\n[[tracks]]\nprofiles = "en-gc"\nradius_m = inf\norigin = [0, 9]'
    )
    with pytest.raises(InputError, match="Remove 'origin'"):
        check_survey(job)


def test_a_cloud_needs_one_track_with_coordinates_and_heights(scan):
    path = scan.write(lining(105, 106))
    with pytest.raises(InputError, match="needs the track's position"):
        check_survey(path, "en-gc", radius_m=0)
    second = "[[tracks]]\nname = '2'\nprofiles = ['en-gc']\ntrack_data = 'track.xml'\noffset_mm = [4000, 0]"
    with pytest.raises(InputError, match="offset_mm"):
        check_survey(scan.job(second))
    text = scan.track.read_text()
    scan.track.write_text(text[: text.index("<Profile>")] + text[text.index("<Cant ") :])
    with pytest.raises(InputError, match="no heights"):
        scan.check(path)


def test_the_reach_cannot_cut_into_what_is_tight(scan):
    with pytest.raises(InputError, match="Give reach_m="):
        scan.check(scan.write(lining(105, 106)), tight_mm=5000)


def test_a_range_holds_exactly_from_its_chainage(scan):
    """GC is 4700 mm high and G1 4310 mm."""
    scan.write(lining(105, 112), [107.29, 0, 4600, 1], [107.31, 0, 4601, 1], [109.6, 0, 4600, 1])
    results = check_survey(scan.job("[[ranges]]\nfrom_m = 107.3\nto_m = 110\nprofiles = ['en-g1']"))
    assert names(results)[1:4] == ["106 to 107.3", "107.3 to 108", "108 to 109"]
    assert statuses(results) == {"106 to 107.3": "encroaches"}


def test_ranges_a_millimetre_apart_leave_no_slice_between_them(scan):
    scan.write(lining(105, 109), [107.0005, 0, 3000, 1])
    ranges = "[[ranges]]\nfrom_m = {}\nto_m = {}\nprofiles = ['en-g1']\n"
    results = check_survey(scan.job(ranges.format(100, 107) + ranges.format(107.001, 120)))
    assert statuses(results) == {"107 to 108": "encroaches"}


def test_slices_follow_the_chainage_across_a_jump_back(tmp_path):
    scan = Scan(tmp_path, more='<StaEquation staInternal="107" staBack="107" staAhead="105"/>')
    results = scan.check(scan.write(lining(105, 109), [108.5, 0, 3000, 1]))
    assert names(results) == ["105 to 106", "106 to 107", "105 to 106 (2)", "106 to 107 (2)"]
    worst = results.worst_first()[0]
    assert (worst.chainage_m, worst.distance_m) == pytest.approx((106.5, 108.5), abs=1e-3)


def test_only_the_slices_outside_the_rules_range_are_refused(tmp_path):
    scan = Scan(tmp_path, Alignment([(60, 0, 0), (60, 100, 0)], speed_kmh=20))
    results = scan.check(scan.write(lining(60, 100, 3600, 1500)))
    assert (results.sections[0].status, results.sections[-1].status) == ("clear", "incomplete")
    assert (len(results.sections), results.exit_status) == (40, 2)


def test_an_accepted_object_does_not_cover_a_new_one_behind_it(scan):
    register = scan.folder / "register.csv"
    register.write_text(
        "chainage,to,object,approval,depth_mm\n105.2,105.3,bracket,A-1,400\n130,130,mast,A-2,9\n"
    )
    bracket = [[105.2, 1500, 3000, 1], [105.3, 1510, 3000, 1]]
    accepted = scan.check(scan.write(lining(105, 107), bracket), register_file=register)
    assert statuses(accepted) == {"105 to 106": "tight"}
    assert [(each.code, "mast" in each.message) for each in accepted.warnings] == [
        ("accepted-not-surveyed", True)
    ]
    hidden = scan.check(scan.write(lining(105, 107), bracket, [105.8, 1505, 3000, 1]), register_file=register)
    assert statuses(hidden) == {"105 to 106": "encroaches"}
    assert "accepted-too-short" in codes(hidden.warnings)


def test_the_slices_and_both_exports_hold_what_was_found(tmp_path):
    scan = Scan(tmp_path, REVERSE)
    pipe = np.array([[1030 + i / 1000, 0, 4600 + i / 10, 1] for i in range(3000)])
    path = scan.write(lining(1029, 1034), pipe, name="scan.laz")
    prepared = prepare_from_keywords(path, "en-gc", {}, {"track_data": scan.track})
    cloud = check_clouds([path], prepared.job.cloud, prepared.job.survey, prepared.setup, Notices())
    margins = [section.governing.margin_mm for section in cloud.sections]
    for name, write in cloud.extra_files.items():
        write(tmp_path / name)

    for again in (
        check_sections(cloud.slices, prepared.setup, Notices()),
        scan.check(tmp_path / "slices.dxf").sections,
    ):
        assert [section.status for section in again] == [section.status for section in cloud.sections]
        assert [section.governing.margin_mm for section in again] == pytest.approx(margins, abs=0.5)

    top_mm = 4600 - margins[1]
    points, near = laspy.read(tmp_path / "points.laz"), pipe[pipe[:, 2] < top_mm + 100]
    assert len(points) == pytest.approx(len(near), abs=2)
    first = slice(len(near) - 2)
    assert points.chainage_m[first] == pytest.approx(near[first, 0], abs=1e-3)
    assert points.margin_mm[first] == pytest.approx(near[first, 2] - top_mm, abs=0.2)
    assert points.xyz[first] == pytest.approx(REVERSE.to_grid(*near[first, :3].T), abs=1e-4, rel=0)
    worst = cloud.sections[1]
    assert worst.to_source @ np.r_[worst.governing.at_level_mm, 1] == pytest.approx(
        points.xyz[0], abs=2e-3, rel=0
    )


def test_slices_of_open_line_can_be_read_again(scan):
    ground = lining(105, 108)
    scan.write(ground[ground[:, 2] < 1], [106.5, 1500, 600, 1])
    job = scan.job("[check]\nopen = ['left', 'top', 'right']\n[output]\nfolder = 'out'\nformats = ['json']")
    # A drawing of bare ground shows neither its scale nor the track's place.
    stated = {"open": ["left", "top", "right"], "units": "mm", "origin": (0, 0)}
    again = [check_survey(job), scan.check(scan.folder / "out" / "slices.dxf", **stated)]
    assert [[each.status for each in r.sections] for r in again] == 2 * [["clear", "encroaches", "clear"]]


def test_the_sample_runs_in_one_command(railclear_cli):
    ran = railclear_cli("check", SAMPLES / "scan" / "scan.toml", "--json")
    found = {s["name"]: s["status"] for s in ran.json["sections"] if s["status"] != "clear"}
    cable = {f"{at} to {at + 1}": "tight" for at in range(12389, 12396)}
    assert ran.status == 1
    assert found.pop("12362 to 12363") == "encroaches"
    assert found.items() <= cable.items() and len(found) >= 6
