"""The stability of the model in words, from the tests and the recursive estimates together."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cointvar._display.document import probability, significant
from cointvar._fitting import description
from cointvar._model.fit import solved_of
from cointvar._report import parts
from cointvar._report.points import Point, Results, close
from cointvar._restrictions.fitted import row_sizes

# A coefficient drifts if its range, times its series' variation, is this share of the largest term.
_DRIFT = 0.5


def tests(results: Results) -> dict[str, Any]:
    """The tests for a break that were made, by their subject."""
    beta = getattr(results.get("recursive_beta"), "constancy", None)
    found = {"the adjustment": results.get("break_test"), "beta": beta}
    return {subject: test for subject, test in found.items() if test is not None}


def date_of(results: Results, test: Any) -> str:
    spec = results["rank_test"]._outcome.design.spec
    return spec.date(spec.index.get_loc(test.date))


def finding(results: Results) -> Iterator[Point]:
    """Yield the outcome of the tests for a break, with what a failure to reject is worth."""
    level, said, passed, weakness = results["rank_test"].level, [], [], ""
    for subject, test in tests(results).items():
        evidence = f"p-value {probability(test.pvalue)}"
        if np.isnan(test.pvalue):
            said.append(f"The test for a break in {subject} has no p-value.")
            weakness = "not tested"
        elif test.pvalue <= level:
            date = date_of(results, test)
            said.append(f"A break in {subject} is found near {date} ({evidence}).")
            weakness = weakness or "close decision" * close(test.pvalue, level)
        else:
            passed.append(f"{subject} ({evidence})")
    if passed:
        weakness, drift = weakness or "low power", _drift(results)
        drift = f", and in shorter samples {drift}" * bool(drift and "beta" in passed[-1])
        said.append(
            f"No break is found in {' or '.join(passed)}, but such tests often miss one{drift}."
        )
    if said:
        yield Point("Stability", " ".join(said), parts.STABILITY, weakness)


def _drift(results: Results) -> str:
    """The variable's coefficient that moves most between the windows, if it moves much."""
    if (found := results.get("recursive_beta")) is None:
        return ""
    fitted = solved_of(results["fit"]).fitted
    p, rows = fitted.layout.p, fitted.layout.rows
    sizes, betas = row_sizes(fitted.estimates.design)[:p, None], found._betas[:, :p]
    low, high = np.fmin.reduce(betas), np.fmax.reduce(betas)
    terms = np.fmax.reduce(np.abs(betas[-1]) * sizes)
    moves = np.nan_to_num((high - low) * sizes / np.where(terms > 0, terms, np.nan))
    i, j = np.unravel_index(moves.argmax(), moves.shape)
    if moves[i, j] < _DRIFT:
        return ""
    where = f" in relation {j + 1}" * (fitted.layout.r > 1)
    ends = " to ".join(significant(x[i, j], 3) for x in (low, high))
    return f"the coefficient of {rows[i]}{where} runs from {ends}"


def recursive_ranks(results: Results) -> str:
    """How the ranks vary between windows, and why the whole sample's may not be the findings'."""
    found, test = results["recursive_ranks"], results["rank_test"]
    said = found.conclusion
    if (whole := found._recommended[-1]) is None:
        return said
    said += f" {parts.WINDOWS}" * (len(set(filter(None, found._recommended))) > 1)
    own, same_model = test._decision.recommended, (whole[1] is None) == (test.order == 1)
    if own and (own != whole if same_model else own[0] != whole[0]):
        reasons = ["the bootstrap"] * bool(test._decision.by_bootstrap.any())
        reasons += [f"the I({test.order}) tests"] * (not same_model)
        said += (
            f" The findings have {description.ranks(*own)} instead, since they rest on "
            f"{' of '.join(reasons) or 'another estimator'}."
        )
    return said
