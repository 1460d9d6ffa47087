"""How curvature and cant pass from one value to the next."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy import cos, pi, sin

from railclear.formats.tables import plain_name
from railclear.geometry.arrays import Floats


@dataclass(frozen=True, eq=False)
class Shape:
    share: Callable[[Floats], Floats]
    """Rises from 0 to 1 as its argument does."""
    integral: Callable[[Floats], Floats]
    pieces: int = 160
    """So many straight pieces stay within 0.004 % of the change: 0.02 mm at the roof for 150 mm of cant."""


LINEAR = Shape(lambda t: t, lambda t: t**2 / 2, pieces=1)
BLOSS = Shape(lambda t: 3 * t**2 - 2 * t**3, lambda t: t**3 - t**4 / 2)
COSINE = Shape(lambda t: (1 - cos(pi * t)) / 2, lambda t: (t - sin(pi * t) / pi) / 2)
SINE = Shape(
    lambda t: t - sin(2 * pi * t) / (2 * pi), lambda t: t**2 / 2 + (cos(2 * pi * t) - 1) / (4 * pi**2)
)
HELMERT = Shape(
    lambda t: np.where(t < 0.5, 2 * t**2, 1 - 2 * (1 - t) ** 2),
    lambda t: np.where(t < 0.5, 2 * t**3 / 3, t - 0.5 + 2 * (1 - t) ** 3 / 3),
)
VIENNESE = Shape(
    lambda t: t**4 * (35 - 84 * t + 70 * t**2 - 20 * t**3),
    lambda t: t**5 * (7 - 14 * t + 10 * t**2 - 2.5 * t**3),
)
"""Of the cant, and of the path of the centre of gravity. The track itself first swings outwards."""
CUBIC = Shape(LINEAR.share, LINEAR.integral, pieces=1)
"""Linear in curvature, like the clothoid, but its position may follow y = c x³."""

_NAMES = (
    (LINEAR, "clothoid, linear, transition, transition curve, linear transition, spiral"),
    (LINEAR, "Klothoide, Klotoide, Übergangsbogen, ÜB, clothoïde, raccordement, klotoida, prehodnica"),
    (LINEAR, "overgangskurve"),
    (BLOSS, "Bloss, Bloss curve, Blossbogen, Blosskurve"),
    (COSINE, "cosine, cosine curve, sine half wave, Cosinus, Kosinus, Cosinusoide"),
    (SINE, "sine, sine curve, sinusoid, sinusoidal, Sinus, Sinusoide"),
    (HELMERT, "Helmert, Helmert curve, Schramm, biquadratic, biquadratic parabola"),
    (CUBIC, "cubic, cubic parabola, kubische Parabel, parabole cubique, kubična parabola, kubisk parabel"),
)
_SHAPES = {plain_name(name): shape for shape, names in _NAMES for name in names.split(",")}
_VIENNESE_NAMES = ("viennese", "viennesebend", "wienerbogen", "weinerbogen")  # the last is LandXML's spelling
KNOWN_SHAPES = ("clothoid", "Bloss", "cosine", "sine", "Helmert", "cubic")


def shape_named(name: str, in_plan: bool = False) -> Shape | None:
    """A Viennese bend is known only `in_plan`, since radii alone do not give its curvature."""
    if in_plan and plain_name(name) in _VIENNESE_NAMES:
        return VIENNESE
    return _SHAPES.get(plain_name(name))
