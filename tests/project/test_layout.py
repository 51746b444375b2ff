"""The rules of docs/architecture.md."""

import ast
import doctest
import graphlib
import inspect
import re
import shutil
from collections import defaultdict
from functools import cache

import pytest

import geotool
from geotool.model.transmitters.known import STATION_KINDS
from tests.helpers import ROOT

PACKAGE = ROOT / "geotool"
# A part may import from the tiers below its own. Those of one tier know nothing of each other.
TIERS = [
    {"__main__"},
    {"cli"},
    {"qgis_plugin"},
    {"commands", "itu"},
    {"verification"},
    {"readers", "studies", "writers"},
    {"result", "model"},
    {"scenario"},
    {"geometry", "radio"},
    {"data"},
    {"base"},
]
TIER_OF = {part: number for number, parts in enumerate(TIERS) for part in parts}
LOOKS = {"Style", "Class", "View", "Listing", "Chart", "Panel", "Series"}

pytestmark = pytest.mark.quick


@cache
def nodes_of(path):
    tree = ast.parse(path.read_text("utf-8"))
    module, top = path.relative_to(PACKAGE).with_suffix("").parts, set(tree.body)
    return [(module, node, node in top) for node in ast.walk(tree)]


def nodes(folder=PACKAGE):
    """Each node of each module: the module's path as a tuple, the node, and whether it is at the top level."""
    for path in folder.rglob("*.py"):
        yield from nodes_of(path)


def imports(folder=PACKAGE):
    for module, node, at_top in nodes(folder):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("geotool") and module != ("__init__",):
            for alias in node.names:
                yield module, (*node.module.split(".")[1:], alias.name), at_top


def test_imports_run_downward():
    upward = {
        (module[0], target[0])
        for module, target, _ in imports()
        if module[0] != target[0] and TIER_OF[target[0]] <= TIER_OF[module[0]]
    }
    assert upward == set()


def test_imports_form_no_circle():
    """Those within a function count too, and those for type checkers."""
    needs = defaultdict(set)
    for module, target, _ in imports():
        path = PACKAGE.joinpath(*target)
        is_module = path.name in {each.stem for each in path.parent.glob("*")}
        importer = module[:-1] if module[-1] == "__init__" else module
        needs[importer].add(target if is_module else target[:-1])
    graphlib.TopologicalSorter(needs).prepare()  # its error names the circle


def asks_for_a_kind(node):
    """Whether it reads the cities' kind, compares a value with the word for 5G, or tests a kind's class."""
    if isinstance(node, ast.Attribute):
        return node.attr == "transmitter"
    if isinstance(node, ast.Compare):
        return any(getattr(part, "value", None) == "imt" for part in ast.walk(node))
    if not isinstance(node, ast.Call):
        return False
    called = ast.unparse(node.func).rpartition(".")[2]
    named = {getattr(part, "id", getattr(part, "value", None)) for each in node.args for part in ast.walk(each)}
    if called in ("isinstance", "issubclass"):
        return bool(named & {"Hub", "BaseStation", *(kind.__name__ for kind in STATION_KINDS)})
    return called in ("eq", "ne", "isin", "get") and bool(named & {"imt", "cities.transmitter"})


def test_only_the_list_of_kinds_asks_whether_a_source_is_5g():
    asking = {"/".join(module) for module, node, _ in nodes() if asks_for_a_kind(node)}
    assert "model/transmitters/known" in asking
    # The reader turns the user's words into a kind, and the sums of 5G look up their own stations.
    assert asking <= {"model/transmitters/known", "readers/stations"}


def test_no_import_escapes_that_rule():
    """Only the two lists of commands load a module by its name, and no part reaches up through `import geotool`."""
    by_name = {module for module, node, _ in nodes() if getattr(node, "id", None) in ("import_module", "__import__")}
    assert by_name == {("__init__",), ("commands", "__init__")}
    whole = [alias.name for _, node, _ in nodes() if isinstance(node, ast.Import) for alias in node.names]
    assert [name for name in whole if name.startswith("geotool")] == []


def test_no_study_imports_another_but_the_sweep():
    pairs = {(module[1], target[1]) for module, target, _ in imports(PACKAGE / "studies") if target[0] == "studies"}
    assert {pair for pair in pairs if pair[1] not in (pair[0], "common")} == {("sweep", "scan"), ("sweep", "track")}


def test_only_views_and_charts_say_how_things_look():
    called = {
        module[-1]
        for module, node, _ in nodes(PACKAGE / "studies")
        if isinstance(node, ast.Call) and getattr(node.func, "id", None) in LOOKS
    }
    assert {name for name in called if not name.endswith(("view", "chart", "charts"))} == set()


def test_writers_name_no_layer_of_a_study():
    names = "drs|hubs|cities|stations|findings|paths|site|zones|events|allotments|constellations|verdict|margin_db"
    sources = [path for ending in ("py", "js") for path in (PACKAGE / "writers").rglob(f"*.{ending}")]
    sources += [PACKAGE / "result" / "result.py", PACKAGE / "result" / "view.py"]
    quoted = re.compile(rf"""["']({names})["']|\.command (?:==|!=|in |not in )""")
    assert [(path.name, found[0]) for path in sources for found in quoted.finditer(path.read_text("utf-8"))] == []


def test_folders_stay_small():
    sizes = {path.parent: len(list(path.parent.glob("*.py"))) for path in PACKAGE.rglob("__init__.py")}
    assert sizes[PACKAGE] <= 5
    assert max(sizes.values()) <= 20


def test_errors_are_not_told_apart_by_their_text():
    compared = [ast.unparse(node) for _, node, _ in nodes() if isinstance(node, ast.Compare)]
    assert [text for text in compared if "str(error" in text] == []


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in geotool.__all__ if inspect.isfunction(getattr(geotool, name))])
def test_a_public_function_explains_its_parameters_and_its_example_runs(name, tmp_path, monkeypatch):
    function = getattr(geotool, name)
    text = inspect.getdoc(function)
    assert re.findall(r"^(\w+) : ", text, re.MULTILINE) == list(inspect.signature(function).parameters)
    assert "Returns\n-------" in text
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "data", "data")
    example = doctest.DocTestParser().get_doctest(text, {"geotool": geotool}, name, None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted > 0 and outcome.failed == 0
