"""Agreement forests beside rspr, uspr and woodcutter, and at large sizes."""

from __future__ import annotations

import re
from statistics import geometric_mean
from typing import NamedTuple

import phyloconvex as pc

from .measure import DOCS, Setup, duration, in_new_process, ratio, run_program, table, timed
from .trees import random_pair

SUITES = [
    ("pace2026", "rooted"),
    ("generated", "rooted"),
    ("generated", "unrooted"),
    ("tbr_main", "unrooted"),
    ("tbr_large", "unrooted"),
]
SLOW_PEER_SECONDS = 0.05
RACE_HEADER = (
    "Pairs from | Pairs | Our total | Our slowest | Peer needs 50 ms (hits the {cap:g} s cap) | "
    "Speed-up on those | Least speed-up on any"
)


class Race(NamedTuple):
    ours: float
    peer: float
    is_capped: bool


def numbered(pair: list[pc.Tree]) -> list[str]:
    """The trees on taxa 1 to n, as the peers need it."""
    number = {name: str(position) for position, name in enumerate(pair[0].taxa, 1)}
    return [
        re.sub(r"[^(),;]+", lambda name: number[name[0]], tree.to_newick(annotated=False))
        for tree in pair
    ]


def race_row(suite: str, races: list[Race]) -> list[object]:
    """The cells under `RACE_HEADER`."""
    slow = [race.peer / race.ours for race in races if race.peer >= SLOW_PEER_SECONDS]
    ours = [race.ours for race in races]
    return [
        suite,
        len(races),
        duration(sum(ours)),
        duration(max(ours)),
        f"{len(slow)} ({sum(race.is_capped for race in races)})",
        ratio(geometric_mean(slow)) if slow else "",
        ratio(min(race.peer / race.ours for race in races)),
    ]


def _entrants(
    setup: Setup, rooted: bool, taxa: int, trees: list[str]
) -> list[tuple[list[str], str]]:
    """Each peer's command and input. Both rooted peers get the planted problem."""
    if not rooted:
        return [([setup.uspr, "--tbr"], "\n".join(trees) + "\n")]
    planted = "".join(f"({tree[:-1]},{taxa + 1});\n" for tree in trees)
    return [
        ([setup.rspr], "\n".join(trees) + "\n"),
        ([setup.woodcutter], f"#p 2 {taxa + 1}\n{planted}"),
    ]


def _answer(output: str) -> int | None:
    """None if the peer gave up. Only woodcutter prints a bare forest."""
    stated = re.findall(r"(?:exact drSPR|d_TBR) ?= ?(\d+)", output)
    if stated:
        return int(stated[-1])
    return output.count(";") - 1 if re.fullmatch(r"[\d(),;\s]+", output) else None


def _race(setup: Setup, row: dict[str, str], rooted: bool, start_ups: list[float]) -> Race:
    trees = numbered([pc.Tree(row["tree_a"]), pc.Tree(row["tree_b"])])
    taxa = trees[0].count(",") + 1
    ours, distance = timed(
        pc.rspr_distance if rooted else pc.tbr_distance, *trees, threads=1, progress=False
    )
    best = Race(ours, setup.cap, True)
    for (command, text), start_up in zip(_entrants(setup, rooted, taxa, trees), start_ups):
        seconds, output = run_program(command, text, best.peer + start_up)
        if output is not None and _answer(output) is not None:
            if _answer(output) != distance:
                raise SystemExit(
                    f"{command[0]} gives {_answer(output)} on {row['name']}, and phyloconvex "
                    f"{distance}"
                )
            best = Race(ours, max(min(seconds - start_up, best.peer), 1e-6), False)
    return best


def against_peers(setup: Setup) -> str:
    races = {}
    for name, kind in SUITES:
        trivial = _entrants(setup, kind == "rooted", 4, ["((1,2),(3,4));"] * 2)
        start_ups = [min(run_program(*entrant)[0] for _ in range(10)) for entrant in trivial]
        races[f"{name}, {kind}"] = [
            _race(setup, row, kind == "rooted", start_ups) for row in setup.pairs(name)
        ]
    if setup.writes:
        _plot(races, setup.cap)
    return table(RACE_HEADER.format(cap=setup.cap), (race_row(*entry) for entry in races.items()))


def _plot(races: dict[str, list[Race]], cap: float) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.5, 5))
    axes = figure.add_subplot(
        xscale="log",
        yscale="log",
        xlabel=f"fastest peer, seconds (capped at {cap:g})",
        ylabel="phyloconvex, seconds",
    )
    for layer, (suite, results) in enumerate(races.items()):
        axes.scatter(
            [race.peer for race in results],
            [race.ours for race in results],
            s=12,
            alpha=0.75,
            label=suite,
            zorder=9 - layer,
        )
    axes.plot([1e-4, cap], [1e-4, cap], color="grey", linewidth=1, label="equal time")
    axes.legend()
    figure.savefig(DOCS / "forests.png", dpi=110, bbox_inches="tight")


def _solve(
    taxa: int, moves: int | None, seed: int, rooted: bool, limit: float
) -> tuple[float, int, int]:
    pair = random_pair(taxa, moves, seed)
    seconds, forest = timed(
        pc.agreement_forest, *pair, planted=rooted, time_limit=limit, threads=1, progress=False
    )
    return seconds, forest.lower_bound - 1, forest.size - 1


def reach(_: Setup) -> str:
    cases: list[tuple[int, int | None, int, float]] = [
        (100_000, 20, 0, 60),
        (5000, 1000, 0, 60),
        (500, None, 0, 60),
        (500, None, 1, 60),
        (10_000, None, 0, 1),
    ]
    rows = []
    for taxa, moves, seed, limit in cases:
        cells = []
        for rooted in (False, True):
            (seconds, lower, upper), peak = in_new_process(_solve, taxa, moves, seed, rooted, limit)
            cells.append(
                f"{lower if lower == upper else f'{lower}..{upper}'} in {duration(seconds)}, "
                f"{peak:.0f} MB"
            )
        rows.append(
            [
                f"{taxa:,}",
                "Yule" if seed % 2 else "uniform",
                f"{moves} moves apart" if moves else "unrelated",
                f"{limit} s",
                *cells,
            ]
        )
    return table("Taxa | Shape | Trees | Time limit | TBR | rSPR", rows)
