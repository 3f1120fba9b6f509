"""This build beside another release, each in an interpreter of its own, in alternating runs."""

from __future__ import annotations

import io
import json
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Literal

import phyloconvex as pc

from .measure import DOCS, Setup, duration, ratio, table, timed
from .trees import read_table

ROUNDS = 7
#: A job is many short calls, each timed apart, so that a busy moment spoils only a few of them.
Calls = list[Callable[[], object]]


def _jobs(data: Path) -> dict[str, Calls]:
    def pairs(name: str, solver: Callable[..., int]) -> Calls:
        rows = read_table(data / "pairs" / f"{name}.tsv")
        return [partial(solver, row["tree_a"], row["tree_b"], threads=1) for row in rows]

    def matrices(file: str, size: int, metric: Literal["tbr", "rspr"]) -> Calls:
        trees = pc.read_trees(data / file)[:400]
        if metric == "rspr":
            trees = [tree.rooted_on(trees[0].taxa[0]) for tree in trees]
        solve = partial(pc.distance_matrix, metric=metric, threads=1, share_topologies=False)
        return [partial(solve, trees[start : start + size]) for start in range(0, 400, size)]

    mammals, woodmouse = "studies/mammals.tre", "files/mrbayes_woodmouse.run1.t"
    return {
        "tbr_main, TBR": pairs("tbr_main", pc.tbr_distance),
        "pace2026, rSPR": pairs("pace2026", pc.rspr_distance),
        "400 mammal genes, TBR matrices of 80": matrices(mammals, 80, "tbr"),
        "400 mammal genes, rSPR matrices of 80": matrices(mammals, 80, "rspr"),
        "400 woodmouse trees, TBR matrices of 200": matrices(woodmouse, 200, "tbr"),
        "Reading the mammal genes 10 times": [partial(pc.read_trees, data / mammals)] * 10,
        "Reading 3,000 four-taxon trees 10 times": [
            lambda: pc.read_trees(io.StringIO("((a,b),(c,d));\n" * 3000))
        ]
        * 10,
    }


def _measure(python: str, data: Path) -> dict[str, list[float]]:
    command = [python, "-W", "ignore", "-m", __name__, str(data.resolve())]
    times: dict[str, list[float]] = json.loads(subprocess.check_output(command, cwd=DOCS.parent))
    return times


def run(setup: Setup) -> str:
    rounds = [
        [_measure(python, setup.data) for python in (setup.previous, sys.executable)]
        for _ in range(ROUNDS)
    ]
    rows = []
    for job in rounds[0][0]:
        before, now = (
            sum(map(min, zip(*(times[side][job] for times in rounds)))) for side in (0, 1)
        )
        rows.append([job, duration(before), duration(now), ratio(before / now)])
    return table("Job | Previous release | This one | Speed-up", rows)


if __name__ == "__main__":
    jobs = _jobs(Path(sys.argv[1]))
    print(json.dumps({name: [timed(call)[0] for call in calls] for name, calls in jobs.items()}))
