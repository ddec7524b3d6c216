"""The report in each format, in a browser and through LaTeX."""

import html
import json
import re
import shutil
import subprocess

import pandas as pd
import pytest

from cointvar._display.document import Document, Table
from cointvar._display.latex import to_latex
from cointvar._display.text import printable, to_text

HEADINGS = [
    "Findings",
    "Caveats",
    "The data",
    "Orders of integration",
    "Lag length",
    "Diagnostics",
    "Cointegration ranks",
    "Long-run relations",
    "Common trends",
    "Tests of each variable",
    "Restrictions",
    "Common cycles",
    "Stability",
    "Forecasts",
    "Reproducing this report",
]
CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
# A headless window cannot be as narrow as a phone, so each width is a frame.
PROBE = """<body><script>
const found = {};
function measure(frame) {
  const page = frame.contentDocument, root = page.documentElement;
  page.querySelectorAll("details").forEach(fold => fold.open = true);
  const plots = [...page.querySelectorAll(".tiles img")];
  const boxes = plots.map(plot => plot.getBoundingClientRect());
  found[frame.width] = {
    overflow: root.scrollWidth - root.clientWidth,
    scripts: page.scripts.length,
    broken: plots.filter(plot => !plot.naturalWidth).length,
    narrowest: Math.min(...boxes.map(box => box.width)),
    abreast: boxes[0].top == boxes[1].top,
    lost: [...page.links].filter(link => !page.getElementById(link.hash.slice(1))).length,
    findings: page.querySelector(".findings").getBoundingClientRect().top,
    split: [...page.querySelectorAll("td span")].filter(
      span => getComputedStyle(span).display == "block").length,
    text: page.body.innerText,
  };
  document.title = JSON.stringify(found);
}
</script>"""


def test_the_page_is_self_contained_and_in_order(page):
    assert re.findall(r"<h2[^>]*>(.*?)</h2>", page) == HEADINGS
    targets = re.findall(r'(?:src|href)="(.{0,5})', page)
    assert len(targets) > 40
    assert all(target.startswith(("data:", "#")) for target in targets)
    assert "url(" not in page


def test_names_stay_text(report, page, names):
    text, latex = report.summary(), report.to_latex()
    assert "<script" not in page
    assert "\x1b" not in page + text + latex
    for name in map(printable, names):
        assert f"<p>{html.escape(name)}</p><img" in page
        assert name in text
    assert r"a\_b \& 50\%" in latex
    assert report.to_dict()["fit"]["model"]["variables"] == names


def test_text_fits_80_columns(report):
    assert max(map(len, report.summary().splitlines())) <= 80


def test_every_format_has_the_same_numbers(report, page, tmp_path):
    for suffix in ("txt", "tex", "json"):
        report.save(tmp_path / f"report.{suffix}")
    text, latex, values = (
        (tmp_path / f"report.{x}").read_text("utf-8") for x in ("txt", "tex", "json")
    )
    table = report.results["rank_test"].table
    stored = json.loads(values, parse_constant=pytest.fail)["rank_test"]["table"]
    pd.testing.assert_frame_equal(pd.DataFrame(stored), table)
    for number in map("{:.2f}".format, table.statistic):
        assert all(number in written for written in (text, latex, page))


def test_long_and_wide_tables_are_cut_for_paper():
    table = Table("", ["", *["column"] * 20], [[f"row{i}", *["1.0"] * 20] for i in range(50)])
    latex = to_latex(Document("", [table]))
    assert (latex.count(r"\toprule"), latex.count("row49"), latex.count("1.0")) == (6, 3, 1000)


def test_a_long_name_takes_several_lines():
    name = "Real gross domestic product, billions of chained 2017 dollars, seasonally adjusted"
    document = Document("", [Table("", ["", name], [[name, "1.5"]])])
    lines = to_text(document).splitlines()
    assert max(map(len, lines)) <= 80
    assert " ".join(line[:38].strip() for line in lines[-3:]) == name
    assert to_latex(document).count(r"\parbox") == 2


def test_wide_letters_keep_columns_in_line():
    table = Table("", ["", "x"], [["\u7269\u4fa1", "1"], ["abcd", "2"], ["\u202e", "3"]])
    assert to_text(Document("", [table])).splitlines()[-3:] == [
        "  \u7269\u4fa1    1",
        "  abcd    2",
        "  \\u202e  3",
    ]


@pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")
def test_in_a_browser(page, names, tmp_path):
    frame = '<iframe width={} height=800 onload="measure(this)" srcdoc="{}"></iframe>'
    frames = "".join(frame.format(width, html.escape(page)) for width in (360, 1280))
    (probe := tmp_path / "probe.html").write_text(f'<meta charset="utf-8">{PROBE}{frames}', "utf-8")
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
    command = [
        CHROMIUM,
        *flags,
        f"--user-data-dir={tmp_path}/profile",
        "--dump-dom",
        probe.as_uri(),
    ]
    shown = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, check=True)
    found = json.loads(html.unescape(re.search("<title>({.*?})</title>", shown.stdout)[1]))
    assert {width: seen["abreast"] for width, seen in found.items()} == {"360": False, "1280": True}
    for seen in found.values():
        assert [seen[fault] for fault in ("overflow", "scripts", "broken", "lost", "split")] == [
            0
        ] * 5
        assert seen["narrowest"] >= 270
        assert seen["findings"] < 800
        assert all(printable(name) in seen["text"] for name in names)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles(report, tmp_path):
    report.save(tmp_path / "report.tex")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "report.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    assert "Overfull" not in done.stdout
