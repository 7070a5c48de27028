"""The packages of `harq_sim` import in one direction, also within functions and through others."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import harq_sim

ROOT = Path(__file__).parents[2]

BASE = {"runtime", "files", "settings", "presentation"}
MAY_IMPORT = {
    "runtime": set(),
    "files": set(),
    "settings": {"files"},
    "presentation": {"files"},
    "publishing": {"files"},
    "backends": BASE,
    "vectors": {*BASE, "publishing"},
    "export": {*BASE, "publishing"},
    "dpi": {*BASE, "publishing", "backends", "vectors"},
    "link": {*BASE, "backends"},
    "verify": {*BASE, "backends", "link", "vectors"},
    "error_rates": {*BASE, "backends", "link"},
    "benchmarks": {*BASE, "backends", "link", "verify", "vectors"},
}
MAY_IMPORT["cli"] = set(MAY_IMPORT)
LINK_KNOWS = {"harq_sim.backends", "harq_sim.backends.players", "harq_sim.backends.target"}
KEPT_FROM_LINK = ("harq_sim.backends", "harq_sim.verify", "harq_boards", "serial", "cocotb")


def imports(package, source):
    """Each module that may be loaded: an import also runs the packages around its module."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = "." * node.level + (node.module or "") if hasattr(node, "level") else None
            for alias in node.names:
                name = f"{resolve_name(start, package)}.{alias.name}" if start else alias.name
                parts = name.split(".")
                yield from (".".join(parts[: n + 1]) for n in range(len(parts)))


def read_graph():
    graph = {}
    for file in ROOT.glob("*/harq_*/**/*.py"):
        parts = file.relative_to(ROOT).with_suffix("").parts[1:]
        module = ".".join(parts).removesuffix(".__init__")
        graph[module] = set(imports(".".join(parts[:-1]), file.read_bytes()))
    return graph


GRAPH = read_graph()


def reached(graph, package):
    found, new = set(), {module for module in graph if job_of(module) == package}
    while new:
        found |= new
        new = {name for module in new for name in graph.get(module, ())} - found
    return found


def job_of(name):
    """A public name counts as a job of its own, which no package may import."""
    top, *rest = name.split(".")
    return rest[0] if top == "harq_sim" and rest else None


def faults(graph):
    for job, allowed in MAY_IMPORT.items():
        others = set(map(job_of, reached(graph, job))) - {job, None}
        yield from ((job, other) for other in others - allowed)
    for name in reached(graph, "link") - LINK_KNOWS:
        if name.startswith(KEPT_FROM_LINK) and (name in graph or "." not in name):
            yield "link", name


def test_every_package_has_its_rule_and_the_rules_have_no_cycle():
    assert set(map(job_of, GRAPH)) - {None} == set(MAY_IMPORT)
    TopologicalSorter(MAY_IMPORT).prepare()


def test_packages_keep_to_their_layers():
    assert list(faults(GRAPH)) == []


def test_only_the_command_line_knows_typer():
    assert {job_of(module) for module, names in GRAPH.items() if "typer" in names} == {"cli"}


def test_every_public_name_loads():
    assert [name for name in harq_sim.__all__ if not callable(getattr(harq_sim, name))] == []
    assert "simulate" in dir(harq_sim)


@pytest.mark.parametrize(
    ("module", "source", "fault"),
    [
        ("link.replay", "def f():\n from ..backends.opening import x", ("link", "serial")),
        ("link.replay", "from .. import verify", ("link", "verify")),
        ("link.replay", "from .. import simulate", ("link", "simulate")),
        ("backends.players", "from .board import host", ("link", "harq_boards")),
        ("backends.target", "import harq_sim.verify.hil", ("link", "verify")),
        ("settings.lists", "from ..cli.options import option", ("vectors", "cli")),
        ("export.bench", "from ..vectors.generation import Case", ("export", "vectors")),
    ],
)
def test_the_rule_itself(module, source, fault):
    module = f"harq_sim.{module}"
    planted = GRAPH[module] | set(imports(module.rpartition(".")[0], source))
    assert fault in faults(GRAPH | {module: planted})
