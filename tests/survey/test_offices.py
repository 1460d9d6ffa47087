import pytest
from offices import MARKS, habits_of, tally

SEEDS = [*range(48), 166]  # the last has numbered layers, two of which look like arches


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    return tally(SEEDS, tmp_path_factory.mktemp("offices"))


def test_the_seeds_show_every_habit():
    habits = [habits_of(seed) for seed in SEEDS]
    assert {each.mark for each in habits} == set(MARKS)
    for name, count in {
        "layout": 3,
        "lining": 3,
        "frames": 4,
        "unit": 2,
        "has_header": 2,
        "cant_mm": 3,
    }.items():
        assert len({getattr(each, name) for each in habits}) == count
    assert any(each.layers == "none" and each.drawn_gauge is not None for each in habits)


def test_no_drawing_passes_wrongly(outcomes):
    assert outcomes["false pass"] == {}


def test_nine_in_ten_need_no_survey_flag_and_the_rest_one_answer(outcomes):
    assert outcomes["unsettled"] == {}
    assert len(outcomes["right"]) >= 0.9 * len(SEEDS)
