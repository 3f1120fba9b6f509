"""Timing, memory and tables."""

from __future__ import annotations

import multiprocessing
import os
import platform
import re
import subprocess
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any, TypeVar

import phyloconvex as pc

from .trees import read_table

DOCS = Path(__file__).resolve().parent.parent / "docs"
Result = TypeVar("Result")


@dataclass(frozen=True)
class Setup:
    data: Path
    rspr: str
    uspr: str
    woodcutter: str
    previous: str
    maffe: str
    pace_checker: str
    cap: float
    writes: bool

    def pairs(self, table: str) -> list[dict[str, str]]:
        return read_table(self.data / "pairs" / f"{table}.tsv")


def timed(work: Callable[..., Result], *arguments: Any, **options: Any) -> tuple[float, Result]:
    start = time.perf_counter()
    result = work(*arguments, **options)
    return time.perf_counter() - start, result


def fastest(repeats: int, work: Callable[..., object], *arguments: Any, **options: Any) -> float:
    return min(timed(work, *arguments, **options)[0] for _ in range(repeats))


def thread_gain(
    repeats: int, work: Callable[..., object], *arguments: Any, **options: Any
) -> float:
    """The time on one thread over that on two: the median over alternating runs."""

    def seconds(threads: int) -> float:
        return timed(work, *arguments, threads=threads, progress=False, **options)[0]

    return median(seconds(1) / seconds(2) for _ in range(repeats))


def run_program(
    command: list[str], text: str, cap: float | None = None
) -> tuple[float, str | None]:
    """The seconds that a whole process takes and its output; the cap and None if it passes that."""
    try:
        seconds, done = timed(
            subprocess.run,
            command,
            input=text,
            capture_output=True,
            text=True,
            timeout=cap,
            check=True,
        )
    except subprocess.TimeoutExpired as error:
        return error.timeout, None
    return seconds, done.stdout


def _with_peak(work: Callable[..., Result], arguments: tuple[Any, ...]) -> tuple[Result, float]:
    result = work(*arguments)
    return result, int(
        re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    ) / 1e3


def in_new_process(work: Callable[..., Result], *arguments: Any) -> tuple[Result, float]:
    """The result, and the process's peak memory in MB, Python and numpy included. Linux only."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, work, arguments).result()


def duration(seconds: float) -> str:
    scale, unit = next(
        entry
        for entry in ((1, "s"), (1e3, "ms"), (1e6, "µs"), (1e9, "ns"))
        if seconds * entry[0] >= 1 or entry[1] == "ns"
    )
    return (
        f"{seconds * scale:.3g} {unit}"
        if seconds * scale < 999
        else f"{seconds * scale:.0f} {unit}"
    )


def ratio(value: float) -> str:
    return f"{value:,.0f}×" if value >= 10 else f"{value:.2f}×"


def table(header: str, rows: Iterable[Iterable[object]]) -> str:
    """Markdown, from a header whose columns are separated by ` | `."""
    lines = [
        header,
        " | ".join(["---"] * (header.count(" | ") + 1)),
        *(" | ".join(map(str, row)) for row in rows),
    ]
    return "\n".join(f"| {line} |" for line in lines)


def machine() -> str:
    model = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or [
        platform.machine()
    ]
    return (
        f"{model[0]}, {os.cpu_count()} cores, {pc.simd_level()}; Linux; "
        f"Python {platform.python_version()}; phyloconvex {pc.__version__}."
    )
