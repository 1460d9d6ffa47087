"""The finder of rails, on synthetic shapes whose places are known and on two real scans."""

import numpy as np
import pytest
from outside import OUTSIDE, needs_outside
from rail_shapes import MARKS, as_points, drawn, rails_at, scanned, tunnel, turned

from railclear.survey.rails import find_tracks, held_against_neighbours


def find(lines, degrees=0, to=(0, 0), **more):
    return find_tracks(turned(np.concatenate(lines), degrees, to), np.array(list(map(len, lines))), **more)


def sure(tracks):
    return [(track.nominal_mm, round(track.centre_mm[0], -1)) for track in tracks if track.is_sure]


def box(x, y, width, height):
    return np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]) * (width, height) + (x - width / 2, y)


@pytest.mark.parametrize("mark", MARKS)
@pytest.mark.parametrize(("gauge_mm", "degrees"), [(1000, -5), (1435, 0), (1435, 7), (1668, 3)])
def test_each_mark_on_one_layer_with_everything_else(mark, gauge_mm, degrees):
    place, rails = (2_600_000_000.0, 412_000.0), drawn(mark, gauge_mm)
    (track,) = find([tunnel(), [(-2000, 0), (2000, 0)], *rails], degrees, place)
    assert (track.is_sure, track.nominal_mm) == (True, gauge_mm)
    assert track.centre_mm == pytest.approx(place, abs=0.3)
    assert np.degrees(track.angle_rad) == pytest.approx(degrees, abs=0.01)
    assert sorted(track.pieces) == list(range(2, 2 + len(rails)))
    assert track.track_gauge_mm == (None if track.drawn_as != "profiles" else pytest.approx(gauge_mm, abs=2))


def test_rails_that_are_part_of_the_surveyed_line():
    left, right = (np.roll(rail[:-1], 13, axis=0)[1:-1] for rail in rails_at(-753.5, 753.5))
    (track,) = find([np.vstack([[(-2800, -172)], left, right, tunnel(floor=-172)[3::-1]])], 4)
    assert (track.is_sure, len(track.pieces)) == (True, 0)
    assert track.centre_mm == pytest.approx((0, 0), abs=2)


@pytest.mark.parametrize("seed", range(8))
def test_scanned_rails_lie_within_the_stated_error_also_when_seen_from_one_side(seed):
    chance = np.random.default_rng(seed)
    lines = [tunnel(right=6800), *rails_at(-753.5, 753.5, 3246.5, 4753.5)]
    points = scanned(lines, (chance.uniform(-300, 300), chance.uniform(900, 1800)), seed, step_deg=0.08)
    degrees, to = chance.uniform(-7, 7), chance.uniform(-400, 400, 2)
    tracks = find_tracks(chance.permutation(turned(points, degrees, to)))
    assert [track.is_sure for track in tracks] == [True, True]
    for track, x in zip(tracks, (0, 4000), strict=True):
        across, up = np.abs(turned(track.centre_mm - to, -degrees) - (x, 0))
        assert across <= track.side_error_mm < 15
        assert up <= track.height_error_mm < 10
        assert abs(track.angle_rad - np.radians(degrees)) <= track.angle_error_rad
        assert track.track_gauge_mm == pytest.approx(1435, abs=8)


@pytest.mark.parametrize("is_scanned", [False, True])
@pytest.mark.parametrize(
    ("more", "expected"),
    [
        pytest.param(rails_at(318.5), [(1000, -220), (1435, 0)], id="third rail of metre gauge"),
        pytest.param(rails_at(986.5), [(1435, 0), (1668, 120)], id="third rail of Iberian gauge"),
        pytest.param(rails_at(-536, 536), [(1435, 0)], id="guard rails a metre apart"),
        pytest.param(rails_at(636), [(1435, 0)], id="check rail"),
        pytest.param([box(x, -200, 70, 200) for x in (1500, 2570)], [(1435, 0)], id="trough"),
        pytest.param([box(x, -200, 50, 90) for x in (-870, -636, 636, 870)], [(1435, 0)], id="fastenings"),
    ],
)
def test_mixed_gauge_and_decoys(more, expected, is_scanned):
    lines = [tunnel(), *rails_at(-753.5, 753.5), *more]
    assert sure(find_tracks(scanned(lines, step_deg=0.1)) if is_scanned else find(lines)) == expected


@pytest.mark.parametrize("step_mm", [50, 250, 500, 750, 1000, 1500])
def test_the_points_of_an_outline_or_a_grid_are_no_rails(step_mm):
    assert not sure(find(as_points(tunnel(-3000, 3000, 5800), step_mm)))
    turn = np.arange(0, 2 * np.pi, step_mm / 3200)
    assert not sure(find_tracks(3200 * np.column_stack([np.sin(turn), np.cos(turn)])))
    ticks = [
        np.add(arm, (x, y))
        for x in range(0, 6000, 1000)
        for y in range(0, 6000, 1000)
        for arm in MARKS["cross"]
    ]
    assert not find([tunnel(), *ticks])


def test_rough_ground_and_stray_points_are_hardly_ever_sure_rails():
    chance, sections = np.random.default_rng(1), []
    walls = np.concatenate(as_points(tunnel()[:4], 700))
    for _ in range(100):
        count = chance.integers(2, 40)
        ground = np.column_stack([chance.uniform(-2800, 2800, count), chance.normal(-250, 60, count)])
        strays = chance.uniform((-2800, -200), (2800, 5000), (20, 2))
        sections += [np.vstack([walls, ground]), np.vstack([*as_points(tunnel(), 30), strays])]
    groups = np.repeat(np.arange(len(sections)), list(map(len, sections)))
    assert len(sure(find_tracks(np.vstack(sections), groups=groups))) <= 2


def test_two_drawn_cables_are_no_rail_heads():
    turn = np.linspace(0, 2 * np.pi, 25)
    cables = [np.column_stack([x + 30 * np.cos(turn), 30 * np.sin(turn)]) for x in (-2300, -820)]
    assert not sure(find([tunnel(), *cables]))


def test_clumps_of_points_are_hardly_ever_sure_rail_heads():
    chance, walls = np.random.default_rng(1), np.vstack(as_points(tunnel(), 30))
    clumps = np.repeat([(-753, 0), (753, 0)], 40, axis=0)
    sections = [np.vstack([walls, chance.normal(clumps, 12)]) for _ in range(50)]
    groups = np.repeat(np.arange(len(sections)), list(map(len, sections)))
    assert len(sure(find_tracks(np.vstack(sections), groups=groups))) <= 10


def test_two_points_among_those_of_the_outline_are_rails_but_two_wires_are_not():
    wires = [[(-750, 5300)], [(750, 5300)]]
    assert sure(find([*as_points(tunnel(), 400), *drawn("point"), *wires])) == [(1435, 0)]


def test_sections_that_share_coordinates_are_searched_apart():
    points = np.array([(-750, 0), (760, 0), (750, 10), (-750, 10), (0, -200), (0, -200), (750, 0)])
    tracks = find_tracks(points, groups=np.array([0, 1, 1, 2, 0, 2, 0]))
    assert [(track.group, sorted(track.pieces)) for track in tracks] == [(0, [0, 6])]


@pytest.mark.parametrize("scale", [0, 1e-3, 1e3, 1e11])
def test_other_units_show_no_rails(scale):
    assert find([line * scale for line in (tunnel(), *drawn("profile"))]) == []
    assert find_tracks(np.empty((0, 3))) == []


def test_a_section_that_departs_from_its_neighbours_is_not_sure():
    def section(x=0, gauge_mm=1435):
        return find_tracks(scanned([tunnel(), *rails_at(x - gauge_mm / 2 - 36, x + gauge_mm / 2 + 36)]))

    usual = section()
    held = held_against_neighbours([usual, usual, section(216), usual, usual, usual, section(0, 1468), usual])
    assert [track.is_sure for (track,) in held] == [True, True, False, True, True, True, False, True]


def slices_of(name):
    laspy = pytest.importorskip("laspy")
    cloud = laspy.read(OUTSIDE / "cloud" / name)
    points, groups = np.column_stack([cloud.x, cloud.z]) * 1000, np.round(np.array(cloud.y) * 2).astype(int)
    return points[points.any(axis=1)], groups[points.any(axis=1)]


@needs_outside
def test_in_globoko_every_section_has_its_track_and_no_guard_rail_is_taken():
    points, groups = slices_of("globoko_0_157.laz")
    tracks = find_tracks(turned(points, -3, (300, 100)), groups=groups)
    assert [(track.group, track.nominal_mm) for track in tracks] == [(n, 1435) for n in range(315)]
    assert np.abs([track.centre_mm - (300, 100) for track in tracks]).max() < 8
    assert np.abs([np.degrees(track.angle_rad) + 3 for track in tracks]).max() < 0.15


@needs_outside
def test_in_ringo_the_near_track_is_always_found_and_the_far_one_mostly():
    points, groups = slices_of("ringo_0_82.laz")
    tracks = find_tracks(points, groups=groups)
    near = [track for track in tracks if np.abs(track.centre_mm).max() < 50]
    far = [track for track in tracks if abs(track.centre_mm[0] - 3760) < 100]
    assert ([track.group for track in near], len(far) > 150) == (list(range(165)), True)
    assert not sure(track for track in tracks if track not in near + far)
