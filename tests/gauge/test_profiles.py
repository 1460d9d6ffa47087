import numpy as np
import pytest
import shapely
from plain_sections import BOX_PROFILE

import railclear
from railclear import InputError
from railclear.gauge.gauges import Gauges
from railclear.gauge.profile import built_in_names, load_profile
from railclear.geometry.frames import shape_in_frame, to_track
from railclear.model.notices import Notices
from railclear.track.line import Line
from railclear.track.sites import Sites

CURVE = {"radius_m": -400, "cant_mm": 60, "speed_kmh": 60}


def test_the_built_in_names():
    assert " ".join(built_in_names()) == (
        "ch-ebv-a ch-ebv-b de-ebo de-gc en-de3 en-g1 en-g2 en-ga en-gb en-gc "
        "es-ga es-gb es-gc es-gea16 es-geb16 es-gec16 es-ged10 es-gee10 es-ghe16 no-a-85 no-a-96 no-a-96t no-a-c no-new"
    )


@pytest.mark.parametrize("name", built_in_names())
def test_a_saved_copy_works_like_the_built_in_profile(name, tmp_path, railclear_cli):
    path = tmp_path / "own.toml"
    path.write_text(railclear_cli("profiles", name, "--toml").out, encoding="utf-8-sig", newline="\r\n")
    assert railclear.outline(path, **CURVE).to_dict() == railclear.outline(name, **CURVE).to_dict()


@pytest.mark.parametrize("name", built_in_names())
def test_the_explained_sums_are_the_polygons_corners(name):
    outline, explanation = railclear.outline(name, **CURVE), railclear.explain(name, **CURVE)
    for zone in outline.zones:
        rebuilt = shapely.Polygon()
        for part in explanation.parts:
            if zone.name in part.zones and "structure" in part.kinds:
                ring = [_corner(each, outline.cant_angle_rad) for each in part.points if each.side == "right"]
                ring += [
                    _corner(each, outline.cant_angle_rad) for each in part.points if each.side == "left"
                ][::-1]
                polygon = shapely.Polygon(ring).buffer(0)
                rebuilt = rebuilt - polygon if part.cut else rebuilt | polygon
        assert rebuilt.symmetric_difference(zone.geometry_mm).area < 5


def _corner(working, angle):
    sums = [
        sum(each.value_mm for each in working.allowances if each.direction == way)
        for way in ("width", "height")
    ]
    assert all(each.clause for each in working.allowances)
    corner = np.add(working.reference_mm, sums)
    assert working.result_mm == pytest.approx(corner)
    corner *= (1 if working.side == "right" else -1, 1)
    return to_track(corner, angle if working.frame == "level" else 0)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "", "key 'format' is missing"),
        ("format = 1", "format = 2", "upgrade"),
        ('grade = "confirmed"', 'grade = "good"', "key 'grade'"),
        ('source = "synthetic"', "", "key 'source' is missing"),
        ("least_radius_m", "least_radius", "outline.least_radius' is unknown .did you mean 'least_radius_m'"),
        ("[1500, 100]", "[1500, nan]", r"outline.zones.limit.points\[1\]\[2\]"),
        ("[1500, 100], [1500, 4000]", "[1.5, 0.1], [1.5, 4]", "look like metres"),
        ("[1500, 100], [1500, 4000]", "[1500, 4000], [1500, 100]", "from the bottom up"),
        ("[1500, 4000]", "[1600, 3000], [1700, 500], [900, 4000]", "not cross"),
        ("[1500, 100], [1500, 4000]", "[150, 10], [150, 400]", "does not hold the point"),
        ("zones.limit", "zones.inner", "zones.limit is required"),
        ("[outline]", 'required = ["outer"]\n[outline]', "names outer"),
        ("[outline]", 'extends = "own.toml"\n[outline]', "leads back"),
        ("[outline]", "[outline", "not valid TOML.*line 9"),
    ],
)
def test_a_mistake_is_reported_by_key(tmp_path, old, new, message):
    path = tmp_path / "own.toml"
    path.write_text(BOX_PROFILE.replace(old, new))
    with pytest.raises(InputError, match=message):
        railclear.outline(path)


def test_a_fixed_outline_may_be_asymmetric_and_widen(tmp_path):
    path = tmp_path / "own.toml"
    text = BOX_PROFILE.replace("inside_widening_mm_m = 0", "inside_widening_mm_m = 40000")
    text = text.replace("outside_widening_mm_m = 0", "outside_widening_mm_m = 30000")
    path.write_text(text + "left_points = [[1800, 100], [1800, 4000]]")
    assert railclear.outline(path, radius_m=200).zone().bounds == pytest.approx((-1950, 100, 1700, 4000))


@pytest.mark.parametrize("key", ["track_from", "ch-ebv-a:track_form"])
def test_an_unknown_parameter_is_an_error(key):
    with pytest.raises(InputError, match="is no parameter of en-gc"):
        railclear.outline("en-gc", {key: "slab"})


def test_mixed_gauge_is_the_envelope_on_one_running_plane():
    mixed = railclear.outline(
        "en-g1+ch-ebv-a", {"axis_offset_mm": 217.5}, radius_m=300, cant_mm=100, speed_kmh=50
    )
    standard = railclear.outline("en-g1", radius_m=300, cant_mm=100, speed_kmh=50)
    metre = railclear.outline("ch-ebv-a", radius_m=300, cant_mm=70, speed_kmh=50)
    for name in ("limit", "zone-ii"):
        expected = standard.zone() | shapely.transform(metre.zone(name), lambda xy: xy + np.array([217.5, 0]))
        assert mixed.zone(name).symmetric_difference(expected).area < 5
    assert mixed.rail_centres_mm == (-750, 750, -307.5, 742.5)
    with pytest.raises(InputError, match="axis_offset_mm"):
        railclear.outline("en-g1+ch-ebv-a")


def test_the_second_profile_of_mixed_gauge_keeps_its_floor_and_window():
    profile = load_profile("en-g1+ch-ebv-a", {"axis_offset_mm": 217.5, "standing_height_mm": 0})
    gauge = Gauges(profile, Sites.on(Line.constant(np.inf, 150, 60)), Notices())[0]
    zone = gauge.zones["zone-ii"]
    level = shape_in_frame(zone.shape, "level", gauge.cant_angle_rad)
    # On the low side, the walkway's floor is the zone's lowest edge.
    assert zone.standing_height_mm["right"] == pytest.approx(level.bounds[1])
    assert gauge.zones["window"].shape.bounds[1::2] == (1680, 3050)


@pytest.mark.parametrize(("profile", "implied"), [("en-gc", 11.8 * 12 - 50), ("ch-ebv-a", 8.26 * 12 - 50)])
def test_a_deficiency_below_that_of_the_speed_is_pointed_out(profile, implied):
    def warned(deficiency):
        found = railclear.outline(
            profile, radius_m=-300, cant_mm=50, speed_kmh=60, cant_deficiency_mm=deficiency
        )
        return "deficiency-below-speed" in [notice.code for notice in found.warnings]

    assert (warned(implied - 10), warned(round(implied)), warned(implied + 5)) == (True, False, False)


@pytest.mark.parametrize(("profile", "reach"), [("en-gc", 26.4), ("ch-ebv-a", 17), ("no-a-85", 15)])
def test_near_the_end_of_the_track_data_the_unknown_beyond_is_listed(tmp_path, profile, reach):
    (tmp_path / "track.csv").write_text("chainage_m,radius_m,cant_mm\n0,0,0\n100,0,0\n")

    def listed(chainage):
        found = railclear.outline(profile, track_data=tmp_path / "track.csv", chainage_m=chainage)
        return "track-data-ends" in [notice.code for notice in found.assumptions]

    assert (listed(reach - 1), listed(reach + 1), listed(101 - reach)) == (True, False, True)
