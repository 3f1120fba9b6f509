"""Runs the `pycon` and `console` examples of the documentation."""

import doctest
import re
import shlex
import shutil

import pytest

import phyloconvex as pc
from phyloconvex.cli import main
from support import ROOT
from test_promises import flag_lines

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return "\n".join(
        re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.S)
    )


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "pycon")], ids=lambda page: page.name
)
def test_python_examples(page):
    test = doctest.DocTestParser().get_doctest(blocks(page, "pycon"), {}, page.name, str(page), 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test).failed == 0


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "console")], ids=lambda page: page.name
)
def test_command_line_examples(page, capsys):
    for example in blocks(page, "console").split("$ phyloconvex ")[1:]:
        command, _, expected = example.partition("\n")
        assert main(shlex.split(command)) == 0
        assert capsys.readouterr().out.split() == expected.split(), command


def test_the_references_are_complete():
    api, cli = ((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("api.md", "cli.md"))
    assert [name for name in pc.__all__ if name not in api] == []
    assert {line.split()[1] for line in flag_lines() if line.split()[1] not in cli} == set()


def test_links_and_named_tests_exist():
    tests = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests").glob("*.py"))
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        assert all(
            (page.parent / target).exists() for target in re.findall(r"\]\(([^)#:]+)[#)]", text)
        ), page
        assert [
            name for name in re.findall(r"`(test_\w+)`", text) if f"def {name}(" not in tests
        ] == []
