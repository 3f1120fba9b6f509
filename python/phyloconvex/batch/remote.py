"""Solves a job in tiles on a Dask cluster or a `concurrent.futures` executor."""

from __future__ import annotations

import os
import pickle
import time
import uuid
from collections import deque
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

import numpy as np

from ..errors import OptionError
from .job import Deliver, Job, Ranges, Results

#: Tiles are sized to take about this long, which bounds the work lost with a worker.
TILE_SECONDS = 0.5
MOST_TILE_PAIRS = 200_000
JOBS_KEPT = 4

#: In a worker: the latest jobs, with their trees prepared.
_jobs: dict[str, Job] = {}


def solve_tile(
    key: str, payload: bytes | None, ranges: Ranges, threads: int
) -> tuple[Results, float] | None:
    """The results and the seconds they took, or None if this worker still needs the payload."""
    job = _jobs.get(key)
    if job is None:
        if payload is None:
            return None
        job = _jobs[key] = pickle.loads(payload)
        for old in list(_jobs)[:-JOBS_KEPT]:
            _jobs.pop(old, None)
    parts: list[Results] = []
    start = time.monotonic()
    job.solve(ranges, threads, parts.append)
    return np.concatenate(parts), time.monotonic() - start


def _take(ranges: deque[tuple[int, int]], wanted: int) -> Ranges:
    tile = []
    while ranges and wanted:
        start, stop = ranges.popleft()
        end = min(stop, start + wanted)
        tile.append((start, end))
        wanted -= end - start
        if end < stop:
            ranges.appendleft((end, stop))
    return tile


def _slots(executor: Any) -> int:
    if hasattr(executor, "nthreads"):
        return max(sum(executor.nthreads().values()), 1)
    return getattr(executor, "_max_workers", None) or os.cpu_count() or 1


def solve_remotely(job: Job, ranges: Ranges, threads: int, deliver: Deliver, executor: Any) -> None:
    if not hasattr(executor, "submit"):
        raise OptionError(
            "executor must be a Dask Client or a concurrent.futures executor, not "
            f"{type(executor).__name__}"
        )
    key, payload = uuid.uuid4().hex, pickle.dumps(job)
    # Dask is sent the trees once, as a task that it can run again if their holder dies.
    # Other executors are sent them only when a worker asks.
    is_dask = hasattr(executor, "get_executor")
    shared = executor.submit(bytes, payload, key=f"phyloconvex-trees-{key}") if is_dask else None
    submit = executor.get_executor(pure=False).submit if is_dask else executor.submit
    left, size = deque(span for span in ranges if span[0] < span[1]), threads
    running: dict[Future[Any], Ranges] = {}
    slots, counted = _slots(executor), time.monotonic()
    try:
        while left or running:
            if time.monotonic() > counted + 5:
                slots, counted = _slots(executor), time.monotonic()
            while left and len(running) < 2 * slots:
                tile = _take(left, size)
                running[submit(solve_tile, key, shared, tile, threads)] = tile
            for future in wait(running, 1, FIRST_COMPLETED).done:
                tile, reply = running.pop(future), future.result()
                if reply is None:
                    running[submit(solve_tile, key, payload, tile, threads)] = tile
                    continue
                results, seconds = reply
                deliver(results)
                size = int(
                    max(
                        threads,
                        min(
                            len(results) * TILE_SECONDS / (seconds + 1e-6),
                            4 * len(results),
                            MOST_TILE_PAIRS,
                        ),
                    )
                )
    finally:
        for future in running:
            future.cancel()
        _jobs.pop(key, None)
