"""The manual's diagrams are those that their sources, the model and the RTL give today."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]


def drawings(folder):
    return {file.name: file.read_text("utf-8") for file in folder.glob("*.svg")}


def test_the_figures_are_current(tmp_path):
    subprocess.run([sys.executable, "-m", "docs.figures", tmp_path], cwd=ROOT, check=True)
    fresh, stored = drawings(tmp_path), drawings(ROOT / "docs" / "figures")
    assert fresh
    stale = [name for name in fresh | stored if fresh.get(name) != stored.get(name)]
    assert stale == [], "run: python -m docs.figures"
