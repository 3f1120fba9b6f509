"""What every later release must keep. Add to the files in data/promised; never edit them."""

import inspect
import json
import pickle
import shutil
from importlib import import_module

import pytest

import phyloconvex as pc
from phyloconvex.cli import build_parser
from support import DATA, python

PROMISED = DATA / "promised"


def signature_lines(name, function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return
    for position, parameter in enumerate(parameters):
        place = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else position
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        yield f"{name}({place}: {parameter.name}{default})"


def api_lines():
    for module in map(import_module, ["phyloconvex", "phyloconvex.plot", "phyloconvex.bounds"]):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path
            if inspect.isfunction(value) or name in ("Tree", "ConvexCharacters", "Matchings"):
                yield from signature_lines(path, value)
            if inspect.isclass(value):
                ours = [base for base in value.__mro__ if base.__module__.startswith("phyloconvex")]
                members = {
                    member
                    for base in ours
                    for member in [*vars(base), *inspect.get_annotations(base)]
                }
                for member in sorted(member for member in members if not member.startswith("_")):
                    yield f"{path}.{member}"
                    if inspect.isroutine(getattr(value, member, None)):
                        yield from signature_lines(f"{path}.{member}", getattr(value, member))


def flag_lines():
    for command, parser in build_parser()._subparsers._group_actions[0].choices.items():
        for action in parser._actions:
            for flag in action.option_strings:
                yield f"{command} {flag}"
                yield from (f"{command} {flag} {choice}" for choice in action.choices or ())


@pytest.mark.parametrize(("file", "current"), [("api.txt", api_lines), ("flags.txt", flag_lines)])
def test_names_arguments_and_flags_are_kept_and_listed(file, current):
    assert set((PROMISED / file).read_text().splitlines()) == set(current())


def test_import_paths_are_kept():
    for path in (PROMISED / "paths.txt").read_text().split():
        module, _, name = path.rpartition(".")
        assert hasattr(import_module(module), name), path


@pytest.mark.slow
def test_the_stubs_match_the_module():
    code = "import sys; from mypy.stubtest import main; sys.exit(main())"
    assert "Success" in python(
        code, "phyloconvex._native", "--mypy-config-file", "pyproject.toml", timeout=600
    )


def test_rank_orders_and_seeded_samples():
    for entry in json.loads((PROMISED / "orders-1.json").read_text()):
        family = getattr(pc, entry["family"])(entry["source"], **entry["options"])
        items = [family[int(rank)] for rank in entry["rows"]] + family.sample(2, seed=1)
        rows = [list(map(int, getattr(item, "labels", None) or item.flags)) for item in items]
        assert [" ".join(map(str, row)) for row in rows] == [
            *entry["rows"].values(),
            *entry["sample"],
        ]


def test_seeded_trees():
    assert str(pc.Tree.random(8, seed=1)) == "((((8,5),(3,(1,2))),7),(4,6));"
    assert str(pc.Tree("(a,b,c,d,(e,f,g));").resolved(seed=1)) == "((c,(a,b)),d,((f,g),e));"


def test_pickles():
    stored = pickle.loads((PROMISED / "pickles-1.pickle").read_bytes())
    tree = stored["tree"]
    assert str(tree) == "((a:1,'b c':2)90:3,(d,(e,(f,g))));"
    assert (tree.name, tree.marked_rooted) == ("first", True)
    characters, matchings = pc.ConvexCharacters(tree, 1, range(2, 5)), pc.Matchings(tree, "full")
    assert list(stored["slice"]) == list(characters[3:40:2])
    assert list(stored["iterator"]) == list(characters[1:])
    assert [row for batch in stored["batches"] for row in batch.tolist()] == [
        list(item.flags) for item in matchings[2:]
    ]
    assert stored["edge family"].edges == (("x", "y"), ("y", "z"))
    assert stored["character"] == characters[7]
    assert stored["matching"].character() == matchings[1].character()
    assert stored["core"].taxa == tree.core().taxa
    assert stored["extension"].score == len(characters[7]) - 1
    forest, best, matrix = stored["forest"], stored["best"], stored["matrix"]
    assert (forest.size, forest.optimal, forest.to_newick().count(";")) == (2, True, 2)
    assert pc.is_agreement_forest(*forest.trees, forest.blocks)
    assert best.scores == tuple(pc.parsimony_score(side, best.character) for side in best.trees)
    assert (matrix.values.tolist(), matrix.names) == ([[0, 1], [1, 0]], ("first", "tree2"))
    assert stored["pair"].distance == 1


def test_pickles_of_moves_and_networks():
    forest, moves, network, shares = pickle.loads((PROMISED / "history-1.pickle").read_bytes())
    assert (forest.metric, forest.distance, len(moves)) == ("hybridization", 3, 3)
    assert pc.rspr_distance(moves[-1].tree, forest.trees[1]) == 0
    assert (network.reticulations, network.to_newick().count("#H")) == (3, 6)
    assert shares.complete and set(shares.shares) == set(forest.blocks)


def test_the_pickle_of_a_forest_of_many_trees():
    forest = pickle.loads((PROMISED / "many-trees-1.pickle").read_bytes())
    assert (len(forest.trees), forest.size, forest.optimal, forest.metric) == (3, 3, True, None)
    assert pc.is_agreement_forest_of(forest.trees, forest, rooted=True)


def test_the_pickle_of_a_two_state_character():
    best = pickle.loads((PROMISED / "two-state-1.pickle").read_bytes())
    assert (best.distance, best.optimal, best._two_state) == (1, True, True)
    assert best.scores == tuple(pc.parsimony_score(side, best.character) for side in best.trees)


def test_a_checkpoint(tmp_path):
    trees, log = [pc.Tree.random(9, seed) for seed in range(6)], tmp_path / "log"
    shutil.copyfile(PROMISED / "checkpoint-1.bin", log)
    assert (
        pc.distance_matrix(trees, checkpoint=log).values == pc.distance_matrix(trees).values
    ).all()
    assert log.read_bytes() == (PROMISED / "checkpoint-1.bin").read_bytes()
