"""Small synthetic alignments, with positions from scipy's quadrature and not from railclear."""

import cmath
import math

import numpy as np
from scipy.integrate import quad

from railclear.model.settings.track import TrackOptions
from railclear.track.load import load_line

ORIGIN = 2_600_000 + 1_200_000j
HEADING = 2.5
SHARES = {
    "clothoid": lambda t: t,
    "bloss": lambda t: t * t * (3 - 2 * t),
    "cosine": lambda t: math.sin(math.pi * t / 2) ** 2,
    "sinusoid": lambda t: t - math.sin(math.tau * t) / math.tau,
    "biquadratic": lambda t: 2 * t * t if t < 0.5 else 4 * t - 2 * t * t - 1,
}
CURVE = [(50, 0, 0), (60, 0, 300), (100, 300, 300), (60, 300, 0), (50, 0, 0)]
"""Length, and the radius at both ends: positive to the right, 0 for straight."""


def point(tag, place, unit=1.0):
    return f"<{tag}>{place.imag / unit!r} {place.real / unit!r}</{tag}>"


def plan(elements=CURVE, kind="clothoid", start=ORIGIN, heading=HEADING, unit=1.0):
    text = ""
    for length, *radii in elements:
        first, last = (-1 / radius if radius else 0 for radius in radii)

        def turned(s, first=first, last=last, length=length):
            return quad(lambda u: first + (last - first) * SHARES[kind](u / length), 0, s, epsabs=1e-10)[0]

        local = quad(lambda s: cmath.rect(1, turned(s)), 0, length, complex_func=True, epsabs=1e-7)[0]
        way = cmath.rect(1, heading)
        end = start + local * way
        ends = point("Start", start, unit) + point("End", end, unit)
        common = f'length="{length / unit}" rot="{"cw" if first + last < 0 else "ccw"}" dir="1"'
        if first != last:
            meeting = start + way * (local.real - local.imag / math.tan(turned(length)))
            sizes = [abs(radius) / unit or "INF" for radius in radii]
            text += f'<Spiral {common} spiType="{kind}" radiusStart="{sizes[0]}" radiusEnd="{sizes[1]}">'
            text += f"{ends}{point('PI', meeting, unit)}</Spiral>"
        elif first:
            centre = point("Center", start + 1j * way / first, unit)
            text += f'<Curve {common} radius="{abs(radii[0]) / unit}">{ends}{centre}</Curve>'
        else:
            text += f'<Line length="{length / unit}">{ends}</Line>'
        start, heading = end, heading + turned(length)
    return text


def cant(stations=((50, 0), (110, 120), (210, 120), (270, 0)), pivot="center", more='curvature="cw"'):
    rows = "".join(f'<CantStation station="{at}" appliedCant="{value}" {more}/>' for at, value in stations)
    return f'<Cant gauge="1.435" rotationPoint="{pivot}">{rows}</Cant>'


def profile(*points):
    return f'<Profile><ProfAlign name="v">{"".join(points)}</ProfAlign></Profile>'


def landxml(geometry=None, more="", start=0, units='<Metric linearUnit="meter"/>', attributes=""):
    return (
        '<?xml version="1.0" encoding="UTF-8"?><LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2">'
        f'<Units>{units}</Units><Alignments><Alignment name="A" staStart="{start}" {attributes}>'
        f"<CoordGeom>{geometry or plan()}</CoordGeom>{more}</Alignment></Alignments></LandXML>"
    )


def load(tmp_path, text, check=True, cant_from_rails=False, **options):
    path = tmp_path / ("track.xml" if text.lstrip().startswith("<") else "track.csv")
    path.write_text(text, encoding="utf-8")
    return load_line(TrackOptions(track_data=path, **options), check=check, cant_from_rails=cant_from_rails)


def places(line, distance_m):
    found = line.axis.locate(np.asarray(distance_m, dtype=float))
    return found.east_m + 1j * found.north_m


def codes(line):
    return {notice.code for notice in line.notices.assumptions + line.notices.warnings}


def circle(distance_m, radius_m=300.0, offset_m=0.0):
    """A right-hand circle that leaves ORIGIN northwards; the offset is to the right."""
    return ORIGIN + radius_m - (radius_m - offset_m) * np.exp(-1j * np.asarray(distance_m) / radius_m)
