"""One property suite for every family."""

import pickle
import random
from collections import Counter
from itertools import islice

import numpy as np
import pytest
from benches.trees import caterpillar
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

import oracles
import phyloconvex as pc
from support import seeds, trees

legalities = st.sampled_from([0, 1, 2, 3, 4, 6, 9, "full"])
state_counts = (
    st.none()
    | st.integers(0, 7)
    | st.builds(range, st.integers(0, 4), st.integers(3, 30), st.integers(1, 3))
)


def written_unrooted(newick):
    tree = oracles.parse(newick)
    return newick if isinstance(tree[0], str) else str((*tree[0], tree[1])).replace("'", "") + ";"


def any_rooting(least, most):
    return trees(least, most) | trees(max(least, 3), most).map(written_unrooted)


def shuffled_edges(newick, seed):
    rng = random.Random(seed)
    edges = [tuple(f"v{end}" for end in rng.sample(edge, 2)) for edge in pc.Tree(newick).core()]
    return rng.sample(edges, len(edges))


def character_families(most):
    return st.builds(
        pc.ConvexCharacters, any_rooting(1, most), st.integers(1, 4), state_counts, st.booleans()
    )


def matching_families(most):
    return st.builds(
        pc.Matchings,
        any_rooting(1, most) | st.builds(shuffled_edges, trees(1, most), seeds),
        legalities,
    )


families = character_families(11) | matching_families(20)
large_families = character_families(300) | matching_families(150)


def row(item):
    return item.labels if isinstance(item, pc.Character) else item.flags


def rows(batches):
    return [tuple(line) for batch in batches for line in batch.tolist()]


@given(any_rooting(1, 8), st.integers(1, 3), state_counts, st.booleans())
def test_characters_equal_brute_force(newick, min_taxa, states, covering):
    tree, family = oracles.parse(newick), pc.ConvexCharacters(newick, min_taxa, states, covering)
    allowed = range(99) if states is None else [states] if isinstance(states, int) else states
    expected = set()
    for blocks in oracles.partitions(oracles.leaves(tree)):
        belongs = (
            min(map(len, blocks)) >= min_taxa
            and len(blocks) in allowed
            and oracles.is_convex(tree, blocks)
            and (not covering or oracles.is_covering(tree, blocks))
        )
        assert (blocks in family) == belongs
        if belongs:
            expected.add(oracles.as_set(blocks))
    assert {oracles.as_set(item.blocks) for item in family} == expected


@given(matching_families(16))
def test_matchings_equal_brute_force(family):
    expected = set(oracles.matchings(family.edges, family._options["legal"]))
    assert {frozenset(item.edges) for item in family} == expected
    for edges in oracles.matchings(family.edges, 0):
        assert (edges in family) == (edges in expected)


@given(families)
def test_count_is_the_length_and_nothing_repeats(family):
    listed = list(map(row, family))
    assert family.count == len(family) == len(listed) == len(set(listed))
    assert bool(family) == bool(listed)


@given(families)
def test_indexing_follows_iteration(family):
    for rank, item in islice(enumerate(family), 0, None, family.count // 100 + 1):
        assert family[rank] == item == family[rank - family.count]
        assert family.index(item) == family.index(np.array(row(item))) == rank
    for outside in (family.count, -family.count - 1):
        with pytest.raises(IndexError):
            family[outside]


@given(families, st.integers(1, 700))
def test_batches_equal_iteration(family, size):
    batches = list(family.batches(size))
    assert rows(batches) == list(map(row, family))
    assert all(len(batch) == size for batch in batches[:-1])


@given(families, st.slices(60), st.slices(20))
def test_slices_behave_as_list_slices(family, first, second):
    expected, view = list(family)[first][second], family[first][second]
    assert list(view) == expected
    assert list(reversed(view)) == expected[::-1]
    assert rows(view.batches(7)) == list(map(row, expected))
    assert [view.index(item) for item in expected[:20]] == list(range(len(expected)))[:20]
    assert [item in view for item in family[:20]] == [item in expected for item in family[:20]]


@given(large_families, seeds)
def test_slices_concatenate_at_any_rank(family, seed):
    rng = random.Random(seed)
    start = rng.randrange(family.count + 1)
    middle, stop = start + rng.randrange(2000), start + 5000
    whole = rows(family[start:stop].batches(999))
    assert whole == [*map(row, family[start:middle]), *map(row, family[middle:stop])]
    for offset in range(0, len(whole), 500):
        assert row(family[start + offset]) == whole[offset]
        assert family.index(family[start + offset]) == start + offset


@given(families, st.integers(0, 30), st.sampled_from([1, 1, 3, -1]))
def test_a_pickled_run_resumes(family, taken, step):
    view = pickle.loads(pickle.dumps(family[::step]))
    expected = list(family)[::step]
    items, batches = iter(view), view.batches(2)
    before, rows_before = list(islice(items, taken)), rows(islice(batches, taken))
    assert before + list(pickle.loads(pickle.dumps(items))) == expected
    assert rows_before + rows(pickle.loads(pickle.dumps(batches))) == list(map(row, expected))
    assert pickle.loads(pickle.dumps(before)) == before


@pytest.mark.parametrize(
    "make",
    [
        lambda: pc.ConvexCharacters(pc.Tree.random(6, 1)),
        lambda: pc.ConvexCharacters(pc.Tree.random(12, 2), 2, range(2, 5)),
        lambda: pc.ConvexCharacters(pc.Tree.random(8, 3), covering=True),
        lambda: pc.Matchings(pc.Tree.random(12, 4), 0),
        lambda: pc.Matchings(pc.Tree.random(14, 5), 4),
        lambda: pc.Matchings(pc.Tree.random(14, 6), "full"),
        lambda: pc.ConvexCharacters(pc.Tree.random(60, 7))[10**22 : 10**22 + 150 : 3],
    ],
)
def test_samples_are_uniform(make):
    family = make()
    drawn = Counter(map(row, family.sample(60 * family.count, seed=1)))
    assert set(drawn) == set(map(row, family))
    assert chisquare(list(drawn.values())).pvalue > 0.001


def test_samples_of_a_huge_family_are_uniform():
    family = pc.ConvexCharacters(pc.Tree.random(200, 1))
    tenths = Counter(
        10 * family.index(item) // family.count for item in family.sample(1000, seed=2)
    )
    assert len(tenths) == 10
    assert chisquare(list(tenths.values())).pvalue > 0.001


def test_listing_survives_emptying_its_cache():
    family = pc.ConvexCharacters(pc.Tree.random(70, 3), states=range(3, 9))[
        10**9 : 10**9 + 3 * 10**7
    ]
    done = 0
    for batch in family.batches():
        done += len(batch)
        assert tuple(batch[-1]) == family[done - 1].labels
    assert done == 3 * 10**7


@pytest.mark.parametrize(("taxa", "dtype"), [(256, np.uint8), (257, np.uint16), (65537, np.uint32)])
def test_labels_use_the_narrowest_type(taxa, dtype):
    family = pc.ConvexCharacters(caterpillar(range(taxa)))
    batch = next(family.batches(3))
    assert batch.dtype == dtype
    assert batch[0].tolist() == list(range(taxa))
    assert rows([batch]) == list(map(row, islice(family, 3)))
