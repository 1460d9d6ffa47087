"""What belongs to the sheet, or is not shown on it, neither encroaches nor covers a side. The box gauge is 3 m wide."""

import numpy as np
import pytest
from deliveries import arch, label, new, saved
from ezdxf.xclip import XClip
from plain_sections import BOX_PROFILE

import railclear

OPEN = ["left", "top", "right"]
LEFT_AND_TOP = [(-2500, 0), (-2500, 6000), (2500, 6000)]
RIGHT = [(2400, 0), (2400, 6000)]


@pytest.fixture
def drawn(tmp_path):
    (tmp_path / "box.toml").write_text(BOX_PROFILE)
    document, model = new()

    def check(**settings):
        path = saved(document, tmp_path / "a.dxf")
        return railclear.check_survey(path, str(tmp_path / "box.toml"), radius_m=np.inf, **settings)

    return model, check


def outcomes(results):
    return [(n.status, round(n.results[0].margin_mm) if n.results else None) for n in results.sections]


def reasons(results):
    return {each.reason for each in results.left_out} - {"text"}


def section(model, x=0, y=0, chain=None):
    model.add_lwpolyline(np.add(arch(-2000, 3500, 5000) if chain is None else chain, (x, y)).tolist())
    model.add_line((x - 1300, y - 200), (x + 1300, y - 200))
    for side in (-750, 750):
        model.add_point((x + side, y))


def ruled(model, xs, ys):
    for x in xs:
        model.add_line((x, ys[0]), (x, ys[-1]))
    for y in ys:
        model.add_line((xs[0], y), (xs[-1], y))


@pytest.mark.parametrize("step", [500, 2000])
@pytest.mark.parametrize("is_shared", [False, True])
def test_a_grid_on_the_sections_own_layer_is_left_out(drawn, step, is_shared):
    model, check = drawn
    for x in (0, 14_000, 28_000):
        section(model, x)
        if not is_shared:
            ruled(model, range(x - 4000, x + 4001, step), range(-2000, 8001, step))
    if is_shared:
        ruled(model, range(-4000, 32_001, step), range(-2000, 8001, step))
    results = check()
    assert (outcomes(results), reasons(results)) == ([("clear", 500)] * 3, {"grid"})


@pytest.mark.parametrize("xs", [range(1400, 9401, 2000), range(-1800, 1801, 900)])
def test_a_scaffold_beside_or_across_the_track_is_no_grid(drawn, xs):
    model, check = drawn
    section(model, chain=arch(-2000, 12_000, 5000))
    ruled(model, xs, range(500, 6501, 2000))
    assert outcomes(check())[0][0] == "encroaches"


def test_nor_are_the_bays_of_a_building_whose_floor_is_too_low(drawn):
    model, check = drawn
    section(model, chain=[(-100, -300), (100, -300)])
    ruled(model, [-3000, 3000, 9000, 15_000], [-500, 2900, 6300])
    assert outcomes(check(open=OPEN))[0][0] == "encroaches"


@pytest.mark.parametrize("corner", [(-2000, -5000), (4000, 500), (16_000, 9000)])
def test_a_table_is_no_section_and_joins_none(drawn, corner):
    model, check = drawn
    section(model)
    section(model, 20_000)
    xs, ys = (
        np.add([0, 3000, 5000, 11_000], corner[0]).tolist(),
        np.add([0, 900, 1700, 2800], corner[1]).tolist(),
    )
    ruled(model, xs, ys)
    for x, y in zip(xs[:-1], ys[:-1], strict=True):
        label(model, "Drawn by", (x + 100, y + 100))
    model.add_circle((xs[0] + 500, ys[2] + 500), 300)
    results = check()
    assert (outcomes(results), reasons(results)) == ([("clear", 500)] * 2, {"table"})


def test_a_trough_with_words_in_its_cells_still_encroaches(drawn):
    model, check = drawn
    section(model)
    ruled(model, [1400, 1900, 2400], [600, 1100])
    for x in (1500, 2000):
        label(model, "cables", (x, 700))
    assert outcomes(check()) == [("encroaches", -100)]


def test_frames_that_share_their_lines_cover_no_side(drawn):
    model, check = drawn
    for x in (0, 11_000):
        section(model, x, chain=LEFT_AND_TOP)
    ruled(model, [-5000, 5500, 16_000], [-2000, 8000])
    assert outcomes(check()) == [("incomplete", 1000)] * 2
    assert outcomes(check(open=["right"])) == [("clear", 1000)] * 2


@pytest.mark.parametrize(("soffit", "margin"), [(3900, -100), (6100, 2100)])
def test_a_deck_that_runs_out_to_the_frame_keeps_its_margin(drawn, soffit, margin):
    model, check = drawn
    section(model, chain=[(-5000, 0), (-5000, 3000)])
    ruled(model, [-6000, 6000], [-2500, soffit, 9000])
    assert outcomes(check(open=OPEN))[0][1] == margin


@pytest.mark.parametrize("edges", [(1400, 7250), (1750, 7600), (1750, 7250)])
def test_an_island_platform_is_not_cut_off_from_either_track(drawn, edges):
    model, check = drawn
    section(model, chain=[(edges[0], 0), (edges[0], 550), (edges[1], 550), (edges[1], 0)])
    section(model, 9000, chain=[(-100, -300), (100, -300)])
    margins = [outcomes(check(open=OPEN, track_from_left=n))[0][1] for n in (1, 2)]
    assert margins == [edges[0] - 1500, 7500 - edges[1]]


def frozen(model, insert):
    model.doc.layers.add("OLD").freeze()
    insert.dxf.layer = "OLD"


def switched_off(model, insert):
    model.doc.layers.add("OLD").off()
    insert.dxf.layer = "OLD"


def clipped(right):
    return lambda model, insert: XClip(insert).set_wcs_clipping_path([(-9000, -9000), (right, 9000)])


@pytest.mark.parametrize("is_nested", [False, True])
@pytest.mark.parametrize(
    ("hide", "status"),
    [
        (frozen, "incomplete"),
        (switched_off, "clear"),
        (clipped(2000), "incomplete"),
        (clipped(2600), "clear"),
    ],
)
def test_a_wall_that_cad_does_not_show_counts_for_the_margin_alone(drawn, hide, status, is_nested):
    model, check = drawn
    model.add_lwpolyline(LEFT_AND_TOP, dxfattribs={"layer": "WALL"})
    wall = np.subtract(RIGHT, (1000, 0)) / 2
    model.doc.blocks.new("B").add_lwpolyline(wall.tolist(), dxfattribs={"layer": "WALL"})
    model.doc.blocks.new("OUTER").add_blockref("B", (0, 0))
    hide(model, model.add_blockref("OUTER" if is_nested else "B", (1000, 0)).set_scale(2))
    assert outcomes(check()) == [(status, 900)]
    assert outcomes(check(layers=["WALL"])) == [("clear", 900)]


@pytest.mark.parametrize(("end", "status"), [(140, "incomplete"), (500, "clear")])
def test_an_arc_that_ends_where_it_starts_covers_no_side(drawn, end, status):
    model, check = drawn
    model.add_lwpolyline(LEFT_AND_TOP)
    model.add_arc((0, 2500), 3600, 140, end)
    assert outcomes(check())[0][0] == status


PLATFORM, KERB = (
    [(1900, 0), (1900, 550), (4000, 550)],
    [(-2600, 300), (-1400, 300), (-1400, 900), (-1900, 900)],
)


@pytest.mark.parametrize("pitch", [(12_000, 0), (-12_000, 0), (0, -6000), (0, 11_000)])
def test_unlike_low_sections_are_told_apart_by_their_rails_and_never_pass_as_one(drawn, pitch):
    model, check = drawn
    for chain, at in ((PLATFORM, (0, 0)), (KERB, pitch)):
        model.add_lwpolyline(np.add(chain, at).tolist())
    assert outcomes(check(open=OPEN)) == [("incomplete", 400)]
    for at in ((0, 0), pitch):
        model.add_lwpolyline(np.add([(-1300, -200), (1300, -200)], at).tolist())
        for side in (-750, 750):
            model.add_point(np.add(at, (side, 0)).tolist())
    assert sorted(status for status, _ in outcomes(check(open=OPEN))) == ["clear", "encroaches"]


def test_rails_that_are_unsure_still_part_the_sections_if_the_sheet_repeats_them(drawn):
    model, check = drawn
    for chain, x in ((PLATFORM, 0), (KERB, -9000)):
        model.add_lwpolyline(np.add(chain, (x, 0)).tolist())
        for side in (-750, 750):
            model.add_point((x + side, 0))
    assert sorted(margin for _, margin in outcomes(check(open=OPEN))) == [-100, 400]


def test_a_low_block_of_a_series_is_a_section_but_a_fitting_in_one_is_not(drawn):
    model, check = drawn
    bracket = [(1400, 3000), (1900, 3000)]
    for n, chain in enumerate([arch(-2000, 3500, 5000)] * 2 + [bracket, [(0, 0), (-200, 0)]]):
        model.doc.blocks.new(f"Block {n}").add_lwpolyline(np.array(chain).tolist())
        model.add_blockref(f"Block {n}", (16_000 * n, 0) if n < 3 else (-1700, 2000))
    assert outcomes(check()) == [("clear", 200), ("clear", 500), ("encroaches", -100)]


def test_low_sections_of_points_in_a_stack_are_known_by_their_marks(drawn):
    model, check = drawn
    for z, edge in ((0, 1400), (10_000, 1700), (20_000, 1800)):
        for x, y in [*((x, -200) for x in range(-2700, edge, 150)), *((edge, y) for y in range(0, 900, 100))]:
            model.add_point((x, y, z))
        model.add_point((0, 0, z), {"layer": "AXIS"})
    assert [margin for _, margin in outcomes(check(open=OPEN, axis_layer="AXIS"))] == [-100, 200, 300]


@pytest.mark.parametrize(("header", "codes"), [(0, []), (4, ["units-overruled"]), (1, ["units-overruled"])])
def test_rails_settle_the_units_of_a_low_section(drawn, header, codes):
    model, check = drawn
    model.doc.units = header
    model.add_lwpolyline([(-2, -0.2), (1.9, -0.2), (1.9, 0.55), (4, 0.55)])
    for side in (-0.75, 0.75):
        model.add_point((side, 0))
    results = check(open=OPEN)
    assert (outcomes(results)[0][0], results.sections[0].evidence["scale"]) == ("clear", "rails")
    assert [each.code for each in results.warnings if each.code.startswith("units")] == codes


def test_a_header_that_shrinks_a_section_to_between_the_rails_is_refused(drawn):
    model, check = drawn
    model.add_lwpolyline([(-1000, -20), (140, -20), (140, 38), (1000, 38)])
    assert [error.code for error in check(open=OPEN).errors] == ["units-implausible"]
    assert outcomes(check(open=OPEN, units="cm")) == [("encroaches", -100)]


@pytest.mark.parametrize("header", [0, 4])
def test_two_cables_do_not_make_a_platform_ten_times_as_large(drawn, header):
    model, check = drawn
    model.doc.units = header
    model.add_lwpolyline([(-1000, -20), (1400, -20), (1400, 550), (3000, 550)])
    for x in (-75, 75):
        model.add_circle((x, 0), 3, {"layer": "CABLES"})
    assert [error.code for error in check(open=OPEN).errors] == ["units-implausible"]
