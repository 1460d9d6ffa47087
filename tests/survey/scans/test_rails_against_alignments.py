"""Synthetic scans whose rails lie on their alignment, or off it by known amounts."""

import numpy as np
import pytest
from open_line import Scene
from scans import Alignment, Scan, codes

from railclear.report.content.rails_chapter import rails_blocks

LINE = Alignment([(14, 0, 0)], grades=(0, 0))
OPEN = {"open": ["left", "top", "right"], "step_m": 2}


def scene_with_post(x_mm):
    return Scene(LINE, noise_mm=1).ground(0, 14).rails(0, 14).surface(7, 7.2, [(x_mm, 1900), (x_mm, 2100)])


def check(folder, scene, right_mm=0.0, up_mm=0.0, cant_mm=0.0, **settings):
    """With the whole scene moved off the alignment."""
    rows = np.concatenate(scene.parts)
    moved = (rows[:, 1] + 1j * rows[:, 2]) * np.exp(-1j * np.arcsin(cant_mm / 1500)) + right_mm + 1j * up_mm
    scan = Scan(folder, LINE)
    path = scan.write(np.column_stack([rows[:, 0], moved.real, moved.imag, 0 * rows[:, 0]]))
    return scan.check(path, **OPEN, **settings)


def margin_mm(results):
    return min(each.governing.margin_mm for each in results.sections if each.governing.margin_mm is not None)


def test_rails_on_the_alignment_confirm_it_and_rails_off_it_decide(tmp_path):
    on, off = (check(tmp_path, scene_with_post(1680), *each) for each in ((), (120, -40, -30)))
    assert [each.rails[0].decided_by for each in (on, off)] == ["both", "rails"]
    assert off.status == on.status == "encroaches"
    assert margin_mm(off) == pytest.approx(margin_mm(on), abs=4)
    measured = [(row.offset_mm, row.lift_mm, row.cant_difference_mm) for row in off.rails[0].rows]
    assert np.abs(np.subtract(measured, (120, -40, -30))).max() < 3
    (block,) = rails_blocks(off)
    assert len(block.plots[0].lines) == 3
    assert float(block.grids[0].rows[3][1]) == pytest.approx(120, abs=3)


def test_the_alignment_is_a_rival_until_the_user_says_which_holds(tmp_path):
    statuses = {
        position: check(tmp_path, scene_with_post(1900), -300, track_position=position).status
        for position in (None, "surveyed", "stated")
    }
    assert statuses == {None: "incomplete", "surveyed": "clear", "stated": "encroaches"}


def test_a_part_that_jumps_aside_cannot_pass(tmp_path):
    scene = scene_with_post(3000)
    for part in scene.parts:
        part[(part[:, 0] > 6) & (part[:, 0] < 8), 1] += 60
    sections = check(tmp_path, scene).sections
    assert [each.status for each in (sections[0], sections[3], sections[-1])] == [
        "clear",
        "incomplete",
        "clear",
    ]
    assert "rails-jump" in codes(sections[3].doubts)


def test_only_a_scan_without_any_rails_is_taken_to_lie_on_its_alignment(tmp_path):
    bare = check(tmp_path, Scene(LINE).ground(0, 14))
    assert bare.status == "clear"
    assert "track-on-alignment" in codes(bare.assumptions)
    beside = check(tmp_path, Scene(LINE).ground(0, 14, -6000, 3000).rails(0, 14), 2600, -100)
    assert all("rails-elsewhere" in codes(each.doubts) for each in beside.sections)


def test_a_jump_in_the_last_metre_is_not_lost_for_being_short(tmp_path):
    scene = scene_with_post(3000)
    for part in scene.parts:
        part[part[:, 0] > 13, 1] += 200
    assert "rails-jump" in codes(check(tmp_path, scene).sections[-1].doubts)
