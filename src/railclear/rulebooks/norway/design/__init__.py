"""The design rules of JD 520, chapter 5, whose clause numbers these are."""

from railclear.rulebooks.norway.design.distances import (
    flangeway,
    gate_opening,
    mast_distance,
    transport_track,
)
from railclear.rulebooks.norway.design.fouling import fouling_point
from railclear.rulebooks.norway.design.structures import niches, overbridge, profile_e_height, tunnel_run_out

TOPICS = (
    mast_distance,
    gate_opening,
    transport_track,
    flangeway,
    fouling_point,
    profile_e_height,
    overbridge,
    niches,
    tunnel_run_out,
)
