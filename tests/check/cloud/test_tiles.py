import multiprocessing
import threading
import time

import numpy as np
import pytest
from scans import SAMPLES, Scan, codes, lining, statuses

from railclear.check.cloud import workers
from railclear.errors import InputError
from railclear.job.api import check_survey, prepare_from_keywords
from railclear.job.run import run


@pytest.fixture
def scan(tmp_path):
    """Four tiles, which meet within slices, and the same points in one file."""
    scan = Scan(tmp_path)
    rows = np.concatenate([lining(100, 140, per_m=2000), [[110.4, 1600, 3000, 1], [131.2, 0, 4790, 1]]])
    scan.write(rows, name="whole.laz")
    for tile in range(4):
        scan.write(rows[((rows[:, 0] - 100.5) // 10).clip(0) == tile], name=f"tiles/{tile}.laz")
    return scan


def outcome(results):
    return results.model_dump_json(
        include={"points": True, "sections": True}, exclude={"sections": {"__all__": {"source"}}}
    )


def run_watched(scan, watch, **settings):
    prepared = prepare_from_keywords(
        scan.folder / "tiles", "en-gc", {}, {"track_data": scan.track, **settings}
    )
    return run(prepared, lambda task, done, total: watch() if task == workers.TASK else None).results


def test_tiles_merge_to_the_whole_also_when_a_process_is_killed(scan, monkeypatch):
    whole = scan.check(scan.folder / "whole.laz")
    assert statuses(whole) == {"110 to 111": "encroaches", "131 to 132": "tight"}
    assert outcome(scan.check(scan.folder / "tiles")) == outcome(whole)

    monkeypatch.setattr(workers, "LEAST_BYTES_FOR_PROCESSES", 0)
    killed = []

    def kill_once():
        if not killed:
            killed.extend(multiprocessing.active_children())
            for process in killed:
                process.terminate()

    assert outcome(run_watched(scan, kill_once, workers=2)) == outcome(whole)
    assert len(killed) == 2


@pytest.mark.parametrize("least_bytes", [0, 10**9])
def test_an_interruption_leaves_nothing_running(scan, monkeypatch, least_bytes):
    monkeypatch.setattr(workers, "LEAST_BYTES_FOR_PROCESSES", least_bytes)

    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_watched(scan, interrupt, workers=2)
    assert not multiprocessing.active_children()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("ThreadPoolExecutor")]


def test_a_truncated_tile_makes_its_stretch_incomplete(scan):
    last = scan.folder / "tiles" / "3.laz"
    last.write_bytes(last.read_bytes()[:5000])
    results = scan.check(scan.folder / "tiles")
    incomplete = [
        int(name.split()[0]) for name, status in statuses(results).items() if status == "incomplete"
    ]
    assert set(range(130, 140)) <= set(incomplete) <= set(range(112, 140))
    assert (results.sections[0].status, results.sections[10].status) == ("clear", "encroaches")
    assert codes(results.errors) == {"cloud-damaged"}
    assert (results.points.unread, results.points.total) == (19_001, 80_002)


def test_a_tile_that_could_lie_anywhere_leaves_nothing_clear(scan):
    (scan.folder / "tiles" / "4.laz").write_bytes(b"")
    assert {section.status for section in scan.check(scan.folder / "tiles").sections} == {
        "incomplete",
        "encroaches",
    }


def test_a_dask_cluster_gives_the_same_results_also_when_a_worker_is_killed(scan, tmp_path):
    distributed = pytest.importorskip("distributed")
    import psutil

    expected, marker = outcome(scan.check(scan.folder / "whole.laz")), tmp_path / "killed"

    class DieOnce(distributed.WorkerPlugin):
        """The first worker that starts on a tile is killed."""

        def transition(self, key, start, finish, **more):
            if finish == "executing" and "job" in str(key):
                try:
                    marker.touch(exist_ok=False)
                except FileExistsError:
                    return
                psutil.Process().kill()

    settings = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path / "dask")}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        assert outcome(scan.check(scan.folder / "tiles", scheduler=cluster.scheduler_address)) == expected
        found = [
            check_survey(SAMPLES / "scan" / "scan.laz", "en-gc", **where)
            for where in ({}, {"scheduler": cluster.scheduler_address})
        ]
        assert found[0].sections[0].tracks[0].measured
        assert outcome(found[0]) == outcome(found[1])
        client.register_plugin(DieOnce())
        assert outcome(scan.check(scan.folder / "tiles", scheduler=cluster.scheduler_address)) == expected
        assert marker.exists()


def test_a_cluster_that_loses_its_last_worker_leaves_the_run_incomplete(scan, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_REPLACEMENT_SECONDS", 0.3)
    monkeypatch.setattr(workers, "_ASKING_SECONDS", 0.1)
    settings = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path / "dask")}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, protocol="tcp://", **settings
    ) as cluster:
        wait = distributed.Client.wait_for_workers

        def lose_it(client, *given, **more):
            wait(client, *given, **more)
            cluster.scale(0)
            while client.nthreads():
                time.sleep(0.05)

        monkeypatch.setattr(distributed.Client, "wait_for_workers", lose_it)
        results = scan.check(scan.folder / "tiles", scheduler=cluster.scheduler_address)
    assert results.status == "incomplete"
    assert {each.key for each in results.errors} == {"tile-failed.no-worker"}


def test_an_address_that_is_none_is_refused(scan):
    pytest.importorskip("distributed")
    with pytest.raises(InputError, match="No Dask scheduler answers"):
        scan.check(scan.folder / "tiles", scheduler="nothing://")
