"""The design rules of R RTE 20512, whose clause numbers these are."""

from railclear.design.swiss.distances import mast_distance, obstacle_distance, structure_distance
from railclear.design.swiss.fouling import crossover, fouling_point, fouling_position
from railclear.design.swiss.platforms import platform_edge, platform_setting_out
from railclear.design.swiss.spacing import track_spacing, transition_overlap
from railclear.design.swiss.structures import loading_ramp, overbridge
from railclear.design.swiss.temporary import temporary_works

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
