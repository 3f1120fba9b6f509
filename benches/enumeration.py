"""Two-state parsimony distance by the paper's enumeration of matchings."""

from __future__ import annotations

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

import phyloconvex as pc

from .measure import (
    Setup,
    duration,
    fastest,
    in_new_process,
    ratio,
    run_program,
    table,
    thread_gain,
)


def _scalar_rate(tree: pc.Tree) -> float:
    inner = sorted(set(range(len(tree.parents))) - set(tree.leaves))
    number = {node: position for position, node in enumerate([*tree.leaves, *inner])}
    kids = " ".join(
        str(number[child])
        for node in inner
        for child, parent in enumerate(tree.parents)
        if parent == node
    )
    with TemporaryDirectory() as folder:
        program, source = f"{folder}/scalar", Path(__file__).with_name("scalar_fitch.rs")
        subprocess.run(
            [
                "rustc",
                "--edition=2024",
                "-Copt-level=3",
                "-Ctarget-cpu=native",
                "-o",
                program,
                source,
            ],
            check=True,
        )
        return max(float(str(run_program([program], kids)[1])) for _ in range(3))


def _seconds(a: str, b: str, threads: int, legal: int | Literal["full"] | None = None) -> float:
    return fastest(
        7, pc.optimal_character, a, b, 2, "matchings", legal=legal, threads=threads, progress=False
    )


def run(setup: Setup) -> str:
    rows, by_legality = [], []
    legalities: list[int | Literal["full"]] = [0, 2, 4, "full"]
    for row in setup.pairs("generated"):
        if row["name"] in ("random_35b", "random_40b"):
            a, b = row["tree_a"], row["tree_b"]
            count = pc.optimal_character(a, b, 2, "matchings").stats["characters"]
            one, (_, peak), scalar = (
                _seconds(a, b, 1),
                in_new_process(_seconds, a, b, 2),
                _scalar_rate(pc.Tree(b)),
            )
            rows.append(
                [
                    row["name"],
                    f"{count:,}",
                    f"{count / one / 1e6:.0f}",
                    f"{scalar / 1e6:.1f}",
                    ratio(count / one / scalar),
                    ratio(thread_gain(41, pc.optimal_character, a, b, 2, "matchings")),
                    f"{peak:.0f} MB",
                ]
            )
            by_legality.append(
                [row["name"], *(duration(_seconds(a, b, 1, legal)) for legal in legalities)]
            )
    header = (
        "Pair | Characters | Million a second, one core | Scalar Fitch | Ratio | Two threads | "
        "Peak memory"
    )
    return (
        table(header, rows)
        + "\n\n"
        + table('Pair | legal=0 | legal=2 | legal=4 | legal="full"', by_legality)
    )
