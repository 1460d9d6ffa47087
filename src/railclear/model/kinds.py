"""The kinds of surveyed object that rulebooks treat differently. Users assign layers to them."""

from typing import Literal, get_args

Kind = Literal[
    "structure",  # permanent; everything that is not assigned otherwise
    "equipment",  # railway equipment such as signals and masts
    "temporary",  # temporary works
    "platform",
    "wire",  # the contact wire and its live fittings
    "short",  # at most 1.5 m long
    "isolated",  # at most 1.2 m high or 5 m long, or open to the air like a railing
    "step-over",  # can be stepped over or walked on
    "track-fixed",  # fastened to the track, like a check rail
]
KINDS: tuple[Kind, ...] = get_args(Kind)
ALL_KINDS: frozenset[Kind] = frozenset(KINDS)
