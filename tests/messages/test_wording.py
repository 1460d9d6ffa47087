import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from plain_sections import portal, write_dxf

import railclear
from railclear.errors import InputError, SettingError
from railclear.messages import Message, Voice, speaking, wording
from railclear.model.notices import Notices


class Shouting(Voice):
    def setting(self, key, value):
        return f"<{key.upper()} {value}>"

    def parameter(self, key, value):
        return f"[{key} {value}]"


@pytest.fixture
def worded(monkeypatch):
    """A message whose key is its template."""
    known = wording.template_of
    monkeypatch.setattr(
        wording, "template_of", lambda key, count: known(key, count) if key[:5] == "list:" else key
    )
    return Message


@pytest.mark.parametrize(
    ("template", "value", "words"),
    [
        ("{v:.1f}", np.float64(2.26), "2.3"),
        ("{v:g}", np.inf, "inf"),
        ("{v}", "{v} and {@radius_m}", "{v} and {@radius_m}"),
        ("{v}.", None, "."),
        ("{v}", Path("a.dxf"), "a.dxf"),
        ("{v:.1f}", np.array([1, 2.5]), "1.0, 2.5"),
        ("{v:quoted|or}", ["a", "b", "c"], "'a', 'b' or 'c'"),
        ("{v:and}", ["a"], "a"),
        ("{v:first=2}", list("abcd"), "a, b and 2 more"),
        ("{v:first=2|semicolons}", list("ab"), "a; b"),
        ("{@open:{v:commas}}", ["left", "top"], "open=['left', 'top']"),
        ("{@units:{v}}", "m", "units='m'"),
        ("{@origin:0,0} {$voltage_kv:...} {v:setting}", "scale", "origin=[0, 0] voltage_kv=... scale"),
    ],
)
def test_templates(worded, template, value, words):
    message = worded(template, v=value)
    assert str(message) == words
    assert Message.from_dict(json.loads(json.dumps(message.to_dict(), allow_nan=False))) == message


def test_words_are_made_in_the_voice_of_the_moment(worded):
    inner = worded("give {@radius_m:300} or {$wire_mm}")
    message = worded("{cause}.", cause=inner).within(worded("there"))
    with speaking(Shouting()):
        assert str(message) == "there: give <RADIUS_M 300> or [wire_mm ]."
        assert str(inner.renaming({"radius_m": "other_m"})) == "give [other_m 300] or [wire_mm ]"
    assert (str(message), message.setting) == ("there: give radius_m=300 or wire_mm.", "radius_m")


def test_a_notice_is_listed_once():
    notices = Notices()
    for to_m in (2, 2.0, 3):
        notices.warn("range-unused", from_m=1, to_m=to_m)
    assert [each.params["to_m"] for each in notices.warnings] == [2, 3]


def test_an_error_is_still_made_from_words_and_a_code():
    error = railclear.InputError("No {good}.", "my.code")
    assert (str(error), error.args, error.code) == ("No {good}.", ("No {good}.",), "my.code")
    assert pickle.loads(pickle.dumps(error)).code == "my.code"
    assert railclear.InputError("No good.").code == "unusable-input"


def test_an_error_keeps_its_kind_on_its_way():
    error = SettingError.of("zone-unknown", zone="a", zones=["b"]).within(Message("place:file", file="f"))
    error = pickle.loads(pickle.dumps(error))
    assert (type(error), error.code, error.params) == (
        SettingError,
        "zone-unknown",
        {"zone": "a", "zones": ["b"]},
    )
    assert str(error).startswith("f: The required zone 'a'")


def test_the_terminal_names_flags_and_python_names_keywords(tmp_path, railclear_cli):
    path = write_dxf(tmp_path / "a.dxf", [portal()])
    with pytest.raises(InputError, match="radius_m") as refused:
        railclear.check_survey(path, "en-gc")
    assert "--" not in str(refused.value)
    assert "--radius" in railclear_cli("check", path, "--profile en-gc").err


def test_stored_results_keep_their_words(tmp_path, railclear_cli):
    path = write_dxf(tmp_path / "a.dxf", [portal()[1:]])
    railclear_cli("check", path, "--profile en-gc --radius inf --formats json --out", tmp_path / "out")
    stored = tmp_path / "out" / "results.json"
    results = railclear.load_results(stored)
    [doubt] = results.sections[0].doubts
    assert "--open left" in doubt.message
    assert (doubt.code, doubt.denies, doubt.setting, doubt.params["sides"]) == (
        "side-unseen",
        "sight",
        "open",
        ["left"],
    )
    assert json.loads(results.to_json(geometry=True)) == json.loads(stored.read_text(encoding="utf-8"))


def test_notices_serve_programs_as_they_did(tmp_path):
    results = railclear.check_survey(write_dxf(tmp_path / "a.dxf", [portal()]), "en-gc", radius_m=0)
    first = results.assumptions[0]
    assert repr(first) == f"Notice(code={first.code!r}, message={first.message!r}, section=None)"
    assert results.model_dump(include={"assumptions": {0: {"code"}}}) == {
        "assumptions": [{"code": first.code}]
    }
    assert railclear.Results.model_validate_json(results.to_json()).assumptions == results.assumptions
    assert "assumptions" in railclear.Results.model_json_schema()["properties"]


@pytest.mark.parametrize(
    "edit", [{"section": 5}, {"denies": ["a"]}, {"params": {"a": {}}}, {"scope": {"x": 1}}]
)
def test_a_damaged_notice_is_refused(edit, tmp_path):
    error = {"code": "a", "message": "b"} | edit
    (tmp_path / "r.json").write_text(
        json.dumps({"format": 1, "kind": "check", "sections": [], "errors": [error]})
    )
    with pytest.raises(InputError, match=r"r\.json.*errors"):
        railclear.load_results(tmp_path / "r.json")
