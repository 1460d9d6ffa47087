"""Seeded damage to a small valid file gives a result or an `InputError`, and never another exception."""

import random
import re
from contextlib import suppress

import numpy as np
import pytest
from alignments import cant, landxml, profile
from ifc_files import ifc
from scans import ORIGIN, write_cloud

from railclear.errors import InputError
from railclear.formats.clouds import is_cloud, open_cloud
from railclear.model.settings.track import TrackOptions
from railclear.track.load import load_line

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
ROUNDS = 60
POINTS = np.random.default_rng(1).uniform(0, 50, (30, 3)).round(3)
ROWS = "".join(f"{x} {y} {z}\n" for x, y, z in POINTS).encode()
PLY = b"ply\nformat %s 1.0\nelement vertex 30\nproperty double x\nproperty double y\nproperty double z\nend_header\n"
ODD = (
    b"",
    b"0",
    b"0.",
    b"-1.",
    b"1.E9",
    b"1.E308",
    b"1.E-9",
    b"nan",
    b"inf",
    b"$",
    b"x",
    b"99999999999999999999",
)
HEIGHTS = profile('<PVI>0 100</PVI><CircCurve radius="5000">150 101</CircCurve><PVI>320 100</PVI>')
TRACKS = {
    "xml": landxml(more=HEIGHTS + cant() + '<StaEquation staInternal="99" staBack="99" staAhead="500"/>'),
    "elements": "from,type,radius,cant\n0,straight,0,0\n50,clothoid,0,0\n110,arc,300,120\n210,end,,\n",
    "points": "chainage_m,east,north,height\n" + "".join(f"{s},{s},7,100\n" for s in range(0, 50, 5)),
}


def mutations(data, is_text=True):
    chance = random.Random(1)
    numbers = [each.span() for each in re.finditer(rb"-?\d[\d.]*", data)]
    for _ in range(ROUNDS):
        way, at = chance.random(), chance.randrange(len(data))
        if is_text and way < 0.6:
            start, end = chance.choice(numbers)
            yield data[:start] + chance.choice(ODD) + data[end:]
        elif way < 0.85:
            yield data[:at] + bytes([chance.choice((0, 127, 255, chance.randrange(256)))]) + data[at + 1 :]
        else:
            yield data[:at] + data[at + chance.choice((1, 20, len(data))) :]


@pytest.mark.parametrize("kind", ["pts", "text.ply", "binary.ply", "las", "laz"])
def test_clouds(tmp_path, kind):
    path = tmp_path / f"a.{kind}"
    data = {
        "pts": b"30\n" + ROWS,
        "text.ply": PLY % b"ascii" + ROWS,
        "binary.ply": PLY % b"binary_little_endian" + POINTS.tobytes(),
    }.get(kind)
    if data is None:
        write_cloud(path, [(POINTS[:5] + np.array([ORIGIN.real, ORIGIN.imag, 0]), 1)])
    for damaged in mutations(data or path.read_bytes(), data is not None):
        path.write_bytes(damaged)
        assert is_cloud(path)
        with suppress(InputError):
            for chunk in open_cloud(path).chunks():
                assert all(np.isfinite(chunk.coordinate(axis)).all() for axis in range(3))


@pytest.mark.parametrize("kind", [*TRACKS, "ifc"])
def test_track_data(tmp_path, kind):
    if kind == "ifc":
        pytest.importorskip("ifcopenshell")
    path = tmp_path / "track.txt"
    for damaged in mutations((TRACKS.get(kind) or ifc()).encode()):
        path.write_bytes(damaged)
        with suppress(InputError):
            assert np.isfinite(load_line(TrackOptions(track_data=path), check=False).state.curvature).all()
