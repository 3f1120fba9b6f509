"""Parsimony distance by the default method."""

from __future__ import annotations

from itertools import count
from statistics import geometric_mean, median

import phyloconvex as pc

from .measure import Setup, duration, fastest, in_new_process, ratio, table, timed
from .milp import two_state_distance
from .trees import clustered_pair, random_pair

CAP = 120
MILP_SECONDS = 5
MILP_STRIDE = 35


def _solve(
    pair: tuple[str, str], states: int | None, limit: float | None = None
) -> tuple[float, pc.OptimalCharacter]:
    return timed(pc.optimal_character, *pair, states, time_limit=limit, threads=1, progress=False)


def _reach(states: int | None, sizes: list[int]) -> list[list[str]]:
    rows = []
    for taxa in sizes:
        runs = [
            in_new_process(_solve, random_pair(taxa, None, seed), states, 60) for seed in range(3)
        ]
        times = ", ".join(
            duration(seconds) if best.optimal else "open at 60 s" for (seconds, best), _ in runs
        )
        rows.append(
            [
                f"Three unrelated pairs of {taxa} taxa",
                f"{times}; at most {max(peak for _, peak in runs):.0f} MB",
            ]
        )
    return rows


def _worst_against_enumeration(states: int | None) -> list[str]:
    slowdowns: list[float] = []
    for seed, (taxa, moves) in enumerate(
        (taxa, moves) for taxa in count(24, 2) for moves in (None, None, 8, 14)
    ):
        # On a fast machine, only larger trees keep the enumerations busy for long enough.
        if taxa > 36 and len(slowdowns) >= 5:
            break
        pair, methods = (
            random_pair(taxa, moves, seed),
            ["auto", "convex", "matchings"][: 3 if states else 2],
        )
        ours, *others = (
            fastest(3, pc.mp_distance, *pair, states, method=method, threads=1)
            for method in methods
        )
        if min(others) > 0.01:
            slowdowns.append(ours / min(others))
    return [
        f"Time of auto over the best enumeration's, worst of {len(slowdowns)} pairs where that is "
        "over 10 ms",
        ratio(max(slowdowns)),
    ]


def two_state(setup: Setup) -> str:
    pairs = [(row["tree_a"], row["tree_b"]) for row in setup.pairs("tbr_main")]
    runs = [_solve(pair, 2) for pair in pairs]
    times, speed_ups, capped = [seconds for seconds, _ in runs], [], 0
    for (a, b), (ours, best) in list(zip(pairs, runs))[::MILP_STRIDE]:
        seconds, distance = timed(two_state_distance, pc.Tree(a), pc.Tree(b), MILP_SECONDS)
        if distance not in (None, best.distance):
            raise SystemExit(f"the MILP gives {distance}, and phyloconvex {best.distance}")
        speed_ups.append(seconds / ours)
        capped += distance is None
    rows = [
        [
            "tbr_main",
            f"{sum(best.optimal for _, best in runs)} of {len(runs)} exact; "
            f"median {duration(median(times))}, slowest {duration(max(times))}",
        ],
        [
            f"Speed-up over a HiGHS MILP on {len(speed_ups)} of them, {capped} of which hit its "
            f"{MILP_SECONDS} s cap",
            ratio(geometric_mean(speed_ups)),
        ],
        _worst_against_enumeration(2),
    ]
    return table("Measure | Result", rows + _reach(2, [60, 80]))


def unrestricted(setup: Setup) -> str:
    rows = []
    for name in ("tbr_main", "tbr_large"):
        runs = [
            (
                int(row["mp_at_least"]),
                bool(row["mp"]),
                _solve((row["tree_a"], row["tree_b"]), None, CAP),
            )
            for row in setup.pairs(name)
        ]
        reached, improved = (
            sum(best.distance >= published + more for published, _, (_, best) in runs)
            for more in (0, 1)
        )
        proved, known = (
            sum(best.optimal for *_, (_, best) in runs),
            sum(is_known for _, is_known, _ in runs),
        )
        rows.append(
            [
                f"{name}, {len(runs)} pairs",
                f"published lower bound reached on {reached} and improved on {improved}; "
                f"{proved} proved exact, against {known} by the published bounds; "
                f"slowest {duration(max(seconds for *_, (seconds, _) in runs))}",
            ]
        )
    trees = pc.read_trees(setup.data / "studies" / "flu_h3_bootstrap.tre")
    seconds, matrix = timed(pc.distance_matrix, trees, "mp", threads=1, progress=False)
    rows.append(
        [f"All {len(matrix.condensed()):,} pairs of the flu bootstraps, 64 taxa", duration(seconds)]
    )
    pieces = [_solve(clustered_pair(50, 20, seed), None)[0] for seed in range(3)]
    rows.append(
        ["Three pairs of 1,000 taxa in unrelated pieces of 20", ", ".join(map(duration, pieces))]
    )
    return table(
        "Measure | Result", [*rows, _worst_against_enumeration(None), *_reach(None, [40, 45])]
    )
