"""The families against known numbers and the paper's statements."""

from itertools import islice
from math import comb

import pytest
from benches.trees import caterpillar, read_table
from hypothesis import given

import oracles
import phyloconvex as pc
from phyloconvex.bounds.recurrences import PAPER_RECURRENCE
from support import DATA, trees


def fibonacci(index):
    previous, current = 1, 0
    for _ in range(index):
        previous, current = current, previous + current
    return current


@given(trees(1, 120))
def test_fibonacci_and_steel(newick):
    n = len(pc.Tree(newick).taxa)
    assert pc.ConvexCharacters(newick).count == fibonacci(2 * n - 1)
    assert pc.ConvexCharacters(newick, 2).count == fibonacci(n - 1)
    for k in range(1, n + 1, 7):
        assert pc.ConvexCharacters(newick, states=k).count == comb(2 * n - k - 1, k - 1)


def test_the_papers_first_figure():
    tree = "((a,b),c,(d,(e,(f,g))));"
    named = "abcdefg ab|cdefg abc|defg abcd|efg abcde|fg ab|cd|efg abc|de|fg ab|cde|fg"
    assert pc.ConvexCharacters(tree).count == 233
    for covering in (False, True):
        found = pc.ConvexCharacters(tree, 2, covering=covering)
        assert sorted(str(item).replace(",", "") for item in found) == sorted(named.split())


def test_reference_counts():
    for row in read_table(DATA / "counts.tsv"):
        assert pc.ConvexCharacters(row["tree"], 3).count == int(row["min_taxa_3"])
        for legal in (0, 2, 4, "full"):
            assert pc.Matchings(row["tree"], legal).count == int(row[f"legal_{legal}"])


@given(trees(3, 80))
def test_legal_matchings_follow_the_papers_recurrence(newick):
    edges = pc.Tree(newick).core()

    def vector(node, parent):
        below = [
            vector(u + v - node, node) for u, v in edges if node in (u, v) and parent not in (u, v)
        ]
        return PAPER_RECURRENCE.combine(
            *[*below, PAPER_RECURRENCE.empty, PAPER_RECURRENCE.empty][:2]
        )

    last_node_is_a_leaf = len(edges)
    assert sum(vector(last_node_is_a_leaf, None)) == pc.Matchings(newick).count


@given(trees(2, 13))
def test_matchings_are_the_covering_characters(newick):
    matchings, tree = pc.Matchings(newick, 0), oracles.parse(newick)
    covering = set(pc.ConvexCharacters(newick, 2, covering=True))
    assert {matching.character() for matching in matchings} == covering
    assert matchings.count == len(covering)
    for matching in matchings:
        assert matchings.matching_of(matching.character()) == matching
        colour = oracles.state_of(matching.two_state().blocks)
        assert len(matching.two_state()) == 1 + bool(matching.edges)
        assert all(
            len({colour[name] for name in block}) == 1 for block in matching.character().blocks
        )
        assert oracles.fitch(tree, colour) <= len(matching)
    for other in set(pc.ConvexCharacters(newick)[::37]) - covering:
        with pytest.raises(pc.TreeError, match="covering"):
            matchings.matching_of(other)


@given(trees(3, 18))
def test_neighbouring_components_differ_in_colour(newick):
    core = pc.Tree(newick).core()
    for matching in pc.Matchings(newick, 0).sample(5, seed=1):
        colour = {0: 0}
        for above, node in core:
            colour[node] = colour[above] ^ ((above, node) in matching.edges)
        sides = [
            [name for node in colour if colour[node] == side for name in core.taxa[node]]
            for side in (0, 1)
        ]
        assert oracles.as_set(matching.two_state().blocks) == oracles.as_set(filter(None, sides))


@given(trees(2, 8))
def test_characters_are_in_the_documented_order(newick):
    def larger_last(node):
        return (
            node
            if isinstance(node, str)
            else tuple(sorted(map(larger_last, node), key=lambda child: len(oracles.leaves(child))))
        )

    tree = larger_last(oracles.parse(newick))

    def key(character):
        def state(node):
            below = set(oracles.leaves(node))
            rising = [
                len(below & set(block))
                for block in character.blocks
                if below & set(block) and set(block) - below
            ]
            return (
                bool(rising),
                min(sum(rising), 2),
                sum(set(block) <= below for block in character.blocks),
            )

        inner = [node for node in oracles.subtrees(tree) if not isinstance(node, str)]
        return state(tree), [tuple(map(state, node)) for node in inner]

    listed = list(pc.ConvexCharacters(newick, 2, range(1, 9)))
    assert listed == sorted(listed, key=key)


def test_a_hundred_thousand_taxa_are_counted_and_listed_without_tables():
    family = pc.ConvexCharacters(caterpillar(range(100_000)), 2, memory_limit=10**8)
    assert family.count == fibonacci(99_999)
    assert len(set(islice(family, 3))) == 3
    assert "100000 taxa" in repr(family[family.count // 2 :])
    with pytest.raises(OverflowError, match="count"):
        len(family)
    with pytest.raises(pc.LimitError, match="memory_limit"):
        family[family.count // 2]


def test_an_impossible_family_is_empty():
    family = pc.ConvexCharacters("(a,b,c);", min_taxa=4)
    assert (family.count, list(family), list(family.batches())) == (0, [], [])
    with pytest.raises(pc.OptionError, match="empty family"):
        family.sample(1)
    with pytest.raises(ValueError, match="not in this family"):
        family.index("a,b,c")


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        ([(0, 1), (1, 2), (2, 0)], r"edge \(2, 0\) closes a cycle"),
        ([(0, 0)], "cycle"),
        ([("a", "b"), ("c", "d")], "'c' is not connected"),
        ([("hub", end) for end in range(4)], "'hub' has degree 4"),
        ([(0, 1, 2)], "pairs of nodes"),
    ],
)
def test_bad_edge_lists_are_refused_by_name(edges, message):
    with pytest.raises(pc.TreeError, match=message):
        pc.Matchings(edges)


def test_a_character_prints_and_reads_back():
    family = pc.ConvexCharacters("(('a,b','c|d'),('it''s',' e'),f);")
    assert str(pc.ConvexCharacters("((a,b),(c,(d,e)));", 2, 2)[0]) == "a,b|c,d,e"
    assert [family.index(str(item)) for item in family] == list(range(family.count))
