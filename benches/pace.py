"""Forests of two or more trees beside maffe, the winner of PACE 2026."""

from __future__ import annotations

import json
import subprocess
import tempfile
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from statistics import geometric_mean

import phyloconvex as pc

from .forests import SLOW_PEER_SECONDS, Race, numbered
from .measure import Setup, duration, ratio, run_program, table, timed

CAP = 30
#: Run by maffe's interpreter. It times the call alone, as we do.
_MAFFE = """
import json, sys, time, maffe
trees, rooted = json.load(sys.stdin)
start = time.perf_counter()
size = len((maffe.solve if rooted else maffe.solve_unrooted)(trees))
print(json.dumps([time.perf_counter() - start, size]))
"""


def _check(setup: Setup, trees: list[str], forest: pc.AgreementForest) -> None:
    with tempfile.TemporaryDirectory() as folder:
        instance, solution = Path(folder, "instance.nw"), Path(folder, "solution.nw")
        instance.write_text("\n".join([f"#p {len(trees)} {forest.stats['taxa']}", *trees, ""]))
        solution.write_text(forest.to_newick() + "\n")
        subprocess.run([setup.pace_checker, instance, solution], check=True, capture_output=True)


def _race(setup: Setup, trees: list[str], rooted: bool, known: str) -> Race:
    ours, forest = timed(pc.agreement_forest_of, trees, rooted, threads=1, progress=False)
    if known and setup.pace_checker:
        _check(setup, trees, forest)
    output = run_program([setup.maffe, "-c", _MAFFE], json.dumps([trees, rooted]), CAP)[1]
    seconds, size = json.loads(output) if output else (CAP, forest.size)
    if not forest.optimal or {size, int(known or size)} != {forest.size}:
        raise SystemExit(f"maffe gives {size} and phyloconvex {forest.size} on {trees}")
    return Race(ours, seconds, output is None)


def _suites(setup: Setup) -> Iterator[tuple[str, bool, list[tuple[list[str], str]]]]:
    """Each with whether it is rooted, and its instances with their optima if those are listed."""
    pairs = [([row["tree_a"], row["tree_b"]], row["rooted_maf"]) for row in setup.pairs("pace2026")]
    yield "PACE 2026, two trees", True, pairs
    many = [(row["newicks"].split(), row["rooted_maf"]) for row in setup.pairs("many_trees")]
    yield "PACE 2026, 3 to 30 trees", True, many
    for name, file in ("Mammal genes", "mammals.tre"), ("Flu bootstraps", "flu_h3_bootstrap.tre"):
        read = pc.read_trees(setup.data / "studies" / file)[:20]
        trees = numbered([tree.rooted_on(read[0].taxa[0]) for tree in read])
        twos = [(list(pair), "") for pair in pairwise(trees[:11])]
        yield f"{name}, pairs", True, twos
        yield f"{name}, pairs, unrooted", False, twos[:4]
        yield f"{name}, fours", True, [(trees[at : at + 4], "") for at in range(0, 20, 4)]


def run(setup: Setup) -> str:
    rows = []
    for name, rooted, instances in _suites(setup):
        races = [_race(setup, trees, rooted, known) for trees, known in instances]
        slow = [race.peer / race.ours for race in races if race.peer >= SLOW_PEER_SECONDS]
        rows.append(
            [
                name,
                len(races),
                duration(sum(race.ours for race in races)),
                duration(max(race.ours for race in races)),
                f"{duration(sum(race.peer for race in races))} "
                f"({sum(race.is_capped for race in races)})",
                ratio(geometric_mean(race.peer / race.ours for race in races)),
                ratio(min(slow)) if slow else "",
            ]
        )
    header = (
        f"Set | Instances | Our total | Our slowest | maffe's total (hits the {CAP} s cap) | "
        "Speed-up | Least where maffe needs 50 ms"
    )
    return table(header, rows)
