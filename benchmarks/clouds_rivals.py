"""What benchmarks/clouds.py runs in processes of their own: the two yardsticks, and the stopwatch."""

import json
import sys
from pathlib import Path
from time import perf_counter

CHUNK = 1_000_000


def time(*arguments: str) -> None:
    """From a small process, since a child's peak memory starts at that of its parent."""
    import resource
    import subprocess

    started = perf_counter()
    status = subprocess.run([sys.executable, *arguments], check=False).returncode
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e6 / 1024
    )
    print(perf_counter() - started, peak, file=sys.stderr)
    sys.exit(status)


def decode(path: str) -> None:
    """Only the coordinates, on all cores."""
    import laspy
    import numpy as np

    only = laspy.DecompressionSelection.base().decompress_z()
    with laspy.open(path, laz_backend=laspy.LazBackend.LazrsParallel, decompression_selection=only) as reader:
        for points in reader.chunk_iterator(CHUNK):
            for values in (points.x, points.y, points.z):
                np.asarray(values)


def tree(path: str, alignment: str, every: str) -> None:
    """The obvious way: the nearest axis point from a k-d tree on all cores, and shapely's distance to the gauge
    of that point's metre. It keeps each metre's least margin for the structure and for the track bed,
    and judges no coverage."""
    import laspy
    import numpy as np
    import shapely
    from scipy.spatial import KDTree

    from railclear.gauge.gauges import Gauges
    from railclear.gauge.profile import find_profile
    from railclear.geometry.frames import cant_angle, to_track
    from railclear.model.notices import Notices
    from railclear.model.settings.track import TrackOptions
    from railclear.track.load import load_line
    from railclear.track.sites import Sites

    line = load_line(TrackOptions(track_data=Path(alignment)))
    start_m, end_m = line.knots_m[[0, -1]]
    samples_m = np.arange(start_m, end_m, 0.1)
    axis, angles = line.axis.locate(samples_m), cant_angle(line.at(samples_m).tilt_mm, 1500)
    nearest_sample = KDTree(np.column_stack([axis.east_m, axis.north_m]))
    gauges = Gauges(find_profile("en-gc"), Sites(line, samples_m[::10] + 0.5), Notices())
    zones = np.array([gauges[index].zones["limit"].shape for index in range(len(gauges))])
    shapely.prepare(zones)
    outlines, margins, seconds = shapely.boundary(zones), np.full((2, len(zones)), np.inf), 0.0
    with laspy.open(path) as reader:
        for points in reader.chunk_iterator(CHUNK):
            east, north, height = (
                np.asarray(values)[:: int(every)] for values in (points.x, points.y, points.z)
            )
            started = perf_counter()
            at = nearest_sample.query(np.column_stack([east, north]), workers=-1)[1]
            local = (east - axis.east_m[at] + 1j * (north - axis.north_m[at])) * np.exp(
                -1j * axis.heading_rad[at]
            )
            up = height - axis.height_m[at] - local.real * axis.grade[at]
            places = to_track(1000 * np.column_stack([-local.imag, up]), angles[at])
            metre, is_bed = at // 10, (places[:, 1] <= 50).astype(int)
            distance = shapely.distance(outlines[metre], shapely.points(places))
            np.minimum.at(
                margins,
                (is_bed, metre),
                np.where(shapely.contains_xy(zones[metre], places), -distance, distance),
            )
            seconds += perf_counter() - started
    print(json.dumps({"margin_mm": margins[0].min(), "seconds_on_points": seconds}))


if __name__ == "__main__":
    {"time": time, "decode": decode, "tree": tree}[sys.argv[1]](*sys.argv[2:])
