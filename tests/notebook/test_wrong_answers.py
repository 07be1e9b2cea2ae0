"""Plausible wrong answers to the chapters' exercises, each of which its check must refuse."""

import re
from itertools import pairwise
from math import log, prod, sqrt
from statistics import correlation, mean, median
from types import SimpleNamespace

import nbformat
import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import rel_entr

import obp
from obp.basics import resources
from obp.notebook.teaching import check
from obp.theory.ceiling import ceiling


def worth(means, tau, first_step=1, remembered=9):
    chances = [mu * prod(1 - x for x in means[:i][-remembered:]) for i, mu in enumerate(means)]
    return sum(chance * (1 - step * tau) for step, chance in enumerate(chances, first_step))


def kl_root(p, budget, terms=2):
    def excess(q):
        return sum([rel_entr(p, q), rel_entr(1 - p, 1 - q)][-terms:]) - budget

    return brentq(excess, p, 1 - 1e-15) if p < 1 else 1


def after(states, state):
    return mean(now for before, now in pairwise(states) if before == state)


def target(means, schedule, rounds, tau, size=len, order="sorted", late=0):
    teams = [schedule[max(s for s in schedule if s <= max(t - late, 1))] for t in rounds]
    return sum(
        obp.expected_reward(means, obp.greedy_lists(means, size(x), order), tau) for x in teams
    )


def costly(states, order, paid):
    """Each round's reward, if `paid` gives the cost of the arms that were looked at."""
    stops = [next((i for i, k in enumerate(order, 1) if row[k]), 0) for row in states]
    return [1 - 0.1 * paid(order[:stop]) if stop else 0 for stop in stops]


WRONG = {
    "worth": [
        lambda means, order, tau: worth([means[k] for k in order], tau, first_step=0),
        lambda means, order, tau: worth([means[k] for k in order], tau, remembered=1),
        lambda means, order, tau: worth(means[: len(order)], tau),
        lambda means, order, tau: worth(sorted(means[k] for k in order)[::-1], tau),
        lambda means, order, tau: worth([means[order.index(k)] for k in sorted(order)], tau),
        lambda means, order, tau: sum(means[k] * (1 - i * tau) for i, k in enumerate(order, 1)),
    ],
    "kl_index": [
        lambda p, n, t: min(1, p + sqrt(log(t) / (2 * n))),
        lambda p, n, t: kl_root(p, log(t)),
        lambda p, n, t: kl_root(p, log(t, 2) / n),
        lambda p, n, t: kl_root(p, log(t) / n, terms=1),
        lambda p, n, t: kl_root(p, log(t) / n) if p else 0,
    ],
    "sticky": [
        lambda me, t: np.argsort(-me.mean),
        lambda me, t: np.argsort(me.seen)[::-1],
        lambda me, t: np.argsort(me.seen * me.mean)[::-1],
        lambda me, t: np.argsort(-(me.seen / 2 + me.mean)),
        lambda me, t: np.argsort(np.where(me.seen, 2, me.mean), kind="stable")[::-1],
        lambda me, t: np.lexsort((-me.seen, -me.mean)),
    ],
    "correlation_of": [
        lambda states: after(states, 1),
        lambda states: abs(after(states, 1) - after(states, 0)),
        lambda states: after(states, 1) - mean(states),
        lambda states: 2 * mean(a == b for a, b in pairwise(states)) - 1,
        lambda states: correlation(states[1:], states[:-1]),
        lambda states: after(states[::-1], 1) - after(states[::-1], 0),
    ],
    "my_ceiling": [
        lambda means, players, tau: (1 - tau) * min(sum(means), players),
        lambda means, players, tau: (1 - tau) * sum(sorted(means)[-players:]),
        lambda means, players, tau: (1 - tau) * players * (1 - prod(1 - x for x in means)),
        lambda means, players, tau: ceiling(means, players, 0) - tau * players,
        lambda means, players, tau: ceiling([mean(means)] * len(means), players, tau),
    ],
    "my_target": [
        lambda means, plan, T, tau: target(means, plan, range(1, T), tau),
        lambda means, plan, T, tau: target(means, plan, range(1, T + 1), tau, late=1),
        lambda means, plan, T, tau: target(means, plan, range(1, T + 1), tau, order="reverse"),
        lambda means, plan, T, tau: target(means, plan, range(1, T + 1), tau, lambda x: x[-1] + 1),
    ],
    "safest": [
        *(
            lambda scores, judge=judge: max(scores, key=lambda name: judge(scores[name]))
            for judge in (max, mean, median, list, lambda x: x[-1], lambda x: min(x[:2]))
        ),
        lambda scores: min(scores, key=lambda name: min(scores[name])),
        lambda scores: min(reversed(scores), key=lambda name: np.ptp(scores[name])),
        lambda scores: max(map(min, scores.values())),
    ],
    "costly_rewards": [
        lambda states, order, costs: costly(states, order, len),
        lambda states, order, costs: costly(states, order, lambda seen: costs[seen[-1]]),
        lambda states, order, costs: costly(states, order, lambda x: len(x) * costs[x[-1]]),
        lambda states, order, costs: costly(states, order, lambda seen: sum(costs[: len(seen)])),
        lambda states, order, costs: costly(states, order, lambda _: sum(costs[k] for k in order)),
    ],
}
CELLS = [cell for path in resources.notebooks() for cell in nbformat.read(path, 4).cells]


def arguments_of_check(name):
    """The answers and the cases, from the cell that the reader fills in."""
    stub = re.compile(rf"^def {name}\(.*\): \.\.\.$", re.M)
    (cell,) = [cell for cell in CELLS if stub.search(cell.source)]
    calls = []
    scope = {"obp": obp, "np": np, "ceiling": ceiling, "Me": SimpleNamespace}
    exec(cell.source, scope | {"check": lambda mine, *rest: calls.append(rest)})
    return calls[0]


@pytest.mark.parametrize("name", WRONG)
def test_a_check_refuses_plausible_wrong_answers(name, capsys):
    right, cases = arguments_of_check(name)
    for number, wrong in enumerate(WRONG[name]):
        check(wrong, right, cases)
        assert ", but the answer is" in capsys.readouterr().out, f"wrong answer {number}"
