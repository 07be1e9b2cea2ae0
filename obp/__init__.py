"""Multi-armed bandits with pre-observations. Start with `simulate`."""

from obp import bounds
from obp.arms import Arms, Bernoulli, Markov, Trace
from obp.custom import Controller, Player
from obp.offline import expected_reward, greedy_lists
from obp.optimum import best_greedy_lists, optimal_lists
from obp.policies import POLICIES
from obp.replays import Replay
from obp.results import Result, improvement
from obp.simulation import simulate, sweep
from obp.stats import Estimate, estimate
from obp.traces import read_trace

__version__ = "0.1.0"
__all__ = [
    "POLICIES", "Arms", "Bernoulli", "Controller", "Estimate", "Markov", "Player", "Replay",
    "Result", "Trace", "best_greedy_lists", "bounds", "estimate", "expected_reward",
    "greedy_lists", "improvement", "optimal_lists", "read_trace", "simulate", "sweep",
]  # fmt: skip
