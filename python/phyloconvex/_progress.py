"""Progress reports, and the limits that a solver runs under."""

from __future__ import annotations

import sys
import time
import warnings
from collections.abc import Callable
from threading import Event
from typing import NamedTuple

from . import _options
from .errors import OptionError, PhyloconvexWarning

QUIET_SECONDS = 0.5
SLOW_SECONDS = 3600
#: A batch's rate over less time than this says little.
LEAST_RATE_SECONDS = 2
#: The subject of the solvers that count blocks, of which there is one more than the distance.
FOREST_SIZE = "forest size"
#: While this is set, solvers return their best so far. The command line sets it on a signal.
WIND_UP = Event()


class Progress(NamedTuple):
    """What a `progress=` callback receives: bounds from a solver, or pair counts from a batch.

    Attributes:
        seconds: The time since the work began.
        lower: A proven lower bound, or None in a batch. From `agreement_forest`, `tbr_distance`
            and `rspr_distance` it bounds the forest's size, which is the distance plus one. From
            `optimal_character` and `mp_distance` it bounds the parsimony distance itself.
        upper: A proven upper bound on the same quantity as `lower`, or None in a batch.
        done: How many pairs of a batch are finished, with those resumed from a checkpoint. None
            from a solver.
        total: How many pairs the batch has to solve, or None from a solver. Trees that share a
            topology count once, so it can be less than the number of pairs in the matrix.
    """

    seconds: float
    lower: int | None = None
    upper: int | None = None
    done: int | None = None
    total: int | None = None


#: `None` shows a line when stderr is a terminal.
ProgressOption = bool | Callable[[Progress], object] | None


def reached(interrupt: KeyboardInterrupt) -> Progress | None:
    """The last report of the call that Ctrl-C stopped, if it made one."""
    return getattr(interrupt, "_progress", None)


class Reporter:
    """Passes progress to a callback, or keeps one line of stderr up to date."""

    def __init__(self, option: ProgressOption, subject: str) -> None:
        if not (option is None or isinstance(option, bool) or callable(option)):
            raise OptionError(f"progress must be True, False, None or a function, not {option!r}")
        self._option, self._subject = option, subject
        self._start, self._line = time.monotonic(), ""
        self._first: Progress | None = None
        self._last: Progress | None = None
        #: The solver's prediction of its whole exact search, in seconds.
        self.forecast: float | None = None

    def __enter__(self) -> Reporter:
        return self

    def __exit__(self, _: object, error: object, __: object) -> None:
        if isinstance(error, KeyboardInterrupt):
            vars(error)["_progress"] = self._last
        self.clear()

    def clear(self) -> None:
        if self._line:
            self._show("")

    def report(self, **fields: int) -> None:
        self._last = progress = Progress(time.monotonic() - self._start, **fields)
        self._first = first = self._first or progress
        if callable(self._option):
            self._option(progress)
        elif self._option or (
            self._option is None and progress.seconds > QUIET_SECONDS and _on_terminal()
        ):
            state, estimate = self._state(progress), self._estimate(first, progress)
            self._show(f"{state}, {progress.seconds:.0f} s{estimate}")

    def _state(self, progress: Progress) -> str:
        if progress.lower is None or progress.upper is None:
            done, total = progress.done or 0, progress.total or 0
            bar = "#" * (20 * done // total if total else 20)
            return f"{self._subject} [{bar:-<20}] {done:,} of {total:,}"
        if self._subject == FOREST_SIZE:
            return f"distance between {max(progress.lower - 1, 0)} and {progress.upper - 1}"
        return f"{self._subject} between {progress.lower} and {progress.upper}"

    def _estimate(self, first: Progress, now: Progress) -> str:
        if self.forecast is not None and self.forecast >= 1:
            return f"; exact search: {_duration(self.forecast)}"
        if first.done is None or now.done is None or now.total is None:
            return ""
        # Counting from the first report leaves out the pairs that a checkpoint gave for free.
        solved, seconds = now.done - first.done, now.seconds - first.seconds
        if not solved or seconds < LEAST_RATE_SECONDS or now.done == now.total:
            return ""
        return f"; {_duration((now.total - now.done) * seconds / solved)} left"

    def _show(self, line: str) -> None:
        if line != self._line:
            print(f"\r{line:{len(self._line)}}\r", end="", file=sys.stderr, flush=True)
            self._line = line


def _on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def _duration(seconds: float) -> str:
    if seconds >= 365 * 86400:
        return "over a year"
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"about {seconds / length:.0f} {unit}"
    return f"about {max(seconds, 1):.0f} s"


class Limits:
    """What the native solvers read their deadline, threads and memory from, and report to."""

    def __init__(
        self,
        time_limit: float | None,
        threads: int | None,
        reporter: Reporter,
        memory_limit: int | None = None,
    ) -> None:
        self.time_limit = _options.seconds(time_limit)
        self.threads = _options.thread_count(threads)
        self.memory_limit = _options.memory(memory_limit, self.threads)
        self._reporter, self._may_warn = reporter, time_limit is None

    def watch(self, bounds: tuple[int, int] | None, forecast: float | None) -> bool:
        """Takes a solver's report, and says whether it should end as if its time were up."""
        if self._may_warn and forecast is not None and forecast > SLOW_SECONDS:
            self._may_warn = False
            self._reporter.clear()
            hours = forecast / 3600
            length = f"about {hours:.0f} hours" if hours < 8760 else "more than a year"
            warnings.warn(
                f"the exact search is predicted to take {length}, unless its bounds meet first; "
                "pass time_limit (--time-limit) to get a witness and bounds",
                PhyloconvexWarning,
                stacklevel=3,
            )
        self._reporter.forecast = forecast
        if bounds is not None:
            self._reporter.report(lower=bounds[0], upper=bounds[1])
        return WIND_UP.is_set()
