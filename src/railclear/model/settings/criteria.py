"""What a survey is held to: the `[check]` and `[[ranges]]` tables of a job file."""

from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from railclear.errors import InputError
from railclear.model.document import Settings
from railclear.model.gauge import Zone
from railclear.model.kinds import KINDS, Kind
from railclear.model.settings.declaration import Topic

GAUGE, JUDGING, RANGES = Topic("The gauge"), Topic("Judging"), Topic("Ranges of chainage")
Direction = Literal["left", "top", "right"]
one_or_more = BeforeValidator(lambda value: [value] if isinstance(value, str | Path) else value)
Names = Annotated[list[str], one_or_more]


def _is_box(window: tuple[float, float, float, float]) -> tuple[float, float, float, float]:
    if not (window[0] < window[2] and window[1] < window[3]):
        raise InputError.of("key-invalid.window")
    return window


class GaugeOptions(Settings):
    profiles: Names = GAUGE(
        "--profile", "A built-in profile's name, or a TOML file.", [], metavar="PROFILE", form="repeated"
    )
    parameters: dict[str, Any] = GAUGE(
        "--set", "A parameter of the profile. 'railclear profiles NAME' lists them.", {}, form="pairs"
    )


class Thresholds(Settings, extra="ignore"):
    """They hold for a whole run, and are saved with its results."""

    tight_mm: float = JUDGING("--tight", "A smaller margin to a limit gauge is tight.", 100.0, ge=0)
    tight_nominal_mm: float = JUDGING(
        "--tight-nominal", "A smaller margin to a nominal gauge is tight.", 50.0, ge=0
    )
    gap_mm: float = JUDGING("--gap", "A longer gap in the survey leaves its side unseen.", 300.0, gt=0)

    def for_zone(self, nominal: bool) -> float:
        """Less margin than this is tight."""
        return self.tight_nominal_mm if nominal else self.tight_mm


_thresholds = lru_cache(Thresholds)


class Criteria(Thresholds, extra="forbid"):
    open: Annotated[list[Direction], one_or_more] = JUDGING(
        "--open", "Sides on which nothing stands: left, top, right.", [], metavar="SIDES", form="words"
    )
    require: Names | None = JUDGING(
        "--require",
        "Zones that decide besides 'limit'.",
        unset="the profile's",
        metavar="ZONES",
        form="words",
    )
    uncertainty_mm: float = JUDGING(
        "--uncertainty", "The survey's uncertainty, which is taken off every margin.", 0.0, ge=0, le=1000
    )
    underside_tolerance_mm: float = JUDGING(
        "--underside-tolerance",
        "Track bed up to this far above the running plane is noise.",
        10.0,
        ge=0,
        le=50,
    )
    wire_window_mm: Annotated[tuple[float, float, float, float], AfterValidator(_is_box)] | None = JUDGING(
        "--wire-window", "All in this box, in mm in the track frame, is contact wire.", form="box"
    )
    stagger_mm: float | None = JUDGING(
        "--stagger", "The greatest stagger, against which a surveyed contact wire is held.", ge=0, le=700
    )
    least_spacing_mm: float | None = JUDGING(
        "--least-spacing",
        "The least level distance between track centres.",
        unset="the rulebook's",
        ge=0,
        le=20000,
    )
    kinds: dict[Kind, Names] = JUDGING(
        "--kind", f"Take these layers as one kind of object: {', '.join(KINDS[1:])}.", {}, form="kinds"
    )

    @property
    def thresholds(self) -> Thresholds:
        return _thresholds(tight_mm=self.tight_mm, tight_nominal_mm=self.tight_nominal_mm, gap_mm=self.gap_mm)

    def requires(self, zone: Zone) -> bool:
        return zone.required if self.require is None else zone.name in ("limit", *self.require)


class CheckTable(Criteria):
    register_file: Path | None = JUDGING("--register", "A table of accepted encroachments.")


class RangeTable(GaugeOptions, Criteria):
    from_m: float = RANGES(None, 'The first chainage of the range: metres, or as in "12+340".', ...)
    to_m: float = RANGES(None, "The last chainage of the range.", ...)
    track: str | None = RANGES(
        None, "The track whose profiles or parameters change.", unset="all", coerce_numbers_to_str=True
    )

    @model_validator(mode="after")
    def _can_apply(self) -> Self:
        if self.to_m < self.from_m:
            raise InputError.of("key-invalid.range-falls")
        if self.model_fields_set & set(Thresholds.model_fields):
            raise InputError.of("key-invalid.range-thresholds")
        if self.track is not None and self.model_fields_set & set(Criteria.model_fields):
            raise InputError.of("key-invalid.range-one-track")
        return self
