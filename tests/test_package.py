"""The shape of the package: its layers, its exports, and what loads when."""

import ast
import re
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import cointvar as cv
from cointvar._display.result import Result

SOURCE = Path(cv.__file__).parent
TREES = {
    ".".join(file.relative_to(SOURCE).with_suffix("").parts): ast.parse(file.read_bytes())
    for file in SOURCE.rglob("*.py")
}
PAGE = (Path(__file__).parents[1] / "docs" / "architecture.md").read_text(encoding="utf-8")
# A layer imports only from those before it in the page's table.
LAYERS = re.findall(r"`(_\w+)`", " ".join(re.findall(r"^\| (`_[^|]*)", PAGE, re.MULTILINE)))


def layer_of(module):
    return module.split(".")[0]


def imports(module):
    """The files that `module` imports, even in a function, or only for types."""
    names = []
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    own = {name.removeprefix("cointvar.") for name in names if name.startswith("cointvar.")}
    return own & set(TREES)


def attributes(tree):
    return (node for node in ast.walk(tree) if isinstance(node, ast.Attribute))


def members(tree):
    """The methods and fields that the classes in `tree` define."""
    for kind in (node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)):
        yield from (node.name for node in kind.body if isinstance(node, ast.FunctionDef))
        yield from (node.target.id for node in kind.body if isinstance(node, ast.AnnAssign))
        yield from (node.attr for node in attributes(kind) if isinstance(node.ctx, ast.Store))


def test_every_private_folder_and_file_is_a_layer():
    assert sorted(LAYERS) == sorted({layer_of(m) for m in TREES if re.match("_[a-z]", m)})


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    pairs = [
        (module, other)
        for module in TREES
        if layer_of(module) == layer
        for other in imports(module)
    ]
    assert [pair for pair in pairs if layer_of(pair[1]) not in allowed] == []


def test_no_files_import_one_another_in_a_circle():
    order = list(TopologicalSorter({module: imports(module) for module in TREES}).static_order())
    assert order.index("_fitting.solve") < order.index("_model.fit") < order.index("_model.cvar")


def test_no_folder_has_more_than_30_files():
    [(folder, count)] = Counter(module.rpartition(".")[0] for module in TREES).most_common(1)
    assert count <= 30, folder


@pytest.mark.parametrize("layer", [layer for layer in LAYERS if layer != "_model"])
def test_only_the_model_reads_its_private_attributes(layer):
    """Attributes are known by name, so one that the layer's own classes have too is let pass."""
    model = cv.CVAR(cv.datasets.load("us_money"))
    fit = model.fit(0, 0)
    names = {name for owner in (model, fit, fit.process) for name in dir(owner)}
    trees = {module: tree for module, tree in TREES.items() if layer_of(module) == layer}
    names -= {*dir(Result), *(name for tree in trees.values() for name in members(tree))}
    private = {name for name in names if re.match("_[^_]", name)}
    read = [(m, n.attr) for m, tree in trees.items() for n in attributes(tree) if n.attr in private]
    assert read == []


def test_exports():
    assert all(getattr(cv, name) for name in cv.__all__)
    assert {name for name in vars(cv) if not name.startswith("_")} <= set(cv.__all__)
    assert not hasattr(cv, "absent")


@pytest.mark.parametrize(
    ("program", "unloaded"),
    [
        ("import cointvar._cli.app", "numpy"),
        ("from cointvar import CVAR", "scipy.linalg"),
        (
            "import cointvar as cv; m = cv.CVAR(cv.datasets.load('us_money'));"
            "print(m.rank_test(), m.fit(1, 1))",
            "numba",
        ),
    ],
)
def test_heavy_libraries_load_only_when_needed(program, unloaded):
    check = f"{program}; import sys; sys.exit({unloaded!r} in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], capture_output=True).returncode == 0
