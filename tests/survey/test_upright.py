"""Sections in vertical planes."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from deliveries import (
    GRID,
    HEADING,
    RAILS,
    about_track,
    codes,
    draw,
    load,
    new,
    on_grid,
    saved,
    tunnel,
    upright,
)

from railclear.model.settings.survey import TrackPlacing
from railclear.track.line import AxisPoints, Line


class StraightAxis:
    def locate(self, distance_m):
        along = np.outer(distance_m, (math.cos(HEADING), math.sin(HEADING), 0.01))
        return AxisPoints(*(GRID + along).T, np.full(len(along), HEADING), np.full(len(along), 0.01))


LINE = Line(np.array([0.0, 1000.0]), Line.constant().state, ((0.0, 12_000.0),), StraightAxis())


def off_by(section, cut):
    return shapely.hausdorff_distance(
        about_track(section), shapely.MultiLineString([cut.lining, cut.bracket])
    )


@pytest.mark.parametrize("rails", [None, "RAILS"])
def test_the_alignment_gives_distance_direction_and_place(rails, tmp_path):
    cuts = tunnel()
    sections, notices = load(upright(tmp_path, cuts, rails, labelled=False), line=LINE, rails_layer=rails)
    assert [section.distance_m for section in sections] == pytest.approx([340, 350, 360, 370, 380, 390])
    assert [section.chainage_m for section in sections] == pytest.approx([cut.chainage_m for cut in cuts])
    assert max(map(off_by, sections, cuts)) < 0.01
    assert not notices.errors + notices.assumptions


def test_without_chainages_the_direction_is_a_listed_assumption(tmp_path):
    cuts = tunnel()
    paths = upright(tmp_path, cuts, labelled=False)  # drawn from the last to the first
    sections, notices = load(paths, rails_layer="RAILS", looking_back=True)
    assert codes(notices.assumptions) == ["direction-assumed"]
    assert max(map(off_by, sections, cuts[::-1])) < 0.01


def test_nothing_to_place_them_by(tmp_path):
    sections, notices = load(upright(tmp_path, tunnel(), rails=None))
    assert not sections
    assert (notices.errors[0].denies, notices.errors[0].setting) == ("place", "rails_layer")


@pytest.mark.parametrize("step_m", [0.5, 1.0, 1.5, 10.0])
@pytest.mark.parametrize("tracks", [1, 2])
def test_points_a_rail_spacing_apart_are_not_paired_along_the_track(step_m, tracks, tmp_path):
    document, model = new(units=6)
    outline = shapely.get_coordinates(
        shapely.segmentize(shapely.LineString(tunnel()[0].lining * (2, 1)), 400)
    )
    for n in range(8):
        for point in on_grid(outline, n * step_m):
            model.add_point(point)
        for point in on_grid(np.vstack([RAILS, np.add(RAILS, (4000, 0))][:tracks]), n * step_m):
            model.add_point(point, {"layer": "RAILS"})
    placings = [TrackPlacing(name=str(n)) for n in range(tracks)]
    sections, _ = load(saved(document, tmp_path / "a.dxf"), placings, rails_layer="RAILS")
    assert len(sections) == 8
    for section in sections:
        assert section.survey.points - section.placements[0].origin_mm == pytest.approx(outline, abs=0.01)


def test_a_section_without_rails_keeps_its_neighbour_from_being_clear(tmp_path):
    document, model = new(units=6)
    for n, cut in enumerate(tunnel(3)):
        draw(model, cut, lambda xy, n=n: on_grid(xy, 10 * n), rails="RAILS" if n else None)
    sections, _ = load(saved(document, tmp_path / "a.dxf"), rails_layer="RAILS")
    assert [bool(section.doubts) for section in sections] == [True, False]


def test_a_section_beyond_the_alignment_is_an_error(tmp_path):
    short = replace(LINE, knots_m=np.array([0.0, 385.0]))
    sections, notices = load(upright(tmp_path, tunnel(), rails=None), line=short)
    assert (len(sections), codes(notices.errors)) == (5, ["chainage-outside"])


def test_a_section_drawn_in_x_and_z(tmp_path):
    document, model = new()
    cut = tunnel()[0]
    draw(model, cut, lambda xy: np.insert(xy, 1, 0, axis=1), rails=None)
    (section,), _ = load(saved(document, tmp_path / "a.dxf"))
    assert off_by(section, cut) < 1e-6


@pytest.mark.parametrize("order", [1, -1])
def test_without_chainages_the_low_rail_gives_the_direction(order, tmp_path):
    cuts = tunnel(3)[::order]
    line = Line.constant(450, 90)
    sections, _ = load(upright(tmp_path, cuts, labelled=False), line=line, rails_layer="RAILS")
    lefts = sorted(about_track(section).bounds[0] for section in sections)
    assert lefts == pytest.approx([-2640, -2570, -2500], abs=0.01)


@pytest.mark.parametrize("layer", ["Voie", "0"])
def test_rails_that_nobody_named_give_the_planes(layer, tmp_path):
    cuts = tunnel()
    sections, notices = load(upright(tmp_path, cuts, layer))
    assert [section.chainage_m for section in sections] == pytest.approx([cut.chainage_m for cut in cuts])
    assert max(map(off_by, sections, cuts)) < 0.01
    assert not notices.errors
