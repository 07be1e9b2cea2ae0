"""The arrays behind a batch of runs, and one learner's view of them."""

from typing import Any, NamedTuple

import numpy as np

from obp.basics import draws
from obp.basics.draws import Random
from obp.basics.jit import borrowed, compiled, pasted, read_only
from obp.engine.settings import Settings
from obp.policies.learner import INDEX, MEAN, SEEN, TURN, WHEN, WINS, Desk, Learner, N

# A reward is plays - τ·looks, where looks counts only those that led to a play. Keeping the two
# apart lets one simulation be priced at any τ.
PLAYS, LOOKS, COLLIDED = range(3)
ARM = np.uint32  # the fastest to index by. Policies get signed arms, whose differences do not wrap


class Minds(NamedTuple):
    """The learners. The first two axes are the run and the learner."""

    facts: np.ndarray  # (6, K), the rows N to INDEX
    new: np.ndarray
    memory: np.ndarray
    notes: np.ndarray  # (K,)
    key: np.ndarray  # (1,)
    arms: np.ndarray  # (2, K) the desk's ranking and picked arms
    dealt: np.ndarray  # (K + M,)


class Games(NamedTuple):
    """The rest. The first axis is the run."""

    means: np.ndarray  # (K,)
    lists: np.ndarray  # (M, steps)
    lengths: np.ndarray  # (M,) of those lists; 0 for an absent player
    worth: np.ndarray  # (M, 2) the PLAYS and LOOKS to be expected of them
    turns: np.ndarray  # (M,) of TURN
    successes: np.ndarray  # (M, steps) plays at each step, weighted by their share
    history: np.ndarray  # (checkpoints, 3) PLAYS, LOOKS and COLLIDED; the last row is the score


class Shared(NamedTuple):
    """What the runs of a batch share."""

    numbers: np.ndarray  # the policy's parameters
    searching: np.ndarray  # (M,) scratch, like the next three
    last: np.ndarray  # (M,) of TURN
    marks: np.ndarray  # (K,)
    crowd: np.ndarray  # (K,)
    checkpoints: np.ndarray
    tracker: Any  # one record: who is choosing, and the longest list so far and allowed


class Stretch(NamedTuple):
    """Some rounds to play, and how."""

    states: np.ndarray  # (runs, K, rounds) of 0 and 1, since counting truth values takes a jump
    present: np.ndarray  # the players who take part
    first: int  # the first of the rounds, from 1
    due: int  # which checkpoint comes next
    senses: bool  # the collision rule, with the next
    shares: bool
    expects: bool  # score a list by its expectation, not by what it earned
    plays: bool  # False: only choose the first round's lists


_TRACKED = ("run", "t", "player", "mark", "longest", "allowed")
TRACKER = np.dtype((np.record, [(name, int) for name in _TRACKED]))


def _records(shape: tuple[int, ...], first: dict[str, float]) -> np.ndarray:
    kinds: list[Any] = [(name, np.asarray(value).dtype) for name, value in first.items()]
    records = np.zeros(shape, np.dtype(kinds or [("_", bool)], align=True))
    for name, value in first.items():
        records[name] = value
    return records.view(np.recarray)


def start(s: Settings, runs: range, numbers: list[float]) -> tuple[Minds, Games, Shared]:
    """The state before round 1."""
    size, count, players = len(runs), len(s.arms), s.players
    each, means = (size, s.learners), s.arms.played_means(s.seed, runs, s.rounds)
    memory, notes = s.form.kept()
    minds = Minds(
        facts=np.zeros((*each, 6, count)),
        new=np.ones(each, bool),
        memory=_records(each, memory),
        notes=_records((*each, count), notes),
        key=draws.keys(s.seed, draws.CHOICES, runs, s.learners).reshape(*each, 1),
        arms=np.tile(np.arange(count), (*each, 2, 1)),
        dealt=np.zeros((*each, count + players), int),
    )
    minds.facts[:, :, N], minds.facts[:, :, INDEX] = 1, np.nan
    minds.facts[:, :, WINS:WHEN] = s.arms.first_looks(s.seed, runs, s.learners)[:, :, None]
    if s.form.oracle:
        ties = draws.uniforms(s.seed, draws.CHOICES, runs, count)
        minds.notes["truth"] = means[:, None]
        minds.notes["best"] = np.lexsort((ties, -means))[:, None]
    games = Games(
        means.copy(),
        lists=np.zeros((size, players, s.steps), ARM),
        lengths=np.zeros((size, players), ARM),
        worth=np.zeros((size, players, 2)),
        turns=np.zeros((size, players), TURN),
        successes=np.zeros((size, players, s.steps)),
        history=np.zeros((size, len(s.checkpoints), 3)),
    )
    games.turns["arm"] = -1
    shared = Shared(
        np.array(numbers, float),
        searching=np.zeros(players),
        last=np.zeros(players, TURN),
        marks=np.zeros(count, int),
        crowd=np.zeros(count, int),
        checkpoints=s.checkpoints,
        tracker=np.zeros(1, TRACKER),
    )
    shared.tracker["allowed"] = s.longest
    return minds, games, shared


def stretch(
    s: Settings, states: np.ndarray, present: list[int], t: int, plays: bool = True
) -> Stretch:
    """The rounds from t on, given their `states` (runs, rounds, K)."""
    ones = np.require(states.transpose(0, 2, 1), bool, ["C", "W"]).view(np.uint8)
    return Stretch(
        ones if ones.max() <= 1 else np.sign(ones),  # some libraries store True as 255
        np.array(present, np.uint32),
        t,
        int(s.checkpoints.searchsorted(t)),
        senses=s.collisions == "sense",
        shares=s.collisions == "share",
        expects=s.arms.independent and s.learners == 1,
        plays=plays,
    )


@compiled
def sizes(m: Minds, g: Games, shared: Shared, on: Stretch) -> tuple[int, ...]:
    """The lengths that a round's loops and addresses depend on."""
    learners = m.facts.shape[1:] + m.new.shape[1:] + m.memory.shape[1:] + m.key.shape[1:]
    desks = m.notes.shape[1:] + m.arms.shape[1:] + m.dealt.shape[1:]
    lists = g.lists.shape[1:] + g.lengths.shape[1:] + g.worth.shape[1:]
    games = g.turns.shape[1:] + g.successes.shape[1:] + shared.marks.shape + on.present.shape
    return learners + desks + lists + games


@pasted  # since no tuple of records can be returned
def learner(minds: Minds, shared: Shared, r: int, i: int, players: int, last: Any) -> Learner:
    """Learner i of run r, as its policy sees it."""
    facts, count = read_only(minds.facts[r, i]), minds.facts.shape[3]
    arms = minds.arms[r, i]
    me = Learner(
        count,
        players,
        int(np.ceil(count / players)),  # // would be worked out afresh in every round
        minds.new[r, i],
        facts[N],
        facts[WINS],
        facts[MEAN],
        facts[SEEN],
        facts[WHEN],
        minds.facts[r, i, INDEX],
        last,
        minds.memory[r, i],
        minds.notes[r, i],
        Random(minds.key[r, i]),
        Desk(arms[0], arms[1], minds.dealt[r, i], shared.searching, shared.numbers),
    )
    return borrowed(me)
