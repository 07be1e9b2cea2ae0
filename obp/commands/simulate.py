"""`obp simulate`: compare policies from the command line, as a table or as JSON."""

import json
import logging
import math
import re
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

import pandas as pd

from obp import paper
from obp.arms import Arms, Bernoulli, Markov
from obp.basics import checks
from obp.basics.stats import Estimate, estimate, interval
from obp.commands import recordings
from obp.commands.scripts import resolve
from obp.engine.parallel import run_all
from obp.engine.settings import form_of
from obp.notebook.parameters import as_items, as_value
from obp.results import Result
from obp.sweeps import AXES, plan

FLAGS = "|".join([*AXES, "tau", "threads", "means", "arms", "high", "correlation"])
IN_PYTHON = {  # how the library's messages speak of an argument, and how this command does
    r"as simulate\('obp-ucb', arms, index=\.\.\.\)": "as --index FILE.py:NAME",
    rf"\b({FLAGS})= ?": r"--\1 ",
    rf"^({FLAGS})(?=\S* must)": r"--\1",
    r"(unknown|does not use) (order|index|collisions)( rule)?\b": r"\1 --\2",
}


@contextmanager
def _in_flags() -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError) as error:
        message = str(error)
        for pattern, flag in IN_PYTHON.items():
            message = re.sub(pattern, flag, message)
        raise ValueError(message) from error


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
    bursts = _given(args, "correlation")
    model = Markov if bursts else Bernoulli
    with _in_flags():
        if args.means:
            _refuse(args, ("arms", "high"), "cannot go with --means")
            return model(as_items(args.means), **bursts)
        size = {"arms": len(paper.ARMS), "high": paper.ARMS.high[0]} | _given(args, "arms", "high")
        return model.uniform(**size, **bursts)


def _with_parameters(policies: list[Any], index: Any, assignments: list[str]) -> list[Any]:
    """The policies, each with those parameters from --set that it or its index has."""
    changes = {}
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals or not value:
            raise ValueError(f"--set takes NAME=VALUE, such as c=0.5, not {assignment!r}")
        changes[name] = as_value(value)
    changed, known = [], set()
    for policy in policies:
        form = form_of(policy)
        if index and form.index:
            form = form.using(index=index)
        mine = {name: value for name, value in changes.items() if name in form.settable}
        known |= set(form.settable)
        changed.append(form.using(**mine) if mine else policy)
    for name in changes:
        if not known:
            raise ValueError(f"--set {name} has no use: none of these policies has a parameter")
        checks.choice("parameter in --set", name, sorted(known))
    return changed


@contextmanager
def _executor(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("--scheduler needs Dask: install this package's extra [dask]") from None
    logging.disable()  # Dask logs pages about a cluster that is gone; our error takes one line
    try:
        with Client(address, timeout=10) as client:
            yield client.get_executor()
    finally:
        logging.disable(logging.NOTSET)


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
    policies = list(map(resolve, args.policies))
    with _in_flags():
        policies = _with_parameters(policies, args.index, args.set)
        planned = plan(policies, arms, taus, **_given(args, *AXES))
        if args.threads is not None:
            checks.whole("threads", args.threads)
    with _executor(args.scheduler) as executor:
        results = list(map(Result, planned, list(run_all(planned, executor, args.threads))))
    with _in_flags():
        rows = [_row(result, tau) for result in results for tau in taus]
    shown = "players", "rounds", "runs", "seed", "collisions"
    about = {name: getattr(planned[0], name) for name in shown}
    several = about["runs"] > 1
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
            row[name] = f"{row[name] if several else row[name].value:.1f}"
    print(repr(arms), *(f"{name}={value}" for name, value in about.items()))
    print(pd.DataFrame(rows).to_string(index=False))
    spread = "mean [95% interval] over runs" if several else "one run, so there is no interval"
    print(f"Totals over rounds and players: {spread}.")
