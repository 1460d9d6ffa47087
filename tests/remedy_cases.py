"""Synthetic tunnels for the remedies, as files, with a box for a gauge so that answers can be worked by hand."""

import numpy as np
from plain_sections import BOX_PROFILE, portal

BOX_HALF_WIDTH, BOX_TOP = 1500, 4000


def write_lines(path, sections):
    """A table of lines in mm: `sections` maps each chainage to the corners of one."""
    rows = [f"{chainage},{x:.4f},{y:.4f}" for chainage, corners in sections.items() for x, y in corners]
    path.write_text("\n".join(["chainage_m,x_mm,y_mm", *rows]), encoding="utf-8")
    return path


def box_profile(folder):
    path = folder / "box.toml"
    path.write_text(BOX_PROFILE, encoding="utf-8")
    return path


def around_box(left=500, right=500, top=500):
    """A portal with these margins to the box."""
    return portal(-BOX_HALF_WIDTH - left, BOX_HALF_WIDTH + right, BOX_TOP + top)


def box_tunnel(folder, sections, name="tunnel.csv"):
    """The arguments of a command for these sections, on straight track with the box."""
    return (
        write_lines(folder / name, sections),
        "--profile",
        box_profile(folder),
        "--radius inf --join-points",
    )


def arch(radius, centre, count=200):
    """A circle from foot to foot."""
    most = np.arccos(-centre[1] / radius)
    around = np.linspace(-most, most, count)
    return np.column_stack([radius * np.sin(around), radius * np.cos(around)]) + centre


def by_chainage(answer):
    return {each["chainage_m"]: each for each in answer["sections"]}


def codes(notices):
    return {each["code"] for each in notices}
