"""Drawings that could pass for clear. The box gauge reaches 1500 mm to each side."""

import numpy as np
import pytest
from deliveries import about_track, arch, codes, label, load, new, rectangle, saved
from plain_sections import BOX_PROFILE

import railclear

OPEN = ["left", "top", "right"]
PLATFORM = np.array([(1900, 0), (1900, 550), (4000, 550)])
HALF_AN_ARCH = arch()[:25].tolist()


@pytest.fixture
def drawn(tmp_path):
    """A model space, and a function that checks it."""
    (tmp_path / "box.toml").write_text(BOX_PROFILE)
    document, model = new()

    def check(**settings):
        path = saved(document, tmp_path / "a.dxf")
        return railclear.check_survey(path, profile=str(tmp_path / "box.toml"), radius_m=np.inf, **settings)

    return model, check


def outcome(results):
    (section,) = results.sections
    return section.status, round(section.results[0].margin_mm, 1)


def test_a_hollow_pier_is_not_dropped_as_a_frame(drawn):
    model, check = drawn
    rectangle(model, (1400, -300), (4600, 7000))
    rectangle(model, (1850, 150), (4150, 6550))
    assert outcome(check(open=["left", "top"])) == ("encroaches", -100)


def test_nor_is_a_steel_frame_in_a_tunnel(drawn):
    model, check = drawn
    model.add_lwpolyline(arch().tolist())
    model.add_line((-1300, -200), (1300, -200))
    rectangle(model, (-1460, -300), (1700, 5500), layer="Stahlrahmen")
    results = check()
    assert outcome(results) == ("encroaches", -40)
    assert "frame" not in [each.reason for each in results.left_out]


@pytest.mark.parametrize(("half_width", "way_out"), [(3000, {}), (5000, {"split": "none"})])
def test_a_box_that_looks_like_a_frame_can_be_declared_structure(drawn, half_width, way_out):
    model, check = drawn
    rectangle(model, (-half_width, -300), (half_width, 6500))
    for x in (-2500, 2500):
        model.add_line((x, 0), (x, 3000))
    assert outcome(check())[0] == "incomplete"
    assert outcome(check(layers="0", **way_out))[0] == "clear"


@pytest.mark.parametrize("layer", ["OLD GAUGE", "Sollprofil", "GRID", "AXIS", "frozen"])
def test_what_may_be_no_structure_counts_for_the_margin_but_covers_no_side(drawn, layer):
    model, check = drawn
    model.doc.layers.add("frozen").freeze()
    model.add_lwpolyline(HALF_AN_ARCH)
    model.add_lwpolyline([(-2800, 0), (-2800, 6000), (1800, 6000), (1800, 0)], dxfattribs={"layer": layer})
    assert outcome(check()) == ("incomplete", 300)
    assert outcome(check(layers=["0", layer])) == ("clear", 300)


@pytest.mark.parametrize("layer", ["Lichtraummessung", "DESIGN", "frozen"])
def test_a_section_on_one_such_layer_is_the_survey(drawn, layer):
    model, check = drawn
    model.doc.layers.add("frozen").freeze()
    model.add_lwpolyline(arch().tolist(), dxfattribs={"layer": layer})
    assert outcome(check())[0] == "clear"


def test_a_frame_with_vertices_along_its_sides_covers_no_side(drawn):
    model, check = drawn
    model.add_lwpolyline(HALF_AN_ARCH)
    model.add_lwpolyline([(-5000, -900), (0, -900), (5000, -900), (5000, 8000), (-5000, 8000)], close=True)
    assert outcome(check())[0] == "incomplete"


def test_nor_does_one_of_lines_that_overshoot(drawn):
    model, check = drawn
    model.add_lwpolyline(HALF_AN_ARCH)
    for x, y in ((-5000, -900), (5000, 8000)):
        model.add_line((x, -1000), (x, 8100))
        model.add_line((-5100, y), (5100, y))
    assert outcome(check())[0] == "incomplete"


def test_nor_do_frames_round_low_sections(drawn):
    model, check = drawn
    for x in (0, 12_000, 24_000):
        model.add_lwpolyline(np.add(PLATFORM, (x, 0)).tolist())
        rectangle(model, (x - 6000, -2000), (x + 6000, 8000))
    assert [section.status for section in check(origin=(0, 0)).sections] == ["incomplete"] * 3
    assert [section.status for section in check(origin=(0, 0), open=OPEN).sections] == ["clear"] * 3


@pytest.mark.parametrize(
    ("width", "scale", "status"), [(20, 1, "clear"), (900, 1, "incomplete"), (20, 45, "incomplete")]
)
def test_a_polyline_wider_than_a_pen_is_not_clear_by_its_centre_line(drawn, width, scale, status):
    model, check = drawn
    model.add_lwpolyline(arch().tolist())
    wall = np.divide([(1900, 500), (1900, 3000)], scale).tolist()
    model.doc.blocks.new("WALL").add_lwpolyline(wall, dxfattribs={"const_width": width})
    model.add_blockref("WALL", (0, 0)).set_scale(scale)
    assert outcome(check()) == (status, 400)


@pytest.mark.parametrize("pitch", [(9000, 0), (-9000, 0), (0, -4000), (0, 7000)])
def test_unlabelled_low_sections_are_not_taken_for_one(drawn, pitch):
    model, check = drawn
    for n in range(3):
        model.add_lwpolyline((PLATFORM + np.multiply(pitch, n)).tolist())
    assert outcome(check(open=OPEN)) == ("incomplete", 400)
    assert outcome(check(open=OPEN, split="none")) == ("clear", 400)


def test_nor_are_two_unlike_ones_with_two_chainages(drawn):
    model, check = drawn
    for n, chain in enumerate([PLATFORM, [(1400, -3000), (1400, -2450), (2000, -2450)]]):
        model.add_lwpolyline(np.array(chain).tolist())
        label(model, f"km 1.{n}00", (0, -500 - 3000 * n))
    assert outcome(check(open=OPEN))[0] == "incomplete"


def test_but_two_platforms_under_a_canopy_are_one_section(drawn):
    model, check = drawn
    for chain in (PLATFORM, PLATFORM * (-1, 1) - (4000, 0), np.add(PLATFORM, (300, 4500))):
        model.add_lwpolyline(chain.tolist())
    assert outcome(check(open=OPEN)) == ("clear", 400)


def test_ground_through_a_row_is_shared_out_and_hides_no_section(drawn):
    model, check = drawn
    model.add_lwpolyline([(-5000, -500), (12_000, -500), (13_300, 900), (14_000, -500), (30_000, -500)])
    for n in range(3):
        model.add_lwpolyline(np.add(arch(), (12_000 * n, 0)).tolist())
    assert outcome(check())[0] == "incomplete"
    for n in range(3):
        label(model, f"km 1.{n}00", (12_000 * n, -1200))
        for x in (-750, 750):
            model.add_point((12_000 * n + x, 0), {"layer": f"RAIL {'L' if x < 0 else 'R'}"})
    sections = check(rails_layer="RAIL L,RAIL R").sections
    assert [(each.chainage_m, each.status) for each in sections] == [
        (1000, "clear"),
        (1100, "encroaches"),
        (1200, "clear"),
    ]


def test_layers_side_by_side_do_not_share_one_origin(tmp_path):
    document, model = new()
    for n in range(3):
        model.add_lwpolyline(np.add(PLATFORM, (6000 * n, 0)).tolist(), dxfattribs={"layer": f"km 1.{n}00"})
    sections, notices = load(saved(document, tmp_path / "a.dxf"))
    assert (sections, codes(notices.errors)) == ([], ["track-unplaced"])


@pytest.mark.parametrize("first", [arch(), PLATFORM])
@pytest.mark.parametrize("form", ["layer", "z", "block", "attribute"])
def test_low_sections_with_chainages_are_each_checked(drawn, form, first):
    model, check = drawn
    for n, chain in enumerate([first, first, PLATFORM - (500, 0)]):
        km = f"km 1.{n}00"
        if form == "layer":
            model.add_lwpolyline(chain.tolist(), dxfattribs={"layer": km})
            continue
        if form == "z":
            model.add_lwpolyline(chain.tolist(), dxfattribs={"elevation": 10_000 * n})
            label(model, km, (0, 0, 10_000 * n))
            continue
        block = model.doc.blocks.new(km if form == "block" else f"S{n}")
        block.add_lwpolyline(chain.tolist())
        insert = model.add_blockref(block.name, (15_000 * n, 0))
        if form == "attribute":
            insert.add_attrib("CHAINAGE", km, (15_000 * n, 0))
    sections = check(open=OPEN).sections
    assert [(each.chainage_m, each.status) for each in sections] == [
        (1000, "clear"),
        (1100, "clear"),
        (1200, "encroaches"),
    ]


def test_an_origin_at_the_centre_of_the_bore_is_incomplete(drawn):
    model, check = drawn
    model.add_circle((0, 0), 6000)
    assert outcome(check())[0] == "incomplete"
    assert outcome(check(origin=(0, -3500)))[0] == "clear"


def test_an_entity_that_has_lost_its_head_is_damage(tmp_path):
    document, model = new()
    model.add_lwpolyline(arch().tolist())
    model.add_solid([(1000, 2000), (2900, 2000), (2900, 2200)])
    path = saved(document, tmp_path / "a.dxf")
    path.write_text(path.read_text(encoding="utf-8").replace("  0\nSOLID\n", ""), encoding="utf-8")
    assert "damaged" in load(path)[0][0].doubts[0].message


def test_points_stacked_at_their_chainages_in_metres_come_apart(tmp_path):
    document, model = new()
    for z in (12_340, 12_350):
        for x, y in arch().tolist():
            model.add_point((x, y, z))
    assert [each.chainage_m for each in load(saved(document, tmp_path / "a.dxf"))[0]] == [12_340, 12_350]


@pytest.mark.parametrize("header", ["chainage,y,z", "station,distance,height", "Chainage,Offset,Elevation"])
def test_other_names_for_across_and_up(header, tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("\n".join([header, *(f"12340,{x},{y}" for x, y in arch(-2500))]))
    (section,), _ = load(path)
    assert (section.chainage_m, about_track(section).bounds[:3]) == (12_340, (-2500, -500, 2900))


def test_thousands_points_beside_decimal_commas_are_not_read_as_decimals(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("km;x_mm;y_mm\n12,340;-2.800;300\n12,340;950;6.200\n12,340;2.800;300\n")
    assert "decimals or thousands" in load(path)[1].errors[0].message
