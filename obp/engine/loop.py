"""The loop: choose lists, look, collide, learn and keep score, round after round."""

from collections.abc import Callable
from typing import Any

import numpy as np

from obp.compiler import borrowed, compiled
from obp.engine import rules
from obp.engine.state import COLLIDED, LOOKS, PLAYS, Block, Games, Log, Minds, Scratch
from obp.policies.learner import INDEX


def loop_for(choose_lists: Any, policy: Any, copies: bool) -> Callable[..., None]:
    """The loop for one policy. `choose_lists` is one of the three ways in `choosing`."""

    def advance(minds: Minds, games: Games, scratch: Scratch, block: Block, log: Log) -> None:
        minds, games, scratch = borrowed(minds), borrowed(games), borrowed(scratch)
        block, log = borrowed(block), borrowed(log)
        runs, _, rounds = block.states.shape
        progress, due = scratch.progress[0], block.due
        for i in range(rounds):
            t = progress.t = block.first + i
            for run in range(runs):
                progress.run = run
                choose_lists(policy, copies, minds, games, scratch, block.present, run, t)
            if not block.plays:
                return
            for run in range(runs):
                states = block.states[run, :, i]
                look(games, block, scratch.crowd, states, run)
                if block.collides:
                    rules.collide(games.turns[run], block.shares, scratch.crowd)
                if block.learns:
                    learn(minds.facts[run], games, block, states, run, t)
                keep_score(games, block, run)
            if t == block.checkpoints[due]:
                keep_history(games.history, games.score, due)
                due += 1
            if t <= len(log.turns):
                keep_log(log, minds.facts[0], games, t)

    return advance


@compiled
def look(games: Games, block: Block, crowd: np.ndarray, states: np.ndarray, run: int) -> None:
    """Each player goes through its list."""
    lists, lengths, turns = games.lists[run], games.lengths[run], games.turns[run]
    if block.senses:
        rules.sense(states, lists, lengths, turns, crowd)
    else:
        for m in range(len(turns)):
            rules.look(states, lists[m, : lengths[m]], turns[m], block.pays_last)


@compiled
def learn(
    facts: np.ndarray, games: Games, block: Block, states: np.ndarray, run: int, t: int
) -> None:
    """Each player counts its own looks, or the controller counts them all."""
    lists, turns = games.lists[run], games.turns[run]
    for m in range(len(turns)):
        known, played = facts[0 if block.central else m], turns[m].arm
        for step in range(turns[m].step):
            arm = lists[m, step]
            available = arm == played if block.senses else states[arm] == 1
            rules.record(known, arm, available, t)


@compiled
def keep_score(games: Games, block: Block, run: int) -> None:
    score, turns = games.score[run], games.turns[run]
    for m in range(len(turns)):
        turn = turns[m]
        if block.expects:
            arms = games.lists[run, m, : games.lengths[run, m]]
            plays, looks = rules.expected(games.means[run], arms, block.pays_last)
        else:
            plays, looks = turn.share, turn.share * turn.step
        score[PLAYS] += plays
        score[LOOKS] += looks
        if turn.collided:
            score[COLLIDED] += 1
        games.successes[run, m, max(turn.step - 1, 0)] += turn.share


@compiled
def keep_history(history: np.ndarray, score: np.ndarray, checkpoint: int) -> None:
    for run in range(len(score)):
        for column in PLAYS, LOOKS, COLLIDED:
            history[run, checkpoint, column] = score[run, column]


@compiled
def keep_log(log: Log, facts: np.ndarray, games: Games, t: int) -> None:
    for who in range(len(facts)):
        for arm in range(facts.shape[2]):
            log.indices[t - 1, who, arm] = facts[who, INDEX, arm]
    for m in range(log.turns.shape[1]):
        log.turns[t - 1, m] = games.turns[0, m]
        for step in range(games.lengths[0, m]):
            log.lists[t - 1, m, step] = games.lists[0, m, step]
