"""No module of tankframe imports itself by way of others."""

import ast
from graphlib import TopologicalSorter

from support import ROOT

MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "tankframe").rglob("*.py")
}


def imported_by(path):
    """Imports inside functions and under TYPE_CHECKING count too."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            members = (f"{node.module}.{each.name}" for each in node.names)
            yield from (member if member in MODULES else node.module for member in members)


def test_there_is_no_import_cycle():
    imports = {name: MODULES.keys() & imported_by(path) for name, path in MODULES.items()}
    assert "tankframe.analyses.assess.run" in imports["tankframe"]
    TopologicalSorter(imports).prepare()
