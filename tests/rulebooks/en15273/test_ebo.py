"""`de-ebo` against the printed values of the EBO."""

import math

import pytest
import shapely

import railclear
from railclear.calculator import calc
from railclear.errors import InputError

LARGE = {"radius_m": 250, "cant_mm": 160, "cant_deficiency_mm": 150, "track_gauge_mm": 1470}
SMALL = {"radius_m": math.inf, "cant_mm": 50, "cant_deficiency_mm": 50, "track_gauge_mm": 1445}
SMALL |= {"low_rail": "left"}
WIRE = {"wire_height_mm": 5500, "uplift_mm": 100, "voltage_kv": 15}


def spacing(**given):
    return calc("en", "track-spacing", profile="de-ebo", **{"new_line": False} | given)


@pytest.mark.parametrize(("track", "printed"), [(LARGE, 1445), (SMALL, 1350)])
def test_the_limit_lines_of_annex_1_under_the_wire(track, printed):
    left, _, right, _ = railclear.outline("de-ebo", WIRE, **track).zone("pantograph-electrical").bounds
    assert max(-left, right) == pytest.approx(printed, abs=2)


@pytest.mark.parametrize(("track", "printed"), [(LARGE, 1862), (SMALL, 1755)])
def test_the_limit_lines_of_annex_1_at_the_shoulder(track, printed):
    allowances = [step.value for step in spacing(**track).steps if step.name.endswith("inner track")]
    assert 1645 + sum(allowances) == pytest.approx(printed, abs=2)


@pytest.mark.parametrize(
    ("voltage", "lowest", "height", "widths", "chamfer"),
    [
        (15, 4950, 5200, (1430, 1440, 1470, 1510), (400, 300)),
        (25, 5020, 5340, (1500, 1510, 1540, 1580), (447, 335)),
        (1.5, 4850, 5000, (1315, 1325, 1355, 1395), (350, 250)),
        (3, 4865, 5030, (1330, 1340, 1370, 1410), (350, 250)),
    ],
)
def test_the_nominal_outline_under_the_wire(voltage, lowest, height, widths, chamfer):
    def zone(wire, radius=math.inf):
        system = {"voltage_kv": voltage, "wire_height_mm": wire, "uplift_mm": 0}
        return railclear.outline("de-ebo", system, radius_m=radius, cant_mm=0).zone("overhead-line")

    assert tuple(zone(wire).bounds[2] for wire in (5300, 5301, 5900, 6500)) == widths
    corners = {(widths[0], height - chamfer[1]), (widths[0] - chamfer[0], height)}
    assert corners <= set(map(tuple, shapely.get_coordinates(zone(lowest))))
    assert zone(5300, radius=180).bounds[::2] == (-widths[0] - 30, widths[0] + 30)


@pytest.mark.parametrize(
    ("radius", "cant", "speed", "printed"),
    [
        (math.inf, 0, 160, 3500),
        (1600, 100, 160, 3540),
        (1100, 150, 160, 3610),
        (1299, 150, 141, 3610),
        (600, 150, 120, 3620),
        (300, 50, 60, 3520),
        (250, 0, 30, 3500),
        (180, 100, 60, 3800),
    ],
)
def test_the_table_of_annex_4(radius, cant, speed, printed):
    found = spacing(radius_m=radius, cant_mm=cant, speed_kmh=speed)
    assert found.results["tabulated_spacing_mm"] == printed
    assert found.result_mm == min(printed, found.results["sum_of_the_limit_lines_mm"])


@pytest.mark.parametrize(("speed", "radius"), [(None, 250), (71, -250)])
def test_beyond_the_table_the_limit_lines_add_up(speed, radius):
    found = spacing(**LARGE | {"cant_mm": 130, "radius_m": radius}, speed_kmh=speed, outer_cant_mm=160)
    assert found.result_mm == pytest.approx((1645 + 33 + 81 + 104) + (1645 + 33 + 89 + 84) + 30 * 3.53 / 1.5)


def test_new_work():
    assert spacing(radius_m=200, cant_mm=50, speed_kmh=40, new_line=True).result_mm == 4120


def test_above_160_kmh_the_calculated_gauges_hold_too():
    track = {"radius_m": 4000, "cant_mm": 80, "speed_kmh": 200}
    own, calculated = (
        railclear.outline(name, WIRE, **track).zone("pantograph") for name in ("de-ebo", "en-g2")
    )
    assert own.buffer(0.01).contains(calculated)
    by_en = calc("en", "track-spacing", profile="en-g2", new_line=False, **track).result_mm
    assert spacing(**track).result_mm == by_en


@pytest.mark.parametrize(
    "parameters",
    ["wire_height_mm = 5500", "voltage_kv = 3", "voltage_kv = 3\npantograph_head_mm = 1600\nhorn_mm = 200"],
)
def test_a_stored_profile_that_extends_it_keeps_its_zones(tmp_path, parameters):
    head = 'format = 1\nextends = "de-ebo"\nname = "own"\ntitle = "Own"\nsource = "x"\ngrade = "confirmed"\n'
    (tmp_path / "own.toml").write_text(f"{head}[parameters]\n{parameters}")
    zones = [zone.name for zone in railclear.outline(tmp_path / "own.toml").zones]
    assert zones == ["limit", "nominal", "pantograph", "pantograph-electrical", "overhead-line"]


def test_only_the_ebo_knows_1_5_kv():
    with pytest.raises(InputError, match="3, 15 or 25"):
        railclear.outline("en-gc", WIRE | {"voltage_kv": 1.5})
