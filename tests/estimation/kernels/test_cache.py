"""Compiled kernels are kept on disk, wherever that is possible."""

import os
import subprocess
import sys

import numba
import numpy as np
import pytest

from cointvar._estimation.kernels import compiling

PROGRAM = """
from cointvar._estimation.kernels.compiling import compiled

@compiled
def double(x):
    return 2 * x

print(double(21), int(double.from_cache))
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


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Makes a kernel anew, as a new process would, and says whether it came from the cache."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def load():
        @compiling.compiled
        def double(x):
            return 2 * x

        assert double(21) == 42
        return double.from_cache

    return load


def flipped(content):
    """One bit changed in the machine code, which leaves a file that numba would load."""
    at = len(content) // 8
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


@pytest.mark.parametrize("damage", [lambda content: content[:100], lambda _: b"", flipped])
@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_damaged_cache_is_replaced(load, tmp_path, ending, damage):
    assert (load(), load()) == (False, True)
    [file] = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(damage(file.read_bytes()))
    assert (load(), load()) == (False, True)


def test_a_full_disk_costs_only_the_cache(load, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", full)
        assert (load(), load()) == (False, False)
    assert (load(), load()) == (False, True)


def test_another_build_has_its_own_files(load, monkeypatch):
    load()
    with monkeypatch.context() as patch:
        patch.setattr(compiling, "_build", lambda: b"other sources")
        assert (load(), load()) == (False, True)
    assert load()


def test_arrays_of_any_layout_run_the_same_code(load):
    @compiling.compiled
    def corner(arrays):
        return arrays[0][0, 1]

    x = np.arange(4.0).reshape(2, 2)
    assert [corner((a,)) for a in (x, x.T, np.broadcast_to(x, (2, 2)))] == [1, 2, 1]
    assert len(corner.dispatcher.signatures) == 1
