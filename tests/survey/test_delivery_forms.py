"""The same tunnel in every form gives the same geometry, and the same margins."""

import numpy as np
import pytest
import shapely
from deliveries import ANGLE, CANT_MM, FORMS, about_track, files, load, tunnel
from outside import OUTSIDE, needs_outside

from railclear.job.api import check_survey

CURVE = {"radius_m": 500, "cant_mm": CANT_MM, "speed_kmh": 80}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_tunnel_back(form, tmp_path):
    write, options = FORMS[form]
    cuts = tunnel()
    sections, notices = load(write(tmp_path, cuts), **options)
    assert (notices.errors, notices.warnings) == ([], [])
    assert [section.chainage_m for section in sections] == [cut.chainage_m for cut in cuts]
    assert len({section.id for section in sections}) == len(cuts)
    for section, cut in zip(sections, cuts, strict=True):
        drawn = shapely.MultiLineString([cut.lining, cut.bracket])
        assert shapely.hausdorff_distance(about_track(section), drawn) < 0.001
        assert not section.doubts
        if "rails_layer" in options:
            assert section.placements[0].measured
            assert section.placements[0].rail_angle_rad == pytest.approx(ANGLE)


@pytest.fixture(scope="module")
def plain_margins(tmp_path_factory):
    results = check_survey(files(tmp_path_factory.mktemp("plain"), tunnel()), "en-gc", **CURVE)
    margins = [section.results[0].margin_mm for section in results.sections]
    assert min(margins) < 0 < max(margins)
    return margins


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_margins(form, plain_margins, tmp_path):
    write, options = FORMS[form]
    results = check_survey(write(tmp_path, tunnel()), "en-gc", **CURVE, **options)
    assert [section.results[0].margin_mm for section in results.sections] == pytest.approx(
        plain_margins, abs=0.1
    )


@pytest.mark.parametrize(
    "form", ["grid", "3D on the grid", "stack with texts", "scaled, backwards, with an axis"]
)
def test_the_way_back_leads_to_the_drawing(form, tmp_path):
    import ezdxf

    write, options = FORMS[form]
    paths = write(tmp_path, tunnel())
    model = ezdxf.readfile(paths[0]).modelspace()
    drawn = [(*xy, 0) for line in model.query("LWPOLYLINE") for xy in line.vertices()]
    drawn += [point.xyz for line in model.query("POLYLINE") for point in line.points()]
    for section in load(paths, **options)[0]:
        back = section.to_source @ (*section.survey.segments[5, 0], 1)
        assert np.linalg.norm(np.array(drawn) - back, axis=1).min() < 1e-6


@needs_outside
@pytest.mark.parametrize("units", [None, "mm", "m"])
def test_no_outside_drawing_is_clear(units):
    """None of them shows a railway."""
    results = check_survey(OUTSIDE / "dxf", "en-gc", radius_m=np.inf, units=units)
    assert {section.status for section in results.sections} <= {"encroaches", "incomplete"}
    named = " ".join([*(error.message for error in results.errors), *(s.id for s in results.sections)])
    assert all(path.stem in named for path in (OUTSIDE / "dxf").iterdir())


@needs_outside
def test_ringo_has_fourteen_sections_of_loose_points():
    sections, notices = load(OUTSIDE / "cloud" / "ringo_14_sections.csv")
    assert [section.chainage_m for section in sections] == [*range(0, 130, 10), 123.5]
    assert sum(len(section.survey.points) for section in sections) == 63_433
    assert not any(len(section.survey.segments) for section in sections)
    assert [each.code for each in notices.errors + notices.warnings + notices.assumptions] == [
        "rails-not-used"
    ]
