"""Streaming, counting and sampling."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice, permutations
from typing import Any

import phyloconvex as pc

from .measure import Setup, duration, fastest, in_new_process, ratio, table, timed
from .trees import caterpillar

FAMILIES: dict[str, Callable[[pc.Tree], pc.Family[Any]]] = {
    "all characters": pc.ConvexCharacters,
    "min_taxa=2": partial(pc.ConvexCharacters, min_taxa=2),
    "states=10": partial(pc.ConvexCharacters, states=10),
    "2-legal matchings": pc.Matchings,
}
SHAPES: dict[str, Callable[[int], pc.Tree]] = {
    "random": partial(pc.Tree.random, seed=1),
    "caterpillar": lambda taxa: pc.Tree(caterpillar(range(taxa))),
}
BATCH_BYTES = 65536 * 30
ROUNDS = 5


def _loop(items: Iterable[object], count: int) -> None:
    for _ in islice(items, count):
        pass


def _fill_and_copy(family: pc.Family[Any]) -> tuple[float, float, int]:
    """Seconds a row to fill batches of a fixed byte size and to copy one, and a row's bytes."""
    row_bytes = next(family.batches(1)).nbytes
    size = BATCH_BYTES // row_bytes
    count = min(family.count, 100 * size)
    part = family[(family.count - count) // 3 :][:count]
    batch = next(part.batches(size))
    return (
        fastest(5, lambda: _loop(part.batches(size), 100)) / count,
        fastest(20, batch.copy) / len(batch),
        row_bytes,
    )


def _stream(count: int) -> float:
    return timed(_loop, pc.ConvexCharacters(SHAPES["random"](30))[:count].batches(), count)[0]


def _count_caterpillar() -> float:
    return timed(lambda: pc.ConvexCharacters(caterpillar(range(100_000)), 2).count)[0]


def run(_: Setup) -> str:
    rows = []
    # A small family is done in under a millisecond, so its runs are spread out in time.
    rounds = [
        {
            (shape, name): _fill_and_copy(make(tree(30)))
            for shape, tree in SHAPES.items()
            for name, make in FAMILIES.items()
        }
        for _round in range(ROUNDS)
    ]
    for shape, tree in SHAPES.items():
        for name, make in FAMILIES.items():
            family = make(tree(30))
            fill, copy, narrow = map(min, zip(*(times[shape, name] for times in rounds)))
            wide_fill, _copy, wide = _fill_and_copy(make(tree(300)))
            count = min(family.count, 10**6)
            loop, baseline = (
                fastest(5, _loop, family, count),
                min(fastest(1, _loop, permutations(range(30)), count) for _run in range(5)),
            )
            rows.append(
                [
                    f"{name}, {shape}",
                    duration(fill),
                    ratio(fill / copy),
                    duration(loop / count),
                    ratio(loop / baseline),
                    ratio(wide_fill / wide / (fill / narrow)),
                ]
            )
    figures = []
    for name, work, arguments in (
        ("Stream 10^7 characters", _stream, [10**7]),
        ("Stream 10^9 characters", _stream, [10**9]),
        ("Count min_taxa=2 on a caterpillar of 100,000 taxa", _count_caterpillar, []),
    ):
        seconds, peak = in_new_process(work, *arguments)
        figures.append([name, f"{duration(seconds)}, {peak:.0f} MB"])
    for shape, tree in SHAPES.items():
        figures.append(
            [
                f"1,000 samples on a {shape} tree of 1,000 taxa",
                duration(
                    min(
                        timed(pc.ConvexCharacters(tree(1000)).sample, 1000, 1)[0]
                        for _run in range(3)
                    )
                ),
            ]
        )
    header = (
        "Family on 30 taxa | Batch row | Over numpy's copy | Loop item | Over `permutations` | "
        "Time a byte, 300 taxa over 30"
    )
    return table(header, rows) + "\n\n" + table("Measure | Result", figures)
