"""The examples of the README and the docs run as written, from the top of a checkout."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import railclear
from railclear.cli.main import run
from railclear.formats.toml_files import read_toml, validated
from railclear.job.spec import Job

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page):
    return re.findall(
        r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE
    )


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page) and page.name != "tutorial.md"],
    ids=lambda page: page.name,
)
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "samples", tmp_path / "samples")
    monkeypatch.chdir(tmp_path)
    for language, text in blocks(page):
        if language == "python":
            exec(text, {"railclear": railclear})
        elif language == "toml" and text.startswith("format = 1"):
            path = tmp_path / "example.toml"
            path.write_text(text, encoding="utf-8")
            assert validated(Job, read_toml(path), path) if "[survey]" in text else railclear.outline(path)
        for line in text.replace("\\\n", "").splitlines():
            if line.startswith("railclear "):
                status = run(shlex.split(line, comments=True)[1:])
                assert status in (0, 1), f"{line}\n{capsys.readouterr().err}"


@each_page
def test_links_lead_somewhere(page):
    for target, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text(encoding="utf-8"))
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), flags=re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
