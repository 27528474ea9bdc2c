"""Data flows one way: a package imports only from those before it."""

import ast

from support import ROOT

LAYERS = [
    {"errors", "arrays", "plain", "numerals", "files", "text", "units"},
    *({name} for name in ("model", "hooks", "parsing", "readings", "calibration", "study", "planning", "analysis")),
    {"api", "farm"},
    *({name} for name in ("conformance", "phrases", "plots", "pages", "cli")),
    {"__init__", "__main__"},
]
RANKS = {name: rank for rank, names in enumerate(LAYERS) for name in names}


def test_no_module_imports_from_a_later_layer():
    for path in (ROOT / "tankframe").rglob("*.py"):
        own = RANKS[path.relative_to(ROOT / "tankframe").parts[0].removesuffix(".py")]
        imported = (node.module for node in ast.parse(path.read_text("utf-8")).body if isinstance(node, ast.ImportFrom))
        for module in (each for each in imported if each.startswith("tankframe.")):
            assert RANKS[module.split(".")[1]] <= own, f"{path} imports {module}"
