import runpy
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parents[1] / "docs"))
MAKER = runpy.run_path(str(Path(__file__).parents[1] / "docs" / "make_reference.py"))


@pytest.mark.parametrize("page", MAKER["PAGES"])
def test_the_generated_page_is_current(page):
    committed = (MAKER["FOLDER"] / page).read_text(encoding="utf-8")
    assert committed == MAKER["text_of"](page), "Run: python docs/make_reference.py"
