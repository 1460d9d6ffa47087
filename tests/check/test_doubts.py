"""Each doubt of the check keeps a section from passing, in a drawing and in a cloud.

Every row starts from a tunnel that is clear, and spoils it in one way. tests/survey has the doubts of reading.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest
from message_sites import sites
from plain_sections import portal, write_dxf
from scans import Alignment, Scan, lining

import railclear
from railclear.check import margins
from railclear.check.cloud import slices
from railclear.model.notices import EVIDENCE
from railclear.survey.drawings import load

KM_RANGE = "[[ranges]]\nfrom_m = 0.1\nto_m = 0.2\nprofiles = ['de-gc']\n"
TIGHT_CURVE = Alignment([(40, 100, 0)], start_m=100, grades=(0, 0), first=(100, 0), speed_kmh=30)


class Drawing(NamedTuple):
    lines: tuple = (portal(),)
    layers: dict | None = None
    name: str = "km 0+110.dxf"
    survey: str = ""
    track: str = "radius_m = inf"
    more: str = ""

    def check(self, folder):
        write_dxf(folder / self.name, self.lines, self.layers)
        (folder / "line.csv").write_text("chainage_m,radius_m,cant_mm\n0,0,0\n100,0,0\n200,0,0\n")
        (folder / "job.toml").write_text(
            f"format = 1\n[survey]\nfiles = ['{self.name}']\n{self.survey}\n"
            f"[[tracks]]\nprofiles = ['en-gc']\nspeed_kmh = 30\n{self.track}\n{self.more}"
        )
        return railclear.check_survey(folder / "job.toml")


class Cloud(NamedTuple):
    rows: np.ndarray = lining(110, 113)
    line: Alignment | None = None
    more: str = ""
    empty_tile: bool = False

    def check(self, folder):
        scan = Scan(folder, self.line) if self.line else Scan(folder)
        scan.write(self.rows, name="tiles/scan.las")
        if self.empty_tile:
            (folder / "tiles" / "other.las").write_bytes(b"")
        return railclear.check_survey(scan.job(self.more, ["tiles"]))


TUNNEL = lining(110, 113)
LEFT_RAIL_LOW = {"RAILS": [[(-747, -60), (-747.1, -60)], [(747, 60), (747.1, 60)]]}
ROWS = [
    ("side-unseen", "sight", "open", Drawing(lines=[portal()[1:]])),
    ("side-unseen", "sight", "open", Cloud(TUNNEL[TUNNEL[:, 1] > -2000])),
    ("side-unseen.unsure", "sight", "layers", Drawing([portal()[1:]], {"GRID": [portal()[:2]]})),
    ("structure-far", "place", "units", Drawing([np.add(portal(), (16_000, 0))], survey="origin = [0, 0]")),
    ("structure-far", "place", "units", Cloud(TUNNEL * (1, 0.1, 0.1, 1) + (0, 14_000, 2000, 0))),
    (
        "structure-missing",
        "place",
        "units",
        Drawing([np.subtract(portal(), (0, 9000))], survey="origin = [0, 0]"),
    ),
    (
        "structure-missing.bed-only",
        "scale",
        "units",
        Drawing(
            [[(-1600, -20), (140, -20), (140, 38), (1600, 38)]],
            survey="origin = [0, 0]",
            more="[check]\nopen = ['left', 'top', 'right']",
        ),
    ),
    (
        "structure-missing.unplaced",
        "place",
        "origin",
        Drawing(
            [[(-3000, -250), (3000, -250)]],
            survey="units = 'mm'",
            more="[check]\nopen = ['left', 'top', 'right']",
        ),
    ),
    ("structure-missing", "place", "units", Cloud(TUNNEL - (0, 0, 9000, 0))),
    (
        "cant-opposed",
        "line",
        "looking_back",
        Drawing(
            [portal(-3000, 3000)],
            LEFT_RAIL_LOW,
            survey="rails_layer = 'RAILS'",
            track="radius_m = 600\ncant_mm = 120",
        ),
    ),
    (
        "chainage-missing.look-up",
        "line",
        "chainage_m",
        Drawing(name="a.dxf", track="track_data = 'line.csv'"),
    ),
    ("chainage-missing.ranges", "line", "chainage_m", Drawing(name="a.dxf", more=KM_RANGE)),
    ("radius-out-of-range", "rules", None, Drawing(track="radius_m = 100\ncant_mm = 0")),
    ("radius-out-of-range", "rules", None, Cloud(line=TIGHT_CURVE)),
    ("range-in-km", "rules", None, Drawing(more=KM_RANGE)),
    ("range-in-km", "rules", None, Cloud(more=KM_RANGE)),
    ("range-in-km", "rules", None, Drawing(name="km 16+100.dxf", more=KM_RANGE.replace("= 0.", "= 16."))),
    ("range-in-km", "rules", None, Cloud(more="[[ranges]]\nfrom_m = 0.11101\nto_m = 0.11102\nopen = []")),
    ("slice-empty", "sight", None, Cloud(TUNNEL[(TUNNEL[:, 0] < 111) | (TUNNEL[:, 0] > 112)])),
    (
        "side-unseen.hole",
        "sight",
        "open",
        Cloud(TUNNEL[(abs(TUNNEL[:, 0] - 111) > 0.7) | (TUNNEL[:, 1] < 0)]),
    ),
    (
        "bed-unseen",
        "sight",
        "step_m",
        Cloud(TUNNEL[TUNNEL[:, 2] > 500], more="[check]\nopen = ['left', 'top', 'right']"),
    ),
    ("points-unread", "input", None, Cloud(empty_tile=True)),
]
WHOLE_RUN = [
    ("cloud-empty", Cloud(TUNNEL[:0])),
    ("cloud-empty.filtered", Cloud()),
    ("cloud-misses-alignment", Cloud(TUNNEL + np.array([0, 0, 90_000, 0]))),
]
each_source = pytest.mark.parametrize("source", [Drawing(), Cloud()], ids=["drawing", "cloud"])


def assert_denied(results, key, denies, setting=None):
    doubted = [
        (each, doubt)
        for each in results.sections
        for doubt in each.doubts
        if key in (doubt.text.key, doubt.code)
    ]
    assert doubted, [each.reasons for each in results.sections]
    for each, doubt in doubted:
        assert (doubt.denies, doubt.setting, each.evidence[denies]) == (denies, setting, None)
        assert {each.status, *(zone.status for zone in each.results)} == {"incomplete"}
    assert results.exit_status in (2, 3)


@each_source
def test_unspoilt_it_is_clear_and_shows_all_six_kinds_of_evidence(source, tmp_path):
    results = source.check(tmp_path)
    assert (results.status, results.exit_status) == ("clear", 0)
    for each in results.sections:
        assert tuple(each.evidence) == EVIDENCE
        assert all(
            railclear.messages.say(f"evidence:{kind}-{ground}") for kind, ground in each.evidence.items()
        )


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row[0]}-{type(row[3]).__name__}")
def test_a_doubt_keeps_a_section_from_passing(row, tmp_path):
    assert_denied(row[3].check(tmp_path), *row[:3])


@pytest.mark.parametrize(("key", "cloud"), WHOLE_RUN, ids=lambda each: each if isinstance(each, str) else "")
def test_a_cloud_of_which_nothing_is_checked_is_no_pass(key, cloud, tmp_path):
    scan = Scan(tmp_path)
    results = scan.check(scan.write(cloud.rows), **({"layers": ["99"]} if "filtered" in key else {}))
    assert ([each.text.key for each in results.errors], results.exit_status) == ([key], 2)


@each_source
def test_a_margin_that_is_no_number_is_no_pass(source, tmp_path, monkeypatch):
    offer = margins.Margins.offer

    def spoilt(self, found):
        for each in (found, found._replace(margin_mm=np.nan), found):
            offer(self, each)

    monkeypatch.setattr(margins.Margins, "offer", spoilt)
    assert_denied(source.check(tmp_path), "margin-unknown", "sight")


@each_source
def test_a_reader_that_shows_no_evidence_gets_no_pass(source, tmp_path, monkeypatch):
    with_ids = load._with_unique_ids
    monkeypatch.setattr(
        load, "_with_unique_ids", lambda found: with_ids([replace(s, evidence={}) for s in found])
    )
    monkeypatch.setattr(slices, "_EVIDENCE", {})
    results = source.check(tmp_path)
    assert results.status == "incomplete"
    assert [each.denies for each in results.sections[0].doubts] == ["input", "scale", "place"]


def test_a_track_that_the_survey_has_not_placed_is_no_pass():
    import plain_sections as plain

    result = plain.check(plain.section([portal()], placements=(plain.Placement("2"),)))
    assert (result.status, [each.code for each in result.doubts]) == ("incomplete", ["track-missing"])


def test_the_table_has_every_doubt_of_the_check():
    elsewhere = {"margin-unknown", "evidence-missing", "track-missing", "cloud-misses-alignment.swapped"}
    elsewhere |= {"wire-in-limit"}  # in test_reliefs.py
    elsewhere |= {"cloud-misses-alignment.track"}  # in cloud/test_tracks.py
    elsewhere |= {"cloud-beyond-ends.unchecked", "tile-unused.astray"}  # in cloud/test_sight.py
    elsewhere |= {
        "profile-off-gauge",
        "rails-unsure.fit",
        "track-gauge-differs.margin",
    }  # in survey/test_on_rails.py
    elsewhere |= {"resolution-coarse.slice"}  # in cloud/test_slices.py
    elsewhere |= {"rails-unsure.scan"}  # in survey/scans/test_found_tracks.py
    elsewhere |= {"class-missing.asked", "foot-assumed.slice"}  # in cloud/test_slices.py
    # In test_measured.py:
    elsewhere |= {"spacing-not-judged", "spacing-short", "speed-missing.spacing", "bench-lower"}
    elsewhere |= {"wire-differs.range", "wire-differs.margin"}
    raised = {
        each.key for each in sites() if each.maker == "Doubt" and each.place.startswith(("check/", "model/"))
    }
    assert raised - {row[0] for row in (*ROWS, *WHOLE_RUN)} == elsewhere
