import json
from typing import NamedTuple

import pytest
from hypothesis import settings

from railclear.cli.main import run

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"the JSON holds {name}"))


@pytest.fixture
def railclear_cli(capsys):
    """Runs a command line, given as words or as strings of several words, with paths kept whole."""

    def call(*arguments):
        words = [
            word for each in arguments for word in (each.split() if isinstance(each, str) else [str(each)])
        ]
        capsys.readouterr()
        status = run(words)
        return Ran(status, *capsys.readouterr())

    return call
