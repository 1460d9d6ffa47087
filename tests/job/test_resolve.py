"""Defaults, the job, its ranges and the arguments: which holds, and the record of it."""

import pytest
from plain_sections import BOX_PROFILE, portal, write_dxf

import railclear
from railclear import InputError
from railclear.job.api import prepare_from_keywords

HEAD = 'format = 1\n[survey]\nfiles = ["km 1.100.dxf"]\n'
TRACK = '[[tracks]]\nprofiles = ["en-gc"]\nradius_m = inf\nspeed_kmh = 80\n'
RANGE = '[[ranges]]\nfrom_m = 1000\nto_m = "1+200"\n'


@pytest.fixture
def job(tmp_path):
    write_dxf(tmp_path / "km 1.100.dxf", [portal()])
    (tmp_path / "box.toml").write_text(BOX_PROFILE)

    def write(text):
        (tmp_path / "job.toml").write_text(HEAD + text)
        return tmp_path / "job.toml"

    return write


def in_range(path, profile=(), parameters=None, **settings):
    """What holds at 1100 m, and the warnings that a range was set aside."""
    prepared = prepare_from_keywords(path, profile, parameters, settings)
    warnings = [each for each in prepared.notices.warnings if each.code == "range-set-aside"]
    return prepared.setup.regime_at(1100), warnings


@pytest.mark.parametrize(
    ("key", "written", "own", "given"),
    [
        ("open", '["left"]', ["left"], ["top"]),
        ("require", '["nominal"]', ["nominal"], ["limit"]),
        ("uncertainty_mm", "30", 30, 0),
        ("underside_tolerance_mm", "0", 0, 10),
        ("wire_window_mm", "[0, 0, 1, 1]", (0, 0, 1, 1), (0, 0, 2, 2)),
        ("kinds", '{wire = "A"}', {"wire": ["A"]}, {"wire": ["B"]}),
    ],
)
def test_an_argument_goes_before_a_range_and_says_so(job, key, written, own, given):
    path = job(f"{TRACK}{RANGE}{key} = {written}\n")
    for arguments, expected in (({}, own), ({key: own}, own), ({key: given}, given)):
        regime, warnings = in_range(path, **arguments)
        assert getattr(regime.criteria, key) == expected
        said = [(each.setting, each.scope.from_m, each.scope.to_m) for each in warnings]
        assert said == ([(key, 1000, 1200)] if expected is given else [])


def test_a_range_keeps_what_no_argument_speaks_of(job):
    path = job(
        f'[check]\nkinds = {{short = "S"}}\n{TRACK}{RANGE}uncertainty_mm = 30\nkinds = {{wire = "A"}}\n'
    )
    regime, warnings = in_range(path, kinds={"platform": "P"}, open="top")
    assert (regime.criteria.uncertainty_mm, regime.criteria.open) == (30, ["top"])
    assert [each.setting for each in warnings] == ["kinds"]  # the range took P for structure
    assert regime.criteria.kinds == {"wire": ["A"], "platform": ["P"]}


def test_a_given_profile_replaces_that_of_a_range_whose_parameters_it_does_not_know(job):
    path = job(f'{TRACK}{RANGE}profiles = ["en-g1"]\nparameters = {{voltage_kv = 15}}\n')
    box = path.with_name("box.toml")
    regime, (warning,) = in_range(path, box)
    assert [each.paths for each in regime.tracks[0].profiles] == [(box,)]
    assert "en-g1" in warning.message
    with pytest.raises(InputError, match="'voltage_kv' is no parameter"):
        in_range(path, box, {"voltage_kv": 25})


@pytest.mark.parametrize("written", ["voltage_kv", "en-gc:voltage_kv"])
@pytest.mark.parametrize("given", ["voltage_kv", "en-gc:voltage_kv"])
@pytest.mark.parametrize("table", ["", RANGE])
def test_a_given_parameter_goes_first_with_or_without_a_profiles_name(job, written, given, table):
    regime, warnings = in_range(job(f'{TRACK}{table}parameters = {{"{written}" = 25}}\n'), (), {given: 15})
    assert float(regime.tracks[0].profiles[0].parameters.voltage_kv) == 15
    assert len(warnings) == bool(table)


def test_the_results_say_where_each_value_came_from(job, tmp_path):
    path = job(f'[check]\ngap_mm = 400\ntight_mm = 70\n{TRACK}{RANGE}uncertainty_mm = 30\nopen = "top"\n')
    results = railclear.check_survey(path, parameters={"track_form": "slab"}, tight_mm=80, open="left")
    railclear.write_reports(results, tmp_path / "out", ["json"])
    record = [
        tuple(dict(each).values()) for each in railclear.load_results(tmp_path / "out/results.json").settings
    ]
    for entry in [
        ("check.tight_nominal_mm", 50, "default", None, None, None),
        ("check.gap_mm", 400, "job", None, None, None),
        ("check.tight_mm", 80, "argument", None, None, None),
        ("tracks.radius_m", "inf", "job", "1", None, None),
        ("tracks.parameters.track_form", "slab", "argument", "1", None, None),
    ]:
        assert entry in record
    assert [each for each in record if each[2] == "range"] == [
        ("check.uncertainty_mm", 30, "range", None, 1000, 1200)
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"[check]\ngap_mm = 0\n{TRACK}", "job.toml: key 'check.gap_mm': must be greater than 0, not 0."),
        (
            f'origin = [0, 0]\nrails_layer = "R"\n{TRACK}',
            "job.toml: key 'survey': rails_layer and origin each",
        ),
        (f"{TRACK}parameters = {{volts = 1}}\n", "job.toml: 'volts' is no parameter"),
    ],
)
def test_a_mistake_in_the_job_names_the_file_and_no_flag(job, railclear_cli, text, words):
    ran = railclear_cli("check", job(text), "--gap 200")
    assert ran.status == 2
    assert words in ran.err


def test_a_wrong_keyword_is_named(job):
    with pytest.raises(InputError, match=r"^gap_mm: must be greater than 0, not 0\.$") as refused:
        railclear.check_survey(job(TRACK), gap_mm=0)
    assert (refused.value.code, refused.value.text.setting) == ("key-invalid", "gap_mm")
