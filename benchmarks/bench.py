"""Measure speed and memory side by side: `make bench`. docs/performance.md has the results.

Name some of ratios, against_release, reproduce, agreement and waits to run those alone. The two
sides of a ratio take turns, and the median turn counts, since a shared machine's speed varies.
"""

import json
import math
import os
import platform
import re
import signal
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import release
import vectorised

import obp
from obp.engine import program

HERE = Path(__file__).parent
PEER = Path(os.environ.get("PEER", HERE / ".peer" / "bin" / "python"))
MEANS = [0.48, 0.05, 0.33, 0.21, 0.42, 0.12, 0.27, 0.38, 0.16]
TURNS, ROUNDS = 21, 5000
FIRST = "import obp; obp.simulate('obp-ucb', obp.Bernoulli.uniform(9, high=0.5))"
ANSWER = re.search(r"```python\n(.*?)```", (HERE.parent / "README.md").read_text("utf-8"), re.S)[1]
LOOPS = {"general": {"FEW": 0}, "sized": {"FEW": program.FEW, "LONG": 0}}  # what selects each
os.environ["OBP_PROGRESS"] = "0"


@obp.policy
def with_helpers(me, t, c=2.0):
    for k in range(me.K):
        me.index[k] = me.mean[k] + np.sqrt(c * np.log(t) / me.n[k])
    return obp.rank(me, me.index)


@obp.policy
def with_numpy(me, t, c=2.0):
    index = me.mean + np.sqrt(c * np.log(t) / me.n)
    return np.argsort(-index)


class AsClass(obp.Player):
    choose = with_numpy.function


def seconds(work, *args, **options):
    start = time.perf_counter()
    work(*args, **options)
    return time.perf_counter() - start


def ours(policy, players=1, arms=MEANS, rounds=ROUNDS, runs=100, threads=1, **options):
    """A function that measures nanoseconds per round of one run."""
    work = partial(obp.simulate, policy, arms, players, rounds, runs, threads=threads, **options)
    return lambda: min(seconds(work) for _ in range(3)) * 1e9 / (rounds * runs)


def peer(players, runs, seed=0):
    command = [PEER, HERE / "peer.py", *map(str, [players, runs, seed, *MEANS])]
    lines = subprocess.run(command, capture_output=True, check=True, text=True).stdout.splitlines()
    return json.loads(lines[-1])


def peer_speed(players):
    return peer(players, 3)["seconds"] * 1e9 / (3 * ROUNDS)


def numpy_speed():
    return seconds(vectorised.obp_ucb, MEANS, ROUNDS, 100, 0.1) * 1e9 / (100 * ROUNDS)


def ratio(label, slow, fast, target="", turns=TURNS):
    pairs = sorted(((slow(), fast()) for _ in range(turns)), key=lambda pair: pair[0] / pair[1])
    a, b = pairs[turns // 2]
    print(f"{label:44}{a:9,.0f}{b:9,.0f}{a / b:8.2f}  {target}", flush=True)


def python(code, **environment):
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, env=os.environ | environment, text=True)


def ratios():
    for loop, limits in LOOPS.items():
        print(f"\n{f'{loop} loop, ns per round: a / b':44}{'a':>9}{'b':>9}{'ratio':>8}  target")
        with patch.multiple(program, **limits):
            side_by_side()
    print("\nMany arms, which only the general loop serves")
    for policy, players in ("obp-ucb", 1), ("d-mp-obp", 10):
        sizes = (obp.Bernoulli.uniform(count, high=0.5) for count in (1000, 100))
        many, few = (ours(policy, players, arms, runs=1) for arms in sizes)
        ratio(f"{policy}, M = {players}: K = 1,000 / K = 100", many, few, "at most 20", turns=5)


def side_by_side():
    for players in (1, 3) if PEER.exists() else ():
        label = f"SMPyBandits / single-ucb, M = {players}"
        ratio(label, partial(peer_speed, players), ours("single-ucb", players), "at least 400", 9)
    ratio("NumPy across runs / obp-ucb", numpy_speed, ours("obp-ucb"), "at least 12")
    ratio("a user's, with helpers / obp-ucb", ours(with_helpers), ours("obp-ucb"), "at most 1.5")
    slow = ours(AsClass, rounds=200)
    ratio("obp.Player / the same, NumPy-style", slow, ours(with_numpy, rounds=200), "at least 20")
    ratio("belief / ucb1", ours("obp-ucb", index="belief"), ours("obp-ucb"), "at most 5")
    ratio("d-mp-obp / c-mp-obp, M = 3", ours("d-mp-obp", 3), ours("c-mp-obp", 3), "at most 3.5")
    one, two = (ours("obp-ucb", runs=1000, threads=threads) for threads in (1, 2))
    ratio("one core / two cores, 1,000 runs", one, two, "at least 1.8")
    ratio("kl-ucb / ucb1", ours("obp-ucb", index="kl-ucb"), ours("obp-ucb"), "at most 10")
    ratio("ten times the rounds", ours("obp-ucb", rounds=10 * ROUNDS), ours("obp-ucb"), "about 1")
    ratio("ten times the runs", ours("obp-ucb", runs=1000), ours("obp-ucb"), "about 1")


def ln_3t(mean, n, t):
    """SMPyBandits' clock counts plays, so with three players it runs three times as fast."""
    return mean + math.sqrt(2 * math.log(3 * t) / n)


def agreement():
    print("\nMean reward at τ = 0.1, with 95% intervals")
    rivals = [("NumPy", vectorised.obp_ucb(MEANS, ROUNDS, 400, 0.1)[0], "obp-ucb", 1, "ucb1")]
    if PEER.exists():
        one, three = (0.9 * np.array(peer(players, 100)["counts"]) for players in (1, 3))
        for rewards, players, index in (one, 1, "ucb1"), (three, 3, "ucb1"), (three, 3, ln_3t):
            rivals.append(("SMPyBandits", rewards, "single-ucb", players, index))
    for name, rewards, policy, players, index in rivals:
        result = obp.simulate(policy, MEANS, players, runs=400, index=index)
        a, b = obp.estimate(rewards), obp.estimate(result.reward(0.1))
        apart = abs(a.value - b.value) / np.hypot(a.se, b.se)
        print(f"M = {players}: {name} {a:.0f}, {result.label} {b:.0f}: {apart:.1f} SE apart")


def against_release():
    print(f"\n{'today / the first release':44}{'a':>9}{'b':>9}{'ratio':>8}  target")
    with release.unpacked() as old, release.timer(old) as then, release.timer(release.ROOT) as now:
        listed = [sys.executable, "-c", "import obp; print(*obp.POLICIES)"]
        for name in subprocess.check_output(listed, **release.inside(old)).split():
            players = 1 if obp.POLICIES[name].solo else 3
            call = f"obp.simulate({name!r}, {MEANS}, {players}, threads=1)"
            sides = [lambda f=f, call=call: f(call) * 1e9 / (100 * ROUNDS) for f in (now, then)]
            for loop, limits in LOOPS.items():
                now(f"vars(obp.engine.program).update({limits})")
                ratio(f"{name}, M = {players}, {loop}, ns", *sides, "at most 1")

        def answer(folder, cache):
            with tempfile.TemporaryDirectory() as empty:
                place = release.inside(folder, **{} if cache else {"NUMBA_CACHE_DIR": empty})
                return 1e3 * seconds(
                    subprocess.check_output, [sys.executable, "-c", ANSWER], **place
                )

        for state, target, turns in ("cold", "at most 0.5", 3), ("warm", "at most 1", TURNS):
            sides = (partial(answer, folder, state == "warm") for folder in (release.ROOT, old))
            ratio(f"the README's first answer, {state}, ms", *sides, target, turns)


def reproduce():
    """Both packages run the release's notebooks, so that they have the same work to do."""
    with release.unpacked() as old, tempfile.TemporaryDirectory() as out:
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", old]
        subprocess.run([*pip, "pooch"], check=True)  # which only the release needs
        notebooks = sorted(Path(old).glob("notebooks/0*.ipynb"))
        command = [sys.executable, "-m", "obp", "reproduce", *notebooks, "--out", out]

        def run(folder, cache):
            place = release.inside(folder, NUMBA_CACHE_DIR=str(Path(out) / cache))
            place["cwd"] = out  # the release's kernels drop the current folder from their path
            return seconds(subprocess.run, command, check=True, capture_output=True, **place)

        sides = partial(run, release.ROOT, "now"), partial(run, old, "then")
        for state in "cold", "warm":
            ratio(f"the release's notebooks, {state}, s", *sides, "at most 1", turns=1)


def interruption():
    code = f"{FIRST}; print(flush=True); obp.simulate('d-mp-obp', {MEANS}, 3, 10**9)"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as process:
        process.stdout.readline()
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        return seconds(process.wait)


def waits():
    print("\nWaits and memory")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "trace.csv"
        for rows in 100_000, 1_000_000:
            pd.DataFrame(np.random.default_rng(0).integers(2, size=(rows, 16))).to_csv(path)
            print(f"reading {rows:,} rows of 16 channels: {seconds(obp.read_trace, path):.2f} s")
    print(f"10,000 runs of obp-ucb: {seconds(obp.simulate, 'obp-ucb', MEANS, runs=10_000):.1f} s")
    print(f"from Ctrl-C to exit: {interruption():.2f} s (under 1)")
    for count, players in (16, 4), (20, 5):
        took = seconds(obp.optimal_lists, np.linspace(0.1, 0.9, count), players, 0.1)
        print(f"optimal_lists, K = {count}, M = {players}: {took:.2f} s")
    for rounds in (10**5, 10**7) if sys.platform == "linux" else ():
        code = f"import obp; obp.simulate('d-mp-obp', {MEANS}, 3, {rounds}, 2)"
        status = python(f"{code}; print(open('/proc/self/status').read())")
        peak = int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
        print(f"peak memory, {rounds:,} rounds: {peak:.0f} MB (under 300)")


if __name__ == "__main__":
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    if not PEER.exists():
        print("SMPyBandits is left out; `make peer` installs it.")
    python(f"{FIRST}; obp.optimal_lists([0.5, 0.5], 2, 0.1)")
    parts = {part.__name__: part for part in (ratios, against_release, reproduce, agreement, waits)}
    for name in sys.argv[1:] or parts:
        parts[name]()
