"""The shape of the package: its layers, its exports, and what loads when."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import cointvar as cv

SOURCE = Path(cv.__file__).parent
# A layer imports only from those before it.
LAYERS = [
    "_version",
    "_errors",
    "_names",
    "_linalg",
    "_display",
    "_plots",
    "_dates",
    "_design",
    "_estimation",
    "_restrictions",
    "_algorithms",
    "_inference",
    "_analysis",
    "_cycles",
    "_single",
    "_model",
    "_files",
    "_bundled",
    "_report",
    "_cli",
]


@pytest.mark.parametrize("layer", LAYERS[3:])
def test_imports_point_one_way(layer):
    imported = {
        node.module.split(".")[1]
        for file in (SOURCE / layer).rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("cointvar")
    }
    assert imported <= set(LAYERS[: LAYERS.index(layer) + 1])


def test_every_folder_is_a_layer():
    assert {file.parent.name for file in SOURCE.glob("*/__init__.py")} == set(LAYERS[3:])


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
