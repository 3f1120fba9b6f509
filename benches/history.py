"""The hybridization number, and lists of optimal forests."""

from __future__ import annotations

import warnings
from itertools import islice

import phyloconvex as pc

from .measure import Setup, duration, table, timed
from .trees import random_pair

TIME_LIMIT = 10
SEEDS = range(6)
FORESTS_LISTED = 1000


def _published(setup: Setup, prefix: str) -> list[str]:
    rows = [row for row in setup.pairs("hybridization") if row["name"].startswith(prefix)]
    times = []
    for row in rows:
        trees = (f"[&R] {row[side]}" for side in ("tree_a", "tree_b"))
        seconds, number = timed(pc.hybridization_number, *trees, threads=1, progress=False)
        if row["hybridization"] not in ("", str(number)):
            raise SystemExit(f"{row['name']} is {row['hybridization']}, and we give {number}")
        times.append(seconds)
    result = f"{duration(sum(times))} in all; slowest {duration(max(times))}"
    theirs = [row["published_seconds"] for row in rows]
    if all(theirs):
        solved = [float(seconds) for seconds in theirs if seconds != "unsolved"]
        result += f". Published: {sum(solved):,.0f} s for the {len(solved)} solved within an hour"
    return [f"{len(rows)} {prefix} pairs", result]


def _unrelated(taxa: int) -> list[str]:
    runs = [
        timed(
            pc.agreement_forest,
            *random_pair(taxa, None, seed),
            acyclic=True,
            time_limit=TIME_LIMIT,
            threads=1,
            progress=False,
        )
        for seed in SEEDS
    ]
    exact = [seconds for seconds, forest in runs if forest.optimal]
    gap = max(forest.size - forest.lower_bound for _, forest in runs)
    result = f"{len(exact)} exact" + (f", within {duration(max(exact))}" if exact else "")
    result += f"; the others' bounds at most {gap} apart" if gap else ""
    return [f"{len(runs)} unrelated pairs of {taxa} taxa, {TIME_LIMIT} s each", result]


def _listing(name: str, a: pc.Tree, b: pc.Tree) -> list[str]:
    forests = pc.optimal_forests(a, b, planted=True, threads=1, progress=False)
    first = timed(next, forests)[0]
    rest, others = timed(lambda: sum(1 for _ in islice(forests, FORESTS_LISTED)))
    return [
        f"Optimal forests of {name}",
        f"the first in {duration(first)}; {others:,} more in {duration(rest)}",
    ]


def run(setup: Setup) -> str:
    warnings.simplefilter("ignore", pc.PhyloconvexWarning)
    studies = setup.data / "studies"
    ha, na = (
        pc.read_tree(studies / f"flu_swine_{part}.tre").collapsed(length=1e-6)
        for part in ("ha", "na")
    )
    seconds, number = timed(pc.hybridization_number, ha, na, threads=1, progress=False)
    genes = [
        gene.rooted_on("Chicken") for gene in islice(pc.iter_trees(studies / "mammals.tre"), 2)
    ]
    rows = [
        *(_published(setup, prefix) for prefix in ("prokaryote", "grass")),
        ["Swine flu, 1,763 taxa", f"{number} in {duration(seconds)}"],
        *map(_unrelated, (100, 200, 300, 500)),
        _listing("two mammal genes", *genes),
        _listing("the swine flu pair", ha, na),
    ]
    return table("Job | Result", rows)
