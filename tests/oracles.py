"""The definitions, written naively on nested tuples. Nothing here uses the package."""

import ast
import re
from itertools import combinations, product

PLANT = "planted leaf"


def parse(newick):
    return ast.literal_eval(re.sub(r"\w+", r"'\g<0>'", newick.rstrip(";")))


def leaves(tree):
    return [tree] if isinstance(tree, str) else [leaf for child in tree for leaf in leaves(child)]


def subtrees(tree):
    yield tree
    if not isinstance(tree, str):
        for child in tree:
            yield from subtrees(child)


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [[items[0]], *rest]
        for at, block in enumerate(rest):
            yield [*rest[:at], [items[0], *block], *rest[at + 1 :]]


def as_set(blocks):
    return frozenset(map(frozenset, blocks))


def span(tree, block):
    """The inner nodes that have the block's taxa in at least two directions."""
    block = set(block)
    nodes = set()
    for node in subtrees(tree):
        if not isinstance(node, str):
            sides = [block & set(leaves(child)) for child in node] + [block - set(leaves(node))]
            if sum(map(bool, sides)) >= 2:
                nodes.add(node)
    return nodes


def is_convex(tree, blocks):
    spans = [span(tree, block) for block in blocks]
    return sum(map(len, spans)) == len(set().union(*spans))


def is_covering(tree, blocks):
    covered = set().union(*(span(tree, block) for block in blocks))
    inner = [node for node in subtrees(tree) if not isinstance(node, str)]
    return all(node in covered or (node == tree and len(tree) == 2) for node in inner)


def convex_characters(tree):
    """Every way to cut edges, without repeats."""

    def cuttings(node):
        if isinstance(node, str):
            return {(frozenset([node]), frozenset())}
        found = {(frozenset(), frozenset())}
        for child in node:
            options = cuttings(child)
            options |= {(frozenset(), (done | {top}) - {frozenset()}) for top, done in options}
            found = {(a | b, c | d) for a, c in found for b, d in options}
        return found

    return {(done | {top}) - {frozenset()} for top, done in cuttings(tree)}


def shape(tree, block, rooted):
    block = frozenset(block)
    clusters = {block & set(leaves(node)) for node in subtrees(tree)}
    return (clusters if rooted else {frozenset([side, block - side]) for side in clusters}) - {
        frozenset(),
        frozenset([block, frozenset()]),
    }


def is_forest(a, b, blocks, rooted):
    return (
        sorted(name for block in blocks for name in block) == sorted(leaves(a))
        and is_convex(b, blocks)
        and is_convex(a, blocks)
        and all(shape(a, block, rooted) == shape(b, block, rooted) for block in blocks)
    )


def forest_size(a, b, rooted):
    return next(
        len(blocks)
        for blocks in sorted(convex_characters(a), key=len)
        if is_forest(a, b, blocks, rooted)
    )


def fitch(tree, state):
    """The parsimony score on a binary tree."""

    def visit(node):
        if isinstance(node, str):
            return {state[node]}, 0
        (x, left), (y, right) = map(visit, node)
        return (x & y or x | y), left + right + (not x & y)

    return visit(tree)[1]


def sankoff(tree, state):
    """The parsimony score on any tree."""
    states = set(state.values())

    def costs(node):
        if isinstance(node, str):
            return {own: 0 if own == state[node] else len(state) for own in states}
        below = [costs(child) for child in node]
        return {
            own: sum(min(cost[s] + (s != own) for s in states) for cost in below) for own in states
        }

    return min(costs(tree).values())


def state_of(blocks):
    return {name: number for number, block in enumerate(blocks) for name in block}


def parsimony_distance(a, b, states):
    taxa = leaves(a)
    if states == 2:
        characters = (dict(zip(taxa, (0, *rest))) for rest in product((0, 1), repeat=len(taxa) - 1))
    else:
        characters = map(state_of, partitions(taxa))
    return max(abs(fitch(a, state) - fitch(b, state)) for state in characters)


def matchings(edges, legal):
    """The k-legal matchings, by the definition: a small component's weight exceeds its matches."""
    nodes = {end for edge in edges for end in edge}
    weight = {node: 3 - sum(node in edge for edge in edges) for node in nodes}
    for size in range(len(nodes) // 2 + 1):
        for chosen in combinations(edges, size):
            covered = {end for edge in chosen for end in edge}
            if len(covered) < 2 * size:
                continue
            part = {node: frozenset([node]) for node in nodes}
            for u, v in set(edges) - set(chosen):
                part.update(dict.fromkeys(part[u] | part[v], part[u] | part[v]))
            checked = (p for p in set(part.values()) if legal == "full" or len(p) <= legal)
            if all(sum(map(weight.get, p)) > len(p & covered) for p in checked):
                yield frozenset(chosen)


def binary_shapes(parts):
    """Every rooted binary tree with these subtrees as its leaves."""
    if len(parts) == 1:
        yield parts[0]
    for size in range(len(parts) - 1):
        for chosen in combinations(range(1, len(parts)), size):
            left = [parts[0], *(parts[at] for at in chosen)]
            right = [parts[at] for at in range(1, len(parts)) if at not in chosen]
            yield from product(binary_shapes(left), binary_shapes(right))


def resolutions(tree):
    if isinstance(tree, str):
        return [tree]
    choices = product(*map(resolutions, tree))
    return [shape for parts in choices for shape in binary_shapes(parts)]


def rootings(tree):
    """A binary tree rooted on each of its edges."""

    def below(node, rest):
        yield node, rest
        if not isinstance(node, str):
            yield from below(node[0], (node[1], rest))
            yield from below(node[1], (node[0], rest))

    return [tree] if isinstance(tree, str) else [*below(*tree), *below(*tree[::-1])]


def contractions(tree):
    """The tree with each one of its inner edges contracted."""
    for at, child in enumerate(() if isinstance(tree, str) else tree):
        if not isinstance(child, str):
            yield (*tree[:at], *child, *tree[at + 1 :])
            yield from ((*tree[:at], less, *tree[at + 1 :]) for less in contractions(child))


def clusters(tree):
    return {frozenset(leaves(node)) for node in subtrees(tree)}


def is_acyclic(a, b, blocks):
    """Whether the blocks of binary trees can be taken off one by one, from the top."""

    def top(tree, block):
        return min((cluster for cluster in clusters(tree) if block <= cluster), key=len)

    left = [(top(a, set(block)), top(b, set(block))) for block in blocks]
    while free := [x for x in left if not any(x[0] < y[0] or x[1] < y[1] for y in left)]:
        left.remove(free[0])
    return not left


def smallest_forests(a, b, rooted, acyclic=False):
    """Of binary trees."""
    found = set()
    for blocks in sorted(convex_characters(a), key=len):
        if found and len(blocks) > len(next(iter(found))):
            break
        if is_forest(a, b, blocks, rooted) and (not acyclic or is_acyclic(a, b, blocks)):
            found.add(blocks)
    return found
