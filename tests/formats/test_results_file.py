"""Saved results that were changed by hand never pass against their own figures."""

import json

import pytest
from report_cases import rival, run, section

from railclear import load_results
from railclear.errors import InputError
from railclear.model.notices import Doubt

DOUBT = Doubt.of("sight", "margin-unknown", zone="limit").to_dict()
RIVAL = rival().model_dump(mode="json") | {"track": "1", "profile": "box", "status": "encroaches"}
CLEAR, TIGHT = {"status": "clear"}, {"status": "tight"}


def accepted(depth_mm):
    found = section(margin_mm=-40).results[0].encroachments[0].model_dump(mode="json")
    return {"encroachments": [found | {"accepted": {"object": "a", "approval": "b", "depth_mm": depth_mm}}]}


def edited(folder, margin_mm, in_section, in_zone, **in_run):
    data = json.loads(run(section(margin_mm=margin_mm)).to_json(geometry=True))
    data["sections"][0]["results"][0] |= in_zone
    data["sections"][0] |= in_section
    (folder / "r.json").write_text(json.dumps(data | {"status": "clear"} | in_run))
    return folder / "r.json"


@pytest.mark.parametrize(
    ("margin_mm", "in_section", "in_zone"),
    [
        (-40, CLEAR, {}),
        (-40, CLEAR, CLEAR),
        (-0.004, TIGHT, TIGHT),
        (-40, CLEAR, CLEAR | {"margin_mm": 200}),
        (-40, CLEAR, CLEAR | {"margin_mm": None, "encroachments": []}),
        (-40, TIGHT, TIGHT | accepted(30)),
        (-40, CLEAR, {"required": False}),
        (200, {}, {"margin_mm": "NaN"}),
        (200, {}, {"without_platforms_mm": 20}),
        (200, {"doubts": [DOUBT]}, {}),
        (200, {"reasons": ["the left is unseen"]}, {}),
        (200, {"evidence": {"sight": None}}, {}),
        (200, {"rivals": [RIVAL]}, {}),
        (200, {"results": []}, {}),
        (200, {}, {"profile": "renamed"}),
    ],
)
def test_a_contradiction_is_refused(tmp_path, railclear_cli, margin_mm, in_section, in_zone):
    path = edited(tmp_path, margin_mm, in_section, in_zone)
    with pytest.raises(InputError, match=r"r\.json: .*section A .* changed after the check"):
        load_results(path)
    assert railclear_cli("report", path).status == railclear_cli("compare", path, path).status == 2


def test_a_run_does_not_pass_once_its_failing_sections_are_deleted(tmp_path):
    with pytest.raises(InputError, match="its status is 'encroaches'"):
        load_results(edited(tmp_path, 200, {}, {}, status="encroaches"))


def test_what_agrees_with_itself_opens(tmp_path):
    assert load_results(edited(tmp_path, -40, TIGHT, TIGHT | accepted(40))).status == "tight"
    assert load_results(edited(tmp_path, 200, {"name": "a\udce8"}, {})).sections[0].name == "a%E8"
