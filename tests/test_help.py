"""The command line explains itself: in --help, and in messages that name flags."""

import ast
import json
import re
import shlex
import shutil

import pytest
from benches.trees import random_pair

import phyloconvex as pc
from phyloconvex._comparing.metrics import METRICS
from phyloconvex.cli import build_parser, main, wording
from support import ROOT

COMMANDS = build_parser()._subparsers._group_actions[0].choices
PYTHON = re.compile(r"\w_\w|\w=|\w\(| \.[a-z]+\b(?!,)|\(--|True|False|None")
TREES = {
    "A": "((a,b),(c,(d,e)));",
    "B": "((a,c),(b,(d,e)));",
    "OTHER": "((a,b),(c,(d,x)));",
    "UPPER": "((A,b),(c,(d,e)));",
    "APART": "((v,w),(x,(y,z)));",
    "FEW": "((a,b),(x,(y,z)));",
    "UNROOTED": "(a,b,(c,(d,e)));",
    "MARKED": "[&U] ((a,b),(c,(d,e)));",
    "STAR": "(a,b,c,d,e);",
    "SHARES": "((a,b)0.9,(c,(d,e)0.5)0.9);",
    "PERCENT": "((a,b)90,(c,(d,e)50)90);",
    "ZERO": "((a:1,b:1):1,(c:1,(d:1,e:1):0):1);",
    "ANCESTOR": "(((a)x,b),(c,(d,e)));",
    "CUT": "((a,b),(c,(d,e)));((a,c),(b,(d,e)));((a,b),(c",
}


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_ends_with_examples_that_run(name, capsys):
    ending = COMMANDS[name].format_help().split("\n\n")[-1]
    examples = re.findall(rf"^  phyloconvex ({name} .*)", ending, re.M)
    assert 1 <= len(examples) <= 2
    for example in examples:
        assert main(shlex.split(example)) == 0
        assert "warning" not in capsys.readouterr().err


@pytest.mark.parametrize("name", COMMANDS)
def test_help_explains_every_flag_metric_and_method(name):
    text = COMMANDS[name].format_help()
    for action in COMMANDS[name]._actions:
        assert action.help and not action.help.startswith("default"), action.dest
        if action.dest in ("metric", "method"):
            assert all(re.search(rf"^  {choice}  +\w", text, re.M) for choice in action.choices)
    words = " ".join(text.split())
    assert "TBR" not in words or "tree bisection and reconnection" in words
    assert "rSPR" not in words or "rooted subtree prune and regraft" in words


def test_the_first_help_explains_the_metrics():
    text = build_parser().format_help()
    assert all(f"{metric.heading}: " in text for metric in METRICS.values())


@pytest.mark.filterwarnings("always")
@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("distance A OTHER", "with --rename, or compare the shared taxa with --common-taxa"),
        ("distance A UPPER", "with --ignore-case, or rename them with --rename, or"),
        ("distance A UPPER --common-taxa", "warning: --common-taxa leaves out"),
        ("distance A APART --common-taxa", "with --rename"),
        ("distance A UNROOTED --metric rspr", "--outgroup, --root-at written or"),
        ("distance A MARKED --metric rspr", "--outgroup"),
        ("distance A B --root-at midpoint", "--outgroup or --root-at written"),
        ("distance A B --root-at best", "use --metric rspr"),
        ("forest A B --root-at best --method hybrid", "use --method auto"),
        ("distance A STAR --metric mp", "with --resolve SEED"),
        ("distance A ZERO", "with --collapse-length"),
        ("distance A B --collapse-length 0", "leave out --collapse-length"),
        ("distance A B --collapse-support 50", "leave out --collapse-support"),
        ("distance A B --collapse-length -1", "error: --collapse-length must"),
        ("distance A B --collapse-support nan", "error: --collapse-support must"),
        ("count SHARES --collapse-support 70", "as in --collapse-support 0.7\n"),
        ("count PERCENT --collapse-support 0.7", "as in --collapse-support 70\n"),
        ("count PERCENT --collapse-support 70 --support-field 2", "--support-field at most 1"),
        ("count ANCESTOR", "with --sampled-ancestors"),
        ("matrix CUT", "with --drop-cut-off"),
        ("count latin.nwk --encoding utf-8", "with --encoding"),
        ("matrix A B -o out.what", "or give --format"),
        ("matrix A B OTHER", "with --common-taxa"),
        ("matrix A B UNROOTED --metric rspr", "with --outgroup"),
        ("matrix A B FEW --common-taxa", "see --format jsonl"),
        ("matrix A --burnin 1.5", "error: --burnin must"),
        ("matrix A --against B --against-burnin 1.5", "error: --against-burnin must"),
        ("distance A B --time-limit -1", "error: --time-limit must"),
        ("distance A B --threads 0", "error: --threads must"),
        ("distance A B --metric mp --method matchings", "use --metric mp2"),
        ("distance A B --metric mp2 --legal 2", "--legal needs --method matchings"),
        ("distance A B --metric mp2 --memory-limit 1", "error: --memory-limit"),
        ("distance A B --method convex", "--method convex is not for --metric tbr"),
        ("distance A B --metric mp --method hybrid", "--method hybrid is not for --metric mp"),
        ("forest A B --tipping-point 0.5", "needs --method hybrid"),
        ("count A --min-taxa 0", "error: --min-taxa must"),
        ("count A --legal -1", "error: --legal must"),
        ("count A --memory-limit 0", "error: --memory-limit must"),
        ("count A --memory-limit 1", "raise --memory-limit"),
        ("sample A -n -1", "error: --number must"),
        ("sample A -n 99999999999", "raise --memory-limit"),
        ("sample A --seed -1", "error: --seed must"),
        ("sample STAR --seed 1 --resolve -1", "error: --resolve must"),
        ("bounds --legal -1 --rate 2", "error: --legal must"),
        ("bounds --legal 2 --rate 2 --rounds 0", "error: --rounds must"),
        ("bounds --legal 2 --rate 3", "error: --rate must"),
    ],
)
def test_messages_name_flags(command, expected, tmp_path, capsys):
    (tmp_path / "latin.nwk").write_bytes(b"(\xe9,b,c);")
    main([TREES.get(word, word) for word in command.split()])
    said = capsys.readouterr().err
    assert expected in said
    assert not PYTHON.search(said), said


def test_limits_on_large_trees_name_flags(capsys):
    trees = [pc.Tree.from_object(tree).to_newick() for tree in random_pair(1100, None, 0)]
    assert main(["distance", *trees, "--metric", "mp", "--method", "convex"]) == 2
    assert "use --method auto" in capsys.readouterr().err


def test_errors_in_json_lines_name_flags(tmp_path):
    assert main(["matrix", TREES["A"], TREES["OTHER"], "-o", "out.jsonl"]) == 2
    assert json.loads((tmp_path / "out.jsonl").read_text())["error"].endswith("with --common-taxa")


@pytest.mark.parametrize(
    "name",
    [
        "time_limit",
        "threads must be at least 1",
        "common_taxa=True (--common-taxa)",
        "Rename them with renamed (--rename)",
        'legal needs method="matchings"',
    ],
)
def test_the_users_names_are_never_rewritten(name, tmp_path, capsys):
    (tmp_path / "named.nex").write_text(
        f"#NEXUS\nbegin trees; tree '{name}' = (a,b,(c,(d,'{name}'))); end;"
    )
    assert main(["distance", TREES["A"], "named.nex"]) == 2
    assert capsys.readouterr().err.count(name) == 2
    assert main(["distance", "named.nex", "named.nex", "--metric", "rspr"]) == 2
    assert name in capsys.readouterr().err
    assert main(["count", name]) == 2
    assert f"error: {name}: " in capsys.readouterr().err


def library_strings():
    for path in (ROOT / "python").rglob("*.py"):
        if path.parent.name != "cli":
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Constant) and isinstance(node.value, str):
                    yield node.value
    for folder in ("core", "bindings"):
        for path in (ROOT / "rust" / folder / "src").rglob("*.rs"):
            yield re.sub(r"\\\n\s*", "", path.read_text(encoding="utf-8")).replace('\\"', '"')


def test_every_ending_is_still_one_of_the_librarys():
    # Some messages take hours or gigabytes to provoke, and must not be reworded unnoticed.
    source = "\n".join(library_strings())
    parts = [part for ending in wording._ENDINGS for part in ending.split("{}")]
    assert [part for part in parts if part not in source] == []
