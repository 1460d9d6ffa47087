"""What the studies are asked. No job file has these keys."""

from typing import Annotated

from pydantic import BeforeValidator

from railclear.model.document import Settings
from railclear.model.settings.declaration import Topic

STUDY = Topic("The study")
TOLERANCE_M = 0.05
Hold = Annotated[tuple[float, float], BeforeValidator(lambda v: (v, v) if isinstance(v, int | float) else v)]


class Wanted(Settings):
    margin_mm: float = STUDY("--margin", "The margin wanted in every section.", 0.0, ge=0, le=1000)


class InvertOptions(Wanted):
    invert_layers: list[str] = STUDY(
        "--invert",
        "Layers of the fixed invert, which a lowering does not take along; 'none' if it is cut away.",
        [],
        unset="what lies under the sleepers",
        metavar="LAYERS",
        form="patterns",
    )
    track_depth_mm: float = STUDY(
        "--track-depth", "From the top of the rails to the underside of the sleepers.", 400.0, ge=100, le=1500
    )
    min_ballast_mm: float = STUDY(
        "--min-ballast", "The least depth of ballast between sleepers and invert.", 200.0, ge=0, le=2000
    )


class FitOptions(InvertOptions):
    max_slew_mm: float = STUDY("--max-slew", "The greatest slew, to either side.", 100.0, ge=0, le=1000)
    max_lower_mm: float = STUDY("--max-lower", "The greatest lowering.", 100.0, ge=0, le=1000)
    max_lift_mm: float = STUDY("--max-lift", "The greatest lift.", 50.0, ge=0, le=1000)
    slew_radius_m: float = STUDY(
        "--slew-radius", "The slew changes the curvature by at most 1 / this radius.", 5000.0, ge=200, le=1e6
    )
    lift_radius_m: float = STUDY(
        "--lift-radius",
        "The lift changes the vertical curvature by at most 1 / this radius.",
        10_000.0,
        ge=200,
        le=1e6,
    )
    max_grade_change_permille: float = STUDY(
        "--max-grade-change", "The greatest change from the present grade.", 2.0, ge=0.05, le=50
    )
    hold_m: list[Hold] = STUDY(
        "--hold", "A chainage, or a range, where the track keeps its place and direction.", [], form="spans"
    )
    run_in_m: float | None = STUDY(
        "--run-in", "How far past the end sections the track may move.", unset="as needed", ge=0, le=5000
    )
    track: str | None = STUDY(
        "--track", "The track to move.", unset="the first that falls short", coerce_numbers_to_str=True
    )
    tracks: list[str] = STUDY(
        "--tracks", "Several tracks, which all get the same move.", [], metavar="NAMES", form="patterns"
    )
    min_spacing_mm: float | None = STUDY(
        "--min-spacing", "The least distance to another track's centre.", unset="as it is", ge=1000, le=20_000
    )


class SpeedOptions(Wanted):
    max_speed_kmh: float | None = STUDY(
        "--max-speed", "The speed to search down from.", unset="the line speed", ge=1, le=600
    )


class WireOptions(InvertOptions):
    """Voltage, head and a chosen height are parameters of the profile."""


class SpaceOptions(Wanted):
    track: str | None = STUDY(
        "--track",
        "The track in whose frame the space is given.",
        unset="the first",
        coerce_numbers_to_str=True,
    )


class CompareOptions(Settings):
    tolerance_m: float | None = STUDY(
        "--tolerance",
        "Two sections are the same if their chainages differ by no more than this.",
        unset=f"{TOLERANCE_M}; for point clouds, by their slices",
        ge=0,
        le=100,
    )
    threshold_mm: float | None = STUDY(
        "--threshold", "A smaller change counts as none.", unset="both runs' uncertainties", ge=0, le=1000
    )
