"""The examples of the manual run, and print what they say."""

import re
from pathlib import Path

import numpy as np
import pytest

import harq_boards
import harq_golden
import harq_golden.fast
import harq_rtl
import harq_sim
import harq_tb
from harq_golden import Format, encode, modulate
from harq_sim.backends.simulators.tools import find_simulator
from manual import COMMANDS, Manual, parse

DOCS = Path(__file__).parents[1] / "docs"
README = DOCS.with_name("README.md")
MANUAL = Manual(README, *DOCS.glob("*.md"))
RELEASED = Manual(*Path(__file__).parent.glob("compatibility/54d2e11/manual/*.md"))

on_icarus = pytest.mark.parametrize("simulator", ["icarus"], indirect=True)


def is_released(page, language):
    """Whether tests/compatibility runs the very same examples."""
    blocks = MANUAL.blocks(page, language)
    return page in RELEASED.pages and blocks == RELEASED.blocks(page, language)


def changed_pages(language):
    return [page for page in MANUAL.pages_with(language) if not is_released(page, language)]


def unless_released(page):
    same = is_released(page, "sh") and is_released(page, "python")
    return pytest.mark.skipif(same, reason="tests/compatibility runs the same examples")


@pytest.mark.parametrize("page", changed_pages("pycon"))
def test_python_sessions(page):
    MANUAL.run_python_session(page)


@pytest.mark.parametrize("page", changed_pages("console"))
def test_shell_sessions(page, shell):
    MANUAL.run_shell_session(page, shell)


@pytest.mark.parametrize("line", MANUAL.harq_lines("sh"))
def test_the_parser_accepts_every_command(line):
    parse(line)


@pytest.mark.parametrize("line", MANUAL.harq_lines(""))
def test_a_synopsis_has_only_its_command_s_options(line):
    known = {name for each in COMMANDS[line.split()[0]].params for name in each.opts}
    assert set(re.findall(r"--[\w-]+", line)) <= known


@on_icarus
def test_the_readme_s_round_trip(simulator, shell):
    shell(MANUAL.pages["README.md"].split("activate\n")[1].split("```")[0])
    assert Path("first.llr").stat().st_size


@unless_released("command-line.md")
def test_the_command_line_page(shell):
    payload, second = [1, 0] * 1601, Format.hsdsch(3202, "16qam", codes=3, n_ir=9600)
    symbols = modulate(encode(payload, second, 2), "16qam")
    np.savetxt("second.iq", np.c_[symbols.real, symbols.imag])
    assert shell("".join(MANUAL.blocks("command-line.md", "sh"))).stdout.endswith(
        "10" * 1601 + "\n"
    )
    (program,) = MANUAL.blocks("command-line.md", "python")
    exec(program, names := {})
    assert names["crc_ok"]


@unless_released("vectors.md")
@on_icarus
def test_the_vectors_page(simulator, shell):
    script = MANUAL.blocks("vectors.md", "sh")[0]
    printed = shell(script, env=find_simulator(simulator).environment()).stdout
    assert "matched 4 transmissions" in printed
    (program,) = MANUAL.blocks("vectors.md", "python")
    exec(program, {})


@pytest.mark.parametrize("kind", ["csv", "toml"])
def test_the_case_lists_open(kind, tmp_path):
    (text,) = MANUAL.blocks("vectors.md", kind)
    (tmp_path / f"cases.{kind}").write_text(text)
    assert harq_sim.read_cases(tmp_path / f"cases.{kind}")[0].name == "H-Set 1"


def test_the_added_board(shell):
    (program,) = MANUAL.blocks("boards.md", "python")
    Path("my_board.py").write_text(program.replace("=75,", "=77,"))
    done = shell("harq hil --board ./my_board.py --list", check=False)
    assert (done.returncode, [done.stderr]) == (2, MANUAL.blocks("boards.md", "text")[-1:])


@pytest.mark.parametrize(
    "module",
    [
        harq_golden,
        harq_golden.stages,
        harq_golden.control,
        harq_golden.fast,
        harq_rtl,
        harq_boards,
        harq_tb,
        harq_sim,
    ],
    ids=lambda module: module.__name__,
)
def test_every_public_name_is_in_the_manual(module):
    code = re.findall(r"(?s)```.*?```|`.*?`", "".join(MANUAL.pages.values()))
    assert set(module.__all__) - set(re.findall(r"\w+", "".join(code))) == set()


def test_no_figure_is_left_to_fill_in():
    assert [name for name, text in MANUAL.pages.items() if "@@" in text] == []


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
