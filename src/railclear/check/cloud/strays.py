"""The points of a scan that have no neighbour within a distance, in any of its files."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from railclear.check.cloud.source import Source
from railclear.errors import InputError
from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.messages import say
from railclear.progress import Progress

_MOST_CELLS = 2**62


def find_strays(
    source: Source, paths: Sequence[Path], distance_m: float, progress: Progress
) -> dict[Path, Ints]:
    """Their numbers in each file. One reading finds those that are alone in their chunk, and a second their company."""
    from scipy.spatial import KDTree

    reach_m, task = distance_m * (1 + 1e-6), say("check:finding-strays")
    files, numbers, places = [np.arange(0)], [np.arange(0)], [np.empty((0, 3))]
    for file, own, points in _chunks(source, paths):
        progress(task, file, 2 * len(paths))
        alone = _may_be_alone(points, reach_m)
        files.append(np.full(alone.sum(), file))
        numbers.append(own[alone])
        places.append(points[alone])
    suspects = np.concatenate(places)
    company, tree = np.zeros(len(suspects), dtype=np.int64), KDTree(suspects)
    for file, _, points in _chunks(source, paths) if len(suspects) else ():
        progress(task, len(paths) + file, 2 * len(paths))
        near = points[tree.query(points, distance_upper_bound=reach_m)[0] < np.inf]
        company += np.bincount(
            KDTree(near).sparse_distance_matrix(tree, reach_m, output_type="ndarray")["j"],
            minlength=len(suspects),
        )
    file_of, strays = (np.concatenate(each)[company == 1] for each in (files, numbers))  # each meets itself
    return {path: strays[file_of == file] for file, path in enumerate(paths)}


def _chunks(source: Source, paths: Sequence[Path]) -> Iterator[tuple[int, Ints, Floats]]:
    """The number of the file, and the numbers and places of the points in wanted classes."""
    for file, path in enumerate(paths):
        start = 0
        with suppress(InputError):  # the check's own reading reports it
            for chunk in source.chunks(path):
                if len(own := np.flatnonzero(source.wanted[chunk.classes])):
                    yield (
                        file,
                        start + own,
                        np.column_stack([chunk.coordinate(axis)[own] for axis in range(3)]),
                    )
                start += len(chunk)


def _may_be_alone(points: Floats, reach_m: float) -> Bools:
    """Two points in a cube whose diagonal is the reach are company, which spares most of them the search."""
    from scipy.spatial import KDTree

    cells = np.floor((points - points.min(axis=0)) * (3**0.5 / reach_m))
    sizes = cells.max(axis=0) + 1
    firsts, counts = np.arange(len(points)), np.ones(len(points), dtype=np.int64)
    if sizes.prod() < _MOST_CELLS:
        keys = np.ravel_multi_index(tuple(cells.astype(np.int64).T), tuple(sizes.astype(np.int64)))
        _, firsts, counts = np.unique(keys, return_index=True, return_counts=True)
    single, alone = firsts[counts == 1], np.zeros(len(points), dtype=bool)
    alone[single] = (
        KDTree(points[firsts]).query(points[single], 2, distance_upper_bound=reach_m)[0][:, 1] == np.inf
    )
    return alone
