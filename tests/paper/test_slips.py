"""The checks in the chapters on the paper refuse answers that a reader might well give."""

import math
import re
from functools import partial
from itertools import combinations, pairwise, permutations, product

import nbformat
import numpy as np
import pytest

import obp
from obp import paper
from obp.basics import resources
from obp.notebook.teaching import check


def folded_reference(cell):
    return [cell.source] if "reference" in cell.metadata.get("tags", []) else []


STUB = re.compile(r"def (\w+)\(.*\): \.\.\.\n")
EXERCISES = {
    (path.name[:2], stub[1]): "\n".join([*folded_reference(before), cell.source[stub.end() :]])
    for path in resources.notebooks()
    for before, cell in pairwise(nbformat.read(path, 4).cells)
    if cell.cell_type == "code" and (stub := STUB.match(cell.source))
}


def worth(order, tau):
    return sum(
        (1 - (i + 1) * tau) * mean * math.prod(1 - earlier for earlier in order[:i])
        for i, mean in enumerate(order)
    )


def sorted_worth(means, tau):
    return worth(sorted(means, reverse=True), tau)


def served_by(need):
    """Greedy lists in which `need` of a player's means so far says who is served first."""

    def greedy(means, players):
        lists = [[] for _ in range(players)]
        for group in np.argsort(means)[::-1].reshape(-1, players):
            needs = [need([means[arm] for arm in mine], m) for m, mine in enumerate(lists)]
            for m, arm in zip(np.argsort(-np.array(needs), kind="stable"), group, strict=True):
                lists[m].append(arm)
        return lists

    return greedy


def paid_for(steps):
    """A replay that pays for `steps`, a choice among the steps that find a channel available."""

    def earned(states, order, tau):
        found = [[i + 1 for i, channel in enumerate(order) if row[channel]] for row in states]
        return sum(1 - step * tau for each in found for step in steps(each))

    return earned


def averaged_over(orders):
    return lambda means, tau: np.mean([worth(order, tau) for order in orders(means)])


def best_split(allowed, value=sorted_worth):
    """The best of the splits of the descending means whose owners are `allowed`."""

    def best(means, tau):
        ranked, totals = np.sort(means)[::-1], []
        for owners in filter(allowed, map(np.array, product([0, 1], repeat=len(means)))):
            totals.append(value(ranked[owners == 0], tau) + value(ranked[owners == 1], tau))
        return max(totals)

    return best


def bites(log=math.log, slack=0.0, default=1):
    def last_silent_round(a, b, worth):
        silent = [t for t in range(1, 10_000) if a + b * log(t) >= worth * t + slack]
        return silent[-1] + 1 if silent else default

    return last_silent_round


def within(tolerance):
    return lambda ours, printed, se, runs: abs(ours - printed) <= tolerance(printed, se, runs / 100)


def peak(rise=np.greater, fall=np.less, last=False):
    def check_sides(curve):
        top = len(curve) - 1 - np.argmax(curve[::-1]) if last else np.argmax(curve)
        steps = np.diff(curve)
        return 0 < top < len(steps) and rise(steps[:top], 0).all() and fall(steps[top:], 0).all()

    return check_sides


def turns(curve):
    signs = [np.sign(b - a) for a, b in pairwise(curve) if a != b]
    return [int(b - a) for a, b in pairwise(signs) if a != b]


def cascade(value, best=lambda means, count: sorted(means)[-count:]):
    return lambda means, chosen: value(best(means, len(chosen))) - value([means[k] for k in chosen])


def clicked(means):
    return 1 - math.prod(1 - mean for mean in means)


WRONG = {
    ("02", "greedy_reverse"): {
        "sorted": served_by(lambda held, m: -m),
        "back and forth": served_by(lambda held, m: m if len(held) % 2 else -m),
        "always backwards": served_by(lambda held, m: m if held else -m),
        "by the last arm": served_by(lambda held, m: -held[-1] if held else 0),
        "by the sum": served_by(lambda held, m: -sum(held)),
        "by the product of means": served_by(lambda held, m: -math.prod(held)),
    },
    ("04", "earned"): {
        "never stops": paid_for(lambda found: found),
        "the last available": paid_for(lambda found: found[-1:]),
        "steps from 0": paid_for(lambda found: [step - 1 for step in found[:1]]),
        "two looks at most": paid_for(lambda found: [step for step in found[:1] if step < 3]),
        "ignores the order": lambda states, order, tau: sum(
            1 - (row.index(1) + 1) * tau for row in states if 1 in row
        ),
    },
    ("05", "random_reward"): {
        "as given": worth,
        "forwards and backwards": averaged_over(lambda means: [means, means[::-1]]),
        "rotations": averaged_over(lambda means: [np.roll(means, k) for k in range(len(means))]),
        "with replacement": averaged_over(lambda means: product(means, repeat=len(means))),
        "three looks at most": averaged_over(lambda means: permutations(means[:3])),
    },
    ("06", "set_value"): {
        "unsorted": worth,
        "ascending": lambda means, tau: worth(sorted(means), tau),
        "drops equal means": lambda means, tau: sorted_worth(set(means), tau),
    },
    ("06", "best_for_two"): {
        "equal shares": best_split(lambda owners: abs(2 * owners.sum() - len(owners)) <= 1),
        "slices": best_split(lambda owners: np.abs(np.diff(owners)).sum() <= 1),
        "two arms at most for one": best_split(lambda owners: owners.sum() <= 2),
        "unsorted": lambda means, tau: max(
            worth([means[k] for k in mine], tau)
            + worth([mean for k, mean in enumerate(means) if k not in mine], tau)
            for size in range(len(means))
            for mine in combinations(range(len(means)), size)
        ),
    },
    ("07", "per_decade"): {
        "ignores n": lambda curve, n: np.diff(curve),
        "one step of each": lambda curve, n: np.diff(curve)[::n],
        "cumulative": lambda curve, n: np.array(curve[n::n]) - curve[0],
        "keeps a part decade": lambda curve, n: np.diff([*curve[:-1:n], curve[-1]]),
    },
    ("07", "bites_from"): {
        "upwards": lambda a, b, worth: next(
            t for t in range(1, 10_000) if a + b * math.log(t) < worth * t
        ),
        "base 10": bites(log=math.log10),
        "level counts as below": bites(slack=1e-9),
        "nothing if always below": bites(default=None),
    },
    ("08", "matches"): {
        "one side": lambda ours, printed, se, runs: ours - printed <= 0.5 + 0.03 * printed,
        "a sum": within(lambda value, se, r: 0.5 + 2 * se * r**0.5 + 0.03 * value),
        "no half point": within(lambda value, se, r: max(2 * se * r**0.5, 0.03 * value)),
        "no scaling": within(lambda value, se, r: 0.5 + max(2 * se, 0.03 * value)),
        "no root": within(lambda value, se, r: 0.5 + max(2 * se * r, 0.03 * value)),
        "upside down": within(lambda value, se, r: 0.5 + max(2 * se / r**0.5, 0.03 * value)),
        "1.96": within(lambda value, se, r: 0.5 + max(1.96 * se * r**0.5, 0.03 * value)),
        "the example's runs": within(lambda value, se, r: 0.5 + max(6.32 * se, 0.03 * value)),
        "3 points": within(lambda value, se, r: 0.5 + max(2 * se * r**0.5, 3)),
        "a half point on noise alone": within(
            lambda value, se, r: max(0.5 + 2 * se * r**0.5, 0.03 * value)
        ),
        "in quadrature": within(
            lambda value, se, r: 0.5 + math.hypot(2 * se * r**0.5, 0.03 * value)
        ),
        "3% of ours": lambda ours, printed, se, runs: (
            abs(ours - printed) <= 0.5 + max(2 * se * (runs / 100) ** 0.5, 0.03 * ours)
        ),
    },
    ("08", "rises_then_falls"): {
        "the first attempt": lambda curve: curve[-1] < max(curve),
        "above both ends": lambda curve: max(curve) > max(curve[0], curve[-1]),
        "level on the way up": peak(rise=np.greater_equal),
        "level at the top": peak(rise=np.greater_equal, last=True),
        "level on the way down": peak(fall=np.less_equal),
        "skips level steps": lambda curve: turns(curve) == [-2],
        "starts from a peak of 0": lambda curve: max(curve) > 0 and peak()(curve),
        "sorted sides, no repeats": lambda curve: (
            peak(np.greater_equal, np.less_equal)(curve) and len(set(curve)) == len(curve)
        ),
        "any one turn": lambda curve: len(turns(curve)) == 1 and all(np.diff(curve)),
    },
    ("11", "cascade_regret"): {
        "adds the means": cascade(sum),
        "the best arm only": cascade(max),
        "against all arms": cascade(clicked, lambda means, count: means),
        "against the first arms": cascade(clicked, lambda means, count: means[:count]),
        "against the best two": cascade(clicked, lambda means, k: sorted(means)[-min(k, 2) :]),
    },
}


@pytest.mark.parametrize(
    ("chapter", "name", "slip"), [(*key, slip) for key in WRONG for slip in WRONG[key]]
)
def test_a_plausible_slip_is_refused(chapter, name, slip, capsys):
    given = {"check": check, "np": np, "obp": obp, "partial": partial}
    exec(EXERCISES[chapter, name], given | {name: WRONG[chapter, name][slip]})
    said = capsys.readouterr().out
    assert said.startswith("Not yet") and "raises" not in said


def test_no_drawn_cell_lies_where_rounding_would_decide_its_match():
    cases = []

    def note(*case):
        cases.append(case)
        return paper.tolerance(*case[1:]) >= abs(case[0] - case[1])

    exec(EXERCISES["08", "matches"], {"check": check, "np": np, "matches": note})
    margins = [paper.tolerance(*case[1:]) - abs(case[0] - case[1]) for case in cases]
    assert len(cases) == 70 and min(np.abs(margins)) > 1e-6
    assert 20 < sum(margin > 0 for margin in margins) < 50
