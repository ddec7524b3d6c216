"""Every kind of result survives a pickle round trip."""

import pickle

import pytest
from small_results import RESULTS, result

pytestmark = pytest.mark.filterwarnings("ignore::cointvar.CointvarWarning")


def contents(found):
    return (found.summary(), found.to_dict()) if hasattr(found, "summary") else repr(found)


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_says_the_same_after_a_round_trip(name):
    # A new one has computed nothing on demand, whichever tests ran before.
    original = RESULTS[name]()
    unread = pickle.dumps(original)
    expected = contents(original)
    for stored in (unread, pickle.dumps(original)):
        again = pickle.loads(stored)
        assert type(again) is type(original)
        assert contents(again) == expected


def test_an_unpickled_fit_and_model_can_be_analysed_further():
    model, fit = pickle.loads(pickle.dumps((result("i2_model"), result("i2_fit"))))
    assert model.fit(1, 1).llf == fit.llf
    assert contents(fit.forecast(2)) == contents(result("i2_fit").forecast(2))
