"""Imports point one way."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "lifelib").rglob("*.py")
}


def imports_of(module):
    """Including those inside functions, and those for type checking alone."""
    found = set()
    for node in ast.walk(ast.parse(FILES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names = {f"{node.module}.{alias.name}" for alias in node.names}
            found |= {name if name in FILES else node.module for name in names}
    return found & FILES.keys()


def test_there_is_no_circle():
    order = TopologicalSorter({module: imports_of(module) for module in FILES}).static_order()
    assert set(order) == set(FILES)


@pytest.mark.parametrize(
    ("package", "allowed"),
    [
        ("tables", set()),
        ("display", set()),
        ("laws", {"tables"}),
        ("readers", {"tables", "_paths"}),
        ("fitting", {"tables", "laws", "display"}),
        ("forecasting", {"tables", "laws", "fitting", "display"}),
    ],
)
def test_a_package_imports_only_those_below_it(package, allowed):
    own = [module for module in FILES if module.startswith(f"lifelib.{package}")]
    used = {name.split(".")[1] for module in own for name in imports_of(module)}
    assert used - {package} <= allowed


def test_no_package_imports_anothers_private_file():
    for module in FILES:
        others = [
            name for name in imports_of(module) if name.split(".")[1:2] != module.split(".")[1:2]
        ]
        assert not [name for name in others if re.search(r"^lifelib\.\w+.*\._", name)], module
