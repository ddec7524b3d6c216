"""A program written for a release keeps working: additions pass, and removals fail."""

import tomllib

import interface
import pytest
from interface import broken_calls, broken_keys, broken_words, split, stored_tree, tree
from public_names import everything
from small_results import COMMANDS, RESULTS, result

PINNED = tomllib.loads(interface.PINS.read_text("utf-8"))


@pytest.mark.parametrize("section", ["names", "flags"])
def test_names_and_flags_stay(section):
    now = getattr(interface, section)()
    broken = [
        f"{owner}: {fault}"
        for owner, words in PINNED[section].items()
        for fault in (broken_words(split(words), now[owner]) if owner in now else ["it is gone"])
    ]
    assert broken == []


def test_arguments_stay():
    now = interface.signatures()
    called = [
        f"{owner}.{word.removesuffix('()')}"
        for owner, words in PINNED["names"].items()
        for word in split(words)
        if word.endswith("()")
    ]
    broken = [
        f"{name}: {fault}"
        for name, old in (dict.fromkeys(called, "(self)") | PINNED["signatures"]).items()
        for fault in (broken_calls(old.strip(), now[name]) if name in now else ["it is gone"])
    ]
    assert broken == []


@pytest.mark.parametrize("name", PINNED["results"])
def test_results_keep_their_class_and_attributes(name):
    assert broken_words(split(PINNED["results"][name]), interface.traits(name)) == []


@pytest.mark.parametrize("name", PINNED["documents"])
def test_json_keys_stay(name):
    old = stored_tree(PINNED["documents"][name], PINNED["shapes"])
    assert old
    assert broken_keys(old, interface.keys(name)) == []


def test_a_summary_stays_text_that_shows_as_html():
    """Its class is the only one that is returned and not exported."""
    summary = result("lags").summary()
    assert isinstance(summary, str)
    assert repr(summary) == summary
    assert "<table" in summary._repr_html_()


def test_every_kind_of_result_and_every_command_has_a_small_case():
    """Otherwise the next release would not pin its keys. Add one to small_results.py."""
    classes = {public.item for public in everything().values() if public.kind == "class"}
    results = {kind for kind in classes if hasattr(kind, "to_dict")}
    assert results <= {type(result(name)) for name in RESULTS} <= classes
    commands = {f"cointvar {line.split()[0]}" for line in COMMANDS.values()}
    assert {"cointvar", *commands} == set(interface.flags())


@pytest.mark.parametrize(
    ("new", "fault"),
    [
        ("(a, b=1, *, c=None, **rest)", None),
        ("(a=0, b=1, d=2, c=None, *, e=3, **others)", None),
        ("(a, *, c=None, **rest)", "b is gone"),
        ("(a, b=1, *, c=None)", "**kwargs is gone"),
        ("(a, d=2, b=1, *, c=None, **rest)", "b has left position 1"),
        ("(a, *, b=1, c=None, **rest)", "b has left position 1"),
        ("(a, /, b=1, *, c=None, **rest)", "a can no longer be given by name"),
        ("(a, b=2, *, c=None, **rest)", "b no longer has the default 1"),
        ("(a, b=1, *, c, **rest)", "c no longer has the default None"),
        ("(a, b=1, *, c=None, d, **rest)", "d is new and has no default"),
    ],
)
def test_a_broken_call_is_found(new, fault):
    assert broken_calls("(a, b=1, *, c=None, **rest)", new) == ([fault] if fault else [])


def test_a_broken_name_or_flag_is_found():
    old = ["--r=", "required:--r", "-r=", "--seed=0"]
    assert broken_words(old, ["--new", "--r=", "-r=", "--seed=0"]) == []
    new = ["--r=", "--seed=1", "required:--s"]
    assert broken_words(old, new) == ["-r= is gone", "--seed=0 is gone", "required:--s is new"]


def test_a_broken_key_is_found():
    old = stored_tree(PINNED["documents"]["lags"], PINNED["shapes"])
    document = result("lags").to_dict() | {"added": 1}
    assert broken_keys(old, tree(document)) == []
    del document["model"]["nobs"]
    for row in document["table"]:
        row["sc"] = row.pop("bic")
    assert broken_keys(old, tree(document)) == ["/model/nobs is gone", "/table/[]/bic is gone"]
