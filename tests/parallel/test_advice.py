"""What was not found is kept apart from what is proven."""

import pytest

from bsslrp.errors import InfeasibleError
from bsslrp.model.diagnosis import require_feasible
from bsslrp.parallel.advice import advice
from small_plan import small_instance


@pytest.mark.parametrize(("found", "last_resort"), [(frozenset({5}), "--budget 500"), (None, "loosen")])
def test_a_failed_search_proves_nothing_and_advises_a_longer_one_first(found, last_resort):
    message = advice(small_instance(budget=100), [found])
    assert message.startswith("Nothing is proven: a plan within the budget of 100 may exist")
    assert message.index("search for longer") < message.index(last_resort)
    assert ("only what was found" in message) == (found is not None)


def test_a_proof_says_that_it_is_one_and_that_its_set_is_not():
    with pytest.raises(InfeasibleError, match=r"(?s)This is proven.*--budget 100.*only what was found"):
        require_feasible(small_instance(budget=99))
