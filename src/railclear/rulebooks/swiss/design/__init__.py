"""The design rules of R RTE 20512, whose clause numbers these are."""

from railclear.rulebooks.swiss.design.distances import mast_distance, obstacle_distance, structure_distance
from railclear.rulebooks.swiss.design.fouling import crossover, fouling_point, fouling_position
from railclear.rulebooks.swiss.design.platforms import platform_edge, platform_setting_out
from railclear.rulebooks.swiss.design.spacing import track_spacing, transition_overlap
from railclear.rulebooks.swiss.design.structures import loading_ramp, overbridge
from railclear.rulebooks.swiss.design.temporary import temporary_works

TOPICS = (
    obstacle_distance,
    mast_distance,
    structure_distance,
    overbridge,
    track_spacing,
    transition_overlap,
    fouling_point,
    fouling_position,
    crossover,
    platform_edge,
    platform_setting_out,
    temporary_works,
    loading_ramp,
)
