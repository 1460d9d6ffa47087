"""Rails, axis marks, origins and several tracks."""

import math

import numpy as np
import pytest
from deliveries import ANGLE, RAILS, about_track, arch, codes, load, new, saved

from railclear.errors import InputError
from railclear.model.settings.survey import SurveyOptions, TrackPlacing

CENTRE = np.array([31_000.0, 412_000.0])
_HALF_RAIL = [(0, 0), (20, -1), (34, -8), (36, -38), (8, -55), (8, -140), (75, -160), (75, -172)]
RAIL = np.array([*_HALF_RAIL, *[(-x, y) for x, y in _HALF_RAIL[::-1]]], float)
TURN = np.array([[math.cos(ANGLE), -math.sin(ANGLE)], [math.sin(ANGLE), math.cos(ANGLE)]])
ON_RAILS = {"layer": "RAILS"}


@pytest.fixture
def drawing(tmp_path):
    document, model = new()
    model.add_lwpolyline((arch(-2900, 7000) + CENTRE).tolist())
    return document, model, lambda *a, **k: load(saved(document, tmp_path / "a.dxf"), *a, **k)


def rail_as(form, document, model, top):
    turned = {"rotation": -math.degrees(ANGLE), **ON_RAILS}
    block = document.blocks.new(f"RAIL{len(document.blocks)}")
    if form == "profile":
        model.add_lwpolyline((RAIL @ TURN + top).tolist(), dxfattribs=ON_RAILS)
    elif form == "loose lines":
        for start, end in zip(RAIL[:-1] @ TURN + top, RAIL[1:] @ TURN + top, strict=True):
            model.add_line(start, end, ON_RAILS)
    elif form == "circle":
        model.add_circle(top, 100, ON_RAILS)
    elif form == "cross":
        model.add_line(top - 120, top + 120, ON_RAILS)
        model.add_line(top + np.array([-120, 120]), top + np.array([120, -120]), ON_RAILS)
    elif form == "block on its foot":
        block.add_lwpolyline(np.add(RAIL, (0, 172)).tolist(), dxfattribs={"layer": "STEEL"})
        model.add_blockref(block.name, top + np.array([0, -172]) @ TURN, turned)
    else:
        block.add_lwpolyline([(0, 0), (-40, 150), (40, 150)], close=True)
        model.add_blockref(block.name, top, ON_RAILS)


@pytest.mark.parametrize("form", ["profile", "loose lines", "circle", "cross", "block on its foot", "arrow"])
def test_rails_give_the_centre_and_the_cant_and_are_no_structure(form, drawing):
    document, model, read = drawing
    for top in RAILS + CENTRE:
        rail_as(form, document, model, top)
    (section,), _ = read(rails_layer="rails")
    assert section.placements[0].origin_mm == pytest.approx(CENTRE, abs=0.05)
    assert 1500 * math.sin(section.placements[0].rail_angle_rad) == pytest.approx(90, abs=0.05)
    assert (len(section.survey.segments), section.left_out[0].reason) == (42, "rails")


def add_rails(model, *shifts, spacing=1500):
    for shift in shifts:
        for side in (-1, 1):
            model.add_point(CENTRE + shift + (side * spacing / 2, 0), ON_RAILS)


@pytest.mark.parametrize(("spacing", "is_track"), [(1050, True), (1435, True), (1250, False), (1800, False)])
def test_standard_and_metre_gauge_only(spacing, is_track, drawing):
    _, model, read = drawing
    add_rails(model, (0, 0), spacing=spacing)
    assert bool(read(rails_layer="RAILS")[0]) == is_track


def test_structure_on_the_rails_layer_stays_structure(drawing):
    _, model, read = drawing
    add_rails(model, (0, 0))
    model.add_point(np.add(CENTRE, (1300, 2000)), ON_RAILS)
    (section,), _ = read(rails_layer="RAILS")
    assert (section.survey.points - CENTRE).tolist() == [[1300, 2000]]


def test_two_pairs_serve_two_tracks_and_are_ambiguous_for_one(drawing):
    _, model, read = drawing
    add_rails(model, (4000, 100), (0, 0))
    assert codes(read(rails_layer="RAILS")[1].errors) == ["track-ambiguous"]
    (section,), _ = read([TrackPlacing(name="up"), TrackPlacing(name="down")], rails_layer="RAILS")
    centres = {each.track: tuple(each.origin_mm - CENTRE) for each in section.placements}
    assert centres == {"up": (0, 0), "down": (4000, 100)}
    (section,), _ = read(rails_layer="RAILS", track_from_left=2)
    assert tuple(section.placements[0].origin_mm - CENTRE) == (4000, 100)


def test_a_third_rail_that_makes_a_second_gauge_is_refused(drawing):
    _, model, read = drawing
    add_rails(model, (0, 0))
    model.add_point(np.add(CENTRE, (300, 0)), ON_RAILS)
    assert codes(read(rails_layer="RAILS", track_from_left=1)[1].errors) == ["track-ambiguous"]


def test_a_second_track_by_offset(drawing):
    (section,), _ = drawing[2](
        [TrackPlacing(), TrackPlacing(name="2", offset_mm=(4000, 50))], origin=tuple(CENTRE)
    )
    assert tuple(section.placements[1].origin_mm - CENTRE) == (4000, 50)
    assert not section.placements[1].measured


def test_settings_that_place_no_track_or_place_it_twice(drawing):
    with pytest.raises(InputError, match="Track '2'"):
        drawing[2]([TrackPlacing(), TrackPlacing(name="2")], origin=tuple(CENTRE))
    with pytest.raises(ValueError, match="only one"):
        SurveyOptions(rails_layer="RAILS", origin=(0, 0))


def test_an_origin_turns_with_a_drawing_that_looks_back(drawing):
    (section,), _ = drawing[2](origin=tuple(CENTRE), looking_back=True)
    assert about_track(section).bounds[::2] == pytest.approx((-7000, 2900))


@pytest.mark.parametrize("form", ["point", "circle", "block", "inverted T", None])
def test_an_axis_mark_is_left_out_and_its_neighbours_are_not(form, drawing):
    document, model, read = drawing
    axis = {"layer": "AXIS"}
    model.add_line(CENTRE, np.add(CENTRE, (0, 9000)), axis)
    model.add_line(np.add(CENTRE, (1200, 3000)), np.add(CENTRE, (1900, 3000)), axis)
    if form == "point":
        model.add_point(CENTRE, axis)
    elif form == "circle":
        model.add_circle(CENTRE, 200, axis)
    elif form == "block":
        document.blocks.new("MARK").add_lwpolyline([(0, 0), (-200, 500), (200, 500)], close=True)
        model.add_blockref("MARK", CENTRE, axis)
    elif form:
        model.add_line(np.add(CENTRE, (-900, 0)), np.add(CENTRE, (700, 0)), axis)
    sections, notices = read(axis_layer="AXIS")
    if form is None:
        assert "no height" in notices.errors[0].message
    else:
        assert sections[0].placements[0].origin_mm == pytest.approx(CENTRE)
        assert len(sections[0].survey.segments) == 43
