"""Rank statistics and critical values against the reference folder."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from reference_cases import CASES, RANK_CASES, RESTRICTED_CASES, case_named, model_of, names_with
from shared_files import SHARED, needs_shared

import cointvar as cv

pytestmark = [needs_shared, pytest.mark.usefixtures("rough_laws")]


def published(name):
    return pd.read_csv(SHARED / "reference" / name)


def test_every_case_is_listed():
    assert names_with("rank_test") == sorted(RANK_CASES)
    assert names_with("fit") == sorted(RESTRICTED_CASES)
    assert len({*RANK_CASES, *RESTRICTED_CASES}) == len(CASES)


@pytest.mark.parametrize("name", RANK_CASES)
def test_rank_statistics(name):
    case = case_named(name)
    table = model_of(case).rank_test(**case["rank_test"]).table
    expected = pd.DataFrame(case["expected"])
    assert_allclose(table[expected.columns], expected, rtol=0, atol=case["tolerance"])


def test_eigenvalues_of_juselius_table_8_1():
    case = next(c for c in CASES if c["name"].startswith("Juselius 2006"))
    table, printed = (
        model_of(case).rank_test(order=1).table,
        published("juselius2006_table_8_1.csv"),
    )
    assert_allclose(table.eigenvalue, printed.eigenvalue, rtol=0, atol=5e-4)
    assert_allclose(table.statistic, printed["trace"], rtol=0, atol=5e-4)


def test_gamma_approximation():
    points = published("i2_rank_gamma_restricted_trend.csv")
    ours = [cv.distributions.rank(row.s, row.s2).ppf(0.95) for row in points.itertuples()]
    assert_allclose(ours, points.q95, rtol=0.015)


def test_published_points():
    points = published("i2_rank_published_95.csv")
    ours = [
        cv.distributions.rank(row.s, row.s2, row.deterministic).ppf(0.95)
        for row in points.itertuples()
    ]
    assert_allclose(ours, points.q95, rtol=0.055)


@pytest.mark.parametrize("name", RESTRICTED_CASES)
def test_restrictions(name):
    case = case_named(name)
    test = model_of(case).fit(**case["fit"]).lr_test
    assert test.statistic == pytest.approx(case["expected"]["statistic"], abs=case["tolerance"])
    assert test.df == case["expected"]["df"]
