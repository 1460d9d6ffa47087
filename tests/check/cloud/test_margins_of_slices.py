import numpy as np
import pytest
import shapely
from outside import OUTSIDE, needs_outside
from plain_sections import BOX_PROFILE
from scans import REVERSE, Alignment, Scan, for_profile, lining, statuses

from railclear.check.cloud.sweep import Sweep
from railclear.formats.clouds import las
from railclear.gauge.gauges import Gauges
from railclear.gauge.profile import find_profile
from railclear.job.api import check_survey
from railclear.messages import Message
from railclear.model.notices import Doubt, Notices
from railclear.model.settings.track import TrackOptions
from railclear.track.load import load_line
from railclear.track.sites import Sites

ARC = Alignment([(40, -400, 80)], start_m=100, grades=(0.01, 0.01), first=(-400, 80), speed_kmh=70)


def zones_at(scan, profile, chainages, zone="limit"):
    """The polygons of ordinary sections at these chainages."""
    line = load_line(TrackOptions(track_data=scan.track), scan.line.base_mm)
    gauges = Gauges(find_profile(profile), Sites.on(line, chainages), Notices())
    return [gauges[index].zones[zone].shape for index in range(len(gauges))]


def signed(shapes, x, y):
    distance = shapely.distance(shapely.boundary(shapes), shapely.points(x, y))
    return np.where(shapely.contains_xy(shapes, x, y), -distance, distance)


@pytest.mark.parametrize("profile", ["en-gc", "ch-ebv-a", "no-new"])
def test_planted_points_are_found_in_curves_transitions_and_grades_and_at_both_ends(tmp_path, profile):
    scan, random = Scan(tmp_path, for_profile(REVERSE, profile)), np.random.default_rng(1)
    chainages = np.r_[1000, np.arange(1001, 1129) + random.uniform(0.01, 0.99, 128), 1130]
    margins, planted = random.uniform(-60, 90, len(chainages)), []
    for chainage, margin, shape in zip(chainages, margins, zones_at(scan, profile, chainages), strict=True):
        ring = shapely.get_coordinates(shape.buffer(margin, quad_segs=64).exterior.segmentize(50))
        planted.append([chainage, *random.choice(ring[ring[:, 1] > 300]), 1])
    results = scan.check(
        scan.write(lining(1000, 1130, 4200, 1500), planted),
        profile,
        require=[],
        open=["left", "right", "top"],
    )

    found = [section.results[0] for section in results.sections]
    assert [each.margin_mm for each in found] == pytest.approx(margins, abs=0.15)
    assert [section.chainage_m for section in results.sections] == pytest.approx(chainages, abs=0.001)
    assert np.array([each.at_mm for each in found]) == pytest.approx(np.array(planted)[:, 1:3], abs=0.1)
    assert [each.status for each in found] == ["encroaches" if m < 0 else "tight" for m in margins]
    assert results.points.checked == results.points.total


@pytest.mark.parametrize(("profile", "zone"), [("en-gc", "limit"), ("ch-ebv-a", "zone-ii")])
def test_the_worst_of_many_nearly_equal_points_is_the_one_that_brute_force_finds(tmp_path, profile, zone):
    """In a transition the gauge moves more within a slice than the wall is rough."""
    scan, random = Scan(tmp_path, for_profile(REVERSE, profile)), np.random.default_rng(2)
    rows = lining(1030, 1038, 2950, 30_000)
    stations, which = np.unique(rows[:, 0].round(1) + 0.03, return_inverse=True)
    rows[:, 0] = stations[which]
    rows[:, 1:3] += random.normal(0, 1, (len(rows), 2))
    rows = rows[(rows[:, 0] < 1038)]
    rows = high = rows[rows[:, 2] > 1000]
    shapes = np.array(zones_at(scan, profile, stations, zone))[np.searchsorted(stations, high[:, 0])]
    every = signed(shapes, high[:, 1], high[:, 2])
    results = scan.check(scan.write(rows), profile)

    for section in results.sections:
        result, own = (
            next(r for r in section.results if r.zone == zone),
            high[:, 0] // 1 == section.chainage_m // 1,
        )
        assert result.margin_mm == pytest.approx(every[own].min(), abs=0.1)
        assert sum(len(layer.points_mm) for layer in section.survey) < 3000


@pytest.mark.parametrize("profile", ["no-new", "en-gc", "ch-ebv-b"])
def test_the_swept_gauge_is_the_gauge_of_a_section_everywhere(tmp_path, profile):
    """The Norwegian widening is rounded, so it grows in steps of 5 mm."""
    scan = Scan(tmp_path, for_profile(REVERSE, profile))
    line = load_line(TrackOptions(track_data=scan.track), scan.line.base_mm)
    sweep = Sweep(find_profile(profile), line, 1050, 1080, ["structure"])
    chainages = np.random.default_rng(5).uniform(1050, 1080, 150)
    for name, zone in sweep.zones.items():
        swept = [zone.outlines["structure", False].shape_at(at) for at in chainages]
        assert shapely.hausdorff_distance(swept, zones_at(scan, profile, chainages, name)).max() < 0.1


def clutter(random, count):
    """Blobs all over the section: on the rails, the bed and the walkways, and in the zones."""
    centres = np.column_stack([random.uniform(-2900, 2900, count), random.uniform(-100, 6000, count)])
    centres[: count // 2, 1] = random.uniform(-60, 500, count // 2)
    centres[0] = (750, 5)
    rows = np.repeat(np.column_stack([centres, random.integers(20, 24, count)]), 40, axis=0)
    rows[:, :2] += random.normal(0, 12, (len(rows), 2))
    return rows


CASES = {
    "plain": ("en-gc", {}, {}),
    "uncertain": (
        "en-gc",
        {"wire_height_mm": 5300, "voltage_kv": 3},
        # Beside the contact wire, since only the gauge of a section follows a surveyed one.
        {"uncertainty_mm": 20, "wire_window_mm": (710, 4900, 1500, 6000)},
    ),
    "kinds": ("en-gc", {}, {"kinds": {"platform": ["20"], "wire": ["21"]}, "open": ["top"], "gap_mm": 150}),
    "walkways": ("ch-ebv-a", {}, {"kinds": {"platform": ["20"], "short": ["21"], "equipment": ["22"]}}),
    "underside": ("no-new", {}, {"underside_tolerance_mm": 25, "kinds": {"track-fixed": ["21"]}}),
    "two": (["de-ebo", "en-g2"], {}, {"tight_mm": 400}),
}


def as_sections(scan, rows, profile, parameters, **settings):
    table = scan.folder / "sections.csv"
    rows = np.column_stack([rows[:, 0] // 1 + 0.5, rows[:, 1:]])
    np.savetxt(
        table, rows, ["%.1f", "%.4f", "%.4f", "%d"], ",", header="chainage_m,x_mm,y_mm,layer", comments=""
    )
    settings |= {"frame": "track", "track_position": "stated"}
    return check_survey(table, profile, parameters, track_data=scan.track, **settings)


def assert_same(slices, sections):
    for ours, theirs in zip(slices.sections, sections.sections, strict=True):
        assert (ours.status, ours.reasons) == (theirs.status, theirs.reasons)
        for one, other in zip(ours.results, theirs.results, strict=True):
            keys = {"zone", "status", "margin_mm", "left_mm", "top_mm", "right_mm", "bed_mm"}
            assert one.model_dump(include=keys) == pytest.approx(other.model_dump(include=keys), abs=0.06)
            assert bool(one.excused) <= bool(other.excused)
            depths = [[each.depth_mm for each in result.encroachments] for result in (one, other)]
            assert depths[0][:1] == pytest.approx(depths[1][:1], abs=0.06)
            assert abs(len(depths[0]) - len(depths[1])) <= 1  # blobs about 150 mm apart may join or not


@pytest.mark.parametrize("case", CASES)
def test_a_slice_means_what_a_section_of_all_its_points_means(tmp_path, case):
    """On an arc the gauge is the same all along, so the two must agree."""
    (profile, parameters, settings), random = CASES[case], np.random.default_rng(3)
    parts = []
    for start in range(110, 122):
        wall = lining(start + 0.01, start + 0.99, random.uniform(2900, 4200), 6000)
        wall[:, 1:3] += random.normal(0, 3, (len(wall), 2))
        hole = np.hypot(*(wall[:, 1:3] - random.choice(wall[:, 1:3])).T) < random.uniform(0, 500)
        blobs = clutter(random, 2 + start % 4 * 3)
        parts += [
            wall[~hole],
            np.column_stack([random.uniform(start + 0.01, start + 0.99, len(blobs)), blobs]),
        ]
    scan, rows = Scan(tmp_path, for_profile(ARC, profile)), np.concatenate(parts)
    settings = settings | {"track_position": "stated"}
    slices = scan.check(scan.write(rows), profile, parameters, **settings)
    sections = as_sections(scan, rows, profile, parameters, **settings)
    for results in (slices, sections):
        for section in results.sections:
            section.doubts = [Doubt(each.denies, Message.verbatim(each.code, "")) for each in section.doubts]
    assert_same(slices, sections)
    assert [s.tracks[0].unseen for s in slices.sections] == [s.tracks[0].unseen for s in sections.sections]
    assert any(section.tracks[0].unseen for section in slices.sections)


@needs_outside
def test_a_real_tunnel_gives_the_same_as_slices_and_as_sections(tmp_path):
    real = np.loadtxt(OUTSIDE / "cloud" / "ringo_14_sections.csv", delimiter=",", skiprows=1)
    rows = np.column_stack(
        [110.6 + np.unique(real[:, 0], return_inverse=True)[1], real[:, 1:] + 0.3, 0 * real[:, 0]]
    )
    rows[::2, 0] -= 0.2
    scan, settings = Scan(tmp_path), {"wire_window_mm": (-600, 4800, 600, 6200), "track_position": "stated"}
    slices = scan.check(scan.write(rows), **settings)
    assert_same(slices, as_sections(scan, rows, "en-gc", {}, **settings))
    assert len(slices.sections) == 14


def test_order_chunks_and_threads_change_nothing(tmp_path, monkeypatch):
    scan, random = Scan(tmp_path, REVERSE), np.random.default_rng(4)
    rows = lining(1090, 1110, 2900, 8000)
    rows[:, 1:3] += random.normal(0, 3, (len(rows), 2))
    rows = np.concatenate([rows[rows[:, 1] < 2700], [[1095, 30_000, 0, 1], [1131, 0, 0, 1]]])

    def outcome(path, **settings):
        results = scan.check(path, kinds={"wire": ["10"]}, **settings)
        return results.model_dump_json(include={"sections", "points"})

    expected = outcome(scan.write(rows, scale=0.001), workers=1)
    monkeypatch.setattr(las, "CHUNK_POINTS", 7000)
    monkeypatch.setattr("railclear.check.cloud.thinning._BATCH", 4000)
    shuffled = scan.write(random.permutation(rows), scale=0.001)
    assert outcome(shuffled, workers=3) == expected


def test_a_spiral_tunnel_is_checked_on_each_of_its_turns(tmp_path):
    """The second turn lies 9.4 m above the first, well within reach of it."""
    scan = Scan(tmp_path, Alignment([(1100, 150, 50)], grades=(0.01, 0.01), first=(150, 50), speed_kmh=30))
    above = 20 + 300 * np.pi
    lower = lining(18, 23)
    roofless = (lower[:, 0] > 21) & (lower[:, 0] < 22) & (lower[:, 2] > 5000)
    path = scan.write(lower[~roofless], lining(960, 965), [above, 0, 4000, 1], [19.5, 1500, 2000, 1])
    results = scan.check(path)
    scanned = {
        name: status for name, status in statuses(results).items() if not 23 <= float(name.split()[0]) < 960
    }
    assert scanned == {"19 to 20": "encroaches", "21 to 22": "incomplete", "962 to 963": "encroaches"}
    assert results.points.checked == results.points.total


@pytest.mark.parametrize(("uncertainty_mm", "encroaches"), [(5, False), (20, True)])
def test_a_scanned_bed_encroaches_where_it_is_within_the_uncertainty(tmp_path, uncertainty_mm, encroaches):
    profile, scan = tmp_path / "box.toml", Scan(tmp_path)
    profile.write_text(BOX_PROFILE.replace("[1500, 100]", "[1500, 55]"))
    rows = np.concatenate([lining(110.01, 110.99), [(110.5, 0, 48, 1)]])
    results = scan.check(scan.write(rows), profile, uncertainty_mm=uncertainty_mm)
    depths = [each.depth_mm for section in results.sections for each in section.governing.encroachments]
    assert depths == [pytest.approx(13, abs=0.1)] * encroaches
