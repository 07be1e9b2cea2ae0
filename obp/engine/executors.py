"""Sending work to other processes, through any `concurrent.futures` executor."""

import os
import sys
import uuid
from concurrent.futures import Executor, Future
from contextlib import suppress
from dataclasses import fields
from functools import lru_cache
from typing import Any

from obp.arms import Arms
from obp.basics import portable
from obp.engine.batch import Tally, run_batch
from obp.engine.program import program_of
from obp.engine.settings import Settings

LARGE = 2**16  # bytes of arms from which a Dask cluster is sent them once, not with every task


def _dask() -> Any:
    """On a Dask worker, its client. An executor does not offer its own, so we ask there."""
    return sys.modules["distributed"].get_client()


def _threads() -> int:
    return sum(_dask().nthreads().values())


def _publish(name: str, content: bytes) -> None:
    _dask().publish_dataset(content, name=name, override=True)  # the scheduler outlives workers


def _unpublish(name: str) -> None:
    _dask().unpublish_dataset(name)


@lru_cache(maxsize=1)
def _fetch(name: str) -> bytes:
    return _dask().get_dataset(name)


def _run(task: bytes, arms: bytes | str, runs: range, trusted: bool) -> Tally:
    model = portable.loads(_fetch(arms) if isinstance(arms, str) else arms)
    settings = Settings(arms=model, **portable.loads(task))
    return run_batch(settings, program_of(settings, trusted), runs)


class Remote:
    """An executor's workers. Tasks travel as bytes, so each takes along the globals of today."""

    def __init__(self, executor: Executor) -> None:
        self.executor = executor
        self.is_dask = type(executor).__module__.startswith("distributed.")
        self._sent: dict[int, bytes | str] = {}  # each model of arms, or its name on the cluster

    def workers(self) -> int:
        return self.executor.submit(_threads).result() if self.is_dask else os.cpu_count() or 1

    def submit(
        self, settings: Settings, batches: list[range], trusted: bool
    ) -> list[Future[Tally]]:
        given = {each.name: getattr(settings, each.name) for each in fields(settings)}
        arms = self._send(given.pop("arms"))
        task = portable.dumps(given)
        return [self.executor.submit(_run, task, arms, runs, trusted) for runs in batches]

    def _send(self, arms: Arms) -> bytes | str:
        if id(arms) not in self._sent:
            content = self._sent[id(arms)] = portable.dumps(arms)
            if self.is_dask and len(content) > LARGE:
                name = self._sent[id(arms)] = f"obp-arms-{uuid.uuid4().hex}"
                self.executor.submit(_publish, name, content).result()
        return self._sent[id(arms)]

    def close(self) -> None:
        for name in self._sent.values():
            if isinstance(name, str):
                with suppress(Exception):  # a cluster that is gone holds nothing
                    self.executor.submit(_unpublish, name).result(timeout=10)
