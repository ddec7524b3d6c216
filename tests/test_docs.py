"""Every example in the README and the manual runs."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest
from shared_files import SHARED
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
def test_python(page, request):
    if page.name == "textbook.md":
        if not SHARED.is_dir():
            pytest.skip("the reference folder ../shared, which has the textbook's data, is absent")
        shutil.copy(SHARED / "data" / "juselius2006_danish_money.csv", ".")
        request.getfixturevalue("rough_laws")
    exec(compile("\n".join(blocks(page, "python")), page.name, "exec"), {})


@pytest.mark.parametrize(
    "line",
    sorted({line for p in PAGES for block in blocks(p, "console") for line in block.splitlines()}),
)
def test_commands(line):
    result = CliRunner().invoke(app, shlex.split(line)[1:], catch_exceptions=False)
    assert result.exit_code == 0, result.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links(page):
    for target, anchor in re.findall(
        r"\]\(([\w./-]+\.md)?(?:#([\w-]+))?\)", page.read_text("utf-8")
    ):
        text = (page.parent / target if target else page).read_text("utf-8")
        headings = re.findall(r"^#+ (.*)", text.lower(), re.M)
        assert anchor in ["", *(re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings)]


def test_the_reference_is_current():
    script = runpy.run_path(str(ROOT / "scripts" / "build_reference.py"))
    assert script["PAGE"].read_text("utf-8") == script["page"](), "Run scripts/build_reference.py"
