"""Every example in the README and the manual runs."""

import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

import cointvar as cv
from cointvar._cli.app import app

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cv.datasets.load("us_macro").to_csv("us_macro.csv")


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python(page):
    exec(compile("\n".join(blocks(page, "python")), page.name, "exec"), {})


@pytest.mark.parametrize(
    "line",
    [line for page in PAGES for block in blocks(page, "console") for line in block.splitlines()],
)
def test_commands(line):
    result = CliRunner().invoke(app, shlex.split(line)[1:], catch_exceptions=False)
    assert result.exit_code == 0, result.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links(page):
    targets = re.findall(r"\]\(([\w./-]+\.md)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
