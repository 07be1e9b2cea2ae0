"""Split simulations into batches and run them on threads or an executor, with progress."""

import threading
from collections.abc import Generator, Sequence
from concurrent.futures import (
    FIRST_EXCEPTION,
    CancelledError,
    Executor,
    ThreadPoolExecutor,
    wait,
)

import numba
import numpy as np
from tqdm import tqdm

from obp.basics import checks
from obp.basics.notices import talkative
from obp.engine.batch import Tally, round_cost, run_batch
from obp.engine.executors import Remote
from obp.engine.program import program_of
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
    local = executor is None or isinstance(executor, ThreadPoolExecutor)
    remote = None if executor is None or local else Remote(executor)
    if threads is None:
        threads = remote.workers() if remote else numba.config.NUMBA_NUM_THREADS
    workers = checks.whole("threads", threads)
    # Compile here and now, before the bar starts. Workers elsewhere compile for themselves.
    alone = [(local or not s.form.built_in) and program_of(s).in_python for s in simulations]
    total, show = (
        sum(s.runs * s.rounds for s in simulations),
        talkative() if progress is None else progress,
    )
    bar = tqdm(total=total, unit=" rounds", unit_scale=True, delay=1, leave=False, disable=not show)
    count, pool, pending = _Progress(bar), executor or ThreadPoolExecutor(workers), {}
    try:
        for s, in_python in zip(simulations, alone, strict=True):
            if executor is None and (in_python or workers == 1):  # threads cannot speed up Python
                yield _join([run_batch(s, runs, count) for runs in _split(s, 1)])
                continue
            batches = _split(s, workers)
            if remote:  # only threads can share the count
                futures = remote.submit(s, batches)
                pending = {
                    f: len(runs) * s.rounds for f, runs in zip(futures, batches, strict=True)
                }
            else:
                futures = [pool.submit(run_batch, s, runs, count) for runs in batches]
                pending = dict.fromkeys(futures, 0)
            while pending:  # wake often: on Windows an open-ended wait ignores Ctrl-C
                for future in wait(pending, timeout=0.1, return_when=FIRST_EXCEPTION).done:
                    future.result()
                    count(pending.pop(future))
            yield _join([future.result() for future in futures])
    finally:
        count.stopped = True
        for future in pending:
            future.cancel()
        if remote:
            remote.close()
        if executor is None:  # without waiting, since a user's policy may never return
            pool.shutdown(wait=False, cancel_futures=True)
        bar.close()
