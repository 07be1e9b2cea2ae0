"""Gives every policy and index in the built-in files its name: obp_ucb becomes "obp-ucb"."""

from obp.policies import baselines, indices, neighbours, ours, paper
from obp.policies.form import INDICES, POLICIES, Form, Policy

for module in indices, paper, baselines, neighbours, ours:
    for form in vars(module).values():
        if isinstance(form, Form):
            form.__name__ = form.__name__.replace("_", "-")
            (POLICIES if isinstance(form, Policy) else INDICES)[form.__name__] = form  # type: ignore[assignment]

__all__ = ["INDICES", "POLICIES"]
