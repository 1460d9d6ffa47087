import numpy as np
import pytest
from report_cases import refused, run, section, tunnel

from railclear.messages import Message
from railclear.model.notices import Doubt, Notice, Scope
from railclear.model.results import Acceptance, Chapter, Table
from railclear.report.content.along_line import exception_runs, longest_gap, positions
from railclear.report.content.blocks import chapter_block
from railclear.report.content.evidence import evidence_facts
from railclear.report.content.summary import exceptions_block, summary_blocks, verdict
from railclear.report.content.wording import section_title
from railclear.report.scene.unrolled import BINS, margins_round


def run_names(sections):
    return ["".join(each.name for each in found) for found in exception_runs(sections)]


def test_neighbours_of_one_status_are_one_run():
    assert run_names(tunnel().sections) == ["B", "CD", "F"]
    assert exceptions_block(tunnel()).grids[0].rows[1][:6] == [
        "encroaches",
        "0+120",
        "0+130",
        "2",
        "-42.3",
        "C",
    ]


def test_a_stored_table_has_its_own_kinds_or_those_of_its_cells():
    early = Table(headers=["Status", "Section", "x"], rows=[["clear", 1.5, "12+340"], ["odd", None, "-4.0"]])
    typed = early.model_copy(update={"kinds": ["status", "text", "text"]})
    grids = chapter_block(Chapter(title="", tables=[early, typed])).grids
    assert [grid.kinds for grid in grids] == [["text", "figure", "figure"], ["status", "text", "text"]]


def test_early_results_have_no_evidence_and_later_ones_may_have_other_grounds():
    later = section().model_copy(update={"evidence": {"place": "beacons"}})
    assert evidence_facts(section(), {}) == []
    assert evidence_facts(later, {}) == [("Evidence", "Shown: place. beacons.")]


def test_a_long_gap_or_a_missing_chainage_ends_a_run():
    chainages = {"A": 0, "B": 10, "C": 20, "D": 5000, "E": 5010, "F": None, "G": None}
    assert run_names([section(name, -5, at) for name, at in chainages.items()]) == ["ABC", "DE", "F", "G"]


def test_an_incomplete_section_does_not_shorten_the_unsurveyed_stretch():
    sections = [section("A", 200, 0), refused("B", 30), section("C", 200, 50), section("D", 200, 90)]
    length_m, start, end = longest_gap(sections)
    assert (length_m, start.name, end.name) == (50, "A", "C")


def test_the_chart_axis_is_the_distance_where_the_chainage_jumps():
    sections = [section(chainage_m=at) for at in (0, 10, 510)]
    assert positions(sections).label == "Chainage (m)"
    sections[2].distance_m = 20
    assert (positions(sections).label, positions(sections).values) == (
        "Distance along the line (m)",
        [0, 10, 20],
    )
    assert positions([section(chainage_m=None)] * 2).values == [1, 2]


def test_clear_sections_with_an_error_are_not_called_free():
    status, sentence = verdict(run(section(), errors=[Doubt.of("input", "cloud-empty", file="b.laz")]))
    assert status == "incomplete"
    assert sentence.startswith("The survey does not show")


def test_an_accepted_encroachment_is_named_in_the_verdict():
    accepted = section(margin_mm=-20)
    accepted.status = accepted.results[0].status = "tight"
    accepted.results[0].encroachments[0].accepted = Acceptance(object="pier", approval="A-1", depth_mm=30)
    status, sentence = verdict(run(accepted))
    assert status == "tight (accepted)"
    assert sentence.startswith("Apart from accepted encroachments")


def test_notices_that_are_not_printed_are_counted():
    results = run(
        section(),
        warnings=[Notice(Message.verbatim("cant-differs", f"by {n} mm"), Scope("A")) for n in range(30)],
    )
    warnings = next(each for each in summary_blocks(results) if each.title == "Warnings").bullets
    assert (len(warnings), warnings[0]) == (13, "by 0 mm [A]")
    assert warnings[-1].startswith("And 18 more")


@pytest.mark.parametrize(
    ("name", "title"), [("km 12.340", "km 12+340"), ("Pier", "Pier · km 12+340"), ("7", "7 · km 12+340")]
)
def test_a_title_gives_the_chainage_once(name, title):
    assert section_title(section(name, chainage_m=12340)) == title


@pytest.mark.parametrize("margin_mm", [60, -40])
def test_the_unrolled_margins_follow_the_walls_and_the_roof(margin_mm):
    canted = section(margin_mm=margin_mm, angle_rad=0.1)
    margins = margins_round(canted, canted.tracks[0])
    level_with_the_eye = BINS * 50 // 280
    found = margins[[level_with_the_eye, BINS // 2, -1 - level_with_the_eye]]
    assert found == pytest.approx([margin_mm, 400, 500])
    assert np.min(margins) == pytest.approx(margin_mm)
