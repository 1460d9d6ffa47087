"""Results put together without the checker: a box-shaped gauge in a box-shaped tunnel."""

import numpy as np
import shapely

from railclear.messages import Message
from railclear.model.notices import Notice
from railclear.model.results import (
    Encroachment,
    Results,
    RivalResult,
    SectionResult,
    SurveyLayer,
    TrackData,
    TrackView,
    ZoneResult,
)
from railclear.model.settings.output import Project

GAUGE = shapely.box(-1700, 100, 1700, 4700)
ORIGIN_MM = (10_000.0, 500.0)
HOSTILE = [
    "=1+1",
    "<script>alert(1)</script>",
    "../x",
    "{\\P",
    "%%c^J\\U+0041",
    "$x^$",
    "Črnuče Tromsø Zürich",
]


def section(name="A", margin_mm=200.0, chainage_m=100.0, *, id=None, layer="wall", angle_rad=0.0):
    """The left wall lies `margin_mm` from the gauge, the roof 400 and the right wall 500 mm."""
    wall = -1700 - margin_mm
    view = TrackView(
        track="1",
        profile="box",
        data=TrackData(
            radius_m=500,
            cant_mm=abs(1500 * np.sin(angle_rad)),
            low_rail="right",
            speed_kmh=80,
            cant_deficiency_mm=50,
            vertical_radius_m=None,
            track_gauge_mm=1435,
        ),
        placed_by="drawing origin",
        measured=False,
        origin_mm=ORIGIN_MM,
        sheet_angle_rad=angle_rad,
        cant_angle_rad=angle_rad,
        rail_centres_mm=(-750, 750),
        zones_mm={"limit": GAUGE},
    )
    corners = view.to_sheet(np.array([(wall, 0), (wall, 5100), (2200, 5100), (2200, 0)], dtype=float))
    encroachments = []
    if margin_mm < 0:
        encroachments.append(
            Encroachment(
                side="left",
                depth_mm=-margin_mm,
                horizontal_depth_mm=-margin_mm,
                vertical_depth_mm=2300,
                at_mm=(wall, 2400),
                height_range_mm=(100, 4700),
                area_mm2=-margin_mm * 4600,
                layers=[layer],
                intrusion_mm=shapely.LineString([(wall, 100), (wall, 4700)]),
                cut_off_mm=shapely.box(-1700, 100, wall, 4700),
            )
        )
    status = "encroaches" if margin_mm < 0 else "tight" if margin_mm < 100 else "clear"
    result = ZoneResult(
        track="1",
        profile="box",
        zone="limit",
        required=True,
        nominal=False,
        status=status,
        margin_mm=margin_mm,
        at_mm=(wall, 2400),
        outline_at_mm=(-1700, 2400),
        layer=layer,
        left_mm=margin_mm,
        top_mm=400,
        right_mm=500,
        encroachments=encroachments,
    )
    segments = np.stack([corners[:-1], corners[1:]], axis=1)
    return SectionResult(
        id=id or name,
        name=name,
        source="survey.dxf",
        chainage_m=chainage_m,
        distance_m=chainage_m,
        status=status,
        results=[result],
        tracks=[view],
        survey=[SurveyLayer(name=layer, kind="structure", points_mm=[], segments_mm=segments)],
        to_source=[[0.001, 0, 20], [0, 0.001, 30], [0, 0, 0]],
        source_units="m",
    )


def refused(name="lost", chainage_m=None):
    return SectionResult(
        id=name,
        name=name,
        source="survey.dxf",
        chainage_m=chainage_m,
        distance_m=chainage_m,
        status="incomplete",
        reasons=["the radius is outside the rule's range"],
    )


def run(*sections, **fields):
    return Results(sections=list(sections), created="2026-01-02T03:04:05Z", **fields)


def tunnel():
    """Sections A to F, 10 m apart: clear, tight, encroaching twice, clear, and one that was refused."""
    margins = {"A": 200.0, "B": 60.0, "C": -42.34, "D": -0.004, "E": 150.0}
    sections = [section(name, margin, 100.0 + 10 * n) for n, (name, margin) in enumerate(margins.items())]
    return run(*sections, refused("F", 190.0), project=Project(name="Box tunnel", survey_date="2025-06-30"))


def rival(words="it may lie elsewhere."):
    notice = Notice(Message.verbatim("rival", words))
    return RivalResult(notice=notice, about="place", track="1", profile="box", status="tight", margin_mm=12)


def evidenced():
    """One ground for the scale, two for the place, and a section whose track could not be placed."""
    sections = [section(), section("B"), refused()]
    for each, place in zip(sections, ("rails", "stated", None), strict=True):
        each.evidence = {"scale": "rails", "place": place}
    sections[0].rivals = [rival()]
    sections[2].survey = sections[0].survey
    return run(*sections)


def hostile():
    sections = [section(text, -20.0, float(n), layer=text) for n, text in enumerate(HOSTILE)]
    return run(*sections, project=Project(name=HOSTILE[1], client=HOSTILE[0]))
