"""Which inputs a topic takes, and turning them into its arguments."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import numpy as np

from railclear.calculator.declaration import Topic
from railclear.calculator.document import InputDescription
from railclear.calculator.rulebooks import Book
from railclear.calculator.sheet import without
from railclear.errors import InputError, SettingError
from railclear.formats.toml_files import did_you_mean, validated
from railclear.gauge.profile import Profile, find_profile, refuse_unknown_settings
from railclear.model.document import Settings
from railclear.model.gauge import SideName
from railclear.model.notices import Notices
from railclear.model.settings.track import TrackOptions
from railclear.track.line import Line
from railclear.track.load import load_line
from railclear.track.sites import Sites

_QUANTITIES = {
    "radius_m": "curve radius: positive turns right, inf is straight",
    "cant_mm": "cant; positive raises the outer rail",
    "low_rail": "left or right, for negative cant or cant on straight track",
    "speed_kmh": "line speed",
    "cant_deficiency_mm": "else it follows from the speed",
    "vertical_radius_m": "radius of the vertical curve",
    "track_gauge_mm": "distance between the running edges",
}
_FILE_KEYS = [key for key in TrackOptions.model_fields if key not in _QUANTITIES]


class Common(Settings):
    profile: str | Path | None = None
    side: Literal["inside", "outside", "left", "right"] | None = None
    chainage_m: float | None = None
    measured: float | None = None


def as_typed(key: str) -> str:
    """How the command line gives an input: 'radius_m' is '--radius'."""
    if key not in Common.model_fields and key not in TrackOptions.model_fields:
        return f"--set {key}"
    return "--" + key.removesuffix("_mm").removesuffix("_m").removesuffix("_kmh").replace("_", "-")


def descriptions(topic: Topic, book: Book) -> list[InputDescription]:
    """Every input, except the options for reading track data and, if it uses all, the profile's parameters."""
    found: list[InputDescription] = []

    def add(name: str, description: str | None, required: bool = False, default: Any = None) -> None:
        found.append(
            InputDescription(name=name, description=description or "", required=required, default=default)
        )

    if "profile" in topic.supplied:
        also = "; --set gives its parameters" if topic.parameters is None else ""
        default = topic.default_profile
        add("profile", f"a built-in name or a TOML file{also}", default is None, default)
    if "side" in topic.supplied:
        add("side", "inside or outside of the curve, or left or right", _needs_side(topic))
    if {"sites", "line"} & topic.supplied:
        for key, description in _QUANTITIES.items():
            if key in topic.track or (key == "low_rail" and "cant_mm" in topic.track):
                add(key, description, key in ("radius_m", "cant_mm"))
        add("track_data", "the track along the line, instead of one radius and cant")
    if "sites" in topic.supplied:
        add("chainage_m", "the place in the track data")
    for name, field in topic.inputs.model_fields.items():
        add(name, field.description, field.is_required(), None if field.is_required() else field.default)
    for name in topic.parameters or ():
        field = book.parameters.model_fields[name]
        add(name, field.description, False, field.default)
    if topic.measured:
        add("measured", f"passes if it is at {'least' if topic.measured == 'least' else 'most'} the answer")
    return found


class Inputs:
    """What the user gave, checked against what the topic takes."""

    def __init__(self, topic: Topic, book: Book, source: str, given: Mapping[str, Any]) -> None:
        self._topic, self._book, self._source = topic, book, source
        rest = {key: value for key, value in given.items() if value is not None}
        self._refuse_unknown(rest)

        def take(model: Any) -> Any:
            return validated(model, {key: rest.pop(key) for key in model.model_fields if key in rest}, source)

        for name, field in topic.inputs.model_fields.items():
            if field.is_required() and name not in rest:
                raise SettingError(
                    f"{source} needs {as_typed(name)}: {field.description}.", "parameter-missing"
                )
        self.own: Settings = take(topic.inputs)
        self.common: Common = take(Common)
        self.track: TrackOptions = take(TrackOptions)
        self.settings = rest

    def arguments(self, notices: Notices) -> dict[str, Any]:
        """For the topic's function, all but the sheet."""
        supplied, arguments = self._topic.supplied, dict(self.own)
        if "profile" in supplied:
            arguments["profile"] = self._profile(notices)
        if {"sites", "line"} & supplied:
            line = self._line(notices)
        if "line" in supplied:
            arguments["line"] = line
        if "sites" in supplied:
            arguments["sites"] = self._sites(line)
        if "side" in supplied:
            arguments["side"] = self._side(arguments["sites"])
        return arguments

    def _refuse_unknown(self, given: Mapping[str, Any]) -> None:
        known = [each.name for each in descriptions(self._topic, self._book)]
        known += _FILE_KEYS if "track_data" in known else []
        if "profile" in self._topic.supplied and self._topic.parameters is None:
            known += self._book.parameters.model_fields
        for key in given:
            name = key.rpartition(":")[2]
            if key in known or (name in known and name in self._book.parameters.model_fields):
                continue
            is_flag = not as_typed(key).startswith("--set")
            problem = (
                f"does not use {as_typed(key)}"
                if is_flag
                else f"has no input '{key}'{did_you_mean(key, known)}"
            )
            raise SettingError(
                f"{self._source} {problem}. 'railclear {self._source} --inputs' lists what it takes.",
                "parameter-unknown",
            )

    def _profile(self, notices: Notices) -> Profile:
        name = self.common.profile or self._topic.default_profile
        if name is None:
            raise InputError(
                f"{self._source} needs --profile. 'railclear profiles' lists them.", "profile-missing"
            )
        if self.common.profile is None:
            notices.assume("profile-assumed", f"No profile given: {name} is used.")
        profile = find_profile(name)
        if profile.partner is not None or profile.file.rulebook != self._book.package:
            raise InputError(
                f"{self._source} needs one profile of its own rulebook, which {profile.name} is not. "
                "'railclear profiles' lists them.",
                "profile-unsuitable",
            )
        if profile.file.grade == "unverified":
            notices.warn(
                "profile-unverified",
                f"The points of {profile.name} are unverified. Give --profile a file with the right ones.",
            )
        refuse_unknown_settings([profile], self.settings)
        return profile.with_parameters(self.settings)

    def _line(self, notices: Notices) -> Line:
        uses, track = self._topic.track, self.track
        if track.radius_m is None and track.track_data is None:
            if "radius_m" in uses:
                raise InputError(
                    f"{self._source} needs --radius (inf for straight track) or --track-data.",
                    "radius-missing",
                )
            track = track.model_copy(update={"radius_m": np.inf})
        if "cant_mm" in uses and track.cant_mm is None and np.isfinite(track.radius_m or np.inf):
            raise InputError(f"{self._source} needs the --cant of the curve (0 for none).", "cant-missing")
        line = load_line(track, self._book.cant_base_mm, check="cant_mm" in uses)
        notices.extend(line.notices if "cant_mm" in uses else without(line.notices, "cant-assumed"))
        return line

    def _sites(self, line: Line) -> Sites:
        chainage = self.common.chainage_m
        if line.is_constant != (chainage is None):
            raise InputError(
                "--track-data and --chainage need each other. Give both or neither.", "chainage-missing"
            )
        return Sites.on(line, 0.0 if chainage is None else line.distance_of(chainage))

    def _side(self, sites: Sites) -> SideName | None:
        """On canted straight track, the low side counts as the inside."""
        side, here = self.common.side, sites.here
        if side == "left" or side == "right":
            return side
        if side is None and not _needs_side(self._topic):
            return None
        hand = np.sign(here.curvature[0]) or np.sign(here.tilt_mm[0])
        if hand == 0 and sites.line.is_constant:
            # Both sides of this track are alike, but a topic with a second track must not be told a guess.
            return "right" if _needs_side(self._topic) else None
        if hand == 0:
            raise InputError(
                "The track is straight at this chainage, and a curve nearby may widen one side. "
                "Give --side left or right, looking towards rising chainage.",
                "side-missing",
            )
        if side is None:
            raise InputError(f"{self._source} needs --side: inside, outside, left or right.", "side-missing")
        return "right" if (hand > 0) == (side == "inside") else "left"


def _needs_side(topic: Topic) -> bool:
    return topic.signature["side"].default is not None
