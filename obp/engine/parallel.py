"""Split simulations into batches and run them on threads or an executor, with progress."""

import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import (
    FIRST_EXCEPTION,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import contextmanager

import numba
import numpy as np
from tqdm import tqdm

from obp.basics import checks
from obp.basics.jit import talkative
from obp.engine.batch import Tally, compile_once, round_cost, run_batch
from obp.engine.settings import Settings


class _Progress:
    """Counts rounds from any thread, and ends those threads' work once stopped."""

    def __init__(self, bar: tqdm) -> None:
        self.bar, self.lock, self.stopped = bar, threading.Lock(), False

    def __call__(self, rounds: int) -> None:
        if self.stopped:
            raise CancelledError
        with self.lock:
            self.bar.update(rounds)


def _split(s: Settings, workers: int) -> list[range]:
    """Batches small enough to stay in the processor's cache, and as many for every worker."""
    most = max(1, min(100, 2**14 // round_cost(s)))
    count = min(s.runs, workers * -(-s.runs // (workers * most)))
    return [range(s.runs * i // count, s.runs * (i + 1) // count) for i in range(count)]


def _join(parts: Sequence[Tally]) -> Tally:
    *arrays, longest = zip(*parts, strict=True)
    means, successes, history, lists = map(np.concatenate, arrays)
    steps = max(longest)
    return Tally(means, successes[:, :, :steps], history, lists[:, :, :steps], steps)


@contextmanager
def _runner(
    total: int, executor: Executor | None, threads: int, show: bool
) -> Iterator[Callable[[Settings], Tally]]:
    bar = tqdm(total=total, unit=" rounds", unit_scale=True, delay=1, leave=False, disable=not show)
    progress = _Progress(bar)
    pool = executor or ThreadPoolExecutor(threads)
    nearby = isinstance(pool, ThreadPoolExecutor)  # only threads can share the progress count
    pending: dict[Future[Tally], int] = {}

    def run(s: Settings) -> Tally:
        if executor is None and (s.in_python or threads == 1):  # threads cannot speed up Python
            return _join([run_batch(s, runs, progress) for runs in _split(s, 1)])
        futures = []
        for runs in _split(s, threads if executor is None else max(threads, 8)):
            futures.append(pool.submit(run_batch, s, runs, progress if nearby else None))
            pending[futures[-1]] = 0 if nearby else len(runs) * s.rounds
        while pending:  # wake often: on Windows an open-ended wait ignores Ctrl-C
            for future in wait(pending, timeout=0.1, return_when=FIRST_EXCEPTION).done:
                future.result()
                progress(pending.pop(future))
        return _join([future.result() for future in futures])

    try:
        yield run
    finally:
        progress.stopped = True
        for future in pending:
            future.cancel()
        if executor is None:
            pool.shutdown(cancel_futures=True)
        bar.close()


def run_all(
    simulations: Sequence[Settings],
    executor: Executor | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Generator[Tally, None, None]:
    """The tally of each simulation in turn. The numbers do not depend on how the work is split."""
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            "executor must be a concurrent.futures.Executor (for Dask, client.get_executor()), "
            f"not {type(executor).__name__}"
        )
    workers = checks.whole(
        "threads", numba.config.NUMBA_NUM_THREADS if threads is None else threads
    )
    if executor is None:
        compile_once()
    total = sum(s.runs * s.rounds for s in simulations)
    with _runner(total, executor, workers, talkative() if progress is None else progress) as run:
        yield from map(run, simulations)
