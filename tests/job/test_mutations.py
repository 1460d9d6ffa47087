"""Damaged jobs, profiles, registers and results give a verdict or a refusal, and never a fault."""

import json
import os
import random
import re
import shutil
from pathlib import Path

import pytest

RELEASED = Path(__file__).parents[1] / "released"
ROUNDS = int(os.environ.get("RAILCLEAR_MUTATIONS", "40"))
VALUES = [
    None,
    True,
    "",
    "nan",
    "a\0",
    "x" * 300,
    -1,
    0,
    1e-300,
    1e12,
    1e99,
    1e308,
    10**30,
    [],
    [[]],
    [0, 0],
    {},
    {"a": 1},
]
TOKEN = re.compile(r'"[^"\n]*"|[\w.-]+')


def damaged_text(text, chance):
    token, at = chance.choice(list(TOKEN.finditer(text))), chance.randrange(len(text))
    if chance.random() < 0.3:
        return (
            text[:at]
            + chance.choice(["", "\0", "\n", '"', "[", ",", "\udcff"])
            + text[at + chance.randrange(9) :]
        )
    other = chance.choice([json.dumps(chance.choice(VALUES)), chance.choice([*TOKEN.findall(text), "inf"])])
    return text[: token.start()] + other + text[token.end() :]


def damaged_json(text, chance):
    holder = data = json.loads(text)
    key = "sections" if chance.random() < 0.7 else chance.choice(list(data))
    while isinstance(holder[key], dict | list) and holder[key] and chance.random() < 0.92:
        holder = holder[key]
        key = chance.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
    holder[key] = chance.choice(VALUES)
    if chance.random() < 0.2:
        del holder[key]
    return json.dumps(data)


@pytest.mark.parametrize("name", ["job.toml", "profile.toml", "register.csv", "results.json"])
def test_damage_is_no_fault(railclear_cli, tmp_path, monkeypatch, name):
    monkeypatch.chdir(shutil.copytree(RELEASED, tmp_path / "files"))
    text, line, damaged = Path(name).read_text(encoding="utf-8"), "check job.toml --json", damaged_text
    if name == "register.csv":
        text = "km,to_m,object,approval,depth_mm,side,status,valid_until\n0.1,101,Wall,A 1,30,right,valid,2999-01-02\n"
    if name == "results.json":
        line, damaged = f"compare {name} {name} --out o --formats csv,html", damaged_json
    faults = []
    for seed in range(ROUNDS):
        Path(name).write_text(damaged(text, random.Random(seed)), encoding="utf-8", errors="surrogateescape")
        if (ran := railclear_cli(line)).status not in (0, 1, 2, 3):
            faults.append((seed, ran.err[-700:]))
    assert not faults
