"""One section is never cut up, several are never taken for one, and nothing is lost."""

import numpy as np
import pytest
from deliveries import (
    RAILS,
    about_track,
    arch,
    codes,
    draw,
    label,
    load,
    new,
    rectangle,
    saved,
    sheet,
    tunnel,
)
from outside import OUTSIDE, needs_outside

from railclear.model.settings.survey import SurveyOptions
from railclear.survey.drawings.inspection import inspect_survey


def box(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]


SECTIONS = {
    "two loose walls and a deck": [
        [(-5000, 0), (-5000, 5000)],
        [(4500, 0), (4500, 5000)],
        [(-4000, 7500), (4000, 7500)],
    ],
    "abutments and a girder": [
        box(-9000, -500, -4000, 5000),
        box(4000, -500, 9000, 5000),
        box(-8000, 5600, 8000, 8600),
    ],
    "a bracket and a point afloat": [arch(), [(1500, 3000), (1600, 3000)], [(0, 5500)]],
    "a box tunnel with fittings": [
        box(-3000, -500, 3000, 6500),
        [(0, 5500)],
        [(-2900, 2000), (-2500, 2000)],
        [(2800, 900)],
    ],
    "sparse points": [[point] for point in arch(count=11).tolist()],
    "two walls": [[(-3000, 0), (-3000, 4500)], [(4000, 0), (4000, 4500)]],
}


def put(model, chains, at=(0, 0), z=lambda n: 0, layer=lambda n: "0"):
    for n, chain in enumerate(chains):
        vertices = np.add(chain, at).tolist()
        if len(vertices) == 1:
            model.add_point((*vertices[0], z(n)), {"layer": layer(n)})
        else:
            model.add_lwpolyline(vertices, dxfattribs={"elevation": z(n), "layer": layer(n)})


def pieces(section):
    return len(section.survey.points) + len(section.survey.segments)


def count(chains):
    return sum(max(len(chain) - 1, 1) for chain in chains)


@pytest.mark.parametrize("name", SECTIONS)
@pytest.mark.parametrize(
    "how", [{}, {"z": lambda n: 300 * (n % 3)}, {"layer": lambda n: f"Layer{n + 1}"}, "blocks"]
)
def test_one_section_stays_whole(name, how, tmp_path):
    document, model = new()
    for n, chain in enumerate(SECTIONS[name] if how == "blocks" else ()):
        put(document.blocks.new(f"PART{n}"), [chain])
        model.add_blockref(f"PART{n}", (0, 0))
    if how != "blocks":
        put(model, SECTIONS[name], **how)
    (section,), notices = load(saved(document, tmp_path / "a.dxf"))
    assert pieces(section) == count(SECTIONS[name])
    assert not notices.errors + notices.warnings


@pytest.mark.parametrize("name", SECTIONS)
@pytest.mark.parametrize("columns", [1, 2, 4])
def test_each_section_of_a_sheet_gets_all_its_own_pieces(name, columns, tmp_path):
    document, model = new()
    chains = SECTIONS[name]
    pitch = np.ptp(np.vstack(chains), axis=0) + 1500
    for n in range(4):
        at = pitch * (n % columns, n // columns)
        put(model, chains, at)
        put(model, RAILS[:, None], at, layer=lambda n: "RAILS")
    sections, notices = load(saved(document, tmp_path / "a.dxf"), rails_layer="RAILS")
    assert not notices.errors
    assert [pieces(section) for section in sections] == [count(chains)] * 4
    for section in sections:
        assert about_track(section).bounds == pytest.approx(
            (*np.vstack(chains).min(0), *np.vstack(chains).max(0))
        )


@pytest.mark.parametrize("columns", [1, 3, 99])
def test_a_sheet_without_track_marks_is_refused_though_one_section_is_at_the_origin(columns, tmp_path):
    document, model = new()
    for n, cut in enumerate(tunnel()):
        draw(
            model, cut, lambda xy, n=n: np.add(xy, (9000 * (n % columns), -9000 * (n // columns))), rails=None
        )
    path = saved(document, tmp_path / "a.dxf")
    sections, notices = load(path)
    assert (sections, codes(notices.errors)) == ([], ["track-unplaced"])
    assert "6 sections" in notices.errors[0].message


@pytest.mark.parametrize("as_points", [False, True])
@pytest.mark.parametrize("missing", [0, 2, 5])
def test_a_section_without_rails_is_an_error_and_the_rest_are_read(missing, as_points, tmp_path):
    document, model = new()
    for n, cut in enumerate(tunnel()):
        at = (9000 * (n % 3), 9000 * (n // 3))
        walls = [[(x, y)] for x in cut.lining[[0, -1], 0] for y in range(0, 3400, 400)]
        put(model, [*cut.lining[:, None], *walls] if as_points else [cut.lining], at)
        put(model, RAILS[: 1 if n == missing else 2, None], at, layer=lambda n: "RAILS")
    sections, notices = load(saved(document, tmp_path / "a.dxf"), rails_layer="RAILS")
    assert (len(sections), codes(notices.errors)) == (5, ["track-unplaced"])


@pytest.mark.parametrize("name", SECTIONS)
def test_a_column_of_any_shape_without_marks_is_refused(name, tmp_path):
    document, model = new()
    for n in range(3):
        put(model, SECTIONS[name], (0, 13_000 * n))
    assert not load(saved(document, tmp_path / "a.dxf"))[0]


def test_low_sections_that_cannot_be_told_apart_are_not_clear(tmp_path):
    document, model = new()
    for n in range(3):
        put(model, [box(1700, 0, 4000, 550)], (8000 * n, 0))
        label(model, f"km 1.{n}00", (8000 * n, -500))
    assert "several sections" in load(saved(document, tmp_path / "a.dxf"))[0][0].doubts[0].message


def test_a_far_stray_is_kept_and_does_not_upset_the_units(tmp_path):
    document, model = new()
    put(model, [arch(), [(-700_000, -900_000)]], (700_000, 900_000))
    (section,), notices = load(saved(document, tmp_path / "a.dxf"), origin=(700_000, 900_000))
    assert (len(section.survey.points), codes(notices.warnings)) == (1, ["far-geometry"])


@pytest.mark.parametrize("as_lines", [False, True])
def test_a_frame_never_stands_in_for_a_missing_roof(as_lines, tmp_path):
    document, model = new()
    put(model, SECTIONS["two walls"])
    rectangle(model, (-6000, -2000), (6000, 8000), as_lines=as_lines)
    (section,), _ = load(saved(document, tmp_path / "a.dxf"))
    assert about_track(section).bounds[3] == 4500


def test_nor_does_a_low_frame_that_the_ground_runs_out_to(tmp_path):
    document, model = new()
    put(model, [[(-6000, 4500), (-3000, 4500), (-3000, -500), (3000, -500), (3000, 4500), (6000, 4500)]])
    rectangle(model, (-6000, -1000), (6000, 6500))
    assert about_track(load(saved(document, tmp_path / "a.dxf"))[0][0]).bounds[3] == 4500


def test_a_box_with_a_pier_is_no_frame(tmp_path):
    document, model = new()
    put(model, [box(-3000, -500, 9000, 8000), box(2700, -500, 3300, 8000)])
    assert pieces(load(saved(document, tmp_path / "a.dxf"))[0][0]) == 8


@pytest.mark.parametrize("as_blocks", [False, True])
def test_a_section_of_one_small_object_keeps_its_own_chainage(as_blocks, tmp_path):
    document, model = new()
    for n, chain in enumerate([arch(), arch(), box(1500, 3000, 1900, 3500)]):
        name = f"km 1.{n}00"
        put(document.blocks.new(name) if as_blocks else model, [chain], layer=lambda n, name=name: name)
        if as_blocks:
            model.add_blockref(name, (20_000 * n, 0))
    sections, _ = load(saved(document, tmp_path / "a.dxf"))
    assert [(each.chainage_m, pieces(each)) for each in sections] == [(1000, 42), (1100, 42), (1200, 4)]
    assert about_track(sections[2]).bounds == (1500, 3000, 1900, 3500)


def test_box_tunnels_drawn_over_each_other_are_not_frames(tmp_path):
    document, model = new()
    put(model, [box(-3000, -500, 3000, 6000), box(-3500, -900, 3500, 6500)], layer=lambda n: f"km 1.{n}00")
    assert [pieces(section) for section in load(saved(document, tmp_path / "a.dxf"))[0]] == [4, 4]


@pytest.mark.parametrize("names", [("km 1.100", "km 1.200"), ("Profile 1", "Profile 2")])
def test_what_is_on_no_section_s_layer_counts_for_all(names, tmp_path):
    document, model = new()
    put(model, [arch(), arch(-3100), [(1500, 3000)]], layer=lambda n: (*names, "CABLE")[n])
    sections, _ = load(saved(document, tmp_path / "a.dxf"))
    assert [(section.name, len(section.survey.points)) for section in sections] == [
        (name, 1) for name in names
    ]


def test_an_open_section_in_a_stack_is_not_closed_by_the_others(tmp_path):
    document, model = new()
    put(model, [arch(), arch(), *SECTIONS["two walls"]], z=lambda n: 10_000 * min(n, 2))
    sections, _ = load(saved(document, tmp_path / "a.dxf"))
    assert [(section.chainage_m, pieces(section)) for section in sections] == [(0, 42), (10, 42), (20, 2)]


@pytest.mark.parametrize("slices", [1, 3])
def test_scanned_slices_with_noisy_depths(slices, tmp_path):
    document, model = new()
    noise = np.random.default_rng(1).integers(-20, 20, 400)
    for slice_ in range(slices):
        put(model, arch(count=398)[:, None], z=lambda n, slice_=slice_: 5000 * slice_ + int(noise[n]))
    assert [pieces(section) for section in load(saved(document, tmp_path / "a.dxf"))[0]] == [400] * slices


def test_a_grid_that_joins_the_sections_is_refused_until_it_is_ignored(tmp_path):
    import ezdxf

    (path,) = sheet(tmp_path, tunnel(), columns=99)
    document = ezdxf.readfile(path)
    document.modelspace().add_line((0, -18_000), (200_000, -18_000), {"layer": "GRID"})
    document.save()
    sections, notices = load(path, rails_layer="RAILS")
    assert (sections, codes(notices.errors)) == ([], ["track-ambiguous"])
    sections, notices = load(path, rails_layer="RAILS", track_from_left=1)
    assert (sections, codes(notices.errors)) == ([], ["track-ambiguous"])
    assert len(load(path, rails_layer="RAILS", ignore_layers="grid")[0]) == 6


def test_twin_tubes_can_be_declared_one_section(tmp_path):
    document, model = new()
    put(model, [arch(), np.add(arch(), (9000, 0))])
    label(model, "km 1.200", (0, -1000))
    path = saved(document, tmp_path / "a.dxf")
    assert "split='none'" in load(path)[1].errors[0].message
    assert [section.chainage_m for section in load(path, split="none")[0]] == [1200]


@needs_outside
@pytest.mark.parametrize(
    ("name", "chainages"),
    [("sections_survey_2up", [71775, 71800]), ("sections_design_vs_survey", [71350, 71375])],
)
def test_real_sheets_come_apart_with_their_labels(name, chainages):
    seen = inspect_survey(OUTSIDE / "dxf" / f"{name}.dxf", SurveyOptions(units="mm", scale=100)).document
    assert [section.chainage_m for section in seen.sections] == chainages
