import numpy as np
import pytest
import shapely
from plain_sections import portal, write_dxf
from remedy_cases import arch, around_box, box_profile, box_tunnel, by_chainage, codes, write_lines

import railclear
from railclear.job.demo import write_demo

GC = "--profile en-gc --join-points"


def move(section):
    return section["slew_mm"], section["lift_mm"]


def two_tracks(folder, walls):
    write_dxf(folder / "a.dxf", [walls])
    box_profile(folder)
    track = '[[tracks]]\nname = "{}"\nprofiles = ["box.toml"]\nradius_m = inf\n'
    job = 'format = 1\n[survey]\nfiles = "a.dxf"\n' + track.format("up") + track.format("down")
    (folder / "job.toml").write_text(job + "offset_mm = [4000, 0]\n")
    return folder / "job.toml"


def test_one_section_without_chainage_gets_its_least_move_and_a_stated_run_in(railclear_cli, tmp_path):
    survey = write_dxf(tmp_path / "a.dxf", [around_box(left=-30, right=120, top=-45)])
    ran = railclear_cli("fit", survey, "--profile", box_profile(tmp_path), "--radius inf --margin 20 --json")
    (section,) = ran.json["sections"]
    assert (ran.status, ran.json["kind"], section["chainage_m"]) == (0, "fit", None)
    assert move(section) == pytest.approx((50, -65), abs=0.2)
    assert 20 <= section["margin_mm"] < 20.2
    # Between the walls 90 mm are to be shared, and the roof allows that from 90 mm down.
    assert section["best"] == pytest.approx({"slew_mm": 75, "lift_mm": -90, "margin_mm": 45}, abs=0.2)
    assert "run-in-unsurveyed" in codes(ran.json["warnings"])


@pytest.mark.parametrize(("floor_mm", "status", "lift_mm"), [(-550, 1, -200), (-700, 0, -300)])
def test_a_surveyed_invert_stops_the_lowering_and_is_named(
    railclear_cli, tmp_path, floor_mm, status, lift_mm
):
    layers = {"rock": [[(-1400, floor_mm), (1400, floor_mm)]], "ballast": [[(-1400, -180), (1400, -180)]]}
    survey = write_dxf(tmp_path / "a.dxf", [portal(-2500, 2500, 3700, -800)], layers)
    ran = railclear_cli(
        "fit",
        survey,
        "--profile",
        box_profile(tmp_path),
        "--radius inf --origin 0,0 --margin 0 --max-lower 500 --track-depth 350 --min-ballast 0 --json",
    )
    assert (ran.status, ran.json["sections"][0]["lift_mm"]) == (status, pytest.approx(lift_mm, abs=0.3))
    named = [each["params"]["layer"] for each in ran.json["warnings"] if each["code"] == "invert-in-the-way"]
    assert named == ["rock"] * status


def test_a_move_that_needs_all_of_the_limits_is_found(railclear_cli, tmp_path):
    tunnel = box_tunnel(tmp_path, dict.fromkeys((0, 10, 20), around_box(left=-30, right=70, top=-45)))
    ran = railclear_cli("fit", *tunnel, "--margin 20 --max-slew 50 --max-lower 65 --max-lift 0 --json")
    assert ran.status == 0
    assert {move(each) for each in ran.json["sections"]} == {(50, -65)}


@pytest.mark.parametrize(
    "track", ["--radius inf", "--radius inf --speed 120", "--radius -400 --cant 120 --speed 85"]
)
def test_a_short_structure_moves_as_a_whole_and_its_gauge_stays(railclear_cli, tmp_path, track):
    words = track.split()
    keys = {"--radius": "radius_m", "--speed": "speed_kmh", "--cant": "cant_mm"}
    gauge = railclear.outline(
        "en-gc", frame="level", **{keys[k]: float(v) for k, v in zip(words[::2], words[1::2], strict=True)}
    )
    left, _, right, top = gauge.zone("limit").bounds
    walls = portal(left + 30, right + 100, top - 45, foot=-300)
    survey = write_lines(tmp_path / "bridge.csv", dict.fromkeys((100, 104, 108), walls))
    ran = railclear_cli("fit", survey, GC, track, "--margin 20 --json")
    assert ran.status == 0
    for section in ran.json["sections"]:
        assert move(section) == pytest.approx((50, -65), abs=0.3)
    assert [move(ran.json["schedule"][end]) for end in (0, -1)] == [(0, 0), (0, 0)]
    assert not ran.json["schedule"][0]["surveyed"]


def test_the_best_move_in_a_round_tunnel_centres_the_gauge(railclear_cli, tmp_path):
    # The box's corners lie on a circle about (0, 2050), which is therefore where the tunnel's centre belongs.
    corner = np.hypot(1500, 1950)
    tunnel = box_tunnel(tmp_path, {0: arch(corner + 15, (40, 1980), 2000)})
    ran = railclear_cli("fit", *tunnel, "--max-lower 70 --json")
    best = ran.json["sections"][0]["best"]
    assert best == pytest.approx({"slew_mm": 40, "lift_mm": -70, "margin_mm": 15}, abs=0.3)


def test_binding_smoothness_gives_the_margin_worked_by_hand(railclear_cli, tmp_path):
    # Held at 0 and 80 m, a slew reaches k (L/4)² = 0.2 · 20² = 80 mm. A lowering at 0.1 mm/m² and 1 ‰
    # takes 10 m to reach its grade and 10 m to leave it, and so reaches 1 · (40 - 10) = 30 mm.
    sections = dict.fromkeys(range(0, 81, 10), around_box()) | {40: around_box(left=-60, top=-10)}
    tunnel = box_tunnel(tmp_path, sections)
    limits = "--run-in 0 --max-grade-change 1 --max-slew 150 --json"
    ran = railclear_cli("fit", *tunnel, limits, "--margin 60")
    middle = by_chainage(ran.json)[40]
    assert (ran.status, ran.json["feasible"], middle["cause"]) == (1, False, "smoothness")
    assert middle["margin_mm"] == pytest.approx(20, abs=2)

    ran = railclear_cli("fit", *tunnel, limits, "--margin 18")
    assert ran.status == 0
    assert move(by_chainage(ran.json)[40]) == pytest.approx((78, -28), abs=0.3)
    chainage, slew, lift = np.array([(each["chainage_m"], *move(each)) for each in ran.json["schedule"]]).T
    assert (np.diff(chainage) == 5).all()
    assert 0.19 < np.abs(np.diff(slew, 2)).max() / 25 < 0.21
    assert np.abs(np.diff(lift, 2)).max() / 25 < 0.11
    assert 0.95 < np.abs(np.diff(lift)).max() / 5 < 1.03
    assert railclear_cli("fit", *tunnel, limits, "--margin 22").status == 1


def test_reported_margins_are_those_of_a_plain_check_of_the_new_track(railclear_cli, tmp_path):
    chainages = np.arange(0, 121, 10)
    sections = {at: arch(3030, (-240 * np.exp(-(((at - 60) / 15) ** 2)), 2330)) for at in chainages}
    survey = write_lines(tmp_path / "old.csv", sections)
    ran = railclear_cli(
        "fit",
        survey,
        GC,
        "--radius inf --speed 100 --margin 10 --hold 10 --hold 110 --max-lower 0 --max-lift 0 --max-slew 150 --json",
    )
    assert ran.status == 0
    fitted = by_chainage(ran.json)
    assert fitted[60]["margin_before_mm"] < 0
    # The slew's own curves widen the gauge, so it has to go further than a parallel shift.
    assert fitted[60]["slew_mm"] < fitted[60]["least"]["slew_mm"] - 0.5
    assert min(each["margin_mm"] for each in fitted.values()) == pytest.approx(10.9, abs=0.91)

    points = [(each["chainage_m"], each["curvature_change_per_km"]) for each in ran.json["schedule"]]
    points = [(-100, 0), (points[0][0] - 1e-3, 0), *points, (points[-1][0] + 1e-3, 0), (300, 0)]
    rows = [f"{at},{1000 / change if change else 0},0,100" for at, change in points]
    (tmp_path / "track.csv").write_text("\n".join(["chainage_m,radius_m,cant_mm,speed_kmh", *rows]))
    moved = write_lines(tmp_path / "new.csv", {at: own - move(fitted[at]) for at, own in sections.items()})
    checked = railclear_cli(
        "check", moved, GC, "--track-data", tmp_path / "track.csv", "--track-rows samples --json"
    )
    for at, section in by_chainage(checked.json).items():
        assert section["results"][0]["margin_mm"] == pytest.approx(fitted[at]["margin_mm"], abs=0.1)


def test_with_no_speed_the_curves_of_a_slew_keep_away_from_narrow_sections(railclear_cli, tmp_path):
    left, _, right, _ = railclear.outline("en-gc").zone("limit").bounds
    sections = dict.fromkeys(range(0, 301, 20), portal(left - 120, right + 150)) | {
        160: portal(left + 30, right + 150)
    }
    ran = railclear_cli(
        "fit", write_lines(tmp_path / "t.csv", sections), GC, "--radius inf --margin 20 --json"
    )
    assert ran.status == 0
    assert by_chainage(ran.json)[160]["slew_mm"] == pytest.approx(50, abs=0.3)
    assert "speed-wanted" in codes(ran.json["warnings"])


def test_the_track_moves_no_further_beside_a_section_than_at_it(railclear_cli, tmp_path):
    right = railclear.outline("en-gc", speed_kmh=100).zone("limit").bounds[2]
    (tmp_path / "track.csv").write_text("chainage_m,radius_m,cant_mm,speed_kmh\n0,0,0,100\n150,0,0,100\n")
    sections = dict.fromkeys(range(0, 151, 10), portal()) | {20: portal(right=right - 36)}
    survey = write_lines(tmp_path / "t.csv", sections)
    ran = railclear_cli("fit", survey, GC, "--track-data", tmp_path / "track.csv", "--json")
    assert min(each["slew_mm"] for each in ran.json["schedule"]) == pytest.approx(-36, abs=0.3)


def test_the_way_out_need_not_be_the_nearest_edge(railclear_cli, tmp_path):
    # A sign's corner is 10 mm under the top and 60 mm inside the wall of the gauge, and lowering is barred.
    sign = [(2000, 3990), (1440, 3990), (1440, 4400)]
    survey = write_dxf(tmp_path / "a.dxf", [around_box(), sign])
    arguments = ("fit", survey, "--profile", box_profile(tmp_path), "--radius inf --json")
    assert move(railclear_cli(*arguments).json["sections"][0]) == pytest.approx((0, -10), abs=0.2)
    assert move(railclear_cli(*arguments, "--max-lower 5").json["sections"][0]) == pytest.approx(
        (-60, 0), abs=0.2
    )


def test_the_gauge_is_not_steered_in_between_the_points_of_a_wall(railclear_cli, tmp_path):
    slope = shapely.get_coordinates(
        shapely.segmentize(
            shapely.LineString([(2000, 0), (2000, 3450), (1000, 4450), (-2000, 4450), (-2000, 0)]), 100
        )
    )
    survey = write_lines(tmp_path / "a.csv", {0: slope})
    ran = railclear_cli("fit", survey, "--profile", box_profile(tmp_path), "--radius inf --json")
    assert move(ran.json["sections"][0]) == pytest.approx((-25, -25), abs=0.3)


def test_the_bed_goes_down_with_the_track_and_a_duct_does_not(railclear_cli, tmp_path):
    ballast, duct = [(-2000, 40), (2000, 40)], [(1200, 60), (1400, 60)]
    arguments = ("--profile", box_profile(tmp_path), "--radius inf --json")
    ran = railclear_cli("fit", write_dxf(tmp_path / "a.dxf", [around_box(top=-90), ballast]), *arguments)
    assert (ran.status, move(ran.json["sections"][0])) == (0, pytest.approx((0, -90), abs=0.2))
    ran = railclear_cli(
        "fit", write_dxf(tmp_path / "b.dxf", [around_box(top=-90), ballast, duct]), *arguments
    )
    (section,) = ran.json["sections"]
    assert (ran.status, section["cause"], section["least"]) == (1, "limits", None)
    assert section["margin_mm"] == pytest.approx(-25, abs=0.5)


def test_structure_that_comes_into_the_wire_window_is_no_wire(railclear_cli, tmp_path):
    left, _, right, top = railclear.outline("en-gc", speed_kmh=100).zone("limit").bounds
    survey = write_dxf(
        tmp_path / "a.dxf", [portal(left + 30, right + 200, top + 900), [(-50, 5300), (50, 5300)]]
    )
    ran = railclear_cli(
        "fit", survey, "--profile en-gc --radius inf --speed 100 --wire-window -100,5200,100,5400 --json"
    )
    assert (ran.status, move(ran.json["sections"][0])) == (0, pytest.approx((30, 0), abs=0.3))


def test_holds_stay_and_what_they_prevent_is_named(railclear_cli, tmp_path):
    sections = dict.fromkeys(range(0, 201, 10), around_box()) | {100: around_box(left=-40)}
    tunnel = box_tunnel(tmp_path, sections)
    ran = railclear_cli("fit", *tunnel, "--hold 0+070 --hold 130..160 --json")
    fitted = by_chainage(ran.json)
    assert ran.status == 0
    assert {move(fitted[at]) for at in (0, 70, 130, 140, 160, 200)} == {(0, 0)}
    assert "run-in-unsurveyed" not in codes(ran.json["warnings"])

    ran = railclear_cli("fit", *tunnel, "--hold 90..110 --json")
    assert (ran.status, by_chainage(ran.json)[100]["cause"]) == (1, "held")
    assert by_chainage(ran.json)[100]["margin_mm"] == pytest.approx(-40)


def test_no_section_is_pushed_into_encroaching_to_relieve_others(railclear_cli, tmp_path):
    short = around_box(left=-60)
    sections = {0: around_box(), 99: short, 100: around_box(right=10), 101: short, 200: around_box()}
    ran = railclear_cli("fit", *box_tunnel(tmp_path, sections), "--json")
    fitted = by_chainage(ran.json)
    assert (ran.status, ran.json["in_the_way"]) == (1, [fitted[100]["id"]])
    assert 0 <= fitted[100]["margin_mm"] < 0.5
    assert fitted[99]["margin_mm"] == pytest.approx(-50, abs=0.5)


def test_sections_without_chainage_share_one_move(railclear_cli, tmp_path):
    surveys = [
        write_dxf(tmp_path / f"{name}.dxf", [around_box(**own)])
        for name, own in (("a", {"left": -30}), ("b", {"top": -45}))
    ]
    ran = railclear_cli("fit", *surveys, "--profile", box_profile(tmp_path), "--radius inf --json")
    assert ran.status == 0
    assert [move(each) for each in ran.json["sections"]] == [pytest.approx((30, -45), abs=0.2)] * 2
    assert "one-move" in codes(ran.json["warnings"])


def test_an_unseen_side_is_no_room_to_move_into(railclear_cli, tmp_path):
    ran = railclear_cli("fit", *box_tunnel(tmp_path, {0: around_box(left=-30)[:3]}), "--json")
    (section,) = ran.json["sections"]
    assert (ran.status, ran.json["feasible"], section["status"], section["least"]) == (
        3,
        False,
        "incomplete",
        None,
    )


@pytest.mark.parametrize(
    ("spacing", "slew", "status"), [("", 0, 1), ("--min-spacing 3970", 30, 1), ("--min-spacing 3900", 50, 0)]
)
def test_the_distance_to_a_neighbour_is_kept(railclear_cli, tmp_path, spacing, slew, status):
    ran = railclear_cli("fit", two_tracks(tmp_path, portal(-1450, 6000, 4500)), spacing, "--json")
    assert (ran.status, ran.json["track"]) == (status, "up")
    assert ran.json["sections"][0]["slew_mm"] == pytest.approx(slew, abs=0.2)


def test_a_track_that_does_not_move_still_counts(railclear_cli, tmp_path):
    ran = railclear_cli(
        "fit", two_tracks(tmp_path, portal(-1450, 5480, 4500)), "--track down --min-spacing 3900 --json"
    )
    (section,) = ran.json["sections"]
    assert (ran.status, section["cause"], section["margin_mm"]) == (1, "other-track", pytest.approx(-50))
    assert section["slew_mm"] == pytest.approx(-20, abs=0.2)


def test_a_slew_stays_within_the_range_of_the_rules(railclear_cli, tmp_path):
    # The EN rules end at R 150 m, so near the sections the slew may not tighten this curve.
    left, _, right, _ = railclear.outline("en-gc", radius_m=150, cant_mm=0, speed_kmh=30).zone("limit").bounds
    sections = dict.fromkeys(range(0, 101, 20), portal(left - 300, right + 300)) | {
        40: portal(left + 30, right + 300)
    }
    survey = write_lines(tmp_path / "t.csv", sections)
    ran = railclear_cli("fit", survey, GC, "--radius 150 --cant 0 --speed 30 --json")
    assert ran.status == 0
    near = [each for each in ran.json["schedule"] if -26.4 <= each["chainage_m"] <= 126.4]
    assert max(each["curvature_change_per_km"] for each in near) == 0


def test_the_python_function_takes_the_same_settings(tmp_path):
    survey = write_lines(tmp_path / "t.csv", {0: around_box(), 50: around_box(top=-10), 100: around_box()})
    found = railclear.fit(
        survey, box_profile(tmp_path), radius_m=0, join_points=True, margin_mm=5, hold_m=[10, (90, 95)]
    )
    assert found.feasible
    assert [each.lift_mm for each in found.sections] == pytest.approx([0, -15, 0], abs=0.2)
    with pytest.raises(railclear.InputError, match="max_slew_mm"):
        railclear.fit(survey, "en-gc", radius_m=0, max_slew_mm=float("nan"))


def test_an_accepted_encroachment_is_left_alone_and_gets_no_worse(railclear_cli, tmp_path):
    sections = {0: around_box(), 80: around_box(right=-20), 100: around_box(left=-30), 200: around_box()}
    register = tmp_path / "accepted.csv"
    register.write_text("chainage_m,object,approval,depth_mm\n80,Pier,A-1,20\n")
    ran = railclear_cli("fit", *box_tunnel(tmp_path, sections), "--register", register, "--json")
    fitted = by_chainage(ran.json)
    assert (ran.status, fitted[80]["status"]) == (0, "tight")
    assert -20 <= fitted[80]["margin_mm"] < -15
    assert fitted[100]["slew_mm"] == pytest.approx(30, abs=0.2)


def test_a_constant_radius_with_the_cant_of_the_rails_is_fitted_too(tmp_path):
    job = write_demo(tmp_path)
    track = {"rails_layer": "RAILS", "radius_m": 450, "speed_kmh": 80}
    found = railclear.fit(job.with_suffix(".dxf"), "en-gc", margin_mm=30, max_lower_mm=30, **track)
    assert found.feasible
    assert min(each.margin_mm for each in found.sections) == pytest.approx(30.9, abs=0.91)


def test_a_walkway_is_not_lowered_into_its_floor(tmp_path):
    track = {"radius_m": 0, "speed_kmh": 60}
    gauge = railclear.outline("ch-ebv-a", frame="level", **track)
    top = gauge.zone("zone-ii").bounds[3]

    def fitted(floor_mm):
        walls = [(-1200, floor_mm), *portal(-3500, 3500, top - 80, floor_mm), (1200, floor_mm)]
        paving = [(-1200, 0), (1200, 0)]
        return railclear.fit(write_dxf(tmp_path / "a.dxf", [walls, paving]), "ch-ebv-a", **track)

    assert (fitted(0).feasible, fitted(0).sections[0].lift_mm) == (True, pytest.approx(-80, abs=0.2))
    assert not fitted(55).feasible


def test_a_hold_in_kilometres_is_pointed_out(railclear_cli, tmp_path):
    ran = railclear_cli("fit", *box_tunnel(tmp_path, {12300: around_box(top=-5)}), "--hold 12.3 --json")
    assert "hold-far" in codes(ran.json["warnings"])


@pytest.mark.parametrize(("top_mm", "exit_status"), [(45, 1), (-10, 1), (-60, 0), (-200, 0)])
def test_a_girder_beside_the_rails_is_not_lowered_with_the_track(
    top_mm, exit_status, tmp_path, railclear_cli
):
    """The roof needs the box 120 mm lower, which brings its underside to -20."""
    girder = [(-2000, -200), (1000, -200), (1000, top_mm), (1300, top_mm), (1300, -200), (2000, -200)]
    tunnel = box_tunnel(tmp_path, {100: [*girder, *around_box(top=-120)[::-1]]})
    assert railclear_cli("fit", *tunnel, "--max-lower 200").status == exit_status


def test_a_girder_stays_where_no_bed_is_surveyed(railclear_cli, tmp_path):
    survey = write_dxf(tmp_path / "a.dxf", [around_box(top=-120), [(1000, 5), (1300, 5)]])
    ran = railclear_cli("fit", survey, "--profile", box_profile(tmp_path), "--radius inf --max-lower 200")
    assert ran.status == 1


@pytest.mark.parametrize(
    ("flags", "lift_mm"),
    [
        ("", -50),
        ("--min-ballast 300", 0),
        ("--track-depth 350 --min-ballast 170", -120),
        ("--invert none", -120),
    ],
)
def test_a_lowering_leaves_the_least_ballast_over_the_invert(railclear_cli, tmp_path, flags, lift_mm):
    ballast, rock = [(-2000, -180), (2000, -180)], [(-2000, -700), (1200, -700), (1200, -650), (2000, -650)]
    survey = write_dxf(tmp_path / "a.dxf", [around_box(top=-120), ballast, rock])
    ran = railclear_cli(
        "fit", survey, "--profile", box_profile(tmp_path), "--radius inf --max-lower 200 --json", flags
    )
    (section,) = ran.json["sections"]
    is_stopped = lift_mm > -120
    assert (ran.status, section["lift_mm"]) == (is_stopped, pytest.approx(lift_mm, abs=0.2))
    assert (
        (section["cause"] == "invert") == ("invert-in-the-way" in codes(ran.json["warnings"])) == is_stopped
    )


def test_an_invert_is_named_by_the_neighbour_that_it_stops_and_a_ditch_is_none(railclear_cli, tmp_path):
    def tunnel(floor):
        return box_tunnel(tmp_path, {0: [*floor, *around_box()[::-1]], 5: around_box(top=-80)})

    ran = railclear_cli("fit", *tunnel([(-2000, -620), (2000, -620)]), "--json")
    first, second = ran.json["sections"]
    assert (ran.status, second["cause"]) == (1, "invert")
    assert [each["section"] for each in ran.json["warnings"] if each["code"] == "invert-in-the-way"] == [
        first["id"]
    ]
    ditch = [(-2000, -180), (1100, -180), (1200, -600), (2000, -600)]
    assert railclear_cli("fit", *tunnel(ditch)).status == 0
    assert railclear_cli("fit", *tunnel(ditch), "--invert rock").status == 2


def test_two_tracks_move_together(railclear_cli, tmp_path):
    """Alone, the left one could not slew towards its neighbour, and the right one would stay under the roof."""
    job = two_tracks(tmp_path, [(-1450, -200), (-1450, 3970), (6000, 3970), (6000, -200)])
    assert railclear_cli("fit", job).status == 1
    for names in ("up,down", "down,up"):
        ran = railclear_cli("fit", job, "--json --tracks", names)
        (section,) = ran.json["sections"]
        assert (ran.status, ran.json["tracks"]) == (0, names.split(","))
        assert move(section) == pytest.approx((50, -30), abs=0.2)
    assert railclear_cli("fit", job, "--tracks up,down --track up").status == 2


def test_tracks_that_move_together_keep_their_own_cant_and_line(railclear_cli, tmp_path):
    """The structure moved the other way must give a plain check the same margin."""

    def job(slew_mm=0, lift_mm=0):
        walls = np.array(portal(-2300, 6900, 4800, foot=-400)) - (slew_mm, lift_mm)
        write_lines(tmp_path / "b.csv", dict.fromkeys((100, 106), walls))
        track = (
            '[[tracks]]\nname = "{}"\nprofiles = ["en-gc"]\nradius_m = 900\nspeed_kmh = 70\ncant_mm = {}\n'
        )
        text = 'format = 1\n[survey]\nfiles = "b.csv"\n' + track.format("a", 20) + track.format("b", 110)
        (tmp_path / "job.toml").write_text(text + "offset_mm = [4300, 30]\n")
        return tmp_path / "job.toml", "--join-points --json"

    ran = railclear_cli("fit", *job(), "--tracks a,b --margin 10 --max-lower 200")
    section = ran.json["sections"][0]
    assert (ran.status, section["margin_before_mm"] < -50) == (0, True)
    zones = railclear_cli("check", *job(*move(section))).json["sections"][0]["results"]
    assert min(each["margin_mm"] for each in zones if each["required"]) == pytest.approx(10, abs=0.3)


def test_a_deep_lowering_tears_no_gap_into_a_wall(railclear_cli, tmp_path):
    tunnel = box_tunnel(tmp_path, {0: portal(-2000, 2000, 3200, foot=-1200)})
    ran = railclear_cli("fit", *tunnel, "--max-lower 900 --json")
    assert (ran.status, ran.json["sections"][0]["lift_mm"]) == (0, pytest.approx(-800, abs=0.2))
