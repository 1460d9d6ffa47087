import numpy as np
import pytest
import shapely
from plain_sections import portal, write_dxf
from remedy_cases import arch, box_profile, box_tunnel, codes, write_lines


def outline(ran):
    return shapely.geometry.shape(ran.json["geometry_mm"])


def test_the_narrowest_of_each_side_bounds_the_space(railclear_cli, tmp_path):
    # The walls are surveyed only down to 300 mm, and nothing is free beneath their feet.
    sections = {
        0: portal(left=-2000, foot=300),
        10: portal(right=2200, foot=300),
        20: portal(top=5000, foot=300),
    }
    ran = railclear_cli("space", *box_tunnel(tmp_path, sections), "--margin 40 --uncertainty 10 --json")
    assert ran.status == 0
    assert shapely.hausdorff_distance(outline(ran), shapely.box(-1950, 0, 2150, 4950)) < 0.01
    assert ran.json["widths"][0] == pytest.approx({"height_mm": 250, "left_mm": 1950, "right_mm": 2150})


@pytest.mark.parametrize("as_points", [False, True])
def test_the_space_is_in_the_track_frame_and_holds_no_surveyed_point(railclear_cli, tmp_path, as_points):
    centres = [(0, 2000), (150, 2000), (-100, 1900)]
    sections = {10 * index: arch(3000, centre, 300) for index, centre in enumerate(centres)}
    survey = write_lines(tmp_path / "t.csv", sections)
    track = "--radius 500 --cant 150 --json" + " --join-points" * (not as_points)
    found = outline(railclear_cli("space", survey, "--profile", box_profile(tmp_path), track))
    level = shapely.affinity.rotate(found, -np.arcsin(0.1), origin=(0, 0), use_radians=True)
    circles = shapely.intersection_all([shapely.Point(each).buffer(3000, quad_segs=256) for each in centres])
    upper = shapely.box(-9000, 400, 9000, 9000)
    assert shapely.hausdorff_distance(level & upper, circles & upper) < 1
    assert not shapely.contains_xy(level.buffer(-0.01), *np.concatenate(list(sections.values())).T).any()


def test_nothing_behind_a_cable_or_through_a_small_gap_is_free(railclear_cli, tmp_path):
    left, top_left, top_right, right = portal()
    lines = [[left, top_left, (-100, 5500)], [(100, 5500), top_right, right], [(2000, 1990), (2000, 2010)]]
    survey = write_dxf(tmp_path / "a.dxf", lines)
    found = outline(railclear_cli("space", survey, "--profile", box_profile(tmp_path), "--radius inf --json"))
    assert found.bounds == pytest.approx((-2500, 0, 2500, 5500))
    assert list(shapely.contains_xy(found, [1990, 2300], 2000)) == [True, False]


def test_an_unseen_side_is_not_free_and_an_open_one_is(railclear_cli, tmp_path):
    tunnel = box_tunnel(tmp_path, {0: portal()[:3]})
    ran = railclear_cli("space", *tunnel, "--json")
    assert (ran.status, outline(ran).bounds[2]) == (3, 0)
    ran = railclear_cli("space", *tunnel, "--open right --json")
    assert (ran.status, outline(ran).bounds[2]) == (0, 6000)
    assert "space-bounded" in codes(ran.json["assumptions"])


def test_with_an_unread_file_nothing_is_known_to_be_free(railclear_cli, tmp_path):
    (tmp_path / "broken.dxf").write_text("not a drawing")
    ran = railclear_cli("space", tmp_path / "broken.dxf", *box_tunnel(tmp_path, {0: portal()}), "--json")
    assert (ran.status, ran.json["geometry_mm"]) == (2, None)
