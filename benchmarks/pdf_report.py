"""The PDF report of 1,000 synthetic sections, against a matplotlib figure for each section.

The figure is the section's picture, which has the drawings of its sheet and fewer tables. matplotlib needs
minutes for all of them, so by default it prints every tenth and its time is scaled up; `--every 1` prints them
all. Times are CPU seconds.

    python benchmarks/pdf_report.py [--sections 1000] [--every 10]
"""

import argparse
import tempfile
from pathlib import Path
from time import process_time

import numpy as np
from matplotlib.backends.backend_pdf import PdfPages

from railclear import Results, check_survey
from railclear.report.scene.pictures import section_picture
from railclear.report.writers.pdf.report import write_pdf
from railclear.report.writers.png import as_figure

VERTICES = 500
TARGET = 5


def synthetic_results(count: int, folder: Path) -> Results:
    """A rough horseshoe tunnel in a canted curve, whose right haunch encroaches now and then."""
    around = np.radians(np.linspace(-150, 150, VERTICES))
    chainage = 1000.0 + 2 * np.arange(count)[:, None]
    bulge = 330 * np.sin(chainage / 60) ** 8 * np.exp(-(((around - 0.75) / 0.3) ** 2))
    radius = 3150 - bulge + np.random.default_rng(1).normal(0, 4, (count, VERTICES))
    columns = np.broadcast_arrays(chainage, radius * np.sin(around), 2450 + radius * np.cos(around))
    table = folder / "tunnel.csv"
    rows = np.stack(columns, axis=-1).reshape(-1, 3)
    np.savetxt(table, rows, "%.1f", ",", header="chainage_m,x_mm,y_mm", comments="")
    return check_survey(table, "en-gc", radius_m=600, cant_mm=80, speed_kmh=80, join_points=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sections", type=int, default=1000)
    parser.add_argument("--every", type=int, default=10)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        results = synthetic_results(arguments.sections, folder)

        start = process_time()
        write_pdf(results, folder / "report.pdf")
        own_s = process_time() - start
        megabytes = (folder / "report.pdf").stat().st_size / 1e6

        sample = results.sections[:: arguments.every]
        start = process_time()
        with PdfPages(folder / "figures.pdf") as figures:
            for section in sample:
                figures.savefig(as_figure(section_picture(section, "", {})))
        figures_s = (process_time() - start) * len(results.sections) / len(sample)

    print(f"{len(results.sections)} sections of {VERTICES} vertices, {megabytes:.1f} MB")
    print(f"railclear   {own_s:7.2f} s")
    print(f"matplotlib  {figures_s:7.2f} s  (from {len(sample)} sections)")
    print(f"ratio       {figures_s / own_s:7.1f}    (target: at least {TARGET})")


if __name__ == "__main__":
    main()
