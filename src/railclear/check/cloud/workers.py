"""Where the tiles are read: in this process, in local processes, or on a Dask cluster."""

import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from railclear.check.cloud.tiles import Task, Tile, checksum_of, read_tile
from railclear.errors import InputError
from railclear.messages import Message, say
from railclear.model.settings.cloud import CloudOptions
from railclear.progress import Progress

TASK = "Reading points"
LEAST_BYTES_FOR_PROCESSES = 20_000_000
"""Less is read before a new process has started."""
_MOST_THREADS = 8
_POLL_SECONDS = 0.1
_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60
_REPLACEMENT_SECONDS = 30
_ASKING_SECONDS = 1
_in_this_process: dict[str, Any] = {}

Tiles = Generator[Tile, None, None]
Advance = Callable[[int, float], None]
"""Called with a tile's number and the share of it that is done."""


def size_of(path: Path) -> int:
    with suppress(OSError):
        return path.stat().st_size
    return 0


def threads_for(options: CloudOptions) -> int:
    return min(_cores(options), _MOST_THREADS)


def _cores(options: CloudOptions) -> int:
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return options.workers or allowed or 1


def read_tiles(paths: Sequence[Path], task: Task, options: CloudOptions, progress: Progress) -> Tiles:
    """Each tile once, in the order in which they finish. Close the iterator to stop the work."""
    sizes, done = [size_of(path) for path in paths], [0.0] * len(paths)

    def advance(number: int, share: float) -> None:
        done[number] = share * sizes[number]
        progress(TASK, sum(done), sum(sizes))

    cores = _cores(options)
    if options.scheduler is not None:
        return _on_cluster(paths, task, options.scheduler, advance, progress)
    if min(cores, len(paths)) > 1 and sum(sizes) >= LEAST_BYTES_FOR_PROCESSES:
        return _in_processes(paths, task, cores, advance)
    return _here(paths, task, threads_for(options), advance)


def _here(paths: Sequence[Path], task: Task, threads: int, advance: Advance) -> Tiles:
    for number, path in enumerate(paths):
        yield read_tile(path, task, threads, lambda share, number=number: advance(number, share))  # type: ignore[misc]
        advance(number, 1.0)


def _lost(path: Path, cause: str) -> Tile:
    return Tile(path, failure=Message("tile-failed", file=path, cause=cause))


def _in_processes(paths: Sequence[Path], task: Task, cores: int, advance: Advance) -> Tiles:
    """Each process has a pool of its own, since a pool loses all its work when one process dies."""
    from loky import BrokenProcessPool, ProcessPoolExecutor

    count, scratch = min(cores, len(paths)), TemporaryDirectory(ignore_cleanup_errors=True)
    # Progress goes through a mapped file: a queue would stay locked if its writer were killed.
    board = Path(scratch.name, "progress")
    shares = np.memmap(board, float, "w+", shape=len(paths))
    waiting = sorted(range(len(paths)), key=lambda number: size_of(paths[number]))
    tried: set[int] = set()
    idle: list[Any] = []
    busy: dict[Future[Tile | InputError], tuple[Any, int]] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < count:
                first = None if idle else (task, min(cores // count, _MOST_THREADS))
                pool = (
                    idle.pop()
                    if idle
                    else ProcessPoolExecutor(1, initializer=_start, initargs=(board, os.getpid()))
                )
                with _interruptions_ignored(), suppress(BrokenProcessPool):  # it died while it was idle
                    job = pool.submit(_job_in_process, paths[waiting[-1]], waiting[-1], first)
                    busy[job] = pool, waiting.pop()
            for _, number in busy.values():
                advance(number, shares[number])
            for job in wait(busy, _POLL_SECONDS, FIRST_COMPLETED).done:
                pool, number = busy.pop(job)
                if not isinstance(job.exception(), BrokenProcessPool):
                    idle.append(pool)
                    advance(number, 1.0)
                    yield _tile_or_raise(job.result())
                elif number in tried:
                    yield Tile(paths[number], failure=Message("tile-failed.twice", file=paths[number]))
                else:
                    tried.add(number)
                    waiting.append(number)
    finally:
        for pool in (*idle, *(pool for pool, _ in busy.values())):
            pool.shutdown(kill_workers=True)
        scratch.cleanup()


@contextmanager
def _interruptions_ignored() -> Iterator[None]:
    """A process that starts meanwhile inherits this, and so prints no traceback for Ctrl-C while it loads."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _start(board: Path, parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the main process, which ends this one
    _in_this_process["shares"] = np.memmap(board, float)

    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(_POLL_SECONDS)
        os._exit(1)

    if os.name == "posix":  # loky's workers outlive a main process that is killed
        threading.Thread(target=end_with_parent, daemon=True).start()


def _job_in_process(path: Path, number: int, first: tuple[Task, int] | None) -> Tile | InputError:
    """The task and the number of threads come with a process's first job, so that processes start at once."""
    task, threads = _in_this_process.setdefault("first", first)
    return _job(path, task, threads, partial(_in_this_process["shares"].__setitem__, number))


def _job(path: Path, task: Task, threads: int = 1, advance: Any = None) -> Tile | InputError:
    """A refusal of the whole run travels as the answer."""
    try:
        return replace(read_tile(path, task, threads, advance), checksum=checksum_of(path))
    except InputError as error:
        return error
    except Exception as error:
        return _lost(path, f"{type(error).__name__}: {error}")


def _tile_or_raise(answer: Tile | InputError) -> Tile:
    if not isinstance(answer, Tile):
        raise answer
    return answer


def _on_cluster(
    paths: Sequence[Path], task: Task, address: str, advance: Advance, progress: Progress
) -> Tiles:
    try:
        from distributed import Client
    except ImportError:
        raise InputError.of("extra-missing.cluster") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError.of("scheduler-unreachable", address=address, cause=error) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError.of("scheduler-unreachable.no-worker", address=address) from None
        # A task and not scattered data, which would be lost with the worker that holds it.
        shared = client.submit(_same, task, pure=False)
        numbers = {client.submit(_job, path.resolve(), shared, pure=False): n for n, path in enumerate(paths)}
        for future in _as_done(client, list(numbers), progress):
            number = numbers.pop(future)
            try:
                answer = future.result()
            except Exception as error:
                answer = _lost(paths[number], type(error).__name__)
            future.release()
            advance(number, 1.0)
            yield replace(_tile_or_raise(answer), path=paths[number])
        for number in numbers.values():
            failure = Message("tile-failed.no-worker", file=paths[number], seconds=_REPLACEMENT_SECONDS)
            yield Tile(paths[number], failure=failure)


def _as_done(client: Any, futures: list[Any], progress: Progress) -> Iterator[Any]:
    """Ends early if the cluster stays without a worker, which Dask itself would wait for without end."""
    asked = staffed = time.monotonic()
    while futures and asked - staffed < _REPLACEMENT_SECONDS:
        for future in [each for each in futures if each.done()]:
            futures.remove(future)
            yield future
        time.sleep(_POLL_SECONDS)
        if time.monotonic() - asked > _ASKING_SECONDS:
            asked = time.monotonic()
            with suppress(OSError):  # the scheduler has gone too
                staffed = asked if client.status == "running" and client.nthreads() else staffed
            if staffed < asked:
                progress(say("check:waiting-for-worker"), asked - staffed, _REPLACEMENT_SECONDS)


def _same(task: Task) -> Task:
    return task
