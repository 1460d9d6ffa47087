"""The design rules of JD 520, chapter 5, whose clause numbers these are."""

from railclear.rulebooks.norway.design import distances, fouling, structures

TOPICS = (
    distances.mast_distance,
    distances.gate_opening,
    distances.transport_track,
    distances.flangeway,
    fouling.fouling_point,
    structures.profile_e_height,
    structures.overbridge,
    structures.niches,
    structures.tunnel_run_out,
)
