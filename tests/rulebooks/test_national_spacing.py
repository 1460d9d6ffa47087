"""The spacing that a check asks of two Spanish or German tracks is the one that `calc` works out."""

import math
from importlib import import_module

import pytest

from railclear.calculator import calc
from railclear.gauge.design.beside import Beside
from railclear.gauge.profile import load_profile
from railclear.model.notices import Notices
from railclear.track.line import Line
from railclear.track.sites import Sites


@pytest.mark.parametrize("name", ["de-ebo", "es-gb", "es-ghe16"])
@pytest.mark.parametrize(
    ("radius", "cant", "outer_cant", "speed"),
    [(math.inf, 0, 0, 100), (300, 100, 130, 70), (200, 120, 120, 55), (3000, 80, 80, 180)],
)
def test_check_and_calc_agree(name, radius, cant, outer_cant, speed):
    profile = load_profile(name)
    inner, outer = (
        Beside(profile, Sites.on(Line.constant(radius, each, speed)), side)
        for each, side in ((cant, "left"), (outer_cant, "right"))
    )
    rule = import_module(f"railclear.rulebooks.{profile.file.rulebook}.design").least_spacing
    asked = rule(outer, inner, Notices())(0, 0.0)
    track = {"radius_m": radius, "cant_mm": cant, "outer_cant_mm": outer_cant, "speed_kmh": speed}
    if name == "de-ebo":
        worked = calc("en", "track-spacing", profile=name, new_line=False, **track).result_mm
    else:
        results = calc("es", "track-spacing", profile=name, exceptional=True, **track).results
        worked = results["least_spacing_mm" if asked.is_level else "limit_spacing_mm"]
    assert asked.least_mm == pytest.approx(worked, abs=0.01)
