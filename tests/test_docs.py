"""The examples of the README and the docs run as written. docs/development.md tells how to write one."""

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
DOCS = ROOT / "docs"
PAGES = {page: page.read_text(encoding="utf-8") for page in [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]}
GENERATED = {DOCS / "reference" / f"{name}.md" for name in ("commands", "json", "notices", "settings")}
BLOCK = re.compile(r"(?:`([\w-]+\.(?:csv|toml))`:\n\n)?^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
"""The name under which the text before it saves it, its language and its content."""


def each_of(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.relative_to(ROOT).as_posix())


def prose(page):
    return BLOCK.sub("", PAGES[page])


def links(page):
    for link in re.findall(r'(?:\]\(|<img src=")(?!http)([^)"]+)', prose(page)):
        target, _, anchor = link.partition("#")
        yield (page.parent / target).resolve() if target else page, anchor


def not_printed(shown, printed):
    """The first shown line that does not follow the others in the output. Only the spacing may differ."""
    lines = (" ".join(line.split()) for line in printed.splitlines())
    for line in shown.splitlines():
        pattern = ".*".join(re.escape(" ".join(part.split())) for part in line.split("..."))
        if line != "..." and not any(re.fullmatch(pattern, each) for each in lines):
            return line
    return None


def run_examples(text, capsys):
    """In the current folder."""
    printed, words = "", set()
    for name, language, block in BLOCK.findall(text):
        assert language, f"this block names no language:\n{block}"
        if name:
            Path(name).write_text(block, encoding="utf-8")
        elif language == "toml":
            path = Path("example.toml")
            path.write_text(block, encoding="utf-8")
            assert validated(Job, read_toml(path), path) if "[survey]" in block else railclear.outline(path)
        elif language == "python":
            exec(block, {})
            printed = capsys.readouterr().out
        elif language == "text":
            assert not_printed(block, printed) is None, printed
        else:
            for line in re.findall(r"^railclear (.*)", block, re.MULTILINE):
                command, _, expected = line.partition("# exits with ")
                arguments = shlex.split(command)
                status = run(arguments)
                printed = "".join(capsys.readouterr())
                assert status == int(expected or 0), f"{line}\n{printed}"
                words.update(arguments)
    for folder, file in re.findall(r"`([\w-]+)/([\w/-]+\.\w+)`", text):
        assert folder not in words or Path(folder, file).is_file(), f"{folder}/{file} was not written"


@each_of([page for page, text in PAGES.items() if BLOCK.search(text) and page not in GENERATED])
def test_the_examples_exit_and_print_as_shown(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "samples", tmp_path / "samples")
    monkeypatch.chdir(tmp_path)
    run_examples(PAGES[page], capsys)


@pytest.mark.parametrize(
    "text",
    [
        "```sh\nrailclear profiles no-such-profile\n```",
        "```sh\nrailclear calc no  # exits with 1\n```",
        "```python\nprint('margin -23.8')\n```\n```text\n23.8\n```",
        "```python\nprint('a\\nb')\n```\n```text\nb\na\n```",
        "```sh\nrailclear calc no\n```\nIt writes `no/such.csv`.",
    ],
    ids=["fails", "succeeds", "other figure", "other order", "no file"],
)
def test_a_wrong_example_is_noticed(text, capsys):
    with pytest.raises(AssertionError):
        run_examples(text, capsys)


@each_of(PAGES)
def test_links_lead_somewhere(page):
    for path, anchor in links(page):
        assert path.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_the_index_names_every_page():
    index = DOCS / "README.md"
    assert set(PAGES) - {path for path, _ in links(index)} <= {ROOT / "README.md", index}
