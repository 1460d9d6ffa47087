"""All settings, by the table that they belong to."""

from railclear.model.document import Settings
from railclear.model.settings import cloud, criteria, output, studies, survey, tools, track


class TrackTable(survey.TrackPlacing, track.TrackOptions, criteria.GaugeOptions):
    """One of a job's `[[tracks]]`."""


JOB_TABLES: dict[str, type[Settings]] = {
    "project": output.Project,
    "survey": survey.SurveyTable,
    "cloud": cloud.CloudOptions,
    "check": criteria.CheckTable,
    "tracks": TrackTable,
    "ranges": criteria.RangeTable,
    "corrections": survey.Correction,
    "output": output.OutputTable,
}
TABLES: dict[str, type[Settings]] = JOB_TABLES | {
    "gauge": criteria.GaugeOptions,
    "track": track.TrackOptions,
    "place": tools.AtChainage,
    "outline": tools.OutlineOptions,
    "listing": tools.ListingOptions,
    "inspect": tools.InspectOptions,
    "calc": tools.CalcOptions,
    "wanted": studies.Wanted,
    "fit": studies.FitOptions,
    "speed": studies.SpeedOptions,
    "space": studies.SpaceOptions,
    "wire": studies.WireOptions,
    "compare": studies.CompareOptions,
}
"""Arguments are grouped by these names. Those of "gauge" and "track" hold for each of a job's tracks."""
