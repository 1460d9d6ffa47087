"""Against the published tables and the real files."""

import csv
import re

import numpy as np
import pytest
from alignments import SHARES, cant, codes, landxml, load, places, point
from outside import OUTSIDE, needs_outside
from pytest import approx

from railclear.formats.landxml import read_alignment
from railclear.model.notices import Notices
from railclear.model.settings.track import TrackOptions
from railclear.track.load import load_line
from railclear.track.plan import lay_out

pytestmark = needs_outside
FOLDER = OUTSIDE / "alignment"
TABLES = dict(zip(("Clothoid", "Bloss", "Cosine", "Sine", "Helmert"), SHARES, strict=True), Cubic="cubic")


def published(name, *columns):
    with (FOLDER / "reference" / name).open(encoding="utf-8-sig") as file:
        return np.array([[float(row[column]) for column in columns] for row in csv.DictReader(file)]).T


@pytest.mark.parametrize(("name", "kind"), TABLES.items())
def test_transitions_at_every_metre(tmp_path, name, kind):
    at, x, y = np.loadtxt(FOLDER / "reference" / f"{name}_xy.txt").T
    ends = point("Start", 0j) + point("PI", 60 + 0j) + point("End", complex(x[-1], y[-1]))
    spiral = (
        f'<Spiral spiType="{kind}" length="100" rot="ccw" radiusStart="INF" radiusEnd="300">{ends}</Spiral>'
    )
    line = load(tmp_path, landxml(spiral, cant([(0, 0), (100, 100)], more='curvature="ccw"')))
    assert np.abs(places(line, at) - (x + 1j * y)).max() < 1e-5
    if name != "Cubic":
        cant_m = np.loadtxt(FOLDER / "reference" / f"{name}_cant.txt")[:, 1]
        assert -line.at(at).tilt_mm == approx(1000 * cant_m, abs=0.01)


def test_the_test_line():
    options = TrackOptions(track_data=FOLDER / "STN02.xml", heights="axis")
    line = load_line(options)
    start = line.knots_m[0]
    columns = "Start Point X", "Start Point Y", "Start Direction", "Segment Length"
    east, north, heading, length = published("STN02_horizontal.csv", *columns)
    joints = start + np.cumsum(length) - length
    assert np.abs(places(line, joints) - (east + 1j * north)).max() < 1e-3
    assert line.axis.locate(joints).heading_rad == approx(heading, abs=1e-6)
    assert line.chainage_at(joints + 0.01) - 0.01 == approx(
        published("STN02_stations.csv", "From (mileage)")[0], abs=1e-3
    )
    at, height = published("STN02_vertical.csv", "Start Dist Along", "Start Height")
    assert line.axis.locate(start + at).height_m == approx(height, abs=1e-3)
    # The table's side is wrong in the last curve, which turns right. So only the size is compared.
    at, left, right = published("STN02_cant.csv", "Start Dist Along", "Start Cant left", "Start Cant right")
    assert np.abs(line.at(start + at).tilt_mm) == approx(1000 * (left + right), abs=0.01)
    assert "cant-stations" in codes(line)


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.xml")), ids=lambda path: path.name)
def test_every_element_of_the_real_files_meets_its_end(path):
    names = re.findall(r'<Alignment name="([^"]*)"', path.read_text(encoding="utf-8"))
    assert names
    for name in names:
        assert lay_out(read_alignment(path, name).elements, 0, name, Notices()).misfits_m.max() < 0.002
        line = load_line(TrackOptions(track_data=path, alignment=name), check=False)
        assert not codes(line) & {"alignment-misfit", "cant-on-straight"}
        # The stations of these two Finnish tracks drift from their lengths by 8 and 11 m.
        assert bool(line.doubts) == (name in ("PR", "1TILAP"))
        assert np.isfinite([line.state.curvature, line.state.tilt_mm]).all()
        assert (np.diff(line.knots_m) >= 0).all()
