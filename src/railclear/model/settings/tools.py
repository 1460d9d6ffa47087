"""The settings of the commands that check no survey. No job file has these keys."""

from pathlib import Path
from typing import Literal

from railclear.geometry.frames import Frame
from railclear.model.document import Settings
from railclear.model.settings.declaration import Topic

PLACE, EXPORT, RULE = Topic("The place on the line"), Topic("Export"), Topic("The design rule")


class AtChainage(Settings):
    chainage_m: float | None = PLACE(
        "--chainage", "The place in the track data, as in 12+340.", form="chainage"
    )


class OutlineOptions(AtChainage):
    from_m: float | None = PLACE("--from", "The start of a range.", unset="the line's start", form="chainage")
    to_m: float | None = PLACE("--to", "The end of a range.", unset="the line's end", form="chainage")
    step_m: float = PLACE("--step", "The distance between the outlines of a range.", 10.0)
    output: Path | None = EXPORT("-o --output", "Write the gauge to a .dxf, .csv, .svg or .png file.")
    frame: Frame = EXPORT("--frame", "Whether the axes tilt with the track, or are level.", "track")
    units: Literal["mm", "m"] | None = EXPORT("--units", "The units of DXF and CSV.", unset="mm; m if swept")
    swept: bool = EXPORT(
        "--swept", "Sweep the gauge along the line, as 3D DXF or IFC at grid coordinates.", False
    )

    @property
    def is_range(self) -> bool:
        return self.swept or bool(self.model_fields_set & {"from_m", "to_m", "step_m"})


class ListingOptions(Settings):
    output: Path | None = EXPORT(
        "-o --output", "Write the track as a CSV table, or a scan's also as LandXML.", form="file"
    )
    step_m: float | None = EXPORT(
        "--step", "Add a row at every multiple of this chainage.", allow_inf_nan=True
    )
    cant_base_mm: float = EXPORT(
        "--cant-base",
        "Between the rail centres; 1050 for metre gauge.",
        1500.0,
        form="bounded",
        ge=500,
        le=2000,
    )


class InspectOptions(Settings):
    folder: Path = EXPORT(
        "--out", "Where the picture and the job file go.", Path(), unset="here", form="folder"
    )
    job: Path | None = EXPORT("--job", "Read the file as this job does, with its corrections.", form="file")


class CalcOptions(AtChainage):
    profile: str | Path | None = RULE("--profile", "A built-in profile, or a TOML file.", metavar="PROFILE")
    side: Literal["inside", "outside", "left", "right"] | None = RULE(
        "--side", "The side of the curve, or of the track when looking towards rising chainage."
    )
    measured: float | None = RULE("--measured", "A value to judge, in the answer's unit.")
    output: Path | None = RULE("-o --output", "Write the topic's table or drawing to this file.", form="file")
