"""Small synthetic scans, placed by samples/make_scan.py and so not by railclear."""

import sys
from copy import copy
from pathlib import Path

import numpy as np

from railclear.job.api import check_survey

SAMPLES = Path(__file__).parents[1] / "samples"
sys.path.insert(0, str(SAMPLES))
from make_scan import ORIGIN, Alignment, tunnel, write_cloud  # noqa: E402

__all__ = [
    "ORIGIN",
    "SAMPLES",
    "Alignment",
    "Scan",
    "codes",
    "for_profile",
    "lining",
    "statuses",
    "tunnel",
    "write_cloud",
]

STRAIGHT = Alignment([(40, 0, 0)], start_m=100, grades=(0, 0))
REVERSE = Alignment(
    [(20, 300, 100), (40, 0, 0), (10, 0, 0), (40, -320, 90), (20, -320, 90)],
    start_m=1000,
    grades=(0.04, -0.01),
    first=(300, 100),
    speed_kmh=60,
)


def lining(start_m, end_m, radius_mm=3300, per_m=3000):
    """Chainage, x, y and class of a helix with five turns a metre."""
    shares = (np.arange(round((end_m - start_m) * per_m)) + 0.5) / per_m
    return np.column_stack([start_m + shares, *tunnel(5.01 * shares, radius_mm)])


def for_profile(line, profile):
    """The Swiss profiles are for metre gauge, whose cant is measured over 1050 mm."""
    line = copy(line)
    line.base_mm = 1050 if "ch-" in profile else 1500
    return line


class Scan:
    """An alignment in a folder, and clouds along it."""

    def __init__(self, folder, line=STRAIGHT, more=""):
        self.folder, self.line, self.track = folder, line, folder / "track.xml"
        self.track.write_text(line.landxml(more), encoding="utf-8")

    def write(self, *parts, name="scan.las", scale=1e-5):
        """Each part has rows of chainage, x, y and class."""
        rows = np.concatenate([np.reshape(part, (-1, 4)) for part in parts])
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        write_cloud(path, [(self.line.to_grid(*rows.T[:3]), rows[:, 3].astype(np.uint8))], scale)
        return path

    def check(self, path, profile="en-gc", parameters=None, **settings):
        return check_survey(path, profile, parameters, track_data=self.track, **settings)

    def job(self, text, files=("scan.las",)):
        path = self.folder / "job.toml"
        start = f"format = 1\n[survey]\nfiles = {list(files)}\n"
        start += "[[tracks]]\nprofiles = ['en-gc']\ntrack_data = 'track.xml'\n"
        path.write_text(start + text, encoding="utf-8")
        return path


def statuses(results):
    """By the slices' names, for those that are not clear."""
    return {section.name: section.status for section in results.sections if section.status != "clear"}


def codes(notices):
    return {notice.code for notice in notices}
