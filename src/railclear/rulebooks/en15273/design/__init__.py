"""The design rules of TSPI PGV.10.301:2025 (EN 15273-3), whose clause numbers these are."""

from railclear.rulebooks.en15273.design import platforms, spacing

TOPICS = (spacing.track_spacing, platforms.platform_offset, platforms.platform_inspection)
least_spacing = spacing.least_spacing
