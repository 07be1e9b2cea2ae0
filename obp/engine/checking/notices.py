"""Warnings about a user's policy. They wait until it has run a while: one that fails gets none."""

import time
import warnings
from functools import cache
from types import CodeType

from obp.policies.form import Index, Policy

PATIENCE = 2.0  # seconds of running, after which a user wants to know why it is slow


class Notices:
    def __init__(self, form: Policy) -> None:
        index = form.parameters.get("index")
        own = index if form.built_in and isinstance(index, Index) else form
        self.name, self.code = own.__name__, own.function.__code__
        self.refusal = ""  # why it is not compiled
        self.doubt = ""  # the first thing that it did in plain Python, and may not do compiled
        self._waiting: dict[str, None] = {}
        self._since: float | None = None

    def add(self, predicate: str) -> None:
        """A sentence that lacks only its subject, the policy's name."""
        self._waiting[predicate] = None

    def suspect(self, cause: object) -> None:
        self.doubt = self.doubt or str(cause)

    def give_if_slow(self) -> None:
        self._since = self._since or time.monotonic()
        if time.monotonic() > self._since + PATIENCE:
            self.give()

    def give(self) -> None:
        if self.refusal:
            self.add(f"runs in plain Python, which is much slower: {self.refusal}")
        elif self.doubt:
            self.add(f"can run only compiled, so any result is suspect. In Python, {self.doubt}")
        for predicate in list(self._waiting):
            del self._waiting[predicate]
            _warn(f"{self.name} {predicate}", self.code)


@cache
def _warn(text: str, code: CodeType) -> None:
    """Once for each version of a function, and at its own place."""
    warnings.warn_explicit(text, UserWarning, code.co_filename, code.co_firstlineno)
