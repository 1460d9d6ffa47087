"""Writes the synthetic sample surveys again: python samples/make_samples.py"""

from pathlib import Path

import ezdxf

from railclear.job.demo import write_demo

HERE = Path(__file__).parent

OVERBRIDGE_JOB = """\
# A synthetic road bridge over an electrified track. Nothing stands beside the track below its deck.
format = 1

[project]
name = "Sample (synthetic data)"
structure = "Road overbridge, km 8.215"

[survey]
files = ["overbridge.dxf"]

[check]
open = ["left", "right"]
kinds = { wire = ["WIRE"], equipment = ["SIGNAL"] }

[[tracks]]
profiles = ["de-gc"]
parameters = { wire_height_mm = 5200, voltage_kv = 3 }
radius_m = -900
cant_mm = 70
speed_kmh = 110
"""


def write_overbridge(folder):
    """One section in mm, level, with the track centre at the origin."""
    document = ezdxf.new("R2010", units=4)
    for name in ("DECK", "GROUND", "SIGNAL", "WIRE", "TEXT"):
        document.layers.add(name)
    space = document.modelspace()
    deck = [(-5200, 6500), (-5200, 5560), (-2600, 5710), (2600, 5710), (5200, 5560), (5200, 6500)]
    space.add_lwpolyline(deck, close=True, dxfattribs={"layer": "DECK"})
    ground = [(-5200, -750), (-2700, -750), (-1750, -270), (1750, -110), (2900, -750), (5200, -750)]
    space.add_lwpolyline(ground, dxfattribs={"layer": "GROUND"})
    signal = [(2250, -390), (2250, 820), (2480, 820), (2480, -515)]
    space.add_lwpolyline(signal, dxfattribs={"layer": "SIGNAL"})
    space.add_circle((-330, 5185), 7, dxfattribs={"layer": "WIRE"})
    space.add_text("km 8.215", height=250, dxfattribs={"layer": "TEXT"}).set_placement((-800, -1300))
    folder.mkdir(exist_ok=True)
    document.saveas(folder / "overbridge.dxf")
    (folder / "overbridge.toml").write_text(OVERBRIDGE_JOB, encoding="utf-8", newline="")


if __name__ == "__main__":
    write_demo(HERE / "tunnel")
    write_overbridge(HERE / "overbridge")
