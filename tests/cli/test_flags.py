"""The flags that are made from the settings, and how messages name them."""

import re
from pathlib import Path

import click
import pytest

from railclear.cli.command import FlagVoice
from railclear.cli.main import COMMANDS, command_named
from railclear.messages.catalogue import entries, template_of
from railclear.messages.wording import fields_of
from railclear.model.settings.declaration import declared
from railclear.model.settings.tables import TABLES

RELEASED = [
    line.split() for line in Path(__file__).with_name("released_flags.txt").read_text().splitlines()[1:]
]
KEYS = {key for model in TABLES.values() for key in declared(model)}


def options_of(name):
    command = command_named(name)
    return {"/".join(each.opts): each for each in command.get_params(click.Context(command))}


@pytest.mark.parametrize("name", COMMANDS)
def test_each_released_flag_keeps_its_key_and_its_type(name):
    options = options_of(name)
    for flag, key, kind, repeats, commands in RELEASED:
        if name not in commands.split(","):
            continue
        option = options[flag]
        assert (option.name.rpartition("__")[2], option.multiple) == (key, repeats == "repeats")
        if "|" in kind:
            assert set(option.type.choices) >= set(kind.split("|")), flag
        else:
            assert ("switch" if option.is_flag else option.type.name.replace(" ", "-")) == kind, flag


@pytest.mark.parametrize(
    ("words", "key", "value"),
    [
        (["--open", "Left, TOP", "--open", "right"], "check__open", ("left", "top", "right")),
        (["--require", " , "], "check__require", None),
        (["--layers", "Wall, a*", "--layers", "B"], "survey__layers", ("Wall", "a*", "B")),
        (["--kind", "Wire=A, b", "--kind", "wire=C"], "check__kinds", {"wire": ["A", "b", "C"]}),
        (["--profile", "a,b.toml", "--profile", "C"], "gauge__profiles", ("a,b.toml", "C")),
        (
            ["--set", "p:a = B=1", "--set", "c=2", "--set", "c=2"],
            "gauge__parameters",
            {"p:a": "B=1", "c": "2"},
        ),
        (["--chainage", "12+340.5"], "survey__chainage_m", 12340.5),
        (["--hold", "5", "--hold", "1+000 .. km 1.2"], "fit__hold_m", [(5, 5), (1000, 1200)]),
        (["--origin", "-1.5,0"], "survey__origin", (-1.5, 0)),
        (["--low-rail", "LEFT"], "track__low_rail", "left"),
        (["--formats", "PDF, json", "--formats", "csv"], "output__formats", ["json", "csv", "pdf"]),
        (["--pictures", "0"], "output__pictures", 0),
        (["--looking-back"], "survey__looking_back", True),
    ],
)
def test_a_flag_is_read_as_released_and_the_others_stay_unset(words, key, value):
    params = command_named("fit").make_context("fit", ["a.dxf", *words]).params
    given = {name: each for name, each in params.items() if "__" in name and each is not None}
    assert given == ({} if value is None else {key: value})


@pytest.mark.parametrize(
    ("line", "code", "named"),
    [
        ("check a.dxf --gap 0", "key-invalid", "--gap: must be greater than 0, not 0"),
        ("check a.dxf --wire-window 1,1,0,0", "key-invalid", "--wire-window: give left"),
        ("check a.dxf --origin 0,0 --rails-layer R", "key-invalid", "--rails-layer and --origin each place"),
        ("check a.dxf --scale 0", "usage", "--scale"),
        ("check a.dxf --chainage here", "usage", "'--chainage': 'here' is no chainage"),
        ("check a.dxf --set a=1 --set a=2", "usage", "'a' is given twice"),
        ("fit a.dxf --max-slew -1", "usage", "--max-slew: must be at least 0"),
        ("compare a.json b.json --tolerance 101", "usage", "--tolerance: must be at most 100"),
        ("outline en-gc --radius inf --speed -1", "key-invalid", "--speed: must be at least 0"),
        ("inspect a.dxf --radius nan", "key-invalid", "--radius: must be a number, or inf"),
        ("calc no mast-distance --radius inf --measured nan", "key-invalid", "--measured: must be a finite"),
    ],
)
def test_a_wrong_flag_is_named_in_a_notice_like_any_other(railclear_cli, line, code, named):
    ran = railclear_cli(line, "--json")
    (error,) = ran.json["errors"]
    assert (ran.status, error["code"]) == (2, code)
    assert named in error["message"]
    assert set(error) == {"code", "message", "section", "key", "params", "setting", "scope", "denies"} | (
        {"context"} if line.startswith("calc") else set()
    )


def test_help_gives_topic_unit_and_default(railclear_cli):
    text = " ".join(railclear_cli("check --help").out.split())
    assert re.search(r"Judging: .*--gap MM A longer gap[^\[]*\[default: 300 mm\].* Reports: ", text)


def test_every_field_is_declared_with_a_sentence():
    for model in TABLES.values():
        assert declared(model).keys() == model.model_fields.keys()
        assert all(each.field.description.endswith(".") for each in declared(model).values())


def test_the_catalogue_names_only_declared_settings():
    named = {(key, name) for key in entries() for n in (1, 2) for name, _ in fields_of(template_of(key, n))}
    assert not [(key, name) for key, name in named if name[0] == "@" and name[1:] not in KEYS]


@pytest.mark.parametrize("name", COMMANDS)
def test_no_command_speaks_of_a_flag_that_it_lacks(name):
    voice, own = (
        FlagVoice(command_named(name)),
        {flag for each in options_of(name) for flag in each.split("/")},
    )
    spoken = [voice.parameter("a", "1"), *(voice.setting(key, "") for key in KEYS)]
    assert set(re.findall(r"--[a-z-]+", " ".join(spoken))) <= own


@pytest.mark.parametrize(
    ("name", "key", "words"),
    [
        ("check", "profile", "--profile"),
        ("check", "frame", "--survey-frame"),
        ("outline", "frame", "--frame"),
        ("outline", "profile", "PROFILE"),
        ("track", "track_data", "FILE"),
        ("check", "offset_mm", "offset_mm (in a job file)"),
        ("inspect", "chainage_m", "chainage_m (in a job file)"),
    ],
)
def test_a_setting_is_named_as_the_command_takes_it(name, key, words):
    assert FlagVoice(command_named(name)).setting(key, "") == words
