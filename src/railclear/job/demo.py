"""A synthetic masonry tunnel that runs from a straight into a right-hand curve."""

from pathlib import Path

import numpy as np
from ezdxf.filemanagement import new

from railclear.errors import InputError
from railclear.files import atomic_output, read_bytes, write_text
from railclear.geometry.arrays import Floats
from railclear.geometry.frames import cant_angle, to_level

CHAINAGES_M = np.arange(12300.0, 12501.0, 10.0)
_TRANSITION_M = (12330.0, 12390.0)
_CANT_MM = 100.0
_COLUMNS = 7
_PITCH_M = 9.0
_MARK = "Synthetic survey, written by railclear demo"

_TRACK = """\
chainage_m,radius_m,cant_mm,speed_kmh,track_gauge_mm
12250,0,0,80,1445
12330,0,0,80,1445
12390,450,100,80,1445
12550,450,100,80,1445
"""
_JOB = """\
# A synthetic tunnel. Check it with: railclear check tunnel.toml --out reports
format = 1

[project]
name = "Demo (synthetic data)"
structure = "Masonry tunnel, km 12.300 to 12.500"

[survey]
files = ["tunnel.dxf"]
rails_layer = "RAILS"

[[tracks]]
profiles = ["en-gc"]
track_data = "track.csv"
"""


def write_demo(folder: Path) -> Path:
    """Write the survey, its track data and a job file, whose path is returned."""
    texts = {folder / "track.csv": _TRACK, folder / "tunnel.toml": _JOB}
    drawing = folder / "tunnel.dxf"
    foreign = [path for path, text in texts.items() if path.exists() and read_bytes(path) != text.encode()]
    if drawing.exists() and _MARK.encode() not in read_bytes(drawing):
        foreign.append(drawing)
    if foreign:
        raise InputError.of("output-is-input.demo", file=foreign[0])
    for path, text in texts.items():
        write_text(path, text)
    _write_drawing(drawing)
    return folder / "tunnel.toml"


def _write_drawing(path: Path) -> None:
    document = new("R2010", units=6)
    document.header.custom_vars.append("Origin", _MARK)
    for name, colour in (("LINING", 7), ("BALLAST", 8), ("CABLE-TRAY", 30), ("RAILS", 5), ("LABELS", 3)):
        document.layers.add(name, color=colour)
    space = document.modelspace()
    for index, chainage in enumerate(CHAINAGES_M):
        origin = np.array([index % _COLUMNS, -(index // _COLUMNS)]) * _PITCH_M
        angle = cant_angle(np.interp(chainage, _TRANSITION_M, (0, _CANT_MM)), 1500)
        lining = _lining_mm(chainage)
        shoulders = to_level([(-1700, -190), (1700, -190)], angle)
        wall = lining[np.argmin(np.abs(lining[:, 1] - 1900) + 1e4 * (lining[:, 0] > 0))]
        shapes = {
            "LINING": lining,
            "BALLAST": np.array([lining[0], *shoulders, lining[-1]]),
            "CABLE-TRAY": wall + np.array([(0, 0), (220, 0), (220, 90), (0, 90)]),
        }
        for layer, points in shapes.items():
            space.add_lwpolyline(np.round(points / 1000 + origin, 4).tolist(), dxfattribs={"layer": layer})
        for rail in to_level([(-750, 0), (750, 0)], angle):
            space.add_point(np.round(rail / 1000 + origin, 6).tolist(), dxfattribs={"layer": "RAILS"})
        label = space.add_text(f"km {chainage / 1000:.3f}", height=0.3, dxfattribs={"layer": "LABELS"})
        label.set_placement((origin[0] - 1.0, origin[1] - 1.1))
    with atomic_output(path) as scratch:
        document.saveas(scratch)


def _lining_mm(chainage_m: float) -> Floats:
    """A horseshoe in the level frame, from the left foot to the right one."""
    around = np.radians(np.linspace(-156, 156, 157))
    spring_line, radius = 2950.0, 2830.0
    below = (np.abs(around) - np.pi / 2) / (around.max() - np.pi / 2)
    # Below the spring line the walls draw in less than a circle would.
    x = np.where(below > 0, np.sign(around) * (radius - 430 * below**2), radius * np.sin(around))
    y = spring_line + np.where(below > 0, -(spring_line + 420) * below, radius * np.cos(around))

    # Ground pressure has pushed in the right haunch, and the courses of stone are uneven.
    bulge = 215 * np.exp(-(((chainage_m - 12430) / 24) ** 2) - ((np.degrees(around) - 52) / 17) ** 2)
    rough = 9 * np.sin(23 * around + chainage_m) + 7 * np.sin(61 * around + 2.3 * chainage_m)
    inward = (bulge + rough)[:, np.newaxis] * np.column_stack([np.sin(around), np.cos(around).clip(0)])
    return np.column_stack([x, y]) - inward
