"""How much longer `railclear fit` takes than `railclear check`, as whole commands on a synthetic tunnel.

    python benchmarks/fit.py [--sections 1000] [--points]

The tunnel has a section every 5 m, curves of both hands, and every 250 m a haunch that has moved in.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

STEP_M = 5.0


def write_tunnel(folder, count, as_points):
    rng = np.random.default_rng(1)
    around = np.radians(np.linspace(-150, 150, 400 if as_points else 150))
    rows = ["chainage_m,x_mm,y_mm"]
    for chainage in np.arange(count) * STEP_M:
        side = 1 if chainage // 250 % 2 else -1
        bulge = np.exp(-(((chainage % 250 - 125) / 25) ** 2) - ((np.degrees(around) - 42 * side) / 17) ** 2)
        radius = 3030 - 215 * bulge + rng.normal(0, 3, len(around))
        rows += [
            f"{chainage},{x:.1f},{y:.1f}"
            for x, y in zip(radius * np.sin(around), 2450 + radius * np.cos(around), strict=True)
        ]
    (folder / "tunnel.csv").write_text("\n".join(rows), encoding="utf-8")
    track = ["chainage_m,radius_m,cant_mm,speed_kmh,track_gauge_mm"]
    for start in range(0, int(count * STEP_M) + 1, 1000):
        radius = 1500 if start % 2000 else -1500
        track += [
            f"{start + at},{r},{20 * bool(r)},70,1445"
            for at, r in ((0, 0), (300, 0), (380, radius), (900, radius), (980, 0))
        ]
    (folder / "track.csv").write_text("\n".join(track), encoding="utf-8")
    return [
        str(folder / "tunnel.csv"),
        "--profile",
        "en-gc",
        "--track-data",
        str(folder / "track.csv"),
        *([] if as_points else ["--join-points"]),
    ]


def timed(*words):
    """Wall time, CPU time and the JSON of one command. Windows reports no CPU time for children."""
    start, before = time.perf_counter(), os.times()
    done = subprocess.run(
        [sys.executable, "-m", "railclear", *words, "--json"], capture_output=True, check=False
    )
    wall, after = time.perf_counter() - start, os.times()
    return wall, sum(after[2:4]) - sum(before[2:4]) or wall, json.loads(done.stdout)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sections", type=int, default=1000)
    parser.add_argument("--points", action="store_true", help="400 loose points a section, not a line of 150")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        arguments = write_tunnel(Path(folder), options.sections, options.points)
        check_wall, check_cpu, checked = timed("check", *arguments)
        fit_wall, fit_cpu, fitted = timed("fit", *arguments, "--margin", "20")
    encroaching = sum(each["status"] == "encroaches" for each in checked["sections"])
    moved = sum(bool(each["slew_mm"] or each["lift_mm"]) for each in fitted["sections"])
    least = min(each["margin_mm"] for each in fitted["sections"])
    print(
        f"{len(checked['sections'])} sections, {encroaching} encroach; {moved} moved, least margin {least:.1f} mm"
    )
    print(f"check {check_wall:.1f} s ({check_cpu:.1f} s CPU), fit {fit_wall:.1f} s ({fit_cpu:.1f} s CPU)")
    print(f"fit / check: {fit_wall / check_wall:.1f} ({fit_cpu / check_cpu:.1f} by CPU time)")


if __name__ == "__main__":
    main()
