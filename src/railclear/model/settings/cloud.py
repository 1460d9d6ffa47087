"""What users can say about point clouds: the `[cloud]` table of a job file."""

from railclear.model.document import Settings
from railclear.model.settings.declaration import Topic

CLOUDS = Topic("Point clouds")


class CloudOptions(Settings):
    step_m: float = CLOUDS("--step", "The length of a slice. Each is one section.", 1.0, ge=0.05, le=100)
    reach_m: float = CLOUDS(
        "--reach", "Skip points beyond this, measured from 2 m above the track centre.", 15.0, ge=10, le=50
    )
    ignore_beyond: bool = CLOUDS(
        "--ignore-beyond",
        "Leave out the points past the ends of the track, and the files far from it.",
        False,
    )
    workers: int | None = CLOUDS("--workers", "How many cores to use.", unset="all", gt=0)
    scheduler: str | None = CLOUDS(
        "--scheduler", "Read the tiles on this Dask cluster.", metavar="ADDRESS", min_length=1
    )
