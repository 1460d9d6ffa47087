"""`railclear --help` against importing shapely, each the best wall clock of several new processes.

python benchmarks/startup.py
"""

import subprocess
import sys
from time import perf_counter

REPEAT = 15


def best_seconds(*arguments):
    times = []
    for _ in range(REPEAT):
        start = perf_counter()
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
        times.append(perf_counter() - start)
    return min(times)


if __name__ == "__main__":
    shapely_s, help_s = best_seconds("-c", "import shapely"), best_seconds("-m", "railclear", "--help")
    print(
        f"import shapely {shapely_s:.3f} s, --help {help_s:.3f} s: ratio {help_s / shapely_s:.2f} (target under 2)"
    )
