"""Pairs that are hard for the forest solver: deep trees, and large unrelated ones."""

from __future__ import annotations

from functools import partial
from statistics import geometric_mean, median
from typing import Any

import phyloconvex as pc

from .measure import Setup, duration, in_new_process, ratio, table, timed
from .trees import ladder_pair, random_pair

TIME_LIMIT = 10
#: The search's constants were chosen on the first seeds. The others show how far that carries.
SEEDS, HELD_OUT_SEEDS = range(20), range(100, 140)
#: A gain from threads is measured on the pairs that branch at least so often.
LEAST_BRANCHES = 10
Run = tuple[float, pc.AgreementForest]


def _solve(pair: tuple[str, str], **options: Any) -> Run:
    return timed(pc.agreement_forest, *pair, progress=False, **options)


def _ladder(taxa: int, planted: bool) -> str:
    seconds, forest = _solve(ladder_pair(taxa, taxa // 5, 1), planted=planted, threads=1)
    return f"{forest._value} in {duration(seconds)}"


def _unrelated(seed: int, **options: Any) -> Run:
    return _solve(random_pair(1000, None, seed), planted=seed % 4 < 2, **options)


def _reach(runs: list[Run]) -> str:
    exact = [seconds for seconds, forest in runs if forest.optimal]
    gaps = sorted(forest.size - forest.lower_bound for _, forest in runs if not forest.optimal)
    return f"{len(exact)} exact, in a median of {duration(median(exact))}" + (
        f"; the others' bounds are {', '.join(map(str, gaps))} apart"
        if gaps
        else f" and at most {duration(max(exact))}"
    )


def _thousand() -> list[list[str]]:
    on_two, runs, gains = partial(_unrelated, threads=2, time_limit=TIME_LIMIT), [], []
    for seed in SEEDS:
        seconds, forest = on_two(seed)
        runs.append((seconds, forest))
        if forest.optimal and forest.stats["price_branches"] >= LEAST_BRANCHES:
            alone, same = _unrelated(seed, threads=1)
            if same.blocks != forest.blocks:
                raise SystemExit(f"seed {seed} has another forest on one thread")
            gains.append(alone / seconds)
    return [
        [
            f"{len(runs)} unrelated pairs of 1,000 taxa, half unrooted, "
            f"{TIME_LIMIT} s on two threads",
            _reach(runs),
        ],
        [
            f"Two threads against one, on the {len(gains)} of those that branch {LEAST_BRANCHES} "
            "times or more",
            f"{ratio(geometric_mean(gains))}, from {ratio(min(gains))} to {ratio(max(gains))}",
        ],
        [
            f"{len(HELD_OUT_SEEDS)} more such pairs, on which nothing was tuned",
            _reach([on_two(seed) for seed in HELD_OUT_SEEDS]),
        ],
    ]


def run(_: Setup) -> str:
    rows = []
    for name, planted in ("TBR", False), ("rSPR", True):
        for taxa in 4000, 10_000:
            result, peak = in_new_process(_ladder, taxa, planted)
            job = f"Caterpillars of {taxa:,} taxa, a fifth of them moved: {name}"
            rows.append([job, f"{result}, {peak:.0f} MB"])
    rows += _thousand()
    for name, planted in ("TBR", False), ("rSPR", True):
        forest = _solve(random_pair(10_000, None, 4), planted=planted, time_limit=TIME_LIMIT)[1]
        gap = (forest.size - forest.lower_bound) / forest.distance
        job = f"An unrelated pair of 10,000 taxa after {TIME_LIMIT} s: {name}"
        rows.append([job, f"{forest._value}, or {gap:.2%} apart"])
    return table("Job | Result", rows)
