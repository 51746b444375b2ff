"""Imports run downward only."""

import ast

import geotool
from tests.helpers import ROOT

TIERS = [
    {"__main__"},
    {"cli"},
    {"verification"},
    {"api"},
    {"readers", "studies", "writers"},
    {"result", "model"},
    {"scenario"},
    {"geometry", "radio"},
    {"data"},
    {"base"},
]
TIER_OF = {part: number for number, parts in enumerate(TIERS) for part in parts}
# Conveniences that load their target on first use: Result.save, Chart's picture, geotool.verify.
LATE = {("result", "writers"), ("chart", "writers"), ("api", "verification")}


def imports():
    for path in (ROOT / "geotool").rglob("*.py"):
        part, tree = path.relative_to(ROOT).parts[1].removesuffix(".py"), ast.parse(path.read_text("utf-8"))
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("geotool") and part != "__init__":
                for target in node.module.split(".")[1:2] or [alias.name for alias in node.names]:
                    yield part, target, node in tree.body


def test_imports_run_downward():
    upward = {
        (part, target, at_top)
        for part, target, at_top in imports()
        if part != target and TIER_OF[target] <= TIER_OF[part]
    }
    assert upward == {(*pair, False) for pair in LATE}


def test_the_public_names_exist():
    assert [name for name in geotool.__all__ if not hasattr(geotool, name)] == []
    assert all(callable(getattr(geotool, name)) for name in geotool.__all__ if name != "__version__")
