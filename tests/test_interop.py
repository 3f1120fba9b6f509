"""Trees of other libraries, made by those libraries."""

import importlib
import io
import sys

import pytest

import phyloconvex as pc
from support import python

TEXT = "((A_b:1,'c d':2):1,(e:1,(f:1,g:1):1):1);"


def load(library):
    if library == "ete3" and sys.version_info >= (3, 13):
        pytest.skip("ete3 does not run on this Python")
    module = importlib.import_module(library)
    return {
        "dendropy": lambda: module.Tree.get(data=TEXT, schema="newick", preserve_underscores=True),
        "Bio.Phylo": lambda: module.read(io.StringIO(TEXT), "newick"),
        "ete3": lambda: module.Tree(TEXT, format=1, quoted_node_names=True),
        "ete4": lambda: module.Tree(TEXT),
        "skbio": lambda: module.TreeNode.read([TEXT], convert_underscores=False),
        "treeswift": lambda: module.read_tree_newick(TEXT),
    }[library]()


@pytest.mark.parametrize("library", ["dendropy", "Bio.Phylo", "ete3", "ete4", "skbio", "treeswift"])
def test_names_shape_and_lengths_are_kept(library):
    foreign = load(library)
    assert pc.Tree.from_object(foreign).to_newick().startswith(TEXT[:-1])
    assert pc.rspr_distance(foreign, TEXT) == 0
    assert pc.Matchings(foreign).edges == pc.Matchings(TEXT).edges


def test_tskit():
    import tskit

    tree = tskit.Tree.generate_balanced(4)
    expected = pc.Tree(tree.as_newick())
    assert pc.Tree.from_object(tree) == pc.Tree.from_object(tree.tree_sequence) == expected
    with pytest.raises(pc.TreeError, match="roots"):
        pc.Tree.from_object(tree.tree_sequence.decapitate(0.5))


def test_a_deep_foreign_tree():
    import tskit

    assert len(pc.Tree.from_object(tskit.Tree.generate_comb(20_000)).taxa) == 20_000


def test_what_is_not_one_tree_is_refused():
    import dendropy

    with pytest.raises(pc.TreeError, match="cannot use a TreeList"):
        pc.Tree.from_object(dendropy.TreeList())
    with pytest.raises(pc.TreeError, match="leaf 1 has no name"):
        pc.Tree.from_object(dendropy.Tree())


def test_no_other_library_is_imported_for_one_pair():
    code = "import sys, phyloconvex as pc; pc.tbr_distance('(a,b);', '(a,b);'); print(*sys.modules)"
    assert not {"numpy", "dendropy", "matplotlib", "Bio"} & set(python(code).split())
