"""Compiled kernels are kept on disk, wherever that is possible."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
from cointvar._estimation.kernels.compiling import compiled

@compiled
def double(x):
    return 2 * x

print(double(21), sum(double.stats.cache_hits.values()))
"""


@pytest.fixture
def start(tmp_path):
    """Starts the program from an installation in which no cache folder can be made."""
    (tmp_path / "program.py").write_text(PROGRAM)
    # Permissions do not stop the superuser, but a file in the folder's place stops everyone.
    (tmp_path / "__pycache__").touch()
    kept = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}

    def start(home):
        homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(tmp_path / home))
        command = [sys.executable, str(tmp_path / "program.py")]
        return subprocess.Popen(command, env=kept | homes, stdout=subprocess.PIPE, text=True)

    return start


def test_two_processes_fill_the_users_cache_at_once(start):
    together = [start("home"), start("home")]
    assert [process.communicate()[0].split()[0] for process in together] == ["42", "42"]
    assert start("home").communicate()[0].split() == ["42", "1"]


def test_kernels_run_where_nothing_can_be_written(start):
    assert start("__pycache__").communicate()[0].split() == ["42", "0"]
