"""The examples of the manual run, and print what they say."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[1] / "docs"
README = DOCS.with_name("README.md")


@pytest.mark.parametrize(
    "page", sorted(page.name for page in DOCS.glob("*.md") if "```pycon" in page.read_text("utf-8"))
)
def test_examples(page):
    text = (DOCS / page).read_text(encoding="utf-8").replace("```", "")
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted
    assert not failed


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


@pytest.mark.parametrize("simulator", ["icarus"], indirect=True)
def test_the_readme_s_round_trip(simulator, tmp_path):
    script = README.read_text("utf-8").split("activate\n")[1].split("```")[0]
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, check=True)
    assert (tmp_path / "first.llr").stat().st_size
