"""What users can say about point clouds: the `[cloud]` table of a job file."""

from pydantic import Field, PositiveInt

from railclear.model.document import Settings

CLOUD_SUFFIXES = (".las", ".laz", ".xyz", ".e57")


class CloudOptions(Settings):
    step_m: float = Field(1.0, ge=0.05, le=100)
    reach_m: float = Field(15.0, ge=10, le=50)
    """Points further than this from the place 2 m above the track centre are far from the track."""
    workers: PositiveInt | None = None
    """How many cores to use, if not all."""
    scheduler: str | None = Field(None, min_length=1)
    """The address of a Dask scheduler."""
