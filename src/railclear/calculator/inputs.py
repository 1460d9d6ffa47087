"""Which inputs a topic takes, and turning them into its arguments."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from railclear.calculator.topics import Book
from railclear.errors import InputError, SettingError
from railclear.formats.toml_files import did_you_mean, validated
from railclear.gauge.design import Topic
from railclear.gauge.profile import Profile, find_profile, refuse_unknown_settings
from railclear.messages import Message, say
from railclear.messages.wording import spelt
from railclear.model.calculation import InputDescription
from railclear.model.document import Settings
from railclear.model.gauge import SideName
from railclear.model.notices import Notices
from railclear.model.settings.tools import CalcOptions
from railclear.model.settings.track import TrackOptions
from railclear.track.line import Line
from railclear.track.load import load_line
from railclear.track.sites import Sites

_QUANTITIES = (
    "radius_m",
    "cant_mm",
    "low_rail",
    "speed_kmh",
    "cant_deficiency_mm",
    "vertical_radius_m",
    "track_gauge_mm",
)
_FILE_KEYS = [key for key in TrackOptions.model_fields if key not in _QUANTITIES]


def is_setting(key: str) -> bool:
    """Any other input is a parameter of the topic or of its profile."""
    return key in CalcOptions.model_fields or key in TrackOptions.model_fields


def descriptions(topic: Topic, book: Book) -> list[InputDescription]:
    """Every input, except the options for reading track data and, if it uses all, the profile's parameters."""
    found: list[InputDescription] = []

    def add(name: str, required: bool = False, default: Any = None, wording: str | None = None) -> None:
        text = say("calc-input:" + (wording or name))
        found.append(InputDescription(name=name, description=text, required=required, default=default))

    if "profile" in topic.supplied:
        wording = "profile.with-parameters" if topic.parameters is None else None
        add("profile", topic.default_profile is None, topic.default_profile, wording)
    if "side" in topic.supplied:
        add("side", _needs_side(topic))
    if {"sites", "line"} & topic.supplied:
        for key in _QUANTITIES:
            if key in topic.track or (key == "low_rail" and "cant_mm" in topic.track):
                add(key, key in ("radius_m", "cant_mm"))
        add("track_data")
    if "sites" in topic.supplied:
        add("chainage_m")
    parameters = {name: book.rulebook.parameters.model_fields[name] for name in topic.parameters or ()}
    for name, field in (topic.inputs.model_fields | parameters).items():
        text, required = spelt(field.description or ""), field.is_required()
        default = None if required else field.default
        found.append(InputDescription(name=name, description=text, required=required, default=default))
    if topic.measured:
        add("measured", wording=topic.measured)
    return found


class Inputs:
    """What the user gave, checked against what the topic takes."""

    def __init__(self, topic: Topic, book: Book, given: Mapping[str, Any]) -> None:
        source = f"calc {book.design.short_name} {topic.name}"
        self._topic, self._book, self._source = topic, book, source
        rest = {key: value for key, value in given.items() if value is not None}
        self._refuse_unknown(rest)

        def take(model: Any) -> Any:
            return validated(model, {key: rest.pop(key) for key in model.model_fields if key in rest}, source)

        for name, field in topic.inputs.model_fields.items():
            if field.is_required() and name not in rest:
                raise SettingError.of(
                    "parameter-missing.calc-setting" if is_setting(name) else "parameter-missing.calc",
                    source=source,
                    name=name,
                    meaning=spelt(field.description or ""),
                )
        self.own: Settings = take(topic.inputs)
        self.common: CalcOptions = take(CalcOptions)
        self.track: TrackOptions = take(TrackOptions)
        self.settings = rest

    def arguments(self, notices: Notices) -> dict[str, Any]:
        """For the topic's function, all but the sheet."""
        supplied, arguments = self._topic.supplied, dict(self.own)
        cant_base_mm = self._book.design.cant_base_mm
        if "profile" in supplied:
            arguments["profile"] = self._profile(notices)
            cant_base_mm = arguments["profile"].cant_base_mm
        if "line" in supplied:
            arguments["line"] = self._line(cant_base_mm, notices)
        if "sites" in supplied:
            arguments["sites"] = self._sites(arguments.get("line") or self._line(cant_base_mm, notices))
        if "side" in supplied:
            arguments["side"] = self._side(arguments["sites"])
        return arguments

    def _refuse_unknown(self, given: Mapping[str, Any]) -> None:
        parameters = self._book.rulebook.parameters.model_fields
        listed = [each.name for each in descriptions(self._topic, self._book)]
        if "profile" in self._topic.supplied and self._topic.parameters is None:
            listed += parameters
        known = [*listed, *(_FILE_KEYS if "track_data" in listed else ())]
        for key in given:
            name = key.rpartition(":")[2]
            if key not in known and not (name in known and name in parameters):
                takes = [
                    Message("calc:setting" if is_setting(each) else "calc:parameter", name=each)
                    for each in listed
                ]
                raise SettingError.of(
                    "parameter-unknown.calc-setting" if is_setting(key) else "parameter-unknown.calc",
                    source=self._source,
                    name=key,
                    hint=did_you_mean(key, known),
                    takes=takes,
                )

    def _profile(self, notices: Notices) -> Profile:
        name = self.common.profile or self._topic.default_profile
        if name is None:
            raise InputError.of("profile-missing.calc", source=self._source)
        if self.common.profile is None:
            notices.assume("profile-assumed.calc", name=name)
        profile = find_profile(name)
        if profile.partner is not None or profile.rulebook is not self._book.rulebook:
            raise InputError.of("profile-unsuitable.calc", source=self._source, profile=profile.name)
        if profile.file.grade == "unverified":
            notices.warn("profile-unverified.calc", profile=profile.name)
        refuse_unknown_settings([profile], self.settings)
        return profile.with_parameters(self.settings)

    def _line(self, cant_base_mm: float, notices: Notices) -> Line:
        uses, track = self._topic.track, self.track
        if track.radius_m is None and track.track_data is None:
            if "radius_m" in uses:
                raise InputError.of("radius-missing.calc", source=self._source)
            track = track.model_copy(update={"radius_m": np.inf})
        if "cant_mm" in uses and track.cant_mm is None and np.isfinite(track.radius_m or np.inf):
            raise InputError.of("cant-missing.calc", source=self._source)
        line = load_line(track, cant_base_mm, cant_from_rails="cant_mm" not in uses)
        if "cant_mm" not in uses:
            # The answer does not rest on the cant, so one that is not given is neither asked for nor assumed.
            line = line.with_state(tilt_mm=np.nan_to_num(line.state.tilt_mm))
        notices.extend(line.notices)
        return line

    def _sites(self, line: Line) -> Sites:
        chainage = self.common.chainage_m
        if line.is_constant != (chainage is None):
            raise InputError.of("chainage-missing.calc")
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
            raise InputError.of("side-missing.calc-straight")
        if side is None:
            raise InputError.of("side-missing.calc", source=self._source)
        return "right" if (hand > 0) == (side == "inside") else "left"


def _needs_side(topic: Topic) -> bool:
    return topic.signature["side"].default is not None
