"""Writes samples/scan: a synthetic laser scan of a tunnel, with its alignment and job file.

The tests and benchmarks make their scans with these functions too. None of them uses railclear.

    python samples/make_scan.py
"""

from pathlib import Path

import laspy
import numpy as np

ORIGIN, HEADING = 2_600_000 + 1_200_000j, 0.7
CANT_BASE_MM = 1500
LINING, RAIL, BALLAST, WIRE, FITTING = 6, 10, 2, 14, 1
"""LAS classes."""


class Alignment:
    """Elements are (length, radius at the end, cant at the end). A positive radius turns right; 0 is straight.

    The grade changes from the first of `grades` to the second over the middle half of the line.
    """

    def __init__(
        self, elements, start_m=0.0, grades=(0.012, -0.008), first=(0, 0), speed_kmh=80, base_mm=CANT_BASE_MM
    ):
        lengths, radii, cants = np.array([(0, *first), *elements], dtype=float).T
        self.start_m, self.length_m, self.grades, self.speed_kmh = start_m, lengths.sum(), grades, speed_kmh
        self.knots_m, self.radii_m, self.tilts_mm = np.cumsum(lengths), radii, np.copysign(cants, radii)
        self.base_mm = base_mm
        self._along = np.linspace(-50, self.length_m + 50, round(100 * self.length_m) + 10_001)
        curvatures = np.divide(1, radii, out=np.zeros(len(radii)), where=radii != 0)
        self._heading = HEADING - self._integral(np.interp(self._along, self.knots_m, curvatures))
        self._plan = ORIGIN + self._integral(np.exp(1j * self._heading))
        self._grade = np.interp(self._along, np.array([0.25, 0.75]) * self.length_m, grades)
        self._height = 400 + self._integral(self._grade)

    def _integral(self, values):
        sums = np.r_[0, np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(self._along))]
        return sums - np.interp(0, self._along, sums)

    def _at(self, along_m, values):
        return np.interp(along_m, self._along, values)

    def to_grid(self, chainage_m, x_mm, y_mm):
        """(n, 3): east, north and height of places in the track frame."""
        along = np.asarray(chainage_m, dtype=float) - self.start_m
        angle = np.arcsin(np.interp(along, self.knots_m, self.tilts_mm) / self.base_mm)
        level = (x_mm + 1j * np.asarray(y_mm)) * np.exp(-1j * angle) / 1000
        plan = self._at(along, self._plan) - 1j * level.real * np.exp(1j * self._at(along, self._heading))
        height = self._at(along, self._height) + level.imag * np.hypot(1, self._at(along, self._grade))
        return np.column_stack([plan.real, plan.imag, height])

    def landxml(self, more=""):
        stations, length = self.start_m + self.knots_m, self.length_m
        cants = "".join(
            f'<CantStation station="{station}" appliedCant="{abs(tilt)}" speed="{self.speed_kmh}" '
            f'curvature="{"ccw" if tilt < 0 else "cw"}"/>\n'
            for station, tilt in zip(stations, self.tilts_mm, strict=True)
        )
        heights = 400 + np.cumsum([0, *self.grades]) * length / 2
        first, middle, last = (f"{self.start_m + i * length / 2} {heights[i]:.6f}" for i in range(3))
        bend = f'<ParaCurve length="{length / 2}">{middle}</ParaCurve>' if len(set(self.grades)) > 1 else ""
        return (
            '<?xml version="1.0" encoding="UTF-8"?>\n<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2">\n'
            '<Units><Metric linearUnit="meter"/></Units>\n'
            f'<Alignments><Alignment name="Synthetic" staStart="{self.start_m}" length="{length}">\n'
            f"<CoordGeom>\n{''.join(map(self._element, range(len(stations) - 1)))}</CoordGeom>\n{more}"
            f'<Profile><ProfAlign name="Synthetic"><PVI>{first}</PVI>{bend}<PVI>{last}</PVI></ProfAlign></Profile>\n'
            f'<Cant gauge="{1.435 if self.base_mm == CANT_BASE_MM else 1}" rotationPoint="center">\n'
            f"{cants}</Cant>\n</Alignment></Alignments>\n</LandXML>\n"
        )

    def _element(self, number):
        ends, (first, last) = self.knots_m[number : number + 2], self.radii_m[number : number + 2]
        (start, end), (way, last_way) = self._at(ends, self._plan), np.exp(1j * self._at(ends, self._heading))
        points = {"Start": start, "End": end}
        tag, attributes = "Line", f'length="{ends[1] - ends[0]}"'
        turn = f' rot="{"cw" if first + last > 0 else "ccw"}"'
        if first != last:
            points["PI"] = start + way * ((end - start) / last_way).imag / (way / last_way).imag
            radii = f'radiusStart="{abs(first) or "INF"}" radiusEnd="{abs(last) or "INF"}"'
            tag, attributes = "Spiral", f'{attributes}{turn} spiType="clothoid" {radii}'
        elif first:
            points["Center"] = start - 1j * way * first
            tag, attributes = "Curve", f'{attributes}{turn} radius="{abs(first)}"'
        inner = "".join(f"<{name}>{at.imag:.6f} {at.real:.6f}</{name}>" for name, at in points.items())
        return f"<{tag} {attributes}>{inner}</{tag}>\n"


def tunnel(share, radius_mm=3200.0):
    """x, y and class at each share of the way round a horseshoe lining, and back over ballast and rails."""
    share = np.asarray(share) % 1
    foot = np.arccos(-2570 / radius_mm)
    angle = foot * (share / 0.4 - 1)
    across = radius_mm * np.sin(foot) * (9 - share * 10)
    is_lining, is_rail = share < 0.8, np.abs(np.abs(across) - CANT_BASE_MM / 2) < 36
    x = np.where(is_lining, radius_mm * np.sin(angle), across)
    y = np.where(is_lining, 2400 + radius_mm * np.cos(angle), np.where(is_rail, 0, -170))
    return x, y, np.where(is_lining, LINING, np.where(is_rail, RAIL, BALLAST))


def write_cloud(path, batches, scale=0.001):
    """Write batches of grid points (n, 3) and their classes as LAS or LAZ."""
    header = laspy.LasHeader(version="1.4", point_format=6)
    header.scales, header.offsets = np.full(3, scale), np.array([ORIGIN.real, ORIGIN.imag, 0])
    with laspy.open(path, "w", header=header) as writer:
        for points, classes in batches:
            records = laspy.ScaleAwarePointRecord.zeros(len(points), header=header)
            records.x, records.y, records.z = points.T
            records.classification = np.broadcast_to(classes, len(points))
            writer.write_points(records)


JOB = """\
# A synthetic laser scan. Check it with: railclear check scan.toml --out reports
format = 1

[project]
name = "Scan (synthetic data)"
structure = "Tunnel, km 12.300 to 12.420"

[survey]
files = ["scan.laz"]

[check.kinds]
wire = ["14"]

[[tracks]]
profiles = ["en-gc"]
track_data = "alignment.xml"
"""


def main():
    """A bracket 60 mm long at km 12.3624 encroaches, and a cable at km 12.390 to 12.396 is tight."""
    folder, random = Path(__file__).parent / "scan", np.random.default_rng(7)
    folder.mkdir(exist_ok=True)
    line = Alignment([(20, 0, 0), (60, 450, 100), (40, 450, 100)], start_m=12300, grades=(0.012, 0.004))
    turns = np.arange(240_000) / 500
    x, y, classes = tunnel(turns + random.uniform(0, 0.002, len(turns)))
    wire, cable = np.arange(12300, 12420, 0.1), np.arange(12390, 12396, 0.01)
    arm = np.linspace(0, 1, 400)
    parts = [
        (12300 + turns / 4, x, y, classes),
        (wire, 200 * np.sin(wire / 10), 5300, WIRE),
        (12362.4 + random.uniform(-0.03, 0.03, 400), 2950 - 1190 * arm, 3400, FITTING),
        (cable, -1810, 4750 - 170 * np.sin((cable - 12390) / 6 * np.pi), FITTING),
    ]
    batches = [
        (line.to_grid(at, x, y) + random.normal(0, 0.002, (len(at), 3)), classes)
        for at, x, y, classes in parts
    ]
    write_cloud(folder / "scan.laz", batches)
    (folder / "alignment.xml").write_text(line.landxml(), encoding="utf-8", newline="")
    (folder / "scan.toml").write_text(JOB, encoding="utf-8", newline="")


if __name__ == "__main__":
    main()
