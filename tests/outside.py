"""Real files from other people's programs. They may not be redistributed, so tests skip without them."""

import os
from pathlib import Path

import pytest

OUTSIDE = Path(os.environ.get("RAILCLEAR_OUTSIDE", Path(__file__).parents[2] / "shared" / "outside"))
needs_outside = pytest.mark.skipif(not OUTSIDE.is_dir(), reason="the real sample files are not at hand")
