from itertools import pairwise
from xml.etree import ElementTree

import pytest
from benches.trees import caterpillar, random_pair

import phyloconvex as pc
from phyloconvex import plot
from phyloconvex.plot.layout import Layout, crossings, untangle

NAMES = ["$x^2$", "a<b", "R&D", r"\bad$", "e"]
A, B = (
    caterpillar(f"'{NAMES[at]}'" for at in order) for order in ([0, 1, 2, 3, 4], [0, 3, 2, 1, 4])
)


def texts(svg):
    return {
        element.text
        for element in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    }


@pytest.mark.parametrize(
    "make",
    [
        pc.agreement_forest,
        pc.optimal_character,
        lambda a, b: pc.optimal_extension(a, [NAMES[::2], NAMES[1::2]]),
    ],
)
def test_results_display_with_their_names_as_text(make):
    assert set(NAMES) <= texts(make(A, B)._repr_svg_())


def test_heat_maps_and_matchings_keep_names_as_text(tmp_path):
    trees = [pc.Tree(f"#NEXUS begin trees; tree '{name}' = {A}") for name in NAMES]
    assert set(NAMES) <= texts(pc.distance_matrix(trees)._repr_svg_())
    family = pc.Matchings(pairwise(NAMES))
    plot.save(plot.draw_matching(family, family[1]), tmp_path / "m.svg")
    assert set(NAMES) <= texts((tmp_path / "m.svg").read_bytes())


@pytest.mark.parametrize("options", [{}, {"rooted": True}, {"planted": True}])
def test_each_tree_shows_a_cross_for_each_cut(options):
    forest = pc.agreement_forest(*random_pair(30, 6, 1), **options)
    cuts = sum(map(bool, forest.blocks)) - 1
    assert [len(line.get_xdata()) for line in plot.draw(forest).axes[0].lines] == [cuts, cuts]


def test_equal_trees_untangle_completely():
    tree = pc.Tree(random_pair(9, 0, 2)[0])
    left, right = (
        Layout(tree),
        Layout(pc.Tree(tree.to_newick()[-2::-1].translate(str.maketrans("()", ")(")) + ";")),
    )
    assert crossings(left, right) == 36
    untangle(left, right)
    assert crossings(left, right) == 0


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_formats(tmp_path, suffix, start):
    plot.save(plot.draw(pc.agreement_forest("a;", "a;")), tmp_path / f"f.{suffix}")
    assert (tmp_path / f"f.{suffix}").read_bytes().startswith(start)


def test_huge_results_are_not_drawn():
    forest = pc.agreement_forest(*random_pair(3000, 1, 0))
    assert forest._repr_svg_() is None
    with pytest.raises(pc.LimitError, match="at most 2000"):
        plot.draw(forest)
