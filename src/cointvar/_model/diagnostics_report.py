"""How the diagnostics read: their tables, their verdict and their advice."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from cointvar._analysis import leftover_roots, outliers
from cointvar._display import document as blocks
from cointvar._display.document import (
    Block,
    Document,
    Equations,
    Facts,
    Note,
    Paragraph,
    Table,
    fixed,
    percent,
    probability,
    significant,
)
from cointvar._errors import counted, listing
from cointvar._model import header, wording

if TYPE_CHECKING:
    from cointvar._model.diagnostics import Diagnostics

_FAULTS = {"autocorrelation": "autocorrelation", "normality": "non-normality", "arch": "ARCH"}
_LARGEST_PRINTED, _ROOTS_PRINTED = 20, 6


def arguments(dummies: Mapping[str, Sequence[str]]) -> str:
    """Arguments of `CVAR`, as they are typed."""
    return ", ".join(f"{name}={json.dumps(dates)}" for name, dates in dummies.items())


def conclusion(found: "Diagnostics") -> str:
    """The system's tests, then the large residuals, then the roots."""
    pvalues, estimates = found.table.pvalue, found._estimates
    failed = [_FAULTS[name] for name in pvalues.index[pvalues <= found.level]]
    passed = [_FAULTS[name] for name in pvalues.index[pvalues > found.level]]
    shown = [listing(failed)] * bool(failed) + [f"no {listing(passed, 'or')}"] * bool(passed)
    said = []
    if shown:
        level = percent(found.level)
        said.append(f"At the {level} level the system's tests find {', but '.join(shown)}.")
    if spurious(found):
        said.append(
            "The autocorrelation is not significant once changing variances are allowed for "
            f"(p-value {probability(found.robust_pvalue)})."
        )
    if untested := [_FAULTS[name] for name in pvalues.index[pvalues.isna()]]:
        said.append(f"The sample is too short to test the system for {listing(untested, 'or')}.")
    sizes = np.abs(found._standard).max(axis=1)
    if count := int((sizes > found.threshold).sum()):
        spec = estimates.design.spec
        said.append(
            f"Residuals are large at {counted(count, 'date')}; the largest is {sizes.max():.1f} "
            f"standard deviations, in {spec.date(spec.first + int(sizes.argmax()))}."
        )
    if root := estimates.explosive_root:
        said.append(f"The model is explosive, with a root of modulus {root:.4f}.")
    return " ".join([*said, *leftover_roots.advice(estimates)])


def spurious(found: "Diagnostics") -> bool:
    """Whether changing variances account for the autocorrelation that was found."""
    pvalues = found.table.pvalue[["autocorrelation", "arch"]]
    return bool((pvalues <= found.level).all() and found.robust_pvalue > found.level)


def notes(found: "Diagnostics") -> tuple[str, ...]:
    """Caveats, and what to do about the findings."""
    design, rejected = found._estimates.design, found.table.pvalue <= found.level
    said = [note for test in found.tests.values() for note in test.notes]
    if rejected["autocorrelation"] and not spurious(found):
        said.append(
            "Autocorrelation undermines every other test of this model. More lags, or dummies for "
            "large residuals, may remove it."
        )
    if rejected["arch"]:
        said.append(
            "With changing variances the autocorrelation's F test rejects too often, and so do the "
            "model's asymptotic tests. Bootstrap those with resample='wild'."
        )
    if count := int(outliers.dummied(design).sum()):
        said.append(
            f"The normality and ARCH tests leave out {counted(count, 'date')} with a dummy."
        )
    if design.spec.exogenous.names:
        said.append("The roots are those of the variables' own lags, given the exogenous series.")
    return tuple(said)


def document(found: "Diagnostics") -> Document:
    """The header, the tests, the large residuals, the roots and the verdict."""
    estimates = found._estimates
    s = estimates.beta1.shape[1] if estimates.design.order == 2 else None
    ranks = ("Ranks", wording.hypothesis(estimates.alpha.shape[1], s))
    return Document(
        f"Diagnostics of the I({estimates.design.order}) model",
        [
            Facts([*header.facts(estimates.design.spec), ranks]),
            *_tests(found),
            *_large(found),
            _roots(found),
            Paragraph(found.conclusion),
            *blocks.notes(found.notes),
        ],
    )


def _tests(found: "Diagnostics") -> Iterator[Block]:
    _, table, *meanings = found.tests._document().blocks[: 2 + len(_FAULTS)]
    assert isinstance(table, Table)
    yield replace(table, caption="Tests of the whole system")
    yield from meanings
    if not np.isnan(found.robust_pvalue):
        yield Note(
            "By a wild bootstrap, which allows for changing variances, the autocorrelation test's "
            f"p-value is {probability(found.robust_pvalue)}."
        )
    rows = [
        [
            str(name),
            significant(row["std"]),
            *(fixed(row[moment]) for moment in ("skewness", "kurtosis")),
            *(probability(row[f"{test}_pvalue"]) for test in _FAULTS),
        ]
        for name, row in found.by_equation.iterrows()
    ]
    heads = ["", "std. dev.", "skewness", "kurtosis", *_FAULTS]
    yield Table("Each equation's residuals, and the p-values of its own tests", heads, rows)


def _large(found: "Diagnostics") -> Iterator[Block]:
    large, spec = found.large_residuals, found._estimates.design.spec
    beyond = f"beyond {found.threshold:.2f} standard deviations"
    if large.empty:
        yield Paragraph(f"No residual is {beyond}.")
        return
    shown = large.loc[large["size"].abs().nlargest(_LARGEST_PRINTED).index].sort_index()
    rows = [
        [spec.date(spec.index.get_loc(date)), name, dummy, fixed(size)]
        for date, name, size, dummy in shown.itertuples(index=False)
    ]
    which = (
        f"The {len(shown)} largest of {len(large)} residuals"
        if len(shown) < len(large)
        else "Residuals"
    )
    yield Table(f"{which} {beyond}", ["date", "variable", "suggested dummy", "size"], rows, stubs=3)
    terms = [f"{part}," for part in arguments(found.dummies).split(", ")]
    yield Equations(
        "As arguments of CVAR, with the model's own dummies", [[*terms[:-1], terms[-1][:-1]]]
    )


def _roots(found: "Diagnostics") -> Block:
    roots = found.roots
    free = roots[~roots.imposed].head(_ROOTS_PRINTED)
    caption = f"Roots: the ranks put {roots.imposed.sum()} of {len(roots)} at one"
    if free.empty:
        return Paragraph(f"{caption}.")
    rows = [[fixed(x, 3) for x in row] for row in free[["modulus", "real", "imag"]].to_numpy()]
    return Table(f"{caption}; the largest others", ["modulus", "real", "imaginary"], rows, stubs=0)
