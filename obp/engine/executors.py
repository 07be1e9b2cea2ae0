"""Sending work to other processes, through any `concurrent.futures` executor."""

import os
import sys
import uuid
from concurrent.futures import Executor, Future
from contextlib import suppress
from copy import copy
from functools import lru_cache
from typing import Any

import cloudpickle

from obp.engine.batch import Tally, run_batch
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


def _run(task: bytes, arms: bytes | str, runs: range) -> Tally:
    s = cloudpickle.loads(task)
    vars(s)["arms"] = cloudpickle.loads(_fetch(arms) if isinstance(arms, str) else arms)
    return run_batch(s, runs)


class Remote:
    """An executor's workers. Tasks travel as bytes, so each takes along the globals of today."""

    def __init__(self, executor: Executor) -> None:
        self.executor, self._sent = executor, {}  # type: ignore[var-annotated]
        self.is_dask = type(executor).__module__.startswith("distributed.")

    def workers(self) -> int:
        return self.executor.submit(_threads).result() if self.is_dask else os.cpu_count() or 1

    def submit(self, s: Settings, batches: list[range]) -> list[Future[Tally]]:
        if id(s.arms) not in self._sent:
            arms: Any = cloudpickle.dumps(s.arms)
            if self.is_dask and len(arms) > LARGE:
                name = f"obp-arms-{uuid.uuid4().hex}"
                self.executor.submit(_publish, name, arms).result()
                arms = name
            self._sent[id(s.arms)] = arms
        bare = copy(s)
        vars(bare)["arms"] = None
        task = cloudpickle.dumps(bare)
        return [self.executor.submit(_run, task, self._sent[id(s.arms)], runs) for runs in batches]

    def close(self) -> None:
        for name in self._sent.values():
            if isinstance(name, str):
                with suppress(Exception):  # a cluster that is gone holds nothing
                    self.executor.submit(_unpublish, name).result(timeout=10)
