"""Room under bridges and in tunnels (2.7 and chapter 4)."""

import math
from typing import Literal

import numpy as np

from railclear.errors import InputError, SettingError
from railclear.gauge import running
from railclear.gauge.design import Sheet, topic
from railclear.gauge.fields import optional, required
from railclear.messages import Message
from railclear.rulebooks.norway import formulas
from railclear.rulebooks.norway.formulas import Catenary
from railclear.rulebooks.norway.overhead import note_wire_height, system_height_allowance
from railclear.rulebooks.norway.settings import SystemHeight, WireHeight
from railclear.track.line import Line
from railclear.track.sites import Sites

_CATENARY = "system-35, system-20 or system-25"
_HELD_M = 20.0

# Tables 5.7 and 5.8, by the greatest radius of each band, which takes the larger values at its end:
# a; h1 for systems 35 and 20; h1 for system 25; h1 for systems 35 and 20 under less than 12 m.
_OVERBRIDGES_MM = {
    1000: (3240, 6980, 6830, 6380),
    1500: (3190, 6950, 6800, 6350),
    2000: (3150, 6925, 6775, 6325),
    2500: (3140, 6920, 6770, 6320),
    5000: (3090, 6880, 6730, 6280),
    math.inf: (3000, 6800, 6650, 6200),
}
# Length and spacing in m, and how many stand together at each place (4.2.1).
_NICHES = {"staff": (2.5, 200, 1), "a": (1.5, 45, 1), "b": (150, 1200, 1), "c": (15, 1200, 2)}


@topic("2.7, eq. 5.4, tables 5.5 and 5.6", measured="least")
def profile_e_height(
    sheet: Sheet,
    catenary: Catenary | None = optional(_CATENARY),
    wire_height_mm: WireHeight = optional("at the support; default: the greatest of table 5.5"),
    system_height_mm: SystemHeight = optional("C, instead of that of table 5.6"),
    speed_kmh: float | None = optional("line speed, for system 35", ge=0),
) -> None:
    """Height of profile E above the running plane."""
    if wire_height_mm is None:
        wire_height_mm = formulas.WIRE_HEIGHTS_MM[catenary or "system-35"][1]
        sheet.notices.assume("wire-height-assumed.no", wire_height_mm=wire_height_mm)
        height = sheet.step("wire height", wire_height_mm, "table 5.5", catenary=catenary)
    else:
        note_wire_height(wire_height_mm, catenary, sheet.notices)
        height = sheet.step("wire height", wire_height_mm, "user")
    sites = Sites.on(Line.constant(speed_kmh=math.nan if speed_kmh is None else speed_kmh))
    system = system_height_allowance(catenary, system_height_mm, sites, sheet.notices)
    height += sheet.allowance(system)
    sheet.answer("height of profile E", height, "eq. 5.4")


@topic("4.3, tables 5.7 and 5.8", measured="least", track=("radius_m",))
def overbridge(
    sheet: Sheet,
    sites: Sites,
    length_m: float = required("the structure's length along the track, up to 20", gt=0),
    catenary: Catenary = required(_CATENARY),
    measured_width_mm: float | None = optional("a width a to judge", ge=0),
) -> None:
    """Height h1 and width a under a structure over the track."""
    if length_m > 20:
        raise InputError.of("length-out-of-range.no", length_m=length_m)
    rule = Message("gauge:table", book="JD 520", table="5.2")
    running.refuse_tight_radius(sites, formulas.LEAST_RADIUS_M, rule, length_m)
    radius = formulas.radius_of(sites.worst(running.curvature, length_m))[0]
    if not sites.line.is_constant:
        sheet.notices.assume("worst-geometry.no", length_m=length_m)
    width, ordinary, system_25, short = next(row for end, row in _OVERBRIDGES_MM.items() if radius <= end)
    if catenary == "system-25":
        table, height = "table 5.7", system_25
    else:
        table, height = ("table 5.8", short) if length_m < 12 else ("table 5.7", ordinary)
    sheet.answer("least height h1", height, table, radius_m=radius, length_m=length_m, catenary=catenary)
    sheet.result("least width a", width, table, radius_m=radius)
    sheet.compare("least width a", measured_width_mm, "least", width)


@topic("4.2.1")
def niches(
    sheet: Sheet,
    niche: Literal["staff", "a", "b", "c"] = optional(
        "staff, a (cantilevers), b (overlaps) or c (tension weights)", "staff"
    ),
    tunnel_length_m: float | None = optional("gives their number", gt=20, le=100_000),
    measured_length_m: float | None = optional("a staff niche's length to judge", ge=0),
    measured_depth_mm: float | None = optional("its depth beyond the profile", ge=0),
    measured_height_mm: float | None = optional("its height above the low rail", ge=0),
) -> None:
    """Size and spacing of niches in a tunnel."""
    length, spacing, together = _NICHES[niche]
    measures = (measured_length_m, measured_depth_mm, measured_height_mm)
    if niche == "staff":
        sizes = (("least length", length, "m"), ("least depth", 2000, "mm"), ("least height", 2400, "mm"))
        for (name, size, unit), measured in zip(sizes, measures, strict=True):
            sheet.result(name, size, "4.2.1", unit)
            sheet.compare(name, measured, "least", size, unit)
    elif measures != (None, None, None):
        raise SettingError.of("parameter-invalid.no-niche", niche=niche.upper())
    else:
        sheet.result("approximate length", length, "4.2.1", "m", niche=niche)
    if niche == "b":
        sheet.result("approximate height for systems 20 and 25", 500, "4.2.1")
    sheet.result("approximate spacing", spacing, "4.2.1", "m")
    if tunnel_length_m is not None:
        count = together * (math.ceil(tunnel_length_m / spacing) - 1)
        sheet.result("number between the portals", count, "4.2.1", "", tunnel_length_m=tunnel_length_m)


@topic("4.2.2", measured="least")
def tunnel_run_out(
    sheet: Sheet,
    larger_mm: float = required("the tunnel's width or height in the curve", ge=1000),
    smaller_mm: float = required("the same beyond the curve", ge=1000),
    distance_m: float = required("from the nearest OB, FOB or KP, away from the curve; negative within it"),
    taper_m: float | None = optional("length of the linear taper, which JD 520 leaves open", gt=0),
) -> None:
    """A tunnel's width or height where the curvature changes."""
    if smaller_mm > larger_mm:
        raise SettingError.of("parameter-invalid.no-swapped")
    size = sheet.step("in the curve", larger_mm, "user")
    sheet.result("held for", _HELD_M, "4.2.2", "m")
    if taper_m is not None:
        sheet.result("taper ends at", _HELD_M + taper_m, "4.2.2", "m", taper_m=taper_m)
        share = np.clip((distance_m - _HELD_M) / taper_m, 0, 1)
        size += sheet.step("taper", share * (smaller_mm - larger_mm), "4.2.2", distance_m=distance_m)
    elif distance_m > _HELD_M:
        raise SettingError.of("parameter-missing.no-taper")
    sheet.answer("least size", size, "4.2.2")
