"""No result is lost, and no file is harmed."""

import json
import os
import re
import signal
import subprocess
import sys

import pytest
from benches.trees import random_pair

import phyloconvex as pc
from phyloconvex import _progress
from phyloconvex.cli import main

PAIR = "((a,b),(c,d));((a,c),(b,d));"
TABLE = "tbr\t<stream>:1\t<stream>:2\n<stream>:1\t0\t1\n<stream>:2\t1\t0\n"
COMMAND = [sys.executable, "-m", "phyloconvex"]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's devices")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def no_solving(monkeypatch):
    """Every solver and batch makes a reporter first."""
    monkeypatch.delattr(_progress.Reporter, "__enter__")


@pytest.mark.parametrize(
    "flags",
    [
        "matrix --format csv -o",
        "matrix --plot",
        "matrix --checkpoint",
        "draw -o",
        "draw --metric mp -o",
    ],
)
@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("kept.svg", "read-only"),
        ("folder.svg", "is a folder"),
        ("absent/x.svg", "does not exist"),
        ("in.svg", "overwritten"),
        pytest.param("/proc/x.svg", "/proc/x.svg: ", marks=linux_only),
    ],
)
def test_outputs_are_checked_before_solving(no_solving, tmp_path, capsys, flags, path, cause):
    (tmp_path / "in.svg").write_text(PAIR)
    (tmp_path / "kept.svg").write_text("mine")
    (tmp_path / "kept.svg").chmod(0o444)
    (tmp_path / "folder.svg").mkdir()
    assert main([*flags.split(), path, "in.svg"]) == 2
    assert cause in capsys.readouterr().err
    assert sorted(os.listdir()) == ["folder.svg", "in.svg", "kept.svg"]
    assert (tmp_path / "kept.svg").read_text() == "mine"


@pytest.mark.parametrize("metric", ["tbr", "mp2"])
def test_a_picture_is_sized_before_solving(no_solving, capsys, metric):
    assert main(["draw", *random_pair(2100, None, 0), "--metric", metric, "-o", "x.svg"]) == 2
    assert "at most 2000 taxa" in capsys.readouterr().err


def test_python_spares_a_read_only_file(tmp_path):
    (tmp_path / "m.csv").write_text("mine")
    (tmp_path / "m.csv").chmod(0o444)
    with pytest.raises(PermissionError, match="read-only"):
        pc.distance_matrix([]).write("m.csv")


def test_a_dash_is_standard_output(capfd):
    assert main(["matrix", PAIR, "-o", "-"]) == 0
    assert capfd.readouterr().out == TABLE
    assert main(["draw", PAIR, "-o", "-"]) == 0
    assert capfd.readouterr().out.rstrip().endswith("</svg>")
    assert os.listdir() == []


@linux_only
@pytest.mark.parametrize(("path", "stream"), [("/dev/stdout", "stdout"), ("/dev/fd/2", "stderr")])
def test_a_log_is_added_to(tmp_path, path, stream):
    (tmp_path / "log").write_text("earlier\n")
    with open("log", "a") as log:
        subprocess.run([*COMMAND, "matrix", PAIR, "-o", path], check=True, **{stream: log})
    assert (tmp_path / "log").read_text() == "earlier\n" + TABLE


@linux_only
def test_a_failed_write_goes_to_standard_output(capsys):
    assert main(["matrix", PAIR, "-o", "/dev/full"]) == 2
    printed = capsys.readouterr()
    assert printed.out == TABLE and "No space left" in printed.err
    os.symlink("/dev/full", "full.svg")
    assert main(["draw", PAIR, "-o", "full.svg"]) == 2
    assert capsys.readouterr().out.count(";") == 2


@linux_only
@pytest.mark.parametrize(("command", "result"), [("matrix", TABLE), ("distance", "1\n")])
def test_a_full_standard_output_leaves_a_rescue_file(tmp_path, command, result):
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, command, PAIR], stdout=full, stderr=subprocess.PIPE)
    (rescue,) = tmp_path.iterdir()
    assert (done.returncode, rescue.read_text()) == (2, result)
    assert rescue.name in done.stderr.decode()


@linux_only
def test_sigterm_leaves_no_temporary_file():
    code = """
import signal
from phyloconvex.batch import writers
from phyloconvex.cli import main
writers.write_stream = lambda *_: signal.raise_signal(signal.SIGTERM)
main(["matrix", "((a,b),(c,d));", "-o", "m.csv"])
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == -signal.SIGTERM
    assert os.listdir() == []


@pytest.mark.parametrize(
    ("command", "less"),
    [
        ("distance", 1),
        ("distance --json", 1),
        ("distance --metric mp2", 0),
        ("forest", 1),
        ("draw -o x.svg", 1),
    ],
)
def test_ctrl_c_prints_the_bounds_reached(monkeypatch, capsys, command, less):
    report, seen = _progress.Reporter.report, []

    def interrupt(self, **bounds):
        report(self, **bounds)
        seen[:] = bounds["lower"] - less, bounds["upper"] - less
        raise KeyboardInterrupt

    monkeypatch.setattr(_progress.Reporter, "report", interrupt)
    monkeypatch.setattr(_progress, "SLOW_SECONDS", float("inf"))
    assert main([*command.split(), *random_pair(1500, None, 0)]) == 130
    printed = capsys.readouterr()
    assert "the distance is between {} and {}".format(*seen) in printed.err
    if "--json" in command:
        assert [json.loads(printed.out)[key] for key in ("lower", "upper")] == seen
    else:
        assert list(map(int, re.findall(r"\d+", printed.out))) == seen * ("distance" in command)
