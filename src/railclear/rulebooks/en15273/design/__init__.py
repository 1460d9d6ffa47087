"""The design rules of TSPI PGV.10.301:2025 (EN 15273-3), whose clause numbers these are."""

from railclear.rulebooks.en15273.design.platforms import platform_inspection, platform_offset
from railclear.rulebooks.en15273.design.spacing import track_spacing

TOPICS = (track_spacing, platform_offset, platform_inspection)
