"""Clouds by content, and what their files declare."""

import struct

import laspy
import numpy as np
import pytest
from pytest import approx
from scans import Scan, lining

from railclear.errors import InputError
from railclear.formats.clouds import is_cloud, open_cloud

POINTS = (np.random.default_rng(1).uniform(0, 50, (60, 3)) + np.array([500_000, 5_000_000, 100])).round(3)
ROWS = "".join(f"{x:.3f} {y:.3f} {z:.3f}\n" for x, y, z in POINTS)
US_FOOT = 1200 / 3937
GEOGRAPHIC = 'GEOGCS["g",DATUM["d",SPHEROID["s",6378137,298.3]],UNIT["degree",0.01745]]'
FEET_UP = f'COMPD_CS["c",PROJCS["p",{GEOGRAPHIC},UNIT["metre",1]],VERT_CS["v (ft)",UNIT["foot",0.3048]]]'
BASE = 'BASEGEOGCRS["g",ELLIPSOID["e",1,1,LENGTHUNIT["metre",1]]]'
US_FEET = f'PROJCRS["p",{BASE},AXIS["x",east,LENGTHUNIT["ftUS",{US_FOOT}]]]'
KEYS = struct.pack("<12H", 1, 1, 0, 2, 3076, 0, 1, 9003, 4099, 0, 1, 9001)


def read(path, units=None):
    chunks = open_cloud(path, units).chunks()
    return np.concatenate([np.column_stack([each.coordinate(axis) for axis in range(3)]) for each in chunks])


def las(path, points=POINTS, record=None, point_format=6, is_extended=False, **values):
    cloud = laspy.create(point_format=point_format, file_version="1.4")
    cloud.header.offsets, cloud.header.scales = points[0].round(), np.full(3, 1e-4)
    cloud.x, cloud.y, cloud.z = points.T
    for name, value in values.items():
        cloud[name] = value
    if record:
        content = (2112, "", record.encode() + b"\0") if isinstance(record, str) else (34735, "", record)
        cloud.evlrs = laspy.vlrs.vlrlist.VLRList()
        (cloud.evlrs if is_extended else cloud.vlrs).append(laspy.VLR("LASF_Projection", *content))
    cloud.write(path)
    return path


def ply(form="ascii", kind="double", count=60, more=""):
    head = f"ply\nformat {form} 1.0\ncomment a\nelement vertex {count}\n"
    head += "".join(f"property {kind} {name}\n" for name in "xyz") + more + "end_header\n"
    stored = POINTS.astype((">" if "big" in form else "<") + ("f8" if kind == "double" else "f4"))
    return head.encode() + (ROWS.encode() if form == "ascii" else stored.tobytes())


@pytest.mark.parametrize(
    "data",
    [
        *(ply(form) for form in ("ascii", "binary_little_endian", "binary_big_endian")),
        *(head.encode() + ROWS.encode() for head in ("", "//X Y Z\n", "60\n")),
        ("X,Y,Z\n" + ROWS.replace(" ", ",")).encode("utf-16"),
        ("Nr;Nord;Ost;Höhe\n" + "".join(f"P;{y};{x};{z}\n" for x, y, z in POINTS)).encode("cp1252"),
        (
            "x [mm],y [mm],z [cm]\n" + "".join(f"{x * 1e3},{y * 1e3},{z * 100}\n" for x, y, z in POINTS)
        ).encode(),
        ("X,Y,Z\n" + "".join(f'"{x:,.3f}","{y:,.3f}",{z}\n' for x, y, z in POINTS)).encode(),
        ("1\n" + ROWS.replace("\n", "\n59\n", 1)).encode(),
    ],
    ids=range(11),
)
def test_a_cloud_is_told_and_read_under_any_name(tmp_path, data):
    (path := tmp_path / "a.txt").write_bytes(data)
    assert is_cloud(path)
    assert np.abs(read(path) - POINTS).max() < 1e-6


@pytest.mark.parametrize("head", ["", "chainage,x,y\n", "km,y,z\n", "Stacionaža,odmik,višina\n"])
def test_a_table_of_sections_is_no_cloud(tmp_path, head):
    (path := tmp_path / "a.csv").write_text(
        head + "".join(f"611235,{x},5000\n" for x in range(-3000, 3000, 50)), "utf-8"
    )
    assert not is_cloud(path)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (f"61\n{ROWS}".encode(), "declares 61 points, and holds 60"),
        (f"6\n10\n0 0 0\n{ROWS}".encode(), "PTX"),
        (ply(count=61), "truncated"),
        (ply("binary_big_endian")[:-5], "truncated"),
        (ply("binary_big_endian", count=59), "holds at least 60"),
        (ply(more="element face 1\nproperty list uchar int vertex_indices\n") + b"3 0 1 2\n", "is a mesh"),
    ],
    ids=range(6),
)
def test_what_is_not_read_whole_is_an_error(tmp_path, data, words):
    (path := tmp_path / "a.pts").write_bytes(data)
    with pytest.raises(InputError, match=words):
        read(path)


@pytest.mark.parametrize(
    ("record", "stated", "units_m"),
    [
        (FEET_UP, None, (1, 1, 0.3048)),
        (US_FEET, "ft", US_FOOT),
        (US_FEET, "m", 1),
        (KEYS, None, (US_FOOT, US_FOOT, 1)),
    ],
    ids=range(4),
)
@pytest.mark.parametrize("is_extended", [False, True])
def test_declared_units(tmp_path, record, stated, units_m, is_extended):
    path = las(tmp_path / "a.laz", record=record, is_extended=is_extended)
    assert np.abs(read(path, stated) - POINTS * units_m).max() < 1e-6


@pytest.mark.parametrize(("name", "point_format"), [("a.las", 1), ("a.laz", 6)])
def test_withheld_points_are_counted_and_not_given(tmp_path, name, point_format):
    path = las(tmp_path / name, point_format=point_format, withheld=np.arange(60) % 3 == 1)
    assert np.abs(read(path) - POINTS[np.arange(60) % 3 != 1]).max() < 1e-6
    assert next(open_cloud(path).chunks()).invalid == 20


def test_faulty_extra_fields_and_a_legacy_count_do_not_matter(tmp_path):
    cloud = laspy.read(las(path := tmp_path / "a.las", point_format=1))
    cloud.add_extra_dim(laspy.ExtraBytesParams("hoehe", "u1"))
    cloud.write(path)
    data = bytearray(path.read_bytes().replace(b"hoehe", b"h\xf6he "))
    data[375 + 54 + 2] = 10  # a double, for which the record has no room
    struct.pack_into("<I", data, 107, 60)
    struct.pack_into("<Q", data, 247, 0)
    path.write_bytes(data)
    assert np.abs(read(path) - POINTS).max() < 1e-6


def test_single_precision_shows_in_any_format(tmp_path):
    single = POINTS.astype("f4").astype("f8")
    np.savetxt(tmp_path / "a.xyz", single, "%.3f")
    (tmp_path / "a.ply").write_bytes(ply("binary_little_endian", "float"))
    las(tmp_path / "a.las", single)
    las(tmp_path / "b.las")
    names = "a.xyz", "a.ply", "a.las", "b.las"
    assert [next(open_cloud(tmp_path / name).chunks()).resolution for name in names] == [0.5, 0.5, 0.5, 1e-4]


def test_a_margin_within_the_rounding_does_not_pass(tmp_path):
    scan, rows = Scan(tmp_path), [lining(105, 107), [105.5, 0, 4800, 1]]
    assert scan.check(scan.write(*rows, scale=0.001)).exit_status == 0
    assert scan.check(scan.write(*rows, scale=0.1)).status == "incomplete"


def test_rays_without_a_return_are_no_points(tmp_path):
    pye57 = pytest.importorskip("pye57")
    local = np.array([[1.0, 2, 3], [0, 0, 0], [0, 0, 4]])
    with pye57.E57(str(path := tmp_path / "a.e57"), mode="w") as file:
        fields = dict(zip(("cartesianX", "cartesianY", "cartesianZ"), local.T.copy(), strict=True))
        file.write_scan_raw(fields, rotation=np.array([1.0, 0, 0, 0]), translation=POINTS[0])
    assert np.abs(read(path) - (POINTS[0] + local[[0, 2]])).max() < 1e-6


@pytest.mark.parametrize(
    ("record", "units_m", "point_format"),
    [(None, 1, 6), (FEET_UP, (1, 1, 0.3048), 6), (KEYS, (US_FOOT, US_FOOT, 1), 1)],
    ids=range(3),
)
def test_points_laz_keeps_the_system_and_its_units(railclear_cli, tmp_path, record, units_m, point_format):
    scan = Scan(tmp_path)
    given = read(scan.write(lining(105, 107), [105.5, 0, 4500, 1])) / units_m
    path = las(tmp_path / "declared.laz", given, record, point_format)
    railclear_cli(
        "check", path, "--profile en-gc --formats json --track-data", scan.track, "--out", tmp_path / "out"
    )
    written = laspy.read(tmp_path / "out" / "points.laz")
    assert written.xyz == approx(given[-1:], abs=1e-3)
    assert written.header.global_encoding.wkt == (point_format == 6)
    assert (written.point_format.id, open_cloud(tmp_path / "out" / "points.laz").crs) == (
        point_format,
        open_cloud(path).crs,
    )
