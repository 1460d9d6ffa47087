import struct
import sys

import laspy
import numpy as np
import pytest
from outside import OUTSIDE, needs_outside
from scans import ORIGIN, write_cloud

from railclear.errors import InputError
from railclear.formats.clouds import las, open_cloud

POINTS = np.array(
    [[2600000.125, 1200000.5, 400.251], [2600001.25, 1200002.75, 401.5], [2600003, 1200004, 399.0]]
)


def read(path):
    chunks = list(open_cloud(path).chunks())
    rows = [np.column_stack([chunk.coordinate(axis) for axis in range(3)]) for chunk in chunks]
    return np.concatenate([np.empty((0, 3)), *rows])


def many(count=120_000):
    return np.random.default_rng(1).uniform(0, 50, (count, 3)).round(3) + np.array(
        [ORIGIN.real, ORIGIN.imag, 0]
    )


@pytest.mark.parametrize("suffix", [".las", ".LAZ"])
def test_las_is_read_in_chunks_at_full_precision(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(las, "CHUNK_POINTS", 50_000)
    write_cloud(path := tmp_path / f"a{suffix}", [(many(), 6)])
    assert [len(chunk) for chunk in open_cloud(path).chunks()] == [50_000, 50_000, 20_000]
    assert np.abs(read(path) - many()).max() < 1e-6


def test_the_flags_of_an_old_format_are_no_part_of_the_class(tmp_path):
    cloud = laspy.create(point_format=1, file_version="1.2")
    cloud.x = cloud.y = cloud.z = np.zeros(2)
    cloud.classification, cloud.key_point = [6, 2], [1, 0]
    cloud.write(tmp_path / "a.las")
    assert next(open_cloud(tmp_path / "a.las").chunks()).classes.tolist() == [6, 2]


@pytest.mark.parametrize("suffix", [".las", ".laz"])
@pytest.mark.parametrize("kept", [0, 100, 375, 600, -3000, -30, -1])
def test_a_truncated_file_is_an_error(tmp_path, suffix, kept):
    write_cloud(path := tmp_path / f"a{suffix}", [(many(60_000), 6)])
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(InputError, match="Copy or export it again"):
        read(path)


@pytest.mark.parametrize("suffix", [".las", ".laz"])
@pytest.mark.parametrize("count", [0, 70_000, 120_500, 10**12])
def test_a_wrong_count_in_the_header_is_an_error(tmp_path, suffix, count):
    write_cloud(path := tmp_path / f"a{suffix}", [(many(), 6)])
    data = bytearray(path.read_bytes())
    struct.pack_into("<Q", data, 247, count)
    path.write_bytes(data)
    with pytest.raises(InputError):
        read(path)


@needs_outside
@pytest.mark.parametrize(
    ("name", "units_m"),
    [
        *((name, 1) for name in ("simple1_1.las", "simple.laz", "extrabytes.las")),
        ("1_4_w_evlr.laz", 1200 / 3937),
        ("simple.copc.laz", (1, 1, 1200 / 3937)),
    ],
)
def test_real_las_files(name, units_m):
    whole = laspy.read(path := OUTSIDE / "cloud" / name)
    assert np.abs(read(path) - whole.xyz * units_m).max() < 1e-8
    assert np.array_equal(next(open_cloud(path).chunks()).classes, whole.classification)


@pytest.mark.parametrize(
    ("head", "row", "encoding"),
    [
        ("", "{0} {1} {2}\n", "ascii"),
        ("3\r\n", "  {0}\t{1}\t{2}\t17 0 0\r\n", "utf-16"),
        ("//X,Y,Z,Intensity\n", "{0},{1},{2},5\n\n", "utf-8-sig"),
        ("Tunnel Süd\nNr;Northing [m];Easting [m];Höhe [m]\n", "7;{1};{0};{2}\r", "utf-8"),
        ("# scan 1 2 3\n", '"{0}", "{1}", "{2}"\n# remark\n', "ascii"),
    ],
)
@pytest.mark.parametrize("mark", [".", ","])
def test_xyz_as_people_save_it(tmp_path, head, row, encoding, mark):
    mark = "." if "," in row else mark
    rows = "".join(row.format(*(f"{value:.3f}".replace(".", mark) for value in point)) for point in POINTS)
    (tmp_path / "a.xyz").write_bytes((head + rows).encode(encoding))
    assert np.array_equal(read(tmp_path / "a.xyz"), POINTS)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("1 2 3\n4 5\n7 8 9\n", 2),
        ("1 2 3\n4 5 nan\n", 2),
        ("x,y,z\n#VALUE!,2,3\n4,5,6\n", 2),
        ("1;2;3\n#N/A;5;6\n", 2),
        ("1 2 x\n4 5 6\n", 1),
        ("1 2 3\n\n4 5 6e999\n", 3),
        ("1.000 2.000 3.000\n1.000 2.000 3.000\n1.000 2.000 3.", 3),
    ],
)
def test_a_bad_line_of_xyz_is_named(tmp_path, text, line):
    (tmp_path / "a.xyz").write_text(text)
    with pytest.raises(InputError, match=f"line {line}:"):
        read(tmp_path / "a.xyz")


def test_xyz_tells_its_resolution(tmp_path):
    np.savetxt(tmp_path / "a.xyz", many(100), ["%.4f", "%.4f", "%.2f"])
    assert next(open_cloud(tmp_path / "a.xyz").chunks()).resolution == 0.01


def test_e57_scans_are_moved_by_their_poses(tmp_path):
    pye57 = pytest.importorskip("pye57")
    local = {"cartesianX": [1.0, 0.0, 9.0], "cartesianY": [0.0, 2.0, 9.0], "cartesianZ": [0.5, 0.0, 9.0]}
    data = {name: np.array(values) for name, values in local.items()} | {
        "cartesianInvalidState": np.array([0, 0, 2])
    }
    with pye57.E57(str(path := tmp_path / "a.e57"), mode="w") as file:
        file.write_scan_raw(data, rotation=np.array([0.5**0.5, 0, 0, 0.5**0.5]), translation=POINTS[0])
        file.write_scan_raw(data, rotation=np.array([1.0, 0, 0, 0]), translation=POINTS[1])
    quarter_turned, unturned = [[0, 1, 0.5], [-2, 0, 0]], [[1, 0, 0.5], [0, 2, 0]]
    assert np.abs(read(path) - np.vstack([POINTS[0] + quarter_turned, POINTS[1] + unturned])).max() < 1e-6
    assert sum(chunk.invalid for chunk in open_cloud(path).chunks()) == 2
    path.write_bytes(path.read_bytes()[:-1024])
    with pytest.raises(InputError, match="truncated"):
        read(path)


@needs_outside
@pytest.mark.parametrize(
    ("name", "count"), [("ColourRepresentation", 153), ("ColouredCubeFloat", 7680), ("ZeroPoints", 0)]
)
def test_real_e57_files(name, count):
    pye57 = pytest.importorskip("pye57")
    points = read(path := OUTSIDE / "cloud" / f"{name}.e57")
    assert len(points) == count
    if count:
        with pye57.E57(str(path)) as file:
            theirs = file.read_scan(0, ignore_missing_fields=True)
        assert points[:, 1] == pytest.approx(theirs["cartesianY"], abs=1e-5)


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pye57", None)
    (tmp_path / "a.e57").touch()
    with pytest.raises(InputError, match=r"railclear\[e57\]"):
        read(tmp_path / "a.e57")
