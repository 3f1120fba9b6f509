import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import phyloconvex as pc
from support import python

TREES = [pc.Tree.random(24, seed) for seed in range(120)]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


@pytest.fixture(scope="module")
def expected():
    return pc.distance_matrix(TREES).values


@pytest.fixture
def command(tmp_path):
    (tmp_path / "in.nwk").write_text("\n".join(map(str, TREES)))
    files = [tmp_path / "in.nwk", "--checkpoint", tmp_path / "log", "-o", tmp_path / "out.tsv"]
    return [sys.executable, "-m", "phyloconvex", "matrix", "--threads", "1", *map(str, files)]


def resume(path, trees=TREES, **options):
    """The matrix, and how many pairs were reported done at first and at last."""
    done = []
    matrix = pc.distance_matrix(
        trees, checkpoint=path, progress=lambda progress: done.append(progress.done), **options
    )
    return matrix, done


@posix_only
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
def test_a_killed_run_resumes(tmp_path, command, expected, stop):
    log = tmp_path / "log"
    with subprocess.Popen(
        command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        while process.poll() is None and not (log.exists() and log.stat().st_size > 500):
            time.sleep(0.005)
        process.send_signal(getattr(signal, stop))
    assert process.returncode == (130 if stop == "SIGINT" else -9)
    assert not (tmp_path / "out.tsv").exists()
    kept = log.read_bytes()[:400]
    subprocess.run(command, check=True)
    assert log.read_bytes().startswith(kept)
    assert np.array_equal(
        np.loadtxt(tmp_path / "out.tsv", skiprows=1, usecols=range(1, 121)), expected
    )


@posix_only
def test_a_full_disk_is_reported_and_resumed(tmp_path, command, expected):
    code = """
import resource, sys
from phyloconvex.cli import main
resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
sys.stderr = sys.stdout
print(main(sys.argv[1:]))
"""
    assert "Make room and run again; it will resume\n2\n" in python(code, *command[3:])
    assert np.array_equal(resume(tmp_path / "log")[0].values, expected)


def test_finished_pairs_are_not_solved_again(tmp_path, expected):
    resume(tmp_path / "log")
    whole = (tmp_path / "log").read_bytes()
    matrix, done = resume(tmp_path / "log")
    assert set(done) == {120 * 119 // 2}
    assert np.array_equal(matrix.values, expected)
    assert (tmp_path / "log").read_bytes() == whole


@pytest.mark.parametrize("others", [None, TREES[3:7]])
def test_a_log_torn_anywhere_resumes(tmp_path, others):
    log, trees = tmp_path / "log", TREES[:4] * 2
    first = resume(log, trees, others=others)[0].values
    whole = log.read_bytes()
    for damaged in [whole[:end] for end in range(0, len(whole), 5)] + [
        whole + bytes(30),
        whole[:-1] + b"?",
    ]:
        log.write_bytes(damaged)
        assert np.array_equal(resume(log, trees, others=others)[0].values, first)


@pytest.mark.parametrize(
    "change",
    [
        {"metric": "rspr"},
        {"time_limit": 5},
        {"common_taxa": True},
        {"trees": TREES[1:5]},
        {"others": TREES[:1]},
    ],
)
def test_a_log_of_another_run_is_refused_and_untouched(tmp_path, change):
    resume(tmp_path / "log", TREES[:4])
    before = (tmp_path / "log").read_bytes()
    with pytest.raises(pc.CheckpointError, match="other trees or options"):
        resume(tmp_path / "log", **{"trees": TREES[:4], **change})
    assert (tmp_path / "log").read_bytes() == before


def test_another_file_is_not_taken_for_a_log(tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(pc.CheckpointError, match="not a checkpoint"):
        resume(tmp_path / "notes", TREES[:2])
    assert (tmp_path / "notes").read_text() == "mine"
