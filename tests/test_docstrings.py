"""Public docstrings explain every argument and result, and their examples run.

``pytest tests/test_docstrings.py -k cv.Fit.`` shows what one class lacks. An example starts from
nothing, in an empty folder, so it imports what it needs. In its output ``...`` matches any text.
"""

import doctest
import inspect
import re
from typing import NoReturn

import pytest
from public_names import Public, everything

MAIN_CALLS = [
    "cv.CVAR",
    "cv.CVAR.fit",
    "cv.CVAR.rank_test",
    "cv.CVAR.select_lags",
    "cv.Fit.common_trends",
    "cv.Fit.diagnostics",
    "cv.Fit.forecast",
    "cv.Fit.impulse_response",
    "cv.Process",
    "cv.analyze",
    "cv.read",
    "cv.regression.ccr",
    "cv.regression.cointegration_test",
    "cv.regression.dols",
    "cv.unitroot.dickey_pantula",
    "cv.unitroot.hasza_fuller",
    "cv.unitroot.integration_order",
]


def own_names():
    """The names that can have a docstring, less the members inherited from a public class."""
    public = everything()
    classes = {found.item for found in public.values() if found.kind == "class"}
    for path, found in public.items():
        owner, _, name = path.rpartition(".")
        bases = public[owner].item.__mro__[1:] if found.kind in ("method", "property") else ()
        inherited = any(getattr(b, name, None) is found.item for b in bases if b in classes)
        if found.kind != "value" and not inherited:
            yield path


def docstring(public):
    """What `help` shows. A class must have its own, and not the one that a dataclass makes up."""
    if public.kind != "class":
        return inspect.getdoc(public.item) or ""
    text = inspect.cleandoc(public.item.__doc__ or "")
    return "" if text.startswith(f"{public.item.__name__}(") else text


def sections(text):
    """The body of each NumPy-style section, by its title."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}$", text, flags=re.M)
    return {title: body.strip("\n") for title, body in zip(parts[::2], parts[1::2], strict=True)}


def entries(body):
    """The description of each name in a section; ``a, b : int`` is an entry for both."""
    return {
        name.strip(" *\\"): description.strip()
        for head, description in re.findall(r"^(\S.*)((?:\n+ .*)*)", body, flags=re.M)
        for name in head.partition(":")[0].split(",")
    }


def faults(public):
    """What the docstring lacks, and the arguments that it describes in vain."""
    text, signature = docstring(public), public.signature
    if not text or signature is None:
        return [] if text else ["There is no docstring."]
    found = sections(text)
    described = entries(found.get("Parameters", "")) | entries(found.get("Other Parameters", ""))
    arguments = [name for name in signature.parameters if name != "self"]
    lacks = []
    if absent := [name for name in arguments if name not in described]:
        lacks.append(f"Parameters has no entry for {', '.join(absent)}.")
    if bare := [name for name in arguments if described.get(name) == ""]:
        lacks.append(f"Parameters has no description of {', '.join(bare)}.")
    takes_any = any(p.kind is p.VAR_KEYWORD for p in signature.parameters.values())
    if not takes_any and (stale := [name for name in described if name not in arguments]):
        lacks.append(f"Parameters lists what is not an argument: {', '.join(stale)}.")
    returns = signature.return_annotation not in (None, "None", NoReturn, "NoReturn")
    if returns and public.kind != "class" and not found.get("Returns"):
        lacks.append("There is no Returns section.")
    return lacks


def failed_examples(name, text):
    """Doctest's report of the examples that fail; empty if none does."""
    test = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    options = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    report = []
    doctest.DocTestRunner(verbose=False, optionflags=options).run(test, out=report.append)
    return "".join(report)


NAMES = list(own_names())
# Classes that share a method of a private base run its examples once.
EXAMPLES = {text: name for name in NAMES if ">>>" in (text := docstring(everything()[name]))}


@pytest.mark.parametrize("name", NAMES)
def test_is_documented(name):
    if lacks := faults(everything()[name]):
        pytest.fail(" ".join(lacks), pytrace=False)


@pytest.mark.parametrize("name", MAIN_CALLS)
def test_has_an_example(name):
    if ">>>" not in sections(docstring(everything()[name])).get("Examples", ""):
        pytest.fail("There is no Examples section with a >>> line.", pytrace=False)


@pytest.mark.parametrize("name", EXAMPLES.values())
def test_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if report := failed_examples(name, docstring(everything()[name])):
        pytest.fail(report, pytrace=False)


def test_the_checks_can_fail():
    def poor(a, b, c, *more, d=1) -> int:
        """Mentioning `d` is not enough.

        Parameters
        ----------
        a, b : int
            Described.
        c : int
        *more
            Described.
        old : int
            Described.

        Examples
        --------
        >>> 1 + 1
        3
        """

    assert faults(Public("function", poor)) == [
        "Parameters has no entry for d.",
        "Parameters has no description of c.",
        "Parameters lists what is not an argument: old.",
        "There is no Returns section.",
    ]
    assert faults(Public("function", lambda: None)) == ["There is no docstring."]
    assert "Expected:\n    3" in failed_examples("poor", inspect.getdoc(poor))
    assert failed_examples("right", ">>> 1 + 1\n2") == ""
