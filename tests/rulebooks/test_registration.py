"""A rulebook is one package, and all that it registers is used."""

import json
import pickle
import subprocess
import sys

import ezdxf
import pytest

from railclear import InputError, rulebooks
from railclear.calculator import calc, list_topics
from railclear.cli.main import run
from railclear.gauge.gauges import Gauges
from railclear.gauge.profile import built_in_names, find_profile, load_profile
from railclear.gauge.rulebook import load_rulebook
from railclear.messages import catalogue
from railclear.model.kinds import KINDS
from railclear.model.notices import Notices
from railclear.rulebooks import inspection_rule
from railclear.track.line import Line
from railclear.track.sites import Sites

PACKAGE = """
import numpy as np
from railclear.gauge.plan import Part, Plan, Side, ZonePlan, both_sides
from railclear.gauge.rulebook import DesignRules, InspectionRule, Rulebook
from railclear.model.document import Settings

class Outline(Settings):
    half_width_mm: float

def plan(outline, parameters, sites, notices):
    notices.assume("box-assumed", half_width_mm=outline.half_width_mm)
    side = Side(np.array([(outline.half_width_mm, 100), (outline.half_width_mm, 4000)]))
    return Plan((ZonePlan("limit", (Part("box", both_sides(lambda _: side)),)),))

RULEBOOK = Rulebook(
    "Boxes", Outline, Settings, plan, lambda _: 1733,
    speed_steps_kmh=(60,), inspection=InspectionRule(70, 30, "B 1"), design=DesignRules("at", 1733),
)
"""
DESIGN = '''
from railclear.gauge.design import topic

@topic("B 2", measured="least")
def full_width(sheet, profile):
    """Width of the box."""
    sheet.answer("width", 2 * profile.outline.half_width_mm, "B 2")

TOPICS = (full_width,)
'''
WORDS = 'msgid "box-assumed"\nmsgstr "A box of {half_width_mm:g} mm."\n'
PROFILE = """
format = 1
name = "box"
title = "A box"
rulebook = "atlantis"
source = "B"
grade = "confirmed"
outline.half_width_mm = 1800
"""


@pytest.fixture
def tunnel(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    corners = [(-2500, 0), (-2500, 5000), (2050, 5000), (2050, 0)]

    drawing = ezdxf.new(units=4)
    drawing.modelspace().add_lwpolyline(corners, dxfattribs={"layer": "WALL"})
    drawing.saveas("tunnel.dxf")
    return "tunnel.dxf"


@pytest.fixture
def atlantis(tmp_path, monkeypatch):
    """As if the package lay beside the built-in ones."""
    package = tmp_path / "rulebooks" / "atlantis"
    package.mkdir(parents=True)
    for name, text in (("__init__.py", PACKAGE), ("design.py", DESIGN), ("en.po", WORDS)):
        (package / name).write_text(text)
    (tmp_path / "box.toml").write_text(PROFILE)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(rulebooks, "__path__", [*rulebooks.__path__, str(package.parent)])
    files = catalogue.catalogue_files()
    monkeypatch.setattr(catalogue, "catalogue_files", lambda: [*files, package / "en.po"])
    catalogue.entries.cache_clear()
    yield
    catalogue.entries.cache_clear()
    load_rulebook.cache_clear()
    for name in [name for name in sys.modules if name.startswith("railclear.rulebooks.atlantis")]:
        del sys.modules[name]


def test_a_new_package_is_a_whole_rulebook(atlantis, tunnel, capsys):
    def railclear(arguments):
        return run([*arguments.split(), "--json"]), json.loads(capsys.readouterr().out)

    status, outline = railclear("outline box.toml --radius inf")
    assert status == 0 and "A box of 1800 mm." in [each["message"] for each in outline["assumptions"]]
    status, checked = railclear(f"check {tunnel} --profile box.toml --radius inf --origin 0,0")
    assert (status, checked["sections"][0]["results"][0]["margin_mm"]) == (0, 2050 - 1800)
    status, worked = railclear("calc at full-width --profile box.toml --measured 3500")
    assert (status, worked["result_mm"]) == (1, 3600)
    profile_input = railclear("calc at")[1]["topics"][0]["inputs"][0]
    assert profile_input["description"].endswith("; --set gives its parameters")
    assert list(dict.fromkeys(each.rulebook for each in list_topics().topics)) == [
        "en",
        "ch",
        "no",
        "es",
        "at",
    ]

    mixed = pickle.loads(pickle.dumps(find_profile("box.toml+en-gc")))
    assert mixed.speed_steps_kmh == (60, 80)
    assert inspection_rule(mixed.record()) == (70, 30, "B 1", False)


def test_an_unknown_rulebook_is_refused_with_the_known_ones(tmp_path):
    (tmp_path / "box.toml").write_text(PROFILE)
    with pytest.raises(InputError, match=r"key 'rulebook'.*'en15273', 'fixed', 'norway', 'spain' or 'swiss'"):
        find_profile(tmp_path / "box.toml")


def test_a_check_imports_no_other_rulebook_and_no_design_rules(tunnel):
    script = (
        "import sys; from railclear.cli.main import run; "
        f"run('check {tunnel} --profile no-a-85 --radius inf --origin 0,0'.split()); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    own = [name.split(".") for name in loaded.split() if name.startswith("railclear.")]
    assert {name[2] for name in own if name[1] == "rulebooks" and name[2:]} == {"norway"}
    assert not [name for name in own if {"design", "calculator"} & set(name)]


@pytest.mark.parametrize("with_definition", [True, False])
@pytest.mark.parametrize(
    ("name", "listed"),
    [("en-gc", True), ("de-gc", True), ("ch-ebv-a", False), ("no-new", False), ("ch-ebv-a+en-g1", True)],
)
def test_the_inspection_list_is_slovenias_alone(name, listed, with_definition):
    record = find_profile(name).record()
    record = record if with_definition else record.model_copy(update={"definition": {}})
    assert inspection_rule(record) == ((100, 50, "TSPI PGV.10.301, chapter 10", True) if listed else None)


@pytest.mark.parametrize("name", built_in_names())
def test_the_registered_kinds_are_those_that_the_gauges_treat_apart(name):
    wire = {"wire_height_mm": 5300}
    wire |= {"uplift_mm": 100, "voltage_kv": 1.5, "pantograph_head_mm": 1450} if name.startswith("ch") else {}
    profile = load_profile(
        name, wire | ({"slip_crossing": True, "track_class": "station"} if name.startswith("no") else {})
    )
    parts = [
        part
        for zone in Gauges(profile, Sites.on(Line.constant()), Notices()).plan.zones
        for part in zone.parts
    ]
    apart = {kind for kind in KINDS for part in parts if (kind in part.kinds) != ("structure" in part.kinds)}
    assert profile.kinds == apart


@pytest.mark.parametrize(
    ("profiles", "kind", "warned"),
    [
        ("en-gc", "temporary", True),
        ("de-gc", "temporary", False),
        ("en-gc no-a-85", "track-fixed", False),
        ("ch-ebv-a", "equipment", True),
        ("ch-ebv-a", "platform", False),
    ],
)
def test_a_kind_that_no_profile_treats_apart_is_warned_of(tunnel, capsys, profiles, kind, warned):
    named = [word for name in profiles.split() for word in ("--profile", name)]
    run(["check", tunnel, *named, "--radius", "inf", "--origin", "0,0", "--kind", f"{kind}=WALL", "--json"])
    warnings = json.loads(capsys.readouterr().out)["warnings"]
    found = [each["params"] for each in warnings if each["code"] == "kind-without-effect"]
    assert found == [{"kind": kind}] * warned


def test_a_python_caller_is_told_no_flag():
    with pytest.raises(InputError, match="needs radius_m") as error:
        calc("no", "mast-distance", side="inside")
    assert error.value.code == "radius-missing" and "--" not in str(error.value)
