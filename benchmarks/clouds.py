"""`railclear check` on a synthetic scan of a curved, canted tunnel, against decoding alone and a k-d tree.

Every time is the wall clock of a whole command in a new process, with the file in the system's cache. The plain
install is imitated by hiding numba. The k-d tree takes every fifth point and its time is scaled up, unless
`--every 1` is given. Memory is the peak of the process, and needs Linux or macOS. A small run first
writes the bytecode and numba's cache.

    python benchmarks/clouds.py [--points 20000000] [--length 1000] [--repeat 2] [--only speed memory ...]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from time import perf_counter

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "samples"))
import make_scan

PARTS = ("speed", "clutter", "tiles", "memory", "length")
CHECK = "import sys; {}from railclear.cli.main import main; main()"
INSTALLS = {"plain": "sys.modules['numba'] = None; "} | ({"fast": ""} if find_spec("numba") else {})
COMPILE = "from railclear.check.cloud import reading; reading.LEAST_POINTS_FOR_NUMBA = 0; "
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

    def check(self, path: Path, install: str) -> list[str]:
        flags = ["--profile", "en-gc", "--track-data", str(self.alignment), "--json"]
        return ["-c", CHECK.format(INSTALLS[install]), "check", str(path), *flags]


def run(arguments: list[str]) -> tuple[float, float, bytes]:
    """Seconds, peak memory in MB, and the output."""
    result = subprocess.run([sys.executable, RIVALS, "time", *arguments], capture_output=True, check=False)
    if result.returncode not in (0, 1):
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


def against_decoding(scan: Scan, path: Path, repeat: int, targets: dict[str, float]) -> None:
    commands = {"decoding": [RIVALS, "decode", str(path)]} | {
        name: scan.check(path, name) for name in INSTALLS
    }
    times = best(commands, repeat)
    print(f"  decoding alone {times['decoding'][0]:.2f} s")
    for name in INSTALLS:
        seconds, megabytes, _ = times[name]
        ratio = seconds / times["decoding"][0]
        note = verdict(ratio, targets[name], at_most=True) if targets else ""
        print(f"  {name:5} {seconds:6.2f} s, {megabytes:4.0f} MB: {ratio:.2f} times decoding {note}")
    results = [json.loads(times[name][2]) for name in INSTALLS]
    statuses = [section["status"] for section in results[0]["sections"]]
    same = all(each[key] == results[0][key] for each in results for key in ("sections", "points"))
    print(f"  slices: { {each: statuses.count(each) for each in set(statuses)} }; same results: {same}")


def against_tree(scan: Scan, path: Path, repeat: int, every: int) -> None:
    seconds, _, output = run([RIVALS, "tree", str(path), str(scan.alignment), str(every)])
    tree = json.loads(output)
    seconds += (every - 1) * tree["seconds_on_points"]
    print(f"  k-d tree and shapely {seconds:.1f} s, least margin {tree['margin_mm']:.1f} mm")
    for name, (own, megabytes, output) in best(
        {name: scan.check(path, name) for name in INSTALLS}, repeat
    ).items():
        least = min(section["results"][0]["margin_mm"] for section in json.loads(output)["sections"])
        note = verdict(seconds / own, {"plain": 10, "fast": 25}[name], at_most=False)
        print(
            f"  {name:5} {own:6.2f} s, {megabytes:4.0f} MB, least margin {least:.1f} mm: "
            f"{seconds / own:.1f} times quicker {note}"
        )


def against_smaller(small: Scan, large: Scan, installs: list[str]) -> None:
    paths = {scan: scan.write(".laz") for scan in (small, large)}
    for name in installs:
        (_, before, _), (seconds, after, _) = (run(scan.check(path, name)) for scan, path in paths.items())
        note = verdict(after / before, 1.2, at_most=True) if small.length_m == large.length_m else ""
        print(
            f"  {name:5} {before:.0f} MB, then {after:.0f} MB in {seconds:.1f} s: {after / before:.2f} times {note}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--points", type=int, default=20_000_000)
    parser.add_argument("--length", type=float, default=1000, help="of the line, in m")
    parser.add_argument("--repeat", type=int, default=2)
    parser.add_argument("--every", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    options = parser.parse_args()
    points, length_m, started = options.points, options.length, perf_counter()
    sys.stdout.reconfigure(line_buffering=True)
    print(f"{points:,} points along {length_m:g} m, {os.cpu_count()} cores, best of {options.repeat}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # An installed package has its bytecode, also where this shell forbids writing it.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(folder / "bytecode")
        scan, warming = Scan(folder, points, length_m), Scan(folder, 1_000_000, 20)
        run(["-c", CHECK.format(COMPILE), *warming.check(warming.write(".las"), "plain")[2:]])
        if "speed" in options.only:
            print("LAZ")
            against_decoding(scan, scan.write(".laz"), options.repeat, {"plain": 2.5, "fast": 1.5})
            print("LAS")
            against_tree(scan, scan.write(".las"), options.repeat, options.every)
        if "clutter" in options.only:
            print("LAZ, cluttered: 30 % of the lining's points lie up to 480 mm inside it")
            cluttered = Scan(folder, points, length_m, clutter=0.3)
            against_decoding(cluttered, cluttered.write(".laz"), 1, {})
        if "tiles" in options.only:
            print(f"LAZ in {TILES} tiles, on local processes")
            tiles = scan.write_tiles()
            print(f"  {list(INSTALLS)[-1]:5} {run(scan.check(tiles, list(INSTALLS)[-1]))[0]:6.2f} s")
        if "memory" in options.only:
            print("Peak memory at ten times the points, on the same line")
            against_smaller(scan, Scan(folder, 10 * points, length_m), list(INSTALLS))
        if "length" in options.only:
            print("Peak memory for the same points, on ten times the line")
            against_smaller(scan, Scan(folder, points, 10 * length_m), ["plain"])
    print(f"The benchmark took {perf_counter() - started:.0f} s")


if __name__ == "__main__":
    main()
