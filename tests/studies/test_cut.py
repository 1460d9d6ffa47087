import numpy as np
import pytest
import shapely
from plain_sections import write_dxf
from remedy_cases import around_box, box_profile, box_tunnel, write_lines


def with_step(depth):
    """The right wall reaches `depth` into the box between the heights 3000 and 3500."""
    *rest, foot = around_box()
    return [*rest, (2000, 3500), (1500 - depth, 3500), (1500 - depth, 3000), (2000, 3000), foot]


def test_areas_depths_and_volumes_of_steps(railclear_cli, tmp_path):
    depths = {0: -200, 10: 50, 20: 150, 40: -200, 50: -30}
    tunnel = box_tunnel(tmp_path, {at: with_step(depth) for at, depth in depths.items()})
    ran = railclear_cli("cut", *tunnel, "--margin 40 --uncertainty 10 --json")
    assert ran.status == 0
    assert [each["depth_mm"] for each in ran.json["sections"]] == pytest.approx(
        [0, 100, 200, 0, 20], abs=0.01
    )
    assert [each["area_m2"] for each in ran.json["sections"]] == pytest.approx(
        [0, 0.05, 0.1, 0, 0.01], abs=1e-5
    )
    # Trapezoids: 0 to 0.05 to 0.1 over 10 m each, and to 0 over 20 m. The last run ends with the survey.
    assert [each["volume_m3"] for each in ran.json["runs"]] == pytest.approx(
        [0.25 + 0.75 + 1.0, 0.05], abs=1e-3
    )
    assert ran.json["volume_m3"] == pytest.approx(2.05, abs=1e-3)


@pytest.mark.parametrize("as_points", [False, True])
def test_a_haunch_has_the_area_of_its_triangle(railclear_cli, tmp_path, as_points):
    wall = shapely.LineString([(2000, 0), (2000, 3300), (800, 4500), (-2000, 4500), (-2000, 0)])
    survey = write_lines(tmp_path / "t.csv", {0: shapely.get_coordinates(shapely.segmentize(wall, 37))})
    ran = railclear_cli(
        "cut",
        survey,
        "--profile",
        box_profile(tmp_path),
        "--radius inf --json",
        "--join-points" * (not as_points),
    )
    (section,) = ran.json["sections"]
    assert section["area_m2"] == pytest.approx(0.2**2 / 2, rel=1e-3)
    assert (ran.json["volume_m3"], section["sides"]) == (None, ["right"])


def test_a_roof_cut_for_a_margin_has_round_ends(railclear_cli, tmp_path):
    survey = write_dxf(tmp_path / "a.dxf", [around_box(top=0)])
    ran = railclear_cli("cut", survey, "--profile", box_profile(tmp_path), "--radius inf --margin 100 --json")
    assert ran.json["sections"][0]["area_m2"] == pytest.approx(3 * 0.1 + np.pi * 0.1**2 / 2, rel=1e-4)


def test_an_incomplete_section_gives_only_a_lower_bound(railclear_cli, tmp_path):
    ran = railclear_cli("cut", *box_tunnel(tmp_path, {0: with_step(50)[1:], 10: around_box()}))
    assert (ran.status, "cut at least 1 section" in ran.out) == (3, True)
