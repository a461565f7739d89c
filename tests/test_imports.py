"""Imports run one way, also those inside functions and those for types alone."""

import ast
import graphlib

import pytest

from tests.known import ROOT

# Each may import only those before it.
LAYERS = [
    *(
        "version",
        "bundled",
        "errors",
        "limits",
        "tuning",
        "problem",
        "disk",
        "knapsack",
        "structure",
        "models",
        "checks",
    ),
    *("evaluation", "solvers", "analyses", "text", "tables", "files", "cli", "__init__", "__main__"),
]


def imports_of(package):
    paths = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in (ROOT / package).rglob("*.py")}
    graph = {}
    for module, path in paths.items():
        graph[module] = found = set()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                found.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                names = [f"{node.module}.{alias.name}" for alias in node.names]
                found.update(name if name in paths else node.module for name in names)
    return graph


def layer(module):
    return LAYERS.index(f"{module}.__init__".split(".")[1])


def test_the_core_imports_only_downwards():
    graph = imports_of("redalloc")
    own = [(module, name) for module in graph for name in graph[module] if name.partition(".")[0] == "redalloc"]
    assert len(own) > 100
    assert [(module, name) for module, name in own if layer(name) > layer(module)] == []


def test_the_core_knows_nothing_of_the_window():
    used = {name.partition(".")[0] for names in imports_of("redalloc").values() for name in names}
    assert "numpy" in used
    assert not used & {"PySide6", "pyqtgraph", "redalloc_gui"}


def test_the_search_knows_nothing_of_reliability():
    graph = imports_of("redalloc")
    used = {name for module in graph if module.startswith("redalloc.knapsack.") for name in graph[module]}
    assert {name.split(".")[1] for name in used if name.startswith("redalloc")} == {"knapsack", "tuning"}


@pytest.mark.parametrize("package", ["redalloc", "redalloc_gui"])
def test_no_modules_import_each_other(package):
    graph = imports_of(package)
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= set(graph)
