"""What users can say about point clouds: the `[cloud]` table of a job file."""

from pydantic import Field

from railclear.model.document import Settings

CLOUD_SUFFIXES = (".las", ".laz", ".xyz", ".e57")


class CloudOptions(Settings):
    step_m: float = Field(1.0, gt=0)
