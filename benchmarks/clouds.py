"""`railclear check` on a synthetic scan of a curved, canted tunnel with rails, against each target for scans.

Every time is the wall clock of a whole command in a new process, with the file in the system's cache. Memory is the
peak of the process, and needs Linux or macOS. A small run first writes the bytecode. The k-d tree takes every fifth
point and its time is scaled up, unless `--every 1` is given.

    python benchmarks/clouds.py [--only speed length route ...] [--repeat 2] [--scale 0.1]

`--scale` shortens every line and takes as many fewer points. The targets hold for 1.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from time import perf_counter

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "samples"))
import make_scan

PARTS = ("speed", "length", "route", "tree", "clutter", "tiles", "memory")
RIVALS = str(Path(__file__).with_name("clouds_rivals.py"))
BATCH, POINTS_A_TURN, TILES = 1_000_000, 1000, 8
# Reverse curves: 32 % transitions, 46 % arcs.
PATTERN = [(40, 0, 0), (40, 450, 100), (130, 450, 100), (40, 0, 0), (70, 0, 0)]
PATTERN += [(40, -600, 80), (100, -600, 80), (40, 0, 0)]
PATTERN_M = sum(element[0] for element in PATTERN)
LEAST_TURNS_A_METRE = 2
# A UIC 60 rail as a scanner above the track sees it, from outside inwards: mm from the head's middle, and height.
RAIL = np.array([(36, -14), (30, -3), (15, 0), (-15, 0), (-30, -3), (-36, -14), (-36, -38)])
BALLAST_MM = -170


def section(share):
    """x, y and class at each share of a turn. As for a real scanner, points lie closest near the track."""
    x, y, classes = make_scan.tunnel(share / 0.64 * 0.8)
    floor = np.array(
        [
            (1900, BALLAST_MM),
            (790, BALLAST_MM),
            *(RAIL + np.array([753.5, 0])),
            (680, BALLAST_MM),
            (0, BALLAST_MM),
        ]
    )
    shares = [0, 0.05, *np.linspace(0.051, 0.129, len(RAIL)), 0.13, 0.18]
    from_wall = 0.18 - np.abs(share - 0.82)
    across, up = (np.interp(from_wall, shares, column) for column in floor.T)
    is_floor = share >= 0.64
    on_floor = np.where(up > BALLAST_MM, make_scan.RAIL, make_scan.BALLAST)
    return (
        np.where(is_floor, across * np.sign(0.82 - share), x),
        np.where(is_floor, up, y),
        np.where(is_floor, on_floor, classes),
    )


class Scan:
    def __init__(self, folder: Path, points: int, length_m: float, clutter: float = 0.0) -> None:
        self.points, self.length_m, self.clutter = points, length_m, clutter
        self.folder = Path(tempfile.mkdtemp(dir=folder))
        self.line = make_scan.Alignment(PATTERN * int(np.ceil(length_m / PATTERN_M)), start_m=12_000)
        self.alignment = self.folder / "alignment.xml"
        self.alignment.write_text(self.line.landxml(), encoding="utf-8")

    def batches(self, first: int, end: int):
        """A profile scanner's helix with 2 mm of noise. Clutter fills the space from the lining into the gauge."""
        a_turn = min(POINTS_A_TURN, self.points / self.length_m / LEAST_TURNS_A_METRE)
        for start in range(first, end, BATCH):
            random, numbers = np.random.default_rng(start), np.arange(start, min(start + BATCH, end))
            x, y, classes = section((numbers + random.random(len(numbers))) / a_turn % 1)
            is_clutter = (random.random(len(numbers)) < self.clutter) & (classes == make_scan.LINING)
            nearer = np.where(is_clutter, random.uniform(0.85, 1, len(numbers)), 1)
            x, y = np.array([x * nearer, 2400 + (y - 2400) * nearer]) + random.normal(0, 2, (2, len(numbers)))
            chainage = 12_000 + (numbers + 0.5) * self.length_m / self.points
            # A bracket every 2 km encroaches, so that the reports have exceptions to draw.
            is_bracket = (np.abs(chainage % 2000 - 150.5) < 0.4) & (x > 0) & (np.abs(y - 3000) < 200)
            yield self.line.to_grid(chainage, np.where(is_bracket, 1600, x), y), classes

    def write(self, suffix: str) -> Path:
        if not (path := self.folder / f"scan{suffix}").exists():
            make_scan.write_cloud(path, self.batches(0, self.points))
        return path

    def write_tiles(self) -> Path:
        (folder := self.folder / "tiles").mkdir()
        for tile in range(TILES):
            ends = (self.points * tile // TILES, self.points * (tile + 1) // TILES)
            make_scan.write_cloud(folder / f"{tile}.laz", self.batches(*ends))
        return folder

    def check(self, path: Path, *more: str, aligned: bool = True) -> list[str]:
        track = ["--track-data", str(self.alignment)] if aligned else []
        return ["-m", "railclear", "check", str(path), "--profile", "en-gc", *track, *(more or ["--json"])]


def run(arguments: list[str]) -> tuple[float, float, bytes]:
    """Seconds, peak memory in MB, and the output."""
    result = subprocess.run([sys.executable, RIVALS, "time", *arguments], capture_output=True, check=False)
    if result.returncode not in (0, 1, 3):
        raise SystemExit(f"{arguments} ended with status {result.returncode}:\n{result.stderr.decode()}")
    seconds, megabytes = map(float, result.stderr.split()[-2:])
    return seconds, megabytes, result.stdout


def best(commands: dict[str, list[str]], repeat: int) -> dict[str, tuple[float, float, bytes]]:
    """In turns, so that a noisy moment does not fall on one command alone."""
    rounds = [{name: run(arguments) for name, arguments in commands.items()} for _ in range(repeat)]
    return {name: min(each[name] for each in rounds) for name in commands}


def verdict(value: float, target: float, at_most: bool) -> str:
    met = value <= target if at_most else value >= target
    return f"(target: at {'most' if at_most else 'least'} {target:g}, {'met' if met else 'MISSED'})"


def slices(output: bytes) -> str:
    sections = json.loads(output)["sections"]
    measured = sum(view["measured"] for each in sections for view in each["tracks"])
    return f"slices: {dict(Counter(each['status'] for each in sections))}, {measured} on surveyed rails"


def against_decoding(scan: Scan, repeat: int, targets: dict[bool, float | None]) -> None:
    """The targets are by whether the alignment is given."""
    path = scan.write(".laz")
    names = {aligned: "with the alignment" if aligned else "with no alignment" for aligned in targets}
    commands = {name: scan.check(path, aligned=aligned) for aligned, name in names.items()}
    times = best({"decoding": [RIVALS, "decode", str(path)]} | commands, repeat)
    print(f"  decoding alone {times['decoding'][0]:.2f} s")
    for aligned, target in targets.items():
        seconds, megabytes, output = times[names[aligned]]
        ratio = seconds / times["decoding"][0]
        note = verdict(ratio, target, at_most=True) if target else ""
        print(f"  {names[aligned]} {seconds:.2f} s, {megabytes:.0f} MB: {ratio:.2f} times decoding {note}")
        print(f"    {slices(output)}")


def against_shorter(short: Scan, long: Scan, repeat: int) -> None:
    times = best({f"{each.length_m:g} m": each.check(each.write(".laz")) for each in (short, long)}, repeat)
    for name, (seconds, megabytes, output) in times.items():
        print(f"  {name}: {seconds:.2f} s, {megabytes:.0f} MB; {slices(output)}")
    (before, _, _), (after, megabytes, _) = times.values()
    print(f"  {after / before:.2f} times as long {verdict(after / before, 2.5, at_most=True)}")
    print(f"  {megabytes:.0f} MB {verdict(megabytes, 700, at_most=True)}")


def with_reports(scan: Scan) -> None:
    seconds, megabytes, _ = run(scan.check(scan.write(".laz"), "--out", str(out := scan.folder / "reports")))
    written = sum(path.stat().st_size for path in out.rglob("*") if path.is_file()) / 1e6
    print(f"  {seconds:.0f} s; {megabytes:.0f} MB of memory {verdict(megabytes, 2000, at_most=True)}")
    print(f"  {written:.0f} MB written {verdict(written, 300, at_most=True)}")


def against_tree(scan: Scan, repeat: int, every: int) -> None:
    path = scan.write(".las")
    seconds, _, output = run([RIVALS, "tree", str(path), str(scan.alignment), str(every)])
    tree = json.loads(output)
    seconds += (every - 1) * tree["seconds_on_points"]
    print(f"  k-d tree and shapely {seconds:.1f} s, least margin {tree['margin_mm']:.1f} mm")
    own, _, output = best({"check": scan.check(path)}, repeat)["check"]
    least = min(section["results"][0]["margin_mm"] for section in json.loads(output)["sections"])
    note = verdict(seconds / own, 10, at_most=False)
    print(f"  railclear {own:.2f} s, least margin {least:.1f} mm: {seconds / own:.1f} times quicker {note}")


def against_fewer(few: Scan, many: Scan) -> None:
    (_, before, _), (seconds, after, _) = (run(scan.check(scan.write(".laz"))) for scan in (few, many))
    note = verdict(after / before, 1.2, at_most=True)
    print(f"  {before:.0f} MB, then {after:.0f} MB in {seconds:.1f} s: {after / before:.2f} times {note}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--scale", type=float, default=1.0)
    parser.add_argument("--repeat", type=int, default=2)
    parser.add_argument("--every", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    options, started = parser.parse_args(), perf_counter()
    sys.stdout.reconfigure(line_buffering=True)
    print(f"At scale {options.scale:g}, {os.cpu_count()} cores, best of {options.repeat}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def scan_of(millions: float, km: float, clutter: float = 0.0) -> Scan:
            return Scan(folder, round(1e6 * millions * options.scale), 1000 * km * options.scale, clutter)

        # An installed package has its bytecode, also where this shell forbids writing it.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(folder / "bytecode")
        scan, warming = scan_of(20, 1), Scan(folder, 400_000, 40)
        run(warming.check(warming.write(".laz")))
        if "speed" in options.only:
            print("20 million LAZ points along 1 km")
            against_decoding(scan, options.repeat, {True: 2.0, False: 3.5})
        if "length" in options.only:
            print("10 million LAZ points along 1 km and along 20 km")
            against_shorter(scan_of(10, 1), scan_of(10, 20), options.repeat)
        if "route" in options.only:
            print("25 million LAZ points along 50 km, with the default reports")
            with_reports(scan_of(25, 50))
        if "tree" in options.only:
            print("20 million LAS points along 1 km")
            against_tree(scan, options.repeat, options.every)
        if "clutter" in options.only:
            print("LAZ, cluttered: 30 % of the lining's points lie up to 480 mm inside it")
            against_decoding(scan_of(20, 1, clutter=0.3), 1, {True: None})
        if "tiles" in options.only:
            print(f"LAZ in {TILES} tiles, on local processes: {run(scan.check(scan.write_tiles()))[0]:.2f} s")
        if "memory" in options.only:
            print("Peak memory at ten times the points, on the same line")
            against_fewer(scan, scan_of(200, 1))
    print(f"The benchmark took {perf_counter() - started:.0f} s")


if __name__ == "__main__":
    main()
