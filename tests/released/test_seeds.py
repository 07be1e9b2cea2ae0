"""The same seed gives the same results as in the first release."""

import json
from pathlib import Path

import cases
import pytest

from obp.engine.settings import form_of

RELEASED = json.loads(Path(__file__).with_name("results.json").read_bytes())


@pytest.mark.parametrize("name", cases.variants())
def test_a_seed_gives_what_it_gave(name):
    collides = form_of(cases.variants()[name][0]).distributed
    for model in cases.MODELS:
        found = cases.outcome(*cases.variants()[name], model)
        for ours, (digest, reward, regret) in zip(found, RELEASED[f"{name}, {model}"], strict=True):
            assert ours[:2] == [digest, pytest.approx(reward, abs=2e-6)], model
            # Elsewhere the release took rounds for independent, and its regret was wrong.
            if cases.MODELS[model][0].independent or (model == "markov" and collides):
                assert ours[2] == pytest.approx(regret, abs=2e-6), model
