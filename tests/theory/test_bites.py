"""The round from which a bound says something, against a search of every round."""

import math

import numpy as np
import pytest

from obp.theory import bounds


@pytest.mark.parametrize("seed", range(20))
def test_a_bound_bites_from_the_round_after_its_last_vacuous_one(seed):
    a, b, worth = np.random.default_rng(seed).uniform([0, 0, 0.5], [seed, 30, 3])
    vacuous = [t for t in range(1, 2000) if a + b * math.log(t) >= worth * t]
    assert bounds.bites_from(lambda t: a + b * math.log(t), worth) == max(vacuous, default=0) + 1


def test_an_infinite_bound_or_nothing_to_lose_never_bites():
    assert bounds.bites_from(lambda t: bounds.single_player([0.5, 0.5], t, 0.1), 1) == math.inf
    assert bounds.bites_from(math.log, 0) == math.inf
