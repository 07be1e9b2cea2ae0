"""Multi-armed bandits with pre-observations. Start with `simulate`."""

from obp.aliases import submodule as __getattr__  # noqa: F401
from obp.arms import Arms, Bernoulli, Markov, Trace
from obp.basics.stats import Estimate, estimate
from obp.engine.custom import Controller, Player
from obp.engine.replays import Replay
from obp.policies.paper import POLICIES
from obp.results import Result, improvement
from obp.simulation import simulate, sweep
from obp.theory import bounds
from obp.theory.offline import expected_reward, greedy_lists
from obp.theory.optimum import best_greedy_lists, optimal_lists
from obp.traces.reader import read_trace

__version__ = "0.1.0"
__all__ = [
    "POLICIES", "Arms", "Bernoulli", "Controller", "Estimate", "Markov", "Player", "Replay",
    "Result", "Trace", "best_greedy_lists", "bounds", "estimate", "expected_reward",
    "greedy_lists", "improvement", "optimal_lists", "read_trace", "simulate", "sweep",
]  # fmt: skip
