"""The results of a check. Saved as JSON, they alone redraw every report. Every key is permanent."""

from collections.abc import Collection, Iterable
from typing import Any, Literal

import numpy as np
from pydantic import Field, computed_field, model_validator

from railclear._version import __version__
from railclear.geometry.arrays import Floats
from railclear.geometry.frames import Frame, to_level, to_track
from railclear.messages import Message
from railclear.model import verdict
from railclear.model.document import Document, Record
from railclear.model.gauge import SideName
from railclear.model.geometry_fields import PointArray, SegmentArray, Shape
from railclear.model.kinds import Kind
from railclear.model.ledger import LedgerEntry
from railclear.model.notices import Doubt, Evidence, Notice
from railclear.model.section import LeftOut, Rails
from railclear.model.settings.criteria import Direction, Thresholds
from railclear.model.settings.output import Project
from railclear.model.verdict import STATUSES, Status

Grade = Literal["confirmed", "single-source", "unverified"]
Place = tuple[float, float]
ColumnKind = Literal["text", "name", "figure", "status"]


class Acceptance(Record):
    """The entry of the register that covers an encroachment."""

    object: str
    approval: str
    depth_mm: float


class Encroachment(Record):
    """One connected intrusion. Depths are positive; places are in the track frame."""

    side: Literal["left", "top", "right", "bottom"]
    depth_mm: float
    horizontal_depth_mm: float
    """How far it must move sideways to be free; likewise `vertical_depth_mm` up or down."""
    vertical_depth_mm: float
    normal_depth_mm: float | None = None
    """At right angles to the wall, where that is a line. More than `depth_mm` where a corner stands in it."""
    at_mm: Place
    height_range_mm: tuple[float, float]
    area_mm2: float | None = None
    """What the survey cuts off the zone, where it is a line."""
    layers: list[str]
    accepted: Acceptance | None = None
    intrusion_mm: Shape | None = None
    """The survey's lines and points inside the zone."""
    cut_off_mm: Shape | None = None
    """The polygons that `area_mm2` measures."""


class AllowanceValue(Record):
    name: str
    clause: str
    direction: Literal["width", "height"]
    value_mm: float
    inputs: dict[str, float | None]


class Working(Record):
    """How one point of a zone's outline comes about: `reference_mm` plus the allowances is `result_mm`.

    Both are the distance from the axis towards `side`, and the height, in `frame`.
    """

    part: str
    frame: Frame
    side: SideName
    label: str = ""
    reference_mm: Place
    allowances: list[AllowanceValue]
    result_mm: Place


class ObjectMargin(Record):
    """The nearest place of one layer, in the track frame."""

    layer: str
    kind: Kind
    """As the zone treats it."""
    margin_mm: float
    at_mm: Place


class ZoneResult(Record):
    """One zone of one profile on one track of a section."""

    track: str
    profile: str
    zone: str
    required: bool
    """Whether the zone decides the status of its section."""
    nominal: bool
    """Whether it is a nominal gauge, which is tight at a smaller margin than a limit gauge."""
    status: Status = "incomplete"
    margin_mm: float | None = None
    """Less the survey uncertainty, as are all margins and depths here. If tight, that of what makes it so."""
    without_platforms_mm: float | None = None
    """The margin that says whether the zone is tight. Platforms are built close by design."""
    at_mm: Place | None = None
    """The surveyed place that gives the margin, in the track frame."""
    at_level_mm: Place | None = None
    outline_at_mm: Place | None = None
    """The nearest place on the zone's outline, in the track frame."""
    layer: str | None = None
    """Of the place that gives the margin. In a scan, its class."""
    left_mm: float | None = None
    """The margin of what lies on the left; likewise `top_mm` and `right_mm`."""
    top_mm: float | None = None
    right_mm: float | None = None
    bed_mm: float | None = None
    """The track bed's own margin."""
    excused: int = 0
    """Points and segments inside the zone that it admits, such as the contact wire."""
    encroachments: list[Encroachment] = Field(default_factory=list)
    working: Working | None = None
    """The allowances at `outline_at_mm`."""
    objects: list[ObjectMargin] = Field(default_factory=list)
    """The nearest first, where there are several. A scan lists only its platforms and what comes next."""

    @property
    def least_mm(self) -> float | None:
        """The margin, or that of a nearer platform."""
        if self.margin_mm is None or not self.objects:
            return self.margin_mm
        return min(self.margin_mm, self.objects[0].margin_mm)

    @property
    def is_accepted(self) -> bool:
        return bool(self.encroachments) and all(each.accepted for each in self.encroachments)


class TrackData(Record):
    """Null is straight for the radius, and 'not given' otherwise."""

    radius_m: float | None
    cant_mm: float
    low_rail: SideName | None
    speed_kmh: float | None
    cant_deficiency_mm: float | None
    vertical_radius_m: float | None
    track_gauge_mm: float | None


class Wire(Record):
    """The underside of the surveyed contact wire, in the track frame."""

    height_mm: float
    stagger_mm: float
    """Positive to the right."""
    stated_height_mm: float | None


class PlatformEdge(Record):
    """Its surveyed upper corner, in the track frame."""

    side: SideName
    offset_mm: float
    height_mm: float
    least_offset_mm: float
    """What the limit gauge for platforms needs at that height."""
    stated_height_mm: float | None


class TrackView(Record):
    """One profile on one track of a section."""

    track: str
    profile: str
    data: TrackData
    placed_by: str
    """What gave the position of the track."""
    measured: bool
    """Whether the track's position was surveyed."""
    measured_cant_mm: float | None = None
    """Positive when the right rail is the low one."""
    rails: Rails | None = None
    """The fit of the surveyed rails, where they place the track."""
    origin_mm: Place
    """The track centre on the section's sheet."""
    sheet_angle_rad: float
    """How far the track frame is turned clockwise on the sheet."""
    cant_angle_rad: float
    rail_centres_mm: tuple[float, ...]
    rail_pieces: int = 0
    """How many points and segments were taken as rails."""
    open: list[Direction] = Field(default_factory=list)
    unseen: list[Direction] = Field(default_factory=list)
    """The sides that are neither surveyed nor declared open."""
    uncertainty_mm: float = 0.0
    wire: Wire | None = None
    platforms: list[PlatformEdge] = Field(default_factory=list)
    bench_mm: dict[SideName, float] = Field(default_factory=dict)
    """The level of the surveyed ground under a walkway, above the track centre, where it is not as stated."""
    zones_mm: dict[str, Shape] = Field(default_factory=dict)
    """In the track frame, for permanent structures; as 'ZONE for KIND' where a surveyed kind has its own."""

    def from_sheet(self, points_mm: Floats) -> Floats:
        """Sheet coordinates (..., 2) in this track frame."""
        # As complex numbers, since numpy is slow to take one pair from many.
        pairs = np.ascontiguousarray(points_mm, dtype=np.float64).view(np.complex128)
        moved = (pairs - complex(*self.origin_mm)).view(np.float64)
        return to_track(moved, self.sheet_angle_rad) if self.sheet_angle_rad else moved

    def to_sheet(self, points_mm: Floats) -> Floats:
        return to_level(points_mm, self.sheet_angle_rad) + self.origin_mm


class Spacing(Record):
    """Between neighbouring tracks, the left one first."""

    tracks: tuple[str, str]
    profiles: tuple[str, str]
    centres_mm: float
    between_gauges_mm: float
    """Negative where their limit zones overlap, as a rulebook may allow."""
    measured_mm: float | None = None
    """In the direction in which the rule measures. Null, like the keys that follow, where no rule applies."""
    least_mm: float | None = None
    clause: str | None = None
    margin_mm: float | None = None
    """Less the survey uncertainty."""
    status: Status | None = None


class SurveyLayer(Record):
    """In the sheet frame."""

    name: str
    kind: Kind
    points_mm: PointArray
    segments_mm: SegmentArray


class RivalResult(Record):
    """One profile on one track, under another reading of the input than the best-supported one."""

    notice: Notice
    """What the reading is, and the setting that settles it."""
    about: Evidence
    track: str
    profile: str
    status: Status
    margin_mm: float | None

    @property
    def least_mm(self) -> float | None:
        return self.margin_mm


class SectionResult(Record):
    """A drawn section, or a slice of a scan."""

    id: str
    """Unique in a run. The name and the chainage may repeat."""
    name: str
    source: str
    chainage_m: float | None
    distance_m: float | None
    """Continuous distance along the line, by which sections are ordered and gaps are measured."""
    status: Status = "incomplete"
    doubts: list[Doubt] = Field(default_factory=list)
    """Why the section is, or would at best be, incomplete."""
    evidence: dict[Evidence, str | None] = Field(default_factory=dict)
    """For each of the six kinds what shows it, or null where a doubt denies it."""
    rivals: list[RivalResult] = Field(default_factory=list)
    """The other readings of the input that were checked."""
    results: list[ZoneResult] = Field(default_factory=list)
    tracks: list[TrackView] = Field(default_factory=list)
    spacings: list[Spacing] = Field(default_factory=list)
    left_out: list[LeftOut] = Field(default_factory=list)
    survey: list[SurveyLayer] = Field(default_factory=list)
    to_source: list[list[float]] | None = None
    """The source's (x, y, z) is this matrix times the sheet's (x_mm, y_mm, 1)."""
    source_units: str = "mm"

    @model_validator(mode="before")
    @classmethod
    def _doubts_from_reasons(cls, data: Any) -> Any:
        """Early results of format 1 hold their doubts as words alone."""
        if isinstance(data, dict) and "doubts" not in data and isinstance(data.get("reasons"), list):
            stored = [Message.verbatim("stored-reason", str(each)) for each in data["reasons"]]
            return data | {"doubts": [Doubt(None, each) for each in stored]}
        return data

    @computed_field  # type: ignore[prop-decorator]
    @property
    def reasons(self) -> list[str]:
        """The doubts in words."""
        return [doubt.message for doubt in self.doubts]

    @property
    def governing(self) -> ZoneResult | None:
        """The required result with the worst status, and among those the least margin."""
        return min((each for each in self.results if each.required), key=_severity, default=None)

    @property
    def governing_spacing(self) -> Spacing | None:
        """The worst spacing, if it and no zone gives the section its status and its figure."""
        worst = min((each for each in self.spacings if each.status), key=_severity, default=None)
        if worst is None or worst.status != self.status or worst.status == "clear":
            return None
        return worst if _severity(worst) < _severity(self.governing) else None

    @property
    def margin_mm(self) -> float | None:
        """The figure that goes with the status."""
        cause = self.governing_spacing or self.governing
        return cause.margin_mm if cause else None

    def view_of(self, result: ZoneResult) -> TrackView:
        return next(
            view for view in self.tracks if (view.track, view.profile) == (result.track, result.profile)
        )


class SettingRecord(Record):
    """The value that a run used for one setting, and where that came from."""

    key: str
    """With its table, as 'check.gap_mm'. Each kind and parameter has its own, as 'check.kinds.wire'."""
    value: Any
    origin: Literal["default", "job", "range", "argument"]
    track: str | None = None
    from_m: float | None = None
    """With `to_m`, the range in which it replaces the value that holds elsewhere."""
    to_m: float | None = None


class InputFile(Record):
    path: str
    role: Literal["survey", "track data", "profile", "register", "job"]
    sha256: str


class ProfileRecord(Record):
    name: str
    title: str
    rulebook: str
    source: str
    grade: Grade
    required: list[str]
    parameters: dict[str, Any]
    definition: dict[str, Any] = Field(default_factory=dict)


class PointAccount(Record):
    """Where every point of the clouds went."""

    total: int
    checked: int
    far_from_track: int
    beyond_ends: int
    filtered: int
    unread: int = 0


class RailRow(Record):
    """Null where the rails are lost, and for what is measured against an alignment if there is none."""

    chainage_m: float
    offset_mm: float | None = None
    """Of the rails to the right of the alignment."""
    lift_mm: float | None = None
    """Of the rails above the alignment."""
    cant_difference_mm: float | None = None
    """The measured cant less the alignment's."""
    cant_mm: float | None = None
    """Positive when the right rail is the low one."""
    track_gauge_mm: float | None = None


class RailSurvey(Record):
    """The rails of one track, as a scan shows them."""

    track: str
    decided_by: Literal["found", "both", "rails", "alignment"]
    """What placed the track: rails without an alignment, rails that confirm it, rails that lie off it, or it alone."""
    measured_m: float
    track_gauge_mm: float
    """The median."""
    side_error_mm: float
    """A standard deviation that holds for 95 % of that length; likewise the other errors."""
    height_error_mm: float
    cant_error_mm: float
    gauge_error_mm: float
    rows: list[RailRow]
    """One a metre, and at most 1000. Each is the place of its stretch that lies furthest off the alignment."""


class Table(Record):
    """Headers carry units. A cell is text, a number or empty."""

    headers: list[str]
    rows: list[list[str | float | None]]
    kinds: list[ColumnKind] = Field(default_factory=list)
    """For each column, how it is set. Without them, the cells decide."""


class Plot(Record):
    """Lines of (x, y) by name."""

    x_label: str
    y_label: str
    lines: dict[str, list[Place]]
    true_scale: bool = False


class Chapter(Record):
    """An answer beyond the check itself, such as a remedy, for the reports to print."""

    title: str
    paragraphs: list[str] = Field(default_factory=list)
    plots: list[Plot] = Field(default_factory=list)
    tables: list[Table] = Field(default_factory=list)


_BULKY_IN_RESULT = {"working": True, "encroachments": {"__all__": {"intrusion_mm", "cut_off_mm"}}}
_BULKY_IN_SECTION = {
    "survey": True,
    "to_source": True,
    "tracks": {"__all__": {"zones_mm"}},
    "results": {"__all__": _BULKY_IN_RESULT},
}
_BULKY: dict[str, Any] = {"sections": {"__all__": _BULKY_IN_SECTION}, "profiles": {"__all__": {"definition"}}}


class Results(Document):
    kind: Literal["check"] = "check"
    version: str = __version__
    created: str = ""
    project: Project = Field(default_factory=Project)
    inputs: list[InputFile] = Field(default_factory=list)
    profiles: list[ProfileRecord] = Field(default_factory=list)
    thresholds: Thresholds = Field(default_factory=Thresholds)
    settings: list[SettingRecord] = Field(default_factory=list)
    left_out: list[LeftOut] = Field(default_factory=list)
    """What belongs to no single section."""
    ledger: list[LedgerEntry] = Field(default_factory=list)
    """What became of each file, sheet, numeric cell and entity."""
    points: PointAccount | None = None
    rails: list[RailSurvey] = Field(default_factory=list)
    sections: list[SectionResult] = Field(default_factory=list)
    chapters: list[Chapter] = Field(default_factory=list)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def status(self) -> Status:
        """The worst of the sections. A run with errors is at best incomplete."""
        return verdict.overall((section.status for section in self.sections), self.errors)

    @property
    def exit_status(self) -> int:
        return verdict.exit_status(self.status, self.errors)

    def worst_first(self) -> list[SectionResult]:
        return worst_first(self.sections)

    def to_json(self, *, geometry: bool | Collection[str] = False) -> str:
        """What `--json` prints; with `geometry`, what results.json holds: for all sections, or these ids."""
        if not isinstance(geometry, bool):
            bare = {at: _BULKY_IN_SECTION for at, each in enumerate(self.sections) if each.id not in geometry}
            return self._dumped(exclude={"sections": bare})
        return self._dumped() if geometry else self._dumped(indent=1, exclude=_BULKY)


def worst_first(sections: Iterable[SectionResult]) -> list[SectionResult]:
    return sorted(
        sections,
        key=lambda each: (
            STATUSES.index(each.status),
            _severity(each.governing_spacing or each.governing)[1],
        ),
    )


def _severity(result: ZoneResult | Spacing | None) -> tuple[int, float]:
    if result is None or result.status is None:
        return (0, float("inf"))
    return (STATUSES.index(result.status), float("inf") if result.margin_mm is None else result.margin_mm)
