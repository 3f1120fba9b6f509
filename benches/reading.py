"""Reading Newick beside DendroPy and TreeSwift."""

from __future__ import annotations

import random
import re
from pathlib import Path
from tempfile import TemporaryDirectory

import dendropy
import treeswift

import phyloconvex as pc

from .measure import Setup, duration, fastest, ratio, table


def _write(path: Path, count: int, taxa: int) -> None:
    rng = random.Random(1)
    texts = (
        re.sub(r"\d+", r"taxon\g<0>", str(pc.Tree.random(taxa, seed))) for seed in range(count)
    )
    path.write_text(
        "".join(
            re.sub(r"[,)]", lambda end: f":{rng.random():.6f}{end[0]}", text) + "\n"
            for text in texts
        )
    )


def run(_: Setup) -> str:
    rows = []
    with TemporaryDirectory() as folder:
        path = Path(folder) / "trees.nwk"
        for (count, taxa), larger in (((1000, 50), (10_000, 50)), ((1, 50_000), (1, 500_000))):
            _write(path, count, taxa)
            ours = fastest(5, pc.read_trees, path)
            peers = (
                fastest(1, dendropy.TreeList.get, path=str(path), schema="newick"),
                fastest(3, treeswift.read_tree_newick, str(path)),
            )
            _write(path, *larger)
            rows.append(
                [
                    f"{count:,} × {taxa:,}",
                    duration(ours),
                    *(ratio(peer / ours) for peer in peers),
                    ratio(fastest(5, pc.read_trees, path) / ours),
                ]
            )
    return table(
        "Trees × taxa | Our time | Faster than DendroPy | Faster than TreeSwift | Our time at ten "
        "times the size",
        rows,
    )
