"""The design rules of R RTE 20512, whose clause numbers these are."""

from railclear.rulebooks.swiss.design import (
    distances,
    fouling,
    layout,
    platforms,
    spacing,
    structures,
    temporary,
)

TOPICS = (
    distances.obstacle_distance,
    distances.mast_distance,
    distances.structure_distance,
    structures.overbridge,
    spacing.track_spacing,
    spacing.transition_overlap,
    layout.walkway_layout,
    fouling.fouling_point,
    fouling.fouling_position,
    fouling.crossover,
    platforms.platform_edge,
    platforms.platform_setting_out,
    temporary.temporary_works,
    structures.loading_ramp,
)
least_spacing = spacing.least_spacing
