"""Seeded inputs for the benchmarks and the tests."""

from __future__ import annotations

import csv
import random
import re
from collections.abc import Iterable
from pathlib import Path


class Editable:
    """A rooted binary tree on the taxa 1 to n, grown uniformly or, with `yule`, leaf by leaf."""

    def __init__(self, taxa: int, rng: random.Random, yule: bool = False) -> None:
        order = rng.sample(range(1, taxa + 1), taxa)
        self.parent: dict[int, int] = {order[0]: 0}
        #: Node 0 stands above the root. Inner nodes are negative.
        self.children: dict[int, list[int]] = {0: [order[0]]}
        self.nodes = [order[0]]
        for count, leaf in enumerate(order[1:], 1):
            self._attach(
                leaf, order[rng.randrange(count)] if yule else rng.choice(self.nodes), -leaf
            )
            self.nodes += [leaf, -leaf]

    def _replace(self, old: int, new: int) -> None:
        siblings = self.children[self.parent[old]]
        siblings[siblings.index(old)] = new
        self.parent[new] = self.parent[old]

    def _attach(self, node: int, beside: int, joint: int) -> None:
        self._replace(beside, joint)
        self.children[joint] = [beside, node]
        self.parent[beside] = self.parent[node] = joint

    def move(self, rng: random.Random, reach: int | None = None) -> None:
        """Prunes a random subtree, and regrafts it anywhere or a walk of `reach` edges away."""
        node = rng.choice(self.nodes)
        joint = self.parent[node]
        if joint == 0:
            return
        target = sum(self.children[joint]) - node
        self._replace(joint, target)
        if reach is None:
            above = candidate = rng.choice(self.nodes)
            while above not in (0, node, joint):
                above = self.parent[above]
            target = candidate if above == 0 else target
        for _ in range(reach or 0):
            target = rng.choice([*self.children.get(target, ()), self.parent[target] or target])
        self._attach(node, target, joint)

    def newick(self) -> str:
        parts: list[str] = []
        stack: list[int | str] = [";", self.children[0][0]]
        while stack:
            item = stack.pop()
            if isinstance(item, int) and item < 0:
                stack += [")", self.children[item][1], ",", self.children[item][0], "("]
            else:
                parts.append(str(item))
        return "".join(parts)


def random_pair(
    taxa: int, moves: int | None, seed: int, reach: int | None = None
) -> tuple[str, str]:
    """Two trees at most `moves` SPR moves apart, or unrelated. Odd seeds give Yule trees."""
    rng = random.Random(seed)
    tree = Editable(taxa, rng, seed % 2 == 1)
    first = tree.newick()
    if moves is None:
        return first, Editable(taxa, rng, seed % 2 == 1).newick()
    for _ in range(moves):
        tree.move(rng, reach)
    return first, tree.newick()


def sample_around(taxa: int, count: int, moves: int, seed: int) -> list[str]:
    """Trees that are each a few short moves from one tree, as in a posterior sample."""
    trees = []
    for index in range(count):
        tree, rng = Editable(taxa, random.Random(seed), yule=True), random.Random(f"{seed} {index}")
        for _ in range(moves):
            tree.move(rng, reach=5)
        trees.append(tree.newick())
    return trees


def caterpillar(names: Iterable[object]) -> str:
    first, *rest = names
    return "(" * len(rest) + str(first) + "".join(f",{name})" for name in rest) + ";"


def ladder_pair(taxa: int, moved: int, seed: int) -> tuple[str, str]:
    """Two caterpillars, with so many leaves put in other places in the second."""
    rng, order = random.Random(seed), list(range(taxa))
    for leaf in rng.sample(order, moved):
        order.remove(leaf)
        order.insert(rng.randrange(taxa), leaf)
    return caterpillar(range(taxa)), caterpillar(order)


def clustered_pair(pieces: int, taxa: int, seed: int) -> tuple[str, str]:
    """Two trees of unrelated pieces of so many taxa, each hung in the next by a common edge."""
    trees = ["z", "z"]
    for piece in range(pieces):
        for side, tree in enumerate(random_pair(taxa + 1, None, seed * pieces + piece)):
            named = re.sub(r"\d+", rf"p{piece}t\g<0>t", tree.rstrip(";"))
            trees[side] = named.replace(f"p{piece}t1t", trees[side])
    return trees[0] + ";", trees[1] + ";"


def read_table(path: Path) -> list[dict[str, str]]:
    csv.field_size_limit(1 << 30)
    with open(path, newline="", encoding="utf-8") as table:
        return list(csv.DictReader(table, delimiter="\t"))
