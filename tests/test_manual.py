"""The examples of the manual run, and print what they say."""

import doctest
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import typer

import harq_golden
import harq_golden.fast
import harq_rtl
import harq_sim
from harq_boards.board import Board
from harq_golden import Format, encode, modulate
from harq_sim.cli.app import app
from harq_sim.simulators.tools import find_simulator

DOCS = Path(__file__).parents[1] / "docs"
README = DOCS.with_name("README.md")
PAGES = {page.name: page.read_text("utf-8") for page in (README, *sorted(DOCS.glob("*.md")))}
COMMANDS = typer.main.get_command(app).commands

on_icarus = pytest.mark.parametrize("simulator", ["icarus"], indirect=True)


def blocks(page, language):
    fenced = re.findall(r"(?ms)^```(\w*)\n(.*?)^```$", PAGES[page])
    return [text for kind, text in fenced if kind == language]


def pages_with(language):
    return [page for page in PAGES if blocks(page, language)]


def harq_lines(language):
    """Those that a script gives to `harq`, up to a pipe, a redirection or a comment."""
    text = "".join(block for page in PAGES for block in blocks(page, language))
    return re.findall(r"(?m)^harq (.*?)(?: +[#>] .*| \| [^-].*)?$", text.replace("\\\n", ""))


@pytest.fixture
def shell(tmp_path, monkeypatch):
    """Runs a script in the test's own folder, which is also the current one."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)

    def run(script, *, check=True, env=None):
        done = subprocess.run(["sh", "-ec", script], env=env, capture_output=True, text=True)
        assert not (check and done.returncode), done.stderr
        return done

    return run


@pytest.mark.parametrize("page", pages_with("pycon"))
def test_python_sessions(page):
    text = "\n".join(blocks(page, "pycon"))
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted
    assert not failed


@pytest.mark.parametrize("page", pages_with("console"))
def test_shell_sessions(page, shell):
    examples = re.findall(r"(?m)^\$ (.*)\n((?:[^$].*\n)*)", "".join(blocks(page, "console")))
    assert examples
    for command, printed in examples:
        done = shell(command, check=False)
        assert (done.stdout, done.stderr) == (printed, "")


@pytest.mark.parametrize("line", harq_lines("sh"))
def test_the_parser_accepts_every_command(line):
    """Many of them take minutes to run, or need a board."""
    name, *arguments = shlex.split(line)
    COMMANDS[name].make_context(name, arguments)


@pytest.mark.parametrize("line", harq_lines(""))
def test_a_synopsis_has_only_its_command_s_options(line):
    known = {name for each in COMMANDS[line.split()[0]].params for name in each.opts}
    assert set(re.findall(r"--[\w-]+", line)) <= known


@on_icarus
def test_the_readme_s_round_trip(simulator, shell):
    shell(PAGES["README.md"].split("activate\n")[1].split("```")[0])
    assert Path("first.llr").stat().st_size


def test_the_command_line_page(shell):
    payload, second = [1, 0] * 1601, Format.hsdsch(3202, "16qam", codes=3, n_ir=9600)
    symbols = modulate(encode(payload, second, 2), "16qam")
    np.savetxt("second.iq", np.c_[symbols.real, symbols.imag])
    assert shell("".join(blocks("command-line.md", "sh"))).stdout.endswith("10" * 1601 + "\n")
    (program,) = blocks("command-line.md", "python")
    exec(program, names := {})
    assert names["crc_ok"]


@on_icarus
def test_the_vectors_page(simulator, shell):
    script = blocks("vectors.md", "sh")[0]
    printed = shell(script, env=find_simulator(simulator).environment()).stdout
    assert "matched 4 transmissions" in printed
    (program,) = blocks("vectors.md", "python")
    exec(program, {})


@pytest.mark.parametrize("kind", ["csv", "toml"])
def test_the_case_lists_open(kind, tmp_path):
    (text,) = blocks("vectors.md", kind)
    (tmp_path / f"cases.{kind}").write_text(text)
    assert harq_sim.read_cases(tmp_path / f"cases.{kind}")[0].name == "H-Set 1"


def test_the_added_board():
    (program,) = blocks("boards.md", "python")
    exec(program, names := {"__package__": "harq_boards.boards"})
    assert isinstance(names["BOARD"], Board)


@pytest.mark.parametrize(
    "module",
    [harq_golden, harq_golden.stages, harq_golden.fast, harq_rtl, harq_sim],
    ids=lambda module: module.__name__,
)
def test_every_public_name_is_in_the_manual(module):
    code = re.findall(r"(?s)```.*?```|`.*?`", "".join(PAGES.values()))
    assert set(module.__all__) - set(re.findall(r"\w+", "".join(code))) == set()


def headings(page):
    titles = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def test_every_link_leads_somewhere_and_the_readme_to_every_page():
    for page in README, *DOCS.glob("*.md"):
        for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            assert target.is_file(), (page.name, file)
            assert not anchor or anchor in headings(target), (page.name, file, anchor)
    assert [p.name for p in DOCS.glob("*.md") if f"docs/{p.name}" not in README.read_text()] == []
