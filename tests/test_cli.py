import io
import json
import os
import subprocess
import sys

import pytest
from benches.trees import caterpillar, random_pair

import phyloconvex as pc
from phyloconvex.cli import main
from support import public, reference_pairs

SEVEN = "((a,b),c,(d,(e,(f,g))));"
PAIR = "((a,b),(c,(d,e)));((a,c),(b,(d,e)));"
COMMAND = [sys.executable, "-m", "phyloconvex"]


@pytest.fixture
def run(capsys, monkeypatch):
    def run(*arguments, stdin="", status=0):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        assert main(list(map(str, arguments))) == status
        printed = capsys.readouterr()
        return printed.out if status == 0 else printed

    return run


@pytest.mark.parametrize(
    "command",
    ["count", "list", "sample", "score", "distance", "forest", "matrix", "draw", "bounds"],
)
def test_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert "--json" in capsys.readouterr().out


@pytest.mark.parametrize(("metric", "expected"), [("tbr", 1), ("rspr", 2), ("mp", 1), ("mp2", 1)])
def test_distance(run, metric, expected):
    assert run("distance", "-", "--metric", metric, stdin=PAIR) == f"{expected}\n"
    record = json.loads(run("distance", PAIR, "--metric", metric, "--json"))
    assert (record["distance"], record["optimal"], record["resolved"]) == (expected, True, False)


@pytest.mark.slow
def test_reference_distances(run):
    for row in reference_pairs("tbr_main.tsv"):
        if int(row["tbr"]) <= 10:
            assert run("distance", "-", stdin=row["tree_a"] + row["tree_b"]) == row["tbr"] + "\n"
    listed = json.loads(public("all_pairs.json").read_text())["raxml_bootstrap.woodmouse"]["tbr"]
    assert (
        run("distance", public("files/raxml_bootstrap.woodmouse"), "--trees", 1, 3)
        == f"{listed[1]}\n"
    )


def test_bounds_only_has_its_own_status(run):
    pair = "".join(random_pair(2000, None, 0))
    lower, upper = run("distance", "-", "--time-limit", 0.01, stdin=pair, status=3).out.split("..")
    assert int(lower) < int(upper)
    assert (
        json.loads(run("distance", "-", "--time-limit", 0, "--json", stdin=pair, status=3).out)[
            "distance"
        ]
        is None
    )
    assert "at least" in run("forest", "-", "--time-limit", 0, stdin=pair, status=3).err
    assert ".." in run("matrix", "-", "--time-limit", 0, stdin=pair, status=3).out


def test_pace(run):
    a, b = random_pair(30, 5, 1)
    lines = run(
        "forest", "-", "--rooted", "--format", "pace", stdin=f"#p 2 30\n# note\n{a}\n{b}\n"
    ).splitlines()
    assert len(lines) == pc.agreement_forest(a, b, rooted=True).size
    assert pc.is_agreement_forest(a, b, [pc.Tree(line).taxa for line in lines], rooted=True)
    three = run("forest", "-", "--rooted", "--format", "pace", stdin=f"#p 3 30\n{a}\n{b}\n{a}")
    assert len(three.splitlines()) == len(lines)


def test_forest_formats(run):
    blocks = json.loads(run("forest", PAIR, "--planted", "--json"))["blocks"]
    assert run("forest", PAIR, "--planted", "--format", "blocks").splitlines() == list(
        map(",".join, blocks)
    )


def test_remedies(run, capsys):
    assert (
        run("distance", "(a,b,(c,d));", "(a,c,(b,d));", "--metric", "rspr", "--outgroup", "a")
        == "1\n"
    )
    assert run("distance", "((a,b),(c,(d,e)));", "((a,c),(b,(d,f)));", "--common-taxa") == "1\n"
    assert main(["distance", "(a,b,c,d);", "(a,b,(c,d));", "--resolve", "1", "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["resolved"] and "resolved at random with seed 1" in printed.err


def test_families(run):
    assert run("count", SEVEN) == "233\n"
    assert json.loads(
        run("count", SEVEN, "--min-taxa", 2, "--states", "2-3", "--covering", "--json")
    ) == {"count": 7}
    family = pc.ConvexCharacters(SEVEN, 2)
    assert run("list", SEVEN, "--min-taxa", 2, "--start", 1, "--stop", 4).split() == list(
        map(str, family[1:4])
    )
    assert run("sample", SEVEN, "--min-taxa", 2, "-n", 5, "--seed", 3).split() == list(
        map(str, family.sample(5, 3))
    )
    assert run("list", "('=a',b);", "--format", "tsv") == "'=a\tb\n0\t1\n0\t0\n"
    assert run("list", "-", "--edges", stdin="x y\ny,z\n") == "y-z\n\nx-y\n"
    records = [
        json.loads(line)
        for line in run("list", SEVEN, "--legal", "full", "--format", "jsonl").splitlines()
    ]
    assert [len(record["blocks"]) - len(record["edges"]) for record in records] == [1] * 6


def test_a_long_count_prints_whole():
    done = subprocess.run(
        [*COMMAND, "count", "-"],
        input=caterpillar(range(12_000)),
        text=True,
        capture_output=True,
        check=True,
    )
    assert len(done.stdout) == 5017
    assert int(done.stdout[-30:]) == pc.ConvexCharacters(caterpillar(range(12_000))).count % 10**29


def test_score(run):
    assert run("score", SEVEN, "a,b|c,d,e,f,g", "a,g|b,c,d,e,f") == "1\n2\n"
    assert (
        json.loads(run("score", SEVEN, "-", "--json", stdin="a,g|b,c,d,e,f\n"))["convex"] is False
    )


def test_a_closed_pipe_ends_quietly():
    with subprocess.Popen(
        [*COMMAND, "list", caterpillar(range(40))], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_matrix_and_draw(run, tmp_path):
    (tmp_path / "t.nwk").write_text(PAIR * 2)
    assert (
        run("matrix", tmp_path / "t.nwk", "--burnin", 2, "--plot", tmp_path / "m.png")
        == "tbr\tt.nwk:3\tt.nwk:4\nt.nwk:3\t0\t1\nt.nwk:4\t1\t0\n"
    )
    failed = run("matrix", tmp_path / "t.nwk", "--against", SEVEN, status=2)
    assert "NA" in failed.out and "t.nwk:1 against" in failed.err
    assert (
        "overwritten"
        in run(
            "matrix", tmp_path / "t.nwk", "-o", tmp_path / "t.nwk", "--format", "csv", status=2
        ).err
    )
    for at, arguments in enumerate(
        [
            [PAIR],
            [PAIR, "--metric", "mp2"],
            [SEVEN, "--character", "a,g|b,c,d,e,f"],
            [SEVEN, "--matching", 2],
        ]
    ):
        run("draw", *arguments, "-o", tmp_path / f"{at}.png")
    assert len([path for path in tmp_path.glob("*.png") if path.stat().st_size > 2000]) == 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["distance", "absent.tre"], "absent.tre: No such file"),
        (["distance", SEVEN], "only one tree"),
        (["distance", "(a,b;"], "line 1, column 5"),
        (["distance", PAIR, "--method", "convex"], "--method convex is not for --metric tbr"),
        (["count", PAIR], "--tree I"),
        (["count", PAIR, "--tree", 3], "only 2 trees"),
        (["count", SEVEN, "--legal", 2, "--covering"], "are for characters"),
        (["count", os.devnull, "--edges"], "found no edge"),
        (["sample", SEVEN, "--states", 9], "empty family"),
        (["draw", PAIR, "-o", "x.gif"], ".svg, .png or .pdf"),
    ],
)
def test_bad_input(run, arguments, message):
    printed = run(*arguments, status=2)
    assert printed.out == "" and message in printed.err


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.parametrize(
    ("command", "shown"), [("forest", b"distance between"), ("matrix", b"] 0 of 1")]
)
@pytest.mark.slow
def test_progress_shows_on_a_terminal(command, shown):
    ours, theirs = os.openpty()
    pair = "".join(random_pair(2000, None, 0)).encode()
    subprocess.run(
        [*COMMAND, command, "-", "--time-limit", "1.2"],
        input=pair,
        stdout=subprocess.DEVNULL,
        stderr=theirs,
    )
    assert shown in os.read(ours, 10_000)
    os.close(ours)
    os.close(theirs)


@pytest.mark.parametrize("fault", [pc.InternalError("a check failed"), KeyError("a check failed")])
def test_an_internal_fault_has_its_own_status(run, monkeypatch, fault):
    def fail(*_):
        raise fault

    monkeypatch.setattr(pc._native, "agreement_forest", fail)
    said = run("distance", PAIR, status=70).err
    assert "internal error" in said and "a check failed" in said


def test_a_rate_that_is_no_number(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["bounds", "--legal", "2", "--rate", "1/0"])
    assert "invalid rate value: '1/0'" in capsys.readouterr().err
    with pytest.raises(pc.OptionError, match="such as 19/12"):
        pc.bounds.find_closure(2, "1/0")


def test_the_first_items_are_listed_without_a_count(run, monkeypatch):
    expected = list(map(str, pc.ConvexCharacters(SEVEN)[:3]))
    monkeypatch.delattr(pc.Family, "_ranks")
    assert run("list", SEVEN, "--stop", 1).split() == expected[:1]
    assert run("list", SEVEN, "--start", 1, "--stop", 3).split() == expected[1:]
