"""`obp simulate`: compare policies from the command line, as a table or as JSON."""

import json
import math
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

import pandas as pd

from obp import paper
from obp.arms import Arms, Bernoulli, Markov
from obp.basics.stats import Estimate, estimate, interval
from obp.commands import recordings
from obp.commands.scripts import resolve
from obp.engine.parallel import run_all
from obp.notebook.parameters import as_items
from obp.results import Result
from obp.simulation import AXES, plan


def _given(args: Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def _refuse(args: Namespace, names: tuple[str, ...], reason: str) -> None:
    for name in _given(args, *names):
        raise ValueError(f"--{name} {reason}")


def _arms(args: Namespace) -> Arms:
    if args.trace is not None:
        _refuse(args, ("means", "arms", "high", "correlation"), "cannot go with --trace")
        return recordings.read(args)
    _refuse(args, recordings.OPTIONS, "needs --trace")
    model, bursts = Markov, _given(args, "correlation")
    if args.means:
        _refuse(args, ("arms", "high"), "cannot go with --means")
        return (model if bursts else Bernoulli)(as_items(args.means), **bursts)
    size = {"arms": len(paper.ARMS), "high": paper.ARMS.high[0]} | _given(args, "arms", "high")
    return (model if bursts else Bernoulli).uniform(**size, **bursts)


@contextmanager
def _executor(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("--scheduler needs Dask: install this package's extra [dask]") from None
    with Client(address, timeout=10) as client:
        yield client.get_executor()


def _numbers(found: Estimate) -> dict[str, float | None]:
    return {name: v if math.isfinite(v) else None for name, v in interval(found).items()}


def _row(result: Result, tau: float) -> dict[str, Any]:
    return {
        "policy": result.label,
        "tau": tau,
        "reward": estimate(result.reward(tau)),
        "regret": estimate(result.regret(tau)[:, -1]),
        "target": result.target,
        "collided": estimate(result.collisions[:, -1]),
    }


def run(args: Namespace) -> None:
    taus, arms = as_items(args.tau), _arms(args)
    args.index = args.index and resolve(args.index)
    planned = plan(list(map(resolve, args.policies)), arms, taus, **_given(args, *AXES))
    with _executor(args.scheduler) as executor:
        results = list(map(Result, planned, list(run_all(planned, executor, args.threads))))
    rows = [_row(result, tau) for result in results for tau in taus]
    s = planned[0]
    about = {name: getattr(s, name) for name in ("players", "rounds", "runs", "seed", "collisions")}
    about |= _given(args, "looks")
    if args.json:
        rows = [
            {k: _numbers(v) if isinstance(v, Estimate) else v for k, v in r.items()} for r in rows
        ]
        head = {"format": 1, "arms": repr(arms), "names": arms.names}
        print(json.dumps(head | about | {"results": rows}, indent=1))
        return
    for row in rows:
        for name in "reward", "regret", "collided":
            row[name] = f"{row[name] if s.runs > 1 else row[name].value:.1f}"
    print(repr(arms), *(f"{name}={value}" for name, value in about.items()))
    print(pd.DataFrame(rows).to_string(index=False))
    spread = "mean [95% interval] over runs" if s.runs > 1 else "one run, so there is no interval"
    print(f"Totals over rounds and players: {spread}.")
