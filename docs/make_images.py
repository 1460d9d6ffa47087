"""Draws the pictures of the docs again: python docs/make_images.py (needs pdftoppm and chromium)."""

import shutil
import subprocess
import tempfile
from contextlib import chdir
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from railclear.cli.main import run
from railclear.gauge.profile import built_in_names, find_profile

IMAGES = Path(__file__).resolve().parent / "images"
STANDARD_GAUGE = "--radius 400 --cant 100 --speed 80 --set wire_height_mm=5350"
METRE_GAUGE = "--radius 200 --cant 80 --speed 55"
WALKWAY = {"swiss": " --set standing_height_mm=300"}


def keep(picture, name):
    """With a palette, the pictures take a third of the space."""
    Image.open(picture).convert("RGB").quantize(128, dither=Image.Dither.NONE).save(
        IMAGES / name, optimize=True
    )


def main(scratch):
    for name in built_in_names():
        profile = find_profile(name)
        track = METRE_GAUGE if profile.cant_base_mm < 1200 else STANDARD_GAUGE
        track += WALKWAY.get(profile.file.rulebook, "")
        picture = scratch / f"{name}.png"
        assert run(["outline", name, *track.split(), "--frame", "level", "-o", str(picture)]) == 0
        keep(picture, picture.name)

    assert run(["demo", "."]) == 0
    reports = scratch / "reports"
    keep(next((reports / "pictures").glob("*12.430.png")), "section.png")
    subprocess.run(
        ["pdftoppm", "-png", "-r", "80", "-singlefile", reports / "report.pdf", scratch / "pdf"], check=True
    )
    keep(scratch / "pdf.png", "report-pdf.png")

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1400, "height": 1000})
        page.goto((reports / "report.html").as_uri())
        page.screenshot(path=scratch / "html.png")
    keep(scratch / "html.png", "report-html.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        main(Path(folder))
