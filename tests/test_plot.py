import pickle
import re
import warnings
from itertools import pairwise
from xml.etree import ElementTree

import pytest
from benches.trees import caterpillar, random_pair

import phyloconvex as pc
from phyloconvex import plot
from phyloconvex.cli import main
from phyloconvex.plot.folding import fold
from phyloconvex.plot.layout import Layout, crossings, untangle
from phyloconvex.plot.style import PALETTE, QUIET_TEXT

NAMES = ["$x^2$", "a<b", "R&D", r"\bad$", "e"]
A, B = (
    caterpillar(f"'{NAMES[at]}'" for at in order) for order in ([0, 1, 2, 3, 4], [0, 3, 2, 1, 4])
)

ONE_MOVE = "((((a,b),c),d),(e,f));", "(((b,c),d),((e,a),f));"


def words(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def key(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().texts]


def labels(figure, side="left"):
    """The names beside one tree, from the top."""
    own = [
        text for text in figure.axes[0].texts if text.get_ha() == side and not hasattr(text, "xy")
    ]
    return sorted(own, key=lambda text: text.get_position()[1])


def tags(figure):
    return [text for text in figure.axes[0].texts if text.get_bbox_patch()]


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
        lambda a, b: pc.agreement_forest(a, b, acyclic=True).network(),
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
    for fold_to in (None, 1):
        crosses = plot.draw(forest, fold_to=fold_to).axes[0].lines
        assert [len(line.get_xdata()) for line in crosses] == [forest.distance] * 2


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


@pytest.mark.parametrize(
    ("options", "title"),
    [
        ({}, "TBR distance 1"),
        ({"planted": True}, "rSPR distance 1"),
        ({"rooted": True}, "Rooted forest distance 1"),
        ({"acyclic": True}, "Hybridization number 1"),
    ],
)
def test_the_title_gives_the_distance(options, title):
    assert plot.draw(pc.agreement_forest(*ONE_MOVE, **options)).axes[0].get_title() == title


def test_an_unproved_distance_is_given_as_bounds():
    forest = pc.agreement_forest(*random_pair(120, None, 0), time_limit=0)
    title = plot.draw(forest).axes[0].get_title()
    assert title == f"TBR distance {forest.lower_bound - 1}..{forest.distance}"


def test_trees_are_named(tmp_path):
    forest = pc.agreement_forest(*ONE_MOVE)
    assert {"Tree 1", "Tree 2"} <= set(words(plot.draw(forest)))
    assert {"HA", "NA"} <= set(words(plot.draw(forest, names=["HA", "NA"])))
    with pytest.raises(pc.OptionError, match="each of the 2 trees"):
        plot.draw(forest, names="HA")
    files = [tmp_path / folder / "t.nwk" for folder in ("ha", "na")]
    for file, tree in zip(files, ONE_MOVE):
        file.parent.mkdir()
        file.write_text(tree)
    assert main(["draw", *map(str, files), "-o", str(tmp_path / "f.svg")]) == 0
    assert {"ha/t.nwk", "na/t.nwk"} <= texts((tmp_path / "f.svg").read_bytes())


def test_what_moved_is_in_colour_and_the_rest_is_grey():
    figure = plot.draw(pc.agreement_forest(*ONE_MOVE, planted=True))
    inks = {text.get_text(): text.get_color() for text in labels(figure)}
    assert inks == {"a": PALETTE[0], **dict.fromkeys("bcdef", QUIET_TEXT)}
    assert key(figure)[:2] == ["stayed: 5 taxa", "moved: 1 numbered block"]


def test_a_planted_forest_may_have_nothing_that_stayed():
    forests = pc.optimal_forests("(((a,b),c),d);", "(((d,c),b),a);", planted=True)
    forest = next(forest for forest in forests if not forest.blocks[0])
    figure = plot.draw(forest)
    assert QUIET_TEXT not in {text.get_color() for text in labels(figure)}
    assert [len(line.get_xdata()) for line in figure.axes[0].lines] == [forest.distance] * 2


def test_blocks_that_share_a_colour_have_their_own_numbers():
    forest = pc.agreement_forest(*random_pair(40, None, 3), planted=True)
    assert forest.distance > len(PALETTE)
    figure = plot.draw(forest)
    middle = figure.get_figwidth() / 2
    tag_at = {
        tag.get_position()[1]: int(tag.get_text())
        for tag in tags(figure)
        if tag.get_position()[0] < middle
    }
    assert {text.get_text(): tag_at.get(text.get_position()[1], 0) for text in labels(figure)} == {
        name: number for number, block in enumerate(forest.blocks) for name in block
    }


def test_each_taxon_has_its_state_beside_it():
    states = {f"t{at}": f"s{at // 2}" for at in range(30)}
    figure = plot.draw_character(caterpillar(states), states)
    tag_at = {tag.get_position()[1]: tag.get_text() for tag in tags(figure)}
    assert {text.get_text(): tag_at[text.get_position()[1]] for text in labels(figure)} == states


def outermost(figure, side):
    """The taxa whose own edge leaves the root."""
    strokes = figure.axes[0].collections[side == "right"].get_segments()
    ends = sorted({x for stroke in strokes for x, _ in stroke}, reverse=side == "right")
    rows = {start[1] for start, end in strokes if (start[0], end[0]) == (ends[1], ends[-1])}
    return {text.get_text() for text in labels(figure, side) if text.get_position()[1] in rows}


@pytest.mark.parametrize("solve", [pc.agreement_forest, pc.optimal_character])
@pytest.mark.parametrize("outgroup", "adf")
def test_an_unrooted_picture_is_rooted_on_the_outgroup(solve, outgroup):
    asked = plot.draw(solve(*ONE_MOVE), outgroup=outgroup)
    rooted = plot.draw(solve(*(pc.Tree(tree).rooted_on(outgroup) for tree in ONE_MOVE)))
    for figure in (asked, rooted):
        assert outermost(figure, "left") == outermost(figure, "right") == {outgroup}


def test_the_command_roots_on_the_outgroup_after_collapsing(capfd):
    pair = "((a:1,b:1):0,c:1,(d:1,e:1):1);((a:1,b:1):0,d:1,(c:1,e:1):1);"
    flags = ["--outgroup", "e", "--collapse-length", "0", "-o", "-"]
    assert main(["draw", pair, *flags]) == 0
    assert "drawn rooted on e" in capfd.readouterr().out


def test_an_outgroup_that_cannot_be_used_is_refused():
    with pytest.raises(pc.TreeError, match="zebra"):
        plot.draw(pc.agreement_forest(*ONE_MOVE), outgroup="zebra")
    with pytest.raises(pc.TreeError):
        plot.draw(pc.agreement_forest(*ONE_MOVE), outgroup=["a", "b"])
    with pytest.raises(pc.OptionError, match="leave out outgroup"):
        plot.draw(pc.agreement_forest(*ONE_MOVE, planted=True), outgroup="a")


def taxa_shown(label):
    return 1 + int((re.findall(r"\+ ([\d,]+) more", label) or ["0"])[0].replace(",", ""))


def test_a_large_pair_folds_to_a_page_and_accounts_for_every_taxon():
    forest = pc.agreement_forest(*random_pair(3000, 5, 0), planted=True)
    assert forest._repr_svg_() is None
    figure = plot.draw(forest)
    rows = [text.get_text() for text in labels(figure)]
    assert len(rows) == 60
    assert sum(map(taxa_shown, rows)) == 3000
    assert figure.get_figheight() < 11
    assert "folded clade" in key(figure)
    with pytest.raises(pc.LimitError, match="at most 2000"):
        plot.draw(forest, fold_to=None)


@pytest.mark.parametrize("seed", range(20))
def test_folding_keeps_each_block_and_the_shape_of_each_tree(seed):
    forest = pc.agreement_forest(*random_pair(60, 6, seed), rooted=True)
    blocks = {name: at for at, block in enumerate(forest.blocks) for name in block}
    states = [pc.natural_partial_extension(tree, blocks).states for tree in forest.trees]
    for tree, folded in zip(forest.trees, fold(forest.trees, states, 1 + seed)):
        sizes = [0] * forest.size
        for name, size in folded.sizes.items():
            sizes[blocks[name]] += size
        assert sizes == list(map(len, forest.blocks))
        layout, written = Layout(folded), []
        for node, children in enumerate(layout.children):
            written.append(
                layout.names.get(node) or f"({','.join(written[at] for at in children)})"
            )
        assert pc.Tree(written[-1] + ";") == tree.restrict(folded.taxa)


def test_a_deep_tree_folds_along_its_spine():
    names = [f"t{at}" for at in range(5000)]
    moved = [*names[1:2500], names[0], *names[2500:]]
    figure = plot.draw(pc.agreement_forest(caterpillar(names), caterpillar(moved), planted=True))
    assert "t0" in [text.get_text() for text in labels(figure)]
    assert "folded neighbouring branches" in key(figure)


def test_a_polytomy_folds_by_state():
    states = {f"t{at}": "xy"[at % 2] for at in range(200)} | {"last": "x"}
    figure = plot.draw_character(f"({','.join(states)});", states, fold_to=101)
    assert max(taxa_shown(text.get_text()) for text in labels(figure)) == 101


def test_long_names_are_shortened_and_stay_distinct():
    def drawn(length):
        names = ["a", "b", "c", *(f"{'x' * length}{at}{'x' * length}" for at in (1, 2))]
        return plot.draw(pc.agreement_forest(caterpillar(names), caterpillar(names[::-1])))

    assert drawn(500).get_figwidth() == drawn(50).get_figwidth() < 11
    assert len({text.get_text() for text in labels(drawn(500)) if "…" in text.get_text()}) == 2


def test_missing_glyphs_warn_once_and_only_where_they_show(tmp_path):
    # These code points are unassigned, so no font has them.
    tree = "((a\u0378,b\u0379),(c,d));"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure = plot.draw(pc.agreement_forest(tree, tree))
        plot.save(figure, tmp_path / "f.svg")
        assert not caught
        plot.save(figure, tmp_path / "f.png")
    [warning] = caught
    assert warning.category is pc.PhyloconvexWarning
    assert re.search(r"U\+0378.*U\+0379.*install a font", str(warning.message))


def test_another_installed_font_supplies_a_glyph(tmp_path):
    # Of the fonts that come with matplotlib, STIX has this letter and the default does not.
    name = "\N{MATHEMATICAL BOLD FRAKTUR CAPITAL A}"
    figure = plot.draw_character(f"({name},b,c);", f"{name}|b,c")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        figure.savefig(tmp_path / "f.png")


@pytest.mark.parametrize("fold_to", [None, 1])
@pytest.mark.parametrize("seed", range(6))
def test_a_network_has_a_forward_arrow_into_each_reticulation(seed, fold_to):
    network = pc.agreement_forest(*random_pair(16, 6, seed), acyclic=True).network()
    figure = plot.draw(network, fold_to=fold_to)
    places = {tag.get_text(): tag.get_position() for tag in tags(figure)}
    assert set(places) == set(re.findall(r"H\d+", network.to_newick()))
    assert len(set(places.values())) == network.reticulations
    starts = [line.get_xdata()[0] for line in figure.axes[0].lines[1:]]
    assert len(starts) == network.reticulations
    assert all(start < x for start, (x, _) in zip(starts, places.values()))
    assert sum(taxa_shown(text.get_text()) for text in labels(figure)) == 16


def test_a_network_marks_the_edges_that_its_first_tree_lacks():
    def drawn(a, b):
        figure = plot.draw(pc.agreement_forest(a, b, acyclic=True).network())
        dashes = [dash for _, dash in figure.axes[0].collections[0].get_linestyles() if dash]
        dots = sum(dash[0] < dash[1] for dash in dashes)
        return dots, len(dashes) - dots, " ".join(words(figure) + key(figure))

    assert drawn(*ONE_MOVE)[:2] == (0, 0) and "polytom" not in drawn(*ONE_MOVE)[2]
    dots, _, said = drawn("((a,b,c),(d,e));", "(((a,b),c),(d,e));")
    assert dots == 1 and "resolves a soft polytomy" in said
    assert "one resolution" in drawn("(((a,b),c),(d,e));", "((a,b,c),(d,e));")[2]
    # Two taxa from far apart are a cherry of the second tree alone.
    a, b = "((((a,b),x),c),(((d,e),y),f));", "((((a,b),c),((d,e),f)),(x,y));"
    assert drawn(a, b)[:2] == (0, 2)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--network --names HA NA", "from the parent in NA"),
        ("--metric hybridization", "acyclic agreement forest of size 2"),
        ("--metric mp2", "Two-state parsimony distance"),
        ("--fold-to 2", "more"),
        ("--rooted", "Tree 2"),
    ],
)
def test_the_command_draws_what_was_asked(capfd, flags, expected):
    assert main(["draw", *ONE_MOVE, *flags.split(), "-o", "-"]) == 0
    assert expected in capfd.readouterr().out


@pytest.mark.parametrize(("states", "name"), [(None, "Parsimony"), (2, "Two-state parsimony")])
def test_a_character_is_titled_by_the_distance_that_it_attains(states, name):
    best = pc.optimal_character(*ONE_MOVE, states)
    for result in (best, pickle.loads(pickle.dumps(best))):
        assert plot.draw(result).axes[0].get_title() == f"{name} distance {best.distance}"


@pytest.mark.parametrize("flags", ["--network --metric tbr", "--matching 0 --names a b"])
def test_flags_that_do_not_fit_are_refused(capsys, flags):
    assert main(["draw", *ONE_MOVE, *flags.split(), "-o", "-"]) == 2
    assert "leave" in capsys.readouterr().err


def test_unrelated_trees_are_refused_before_solving(monkeypatch, capsys):
    monkeypatch.delattr("phyloconvex.forests.agreement_forest")
    assert main(["draw", *random_pair(2100, None, 0), "-o", "-"]) == 2
    assert "at most 2000 taxa or folded clades" in capsys.readouterr().err
