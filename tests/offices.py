"""One synthetic tunnel, drawn in the habits of many offices. Its margins are worked out here, with shapely alone.

python tests/offices.py [FIRST LAST [FOLDER]]     the tally of those seeds; a folder keeps the drawings
"""

import math
import random
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import ezdxf
import numpy as np
import shapely

import railclear
from railclear.errors import InputError

RADIUS_M, WIDENING_MM_M, HEAD_MM = 500.0, 50_000.0, 753.5
HALF_GAUGE = [[1250, 130], [1620, 400], [1700, 1170], [1750, 3550], [1400, 4700]]
PROFILE = f"""
format = 1
name = "offices"
title = "A synthetic outline that widens in curves"
rulebook = "fixed"
source = "synthetic"
grade = "confirmed"

[outline]
cant_base_mm = 1500
least_radius_m = 100
inside_widening_mm_m = {WIDENING_MM_M}
outside_widening_mm_m = {WIDENING_MM_M}
vehicle_length_m = 0

[outline.zones.limit]
points = {HALF_GAUGE}
"""
# Half of a 60 kg rail, from the middle of its head to the middle of its foot.
HALF_RAIL = [(0, 0), (10, -0.2), (26, -2.3), (33, -7), (36, -14), (37, -37), (12, -49), (8.3, -65), (8.3, -125),
             (14, -143), (40, -156), (75, -160), (75, -172), (0, -172)]  # fmt: skip
DRAWN_GAUGES = [
    [(1175, 80), (1250, 130), (1520, 400), (1645, 400), (1645, 3550), (1540, 4700)],
    [(1275, 0), (1275, 380), (1700, 380), (1700, 760), (2000, 760), (2000, 3050), (1600, 3900), (790, 4800)],
    [(1300, 55), (1700, 400), (1900, 1100), (1900, 3600), (1450, 4850)],
]
ROLES = ("lining", "fittings", "bed", "rails", "text", "notes", "frame", "gauge")
LAYERS = {
    "en": ("Lining", "Services", "Ballast", "Rails", "Chainage", "Notes", "Sheet", "Envelope"),
    "de": ("Gewölbe", "Einbauten", "Schotter", "SOK", "Beschriftung", "Hinweise", "Rahmen", "LRP"),
    "fr": ("Voûte", "Equipements", "Plateforme", "Files", "Textes", "Remarques", "Cartouche", "Contour"),
    "es": ("Bóveda", "Instalaciones", "Balasto", "Carriles", "Rótulos", "Notas", "Cajetín", "Gálibo"),
    "fi": ("Holvi", "Varusteet", "Tukikerros", "Kiskot", "Tekstit", "Huomautukset", "Kehys", "ATU"),
    "pl": ("Obudowa", "Wyposażenie", "Podsypka", "Szyny", "Opisy", "Uwagi", "Ramka", "Skrajnia"),
    "coded": ("C-310", "C-340", "C-220", "C-210", "A-010", "A-020", "A-900", "C-290"),
    "none": ("0",) * len(ROLES),
}
MARKS = ("points", "edges", "crosses", "circles", "profiles", "blocks", "triangles", "scan")
LABELS = ("km {km:.3f}", "KM {comma}", "{whole}+{rest:06.2f}", "PK {whole}+{rest:03.0f}", "Ch. {m:.2f} m",
          "Profil {n} - km {km:.4f}", "{whole}'{rest:06.2f}", "km {whole},{hm}+{past:02.0f},00")  # fmt: skip
NOTES = ("CH1903+ / LV95", "Station 2", "Tunnel portal km 11.950", "1:100", "12.05.2024", "R = 500 m", "V = 80 km/h",
         "412.345", "Sheet 1 of 3", "ETRS89 / UTM 32N", "wet patch", "Line 640, km 11.950 - 12.720")  # fmt: skip
CELL_MM = np.array([[-5000.0, -2600.0], [5000.0, 7600.0]])


@dataclass(frozen=True)
class Habits:
    layers: str
    mark: str
    layout: str
    count: int
    lining: str
    label: str
    label_above: bool
    frames: str
    title_block: bool
    notes: tuple[str, ...]
    unit: str
    has_header: bool
    cant_mm: float
    has_track_data: bool
    drawn_gauge: int | None
    encroaching: int | None
    start_mm: tuple[float, float]
    pitch_mm: float


def habits_of(seed):
    chance = random.Random(seed)
    pick, count = chance.choice, chance.choice([1, 3, 4, 6])
    return Habits(
        layers=pick([*LAYERS, "none"]),
        mark=MARKS[seed % len(MARKS)],
        layout=pick(["row", "column", "grid"]),
        count=count,
        lining=pick(["polyline", "polyline", "lines", "points"]),
        label=pick(LABELS),
        label_above=pick([True, False]),
        frames=pick(["none", "each", "sheet", "both"]),
        title_block=pick([True, False]),
        notes=tuple(chance.sample(NOTES, pick([0, 1, 2, 3]))),
        unit=pick(["mm", "m"]),
        has_header=chance.random() < 0.6,
        cant_mm=pick([0.0, 60.0, 110.0]),
        has_track_data=pick([True, False]),
        drawn_gauge=chance.randrange(len(DRAWN_GAUGES)) if chance.random() < 0.2 else None,
        encroaching=chance.randrange(count) if chance.random() < 0.35 else None,
        start_mm=pick([(0.0, 0.0), (5000.0, 2600.0), (chance.uniform(2e4, 9e5), chance.uniform(2e4, 5e5))]),
        pitch_mm=pick([10_000.0, 12_000.0, 15_000.0, 20_000.0]),
    )


def mirrored(half):
    return np.array([*half, *((-x, y) for x, y in reversed(half))], dtype=float)


def tilted(points, cant_mm):
    """From the track's frame to the level one. The right rail is the low one."""
    sin = cant_mm / 1500
    cos = math.sqrt(1 - sin**2)
    return np.asarray(points, dtype=float) @ [[cos, -sin], [sin, cos]]


def spaced(chain, step_mm):
    return shapely.get_coordinates(shapely.segmentize(shapely.LineString(chain), step_mm))


def structure(n, habits):
    """The lining, a bracket and the bed of section `n`: level, in mm, about the track's centre."""
    left, right = -2650.0 - 70 * (n % 4), 3150.0 - 45 * (n % 5)
    turn, half = np.linspace(math.pi, 0, 49), (right - left) / 2
    radius = half + np.random.default_rng(n).normal(0, 6, len(turn))
    crown = np.column_stack([left + half + radius * np.cos(turn), 3300 + radius * np.sin(turn)])
    reach = -1450.0 if n == habits.encroaching else -2100.0 - 40 * n
    bracket = np.array([[left, 2500], [reach, 2500], [reach, 2580], [left, 2750]])
    shoulders = tilted([[-1700, -210], [1700, -210]], habits.cant_mm)
    bed = np.array([[left, -600], [-2250, -600], *shoulders, [2250, -600], [right, -600]])
    chains = {"lining": np.vstack([[left, -600], crown, [right, -600]]), "fittings": bracket, "bed": bed}
    return {role: spaced(chain, 60) if habits.lining == "points" else chain for role, chain in chains.items()}


def true_margin_mm(n, habits):
    widened = [(x + WIDENING_MM_M / RADIUS_M, y) for x, y in HALF_GAUGE]
    gauge = shapely.Polygon(tilted(mirrored(widened), habits.cant_mm))
    chains = [chain for role, chain in structure(n, habits).items() if role != "bed"]
    places = np.vstack([chain if habits.lining == "points" else spaced(chain, 2) for chain in chains])
    distances = shapely.distance(gauge.exterior, shapely.points(places))
    return float(np.where(shapely.contains_xy(gauge, *places.T), -distances, distances).min())


def chainage_m(n):
    return 12_340.0 + 25 * n


class Pen:
    """Draws mm about a place on the sheet, in the office's units and on its layers."""

    def __init__(self, layout, habits, at=(0.0, 0.0)):
        self.layout, self.habits, self.at = layout, habits, at
        self.scale = 1.0 if habits.unit == "mm" else 0.001

    def place(self, points):
        return (np.add(points, self.at) * self.scale).round(1 if self.scale == 1 else 4).tolist()

    def on(self, role):
        return {"layer": LAYERS[self.habits.layers][ROLES.index(role)] if role else "0"}

    def chain(self, role, points, style="polyline", close=False):
        placed = self.place(points)
        if style == "polyline":
            self.layout.add_lwpolyline(placed, close=close, dxfattribs=self.on(role))
        elif style == "lines":
            for start, end in zip(placed, placed[1:] + placed[:close], strict=False):
                self.layout.add_line(start, end, self.on(role))
        else:
            for point in placed:
                self.layout.add_point(point, self.on(role))

    def box(self, role, low, high, style="polyline"):
        self.chain(role, [low, (high[0], low[1]), high, (low[0], high[1])], style, close=True)

    def text(self, role, content, at):
        self.layout.add_text(
            content, height=200 * self.scale, dxfattribs=self.on(role) | {"insert": self.place(at)}
        )


def draw_rails(pen, chance):
    mark, cant = pen.habits.mark, pen.habits.cant_mm
    for side in (-1, 1):
        head = tilted([side * (717.5 if mark == "edges" else HEAD_MM), 0], cant)
        if mark in ("points", "edges"):
            pen.chain("rails", [head], "points")
        elif mark == "crosses":
            for arm in ([40, 0], [0, 40]):
                pen.chain("rails", [head - arm, head + arm], "lines")
        elif mark == "circles":
            pen.layout.add_circle(pen.place(head), 30 * pen.scale, pen.on("rails"))
        elif mark == "triangles":
            pen.chain("rails", np.add(head, [(0, 0), (90, 155), (-90, 155)]), close=True)
        elif mark == "profiles":
            pen.chain("rails", head + tilted(mirrored(HALF_RAIL)[:-1], cant - side * 1500 / 40), close=True)
        elif mark == "blocks":
            turned = {"rotation": -math.degrees(math.asin(cant / 1500))}
            foot = pen.place(head + tilted([0, -192], cant))
            pen.layout.add_blockref("A$C60", foot, pen.on("rails") | turned)
        else:
            # A scanner over the axis sees the top, the inner flank and the inner foot.
            seen = np.array(
                [*((side * x, y) for x, y in HALF_RAIL[3:0:-1]), *((-side * x, y) for x, y in HALF_RAIL[:6])]
            )
            foot = np.array([(-side * x, y) for x, y in HALF_RAIL[9:12]])
            points = np.vstack([spaced(seen, 8), spaced(foot, 12)])
            pen.chain("rails", head + tilted(points, cant) + chance.normal(0, 0.8, points.shape), "points")


def label_of(n, habits):
    m = chainage_m(n)
    whole, rest = divmod(m, 1000)
    parts = {"whole": int(whole), "rest": rest, "hm": int(rest // 100), "past": rest % 100}
    return habits.label.format(n=n + 1, m=m, km=m / 1000, comma=f"{m / 1000:.3f}".replace(".", ","), **parts)


def draw(habits, path):
    document = ezdxf.new(units={"mm": 4, "m": 6}[habits.unit] if habits.has_header else 0)
    for name in set(LAYERS[habits.layers]) - {"0"}:
        document.layers.add(name)
    if habits.mark == "blocks":
        block = Pen(document.blocks.new("A$C60"), habits)
        block.chain(None, np.add(mirrored(HALF_RAIL)[:-1], (0, 192)), close=True)
        block.box(None, (-170, 0), (190, 20))
    columns = {"row": habits.count, "column": 1, "grid": math.ceil(math.sqrt(habits.count))}[habits.layout]
    steps = np.array([habits.pitch_mm, -habits.pitch_mm - 200])
    cells = np.array([habits.start_mm + steps * divmod(n, columns)[::-1] for n in range(habits.count)])
    chance, style = np.random.default_rng(1), "lines" if habits.lining == "lines" else "polyline"
    for n, cell in enumerate(cells):
        # The paper is laid out by the tunnel, within which the track wanders.
        paper = Pen(document.modelspace(), habits, cell)
        pen = Pen(paper.layout, habits, cell + np.array([35.0, 12.0]) * (n % 3))
        for role, chain in structure(n, habits).items():
            pen.chain(role, chain, habits.lining)
        draw_rails(pen, chance)
        if habits.drawn_gauge is not None:
            outline = tilted(mirrored(DRAWN_GAUGES[habits.drawn_gauge]), habits.cant_mm)
            pen.chain("gauge", outline, style, close=habits.drawn_gauge != 1)
        paper.text("text", label_of(n, habits), (-1200, 6900 if habits.label_above else -1500))
        if habits.frames in ("each", "both"):
            paper.box("frame", *CELL_MM, style)
    _draw_sheet(Pen(document.modelspace(), habits), cells, style)
    document.saveas(path)


def _draw_sheet(pen, cells, style):
    habits = pen.habits
    low, high = cells.min(axis=0) + CELL_MM[0] - (600, 3600), cells.max(axis=0) + CELL_MM[1] + 600
    if habits.frames in ("sheet", "both"):
        pen.box("frame", low, high, style)
    if habits.title_block:
        corner = np.array([high[0] - 7200, low[1]])
        pen.box("frame", corner, corner + np.array([7200, 2700]), style)
        for ends in ([(0, 900), (7200, 900)], [(0, 1800), (7200, 1800)], [(4200, 0), (4200, 1800)]):
            pen.chain("frame", corner + ends, "lines")
        for content, at in (("North tunnel, cross sections", (200, 2100)), ("Drawing 4711-02", (200, 1200)),
                            ("M 1:50", (4400, 1200)), ("03.11.2023", (200, 300)), ("Rev. 2", (4400, 300))):  # fmt: skip
            pen.text("frame", content, corner + at)
    spots = (cells[0] + (-4700, -2200), low + np.array([300, 600]), cells[-1] + (3300, 5600))
    for note, spot in zip(habits.notes, spots, strict=False):
        pen.text("notes", note, spot)


class Outcome(NamedTuple):
    kind: str
    """'right', 'settled' by one answer, 'unsettled', or 'false pass'."""
    detail: str = ""


def answers_of(habits):
    """What the office would answer, if it were asked for one of these settings."""
    layer = dict(zip(ROLES, LAYERS[habits.layers], strict=True))
    answers = {"units": habits.unit, "chainage_unit": "m", "track_position": "surveyed"}
    if habits.count == 1:
        answers |= {"chainage_m": chainage_m(0), "origin": Pen(None, habits).place(habits.start_mm)}
    if habits.drawn_gauge is not None:
        answers["drawn_gauge"] = "ignore"
    if habits.layers != "none":
        answers |= {"rails_layer": layer["rails"], "label_layers": [layer["text"]]}
        answers["ignore_layers"] = [layer["frame"], layer["gauge"]]
    return answers


def check(habits, path, **answer):
    profile, table = path.with_name("offices.toml"), path.with_suffix(".csv")
    profile.write_text(PROFILE)
    line = {"radius_m": RADIUS_M, "cant_mm": habits.cant_mm}
    if habits.has_track_data:
        curve = f"{RADIUS_M},{habits.cant_mm}"
        table.write_text(f"chainage_m,radius_m,cant_mm\n0,0,0\n12100,0,0\n12200,{curve}\n13000,{curve}\n")
        line = {"track_data": table}
    return railclear.check_survey(path, profile, speed_kmh=80, **line, **answer)


def faults_of(results, habits):
    """The passes that are not earned, and everything else that differs from the truth."""
    truth = {chainage_m(n): true_margin_mm(n, habits) for n in range(habits.count)}
    tolerance_mm = 15.0 if habits.mark == "scan" else 3.0
    false, other = [], [each.message for each in results.errors]
    if sorted(each.chainage_m or 0 for each in results.sections) != list(truth):
        other.append(f"sections at {[each.chainage_m for each in results.sections]}")
        if results.status in ("clear", "tight") and (
            len(results.sections) < len(truth) or min(truth.values()) < 0
        ):
            false.append(other[-1])
    for section in results.sections:
        margin = section.governing.margin_mm if section.governing else None
        # A section that has lost its chainage is held against the most generous truth.
        expected = truth.get(section.chainage_m, max(truth.values()))
        told = f"{section.id} is {section.status} with {margin}, not {expected:.1f} {section.reasons}"
        if section.status in ("clear", "tight") and (margin is None or margin > expected + tolerance_mm):
            false.append(told)
        elif section.status == "incomplete" or margin is None or abs(margin - expected) > tolerance_mm:
            other.append(told)
    return false, other


def outcome_of(seed, folder):
    habits, path = habits_of(seed), Path(folder) / f"office-{seed}" / "sections.dxf"
    path.parent.mkdir(parents=True, exist_ok=True)
    draw(habits, path)
    answers, given = answers_of(habits), {}
    while True:
        try:
            results = check(habits, path, **given)
        except InputError as error:
            return Outcome("unsettled", f"with {given}: {error}")
        false, other = faults_of(results, habits)
        # A drawn gauge may cost its one answer, besides the one that any drawing may need.
        needed = given.keys() - {"drawn_gauge"}
        if false:
            return Outcome("false pass", f"with {given}: {false[0]}")
        if not other:
            return Outcome("settled" if needed else "right", ", ".join(given))
        doubts = [*results.errors, *(doubt for section in results.sections for doubt in section.doubts)]
        setting, *more = {doubt.setting for doubt in doubts} or [None]
        if more or setting in given or setting not in answers or (needed and setting != "drawn_gauge"):
            return Outcome("unsettled", f"with {given}: {other[0]}")
        given[setting] = answers[setting]


def tally(seeds, folder):
    """By kind of outcome, the seeds and their details. The one question about a drawn gauge counts as right."""
    found = defaultdict(dict)
    for seed in seeds:
        kind, detail = outcome_of(seed, folder)
        found[kind][seed] = detail
    return found


if __name__ == "__main__":
    first, last = map(int, sys.argv[1:3] or (0, 39))
    with tempfile.TemporaryDirectory() as scratch:
        for kind, seeds in tally(range(first, last + 1), (sys.argv[3:] or [scratch])[0]).items():
            print(f"{kind}: {len(seeds)} {list(seeds)}")
            for seed, detail in seeds.items() if kind != "right" else ():
                print(f"  {seed}: {detail[:300]}\n      {habits_of(seed)}")
