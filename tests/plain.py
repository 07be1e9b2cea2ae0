"""The model again, slowly and in plain Python. It imports nothing from obp."""

import math
from itertools import permutations, product


def value(means, arms, tau):
    """One list's expected reward, summed over every pattern of available and busy."""
    total = 0.0
    for states in product((False, True), repeat=len(arms)):
        chance = math.prod(
            means[a] if s else 1 - means[a] for a, s in zip(arms, states, strict=True)
        )
        if any(states):
            total += chance * (1 - (states.index(True) + 1) * tau)
    return total


def total(means, lists, tau):
    return sum(value(means, [a for a in arms if a >= 0], tau) for arms in lists)


def optimum(means, players, tau, longest):
    """Give each arm to a player or to nobody, and try every order of every list."""
    best_of = {}
    best = 0.0
    for owners in product(range(players + 1), repeat=len(means)):
        shares = [tuple(k for k, o in enumerate(owners) if o == m) for m in range(players)]
        if max(map(len, shares)) <= longest:
            for share in set(shares) - set(best_of):
                best_of[share] = max(value(means, order, tau) for order in permutations(share))
            best = max(best, sum(best_of[share] for share in shares))
    return best


def greedy_allocations(means, players):
    ranking = sorted(range(len(means)), key=lambda k: -means[k]) + [-1] * (-len(means) % players)
    groups = [ranking[i : i + players] for i in range(0, len(ranking), players)]
    return [list(zip(*steps, strict=True)) for steps in product(*map(permutations, groups))]


def play(states, lists, rule):
    """For each player: the (arm, looked available) pairs seen, the arm played, and its share."""
    seen, played = [[] for _ in lists], [-1] * len(lists)
    for step in range(max(map(len, lists))):
        in_use = set(played) if rule == "sense" else set()
        for m, arms in enumerate(lists):
            if played[m] < 0 and step < len(arms) and arms[step] >= 0:
                free = states[arms[step]] and arms[step] not in in_use
                seen[m].append((arms[step], free))
                played[m] = arms[step] if free else -1
    shares = []
    for arm in played:
        crowd = played.count(arm)
        shares.append(0 if arm < 0 or (crowd > 1 and rule != "share") else 1 / crowd)
    return seen, played, shares


class Memory:
    """Every observation of one learner."""

    def __init__(self, free_look):
        self.samples = [[state] for state in free_look]

    def indices(self, t):
        return [sum(x) / len(x) + math.sqrt(2 * math.log(t) / len(x)) for x in self.samples]

    def learn(self, seen):
        for arm, free in seen:
            self.samples[arm].append(free)
