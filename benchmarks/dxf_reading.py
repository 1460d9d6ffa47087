"""Reading and checking large synthetic DXF files, against `ezdxf.readfile` alone.

    python benchmarks/dxf_reading.py [--repeat N] [--share 0.1]

Each measurement is a fresh process, and the best of N counts. The check, with no survey flag, is held against
`readfile` by the wall time of both whole commands, start-up included. Needs Linux or macOS for the peak memory.
"""

import argparse
import io
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

VERTICES = 1000
SECTIONS = {"polylines": 1000, "points": 300}
MOST_OF_READFILE = {"polylines": 0.6, "points": 1}
COLUMNS, PITCH_MM = 25, 12_000

READFILE = """
import ezdxf
start = time.process_time()
ezdxf.readfile(path)
"""
LOAD = """
from railclear.model.notices import Notices
from railclear.survey.drawings.load import load_sections
from railclear.model.settings.survey import SurveyOptions
from railclear.track.line import Line
start = time.process_time()
found = load_sections([path], SurveyOptions(), [], Line.constant(), Notices())
assert len(found.sections) == int(sys.argv[2])
"""
CHECK = "--profile en-gc --radius 600 --cant 0 --speed 60 --json".split()  # noqa: SIM905


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    """Of the whole process; for a script, of its work without the imports."""
    peak_mb: float


def write(path: Path, kind: str, sections: int) -> None:
    """Rough arches on a grid, each with two rails and a chainage."""
    import ezdxf
    import numpy as np

    document, chance = ezdxf.new(units=4), np.random.default_rng(1)
    model, turn = document.modelspace(), np.linspace(-0.6, np.pi + 0.6, VERTICES)
    for n in range(sections):
        at = np.array(divmod(n, COLUMNS)[::-1]) * PITCH_MM
        radius = 4000 + chance.normal(0, 5, (VERTICES, 1))
        outline = at + (0, 2200) + radius * np.column_stack([np.cos(turn), np.sin(turn)])
        if kind == "points":
            for point in outline.tolist():
                model.add_point(point)
        else:
            model.add_lwpolyline([]).lwpoints.extend(np.pad(outline, ((0, 0), (0, 3))))
        for x in (-750, 750):
            model.add_point(np.add(at, (x, 0)), {"layer": "RAILS"})
        model.add_text(f"km {10 + n / 200:.3f}", dxfattribs={"insert": np.add(at, (0, -900))})
    document.saveas(path)


def measure(arguments: list[str], repeat: int) -> Cost:
    costs = []
    for _ in range(repeat):
        start = time.perf_counter()
        child = subprocess.Popen(
            [sys.executable, *arguments], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        assert isinstance(child.stdout, io.BufferedReader)
        printed = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
        if status:
            raise SystemExit(f"{arguments[-2:]} failed: {printed[:2000].decode()}")
        cpu_s = float(printed) if arguments[0] == "-c" else usage.ru_utime + usage.ru_stime
        peak_mb = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        costs.append(Cost(time.perf_counter() - start, cpu_s, peak_mb))
    return Cost(*map(min, zip(*costs, strict=True)))


def script(body: str, path: Path, sections: int) -> list[str]:
    code = (
        f"import pathlib, sys, time\npath = pathlib.Path(sys.argv[1]){body}print(time.process_time() - start)"
    )
    return ["-c", code, str(path), str(sections)]


def compare(folder: Path, kind: str, sections: int, repeat: int) -> None:
    large, small = folder / "large.dxf", folder / "small.dxf"
    for path, count in ((large, sections), (small, sections // 10)):
        # In a process of its own, since a child's peak memory starts at its parent's.
        subprocess.run([sys.executable, __file__, "--write", str(path), kind, str(count)], check=True)
    readfile = measure(script(READFILE, large, sections), repeat)
    load = measure(script(LOAD, large, sections), repeat)
    tenth = measure(script(LOAD, small, sections // 10), repeat)
    check = measure(["-m", "railclear", "check", str(large), *CHECK], repeat)
    print(f"{sections} sections of {VERTICES} as {kind}, {large.stat().st_size / 1e6:.0f} MB")
    for name, cost in (
        ("ezdxf.readfile", readfile),
        ("read and find sections", load),
        ("check --json", check),
    ):
        print(f"  {name:24}{cost.cpu_s:6.2f} s CPU{cost.wall_s:7.2f} s in all{cost.peak_mb:6.0f} MB")
    print(f"  reading / readfile      {load.cpu_s / readfile.cpu_s:6.2f} (at most 0.5)")
    print(
        f"  check / readfile        {check.wall_s / readfile.wall_s:6.2f} (at most {MOST_OF_READFILE[kind]})"
    )
    print(f"  memory, check / readfile{check.peak_mb / readfile.peak_mb:6.2f} (at most 1)")
    print(f"  reading ten times more  {load.cpu_s / tenth.cpu_s:6.1f} (at most 12)", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--share", type=float, default=1.0, help="of the full size")
    parser.add_argument("--write", nargs=3, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.write:
        path, kind, sections = arguments.write
        write(Path(path), kind, int(sections))
        return
    with tempfile.TemporaryDirectory() as folder:
        for kind, sections in SECTIONS.items():
            compare(Path(folder), kind, max(10, round(sections * arguments.share)), arguments.repeat)


if __name__ == "__main__":
    main()
