"""Executors, a real Dask cluster, progress and Ctrl-C."""

import importlib
import json
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import time
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import obp
from obp.commands import cli

ARMS = obp.Bernoulli.uniform(9, high=0.5)
SWEEP = {"policies": ["d-mp-obp", "random"], "arms": ARMS, "players": [2, 3], "runs": 20}


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def test_a_process_pool_gives_the_same_table():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        remote = obp.sweep(**SWEEP, executor=pool)
    pd.testing.assert_frame_equal(remote, obp.sweep(**SWEEP), check_exact=True)


def test_dask_gives_the_same_table(client):
    remote = obp.sweep(**SWEEP, executor=client.get_executor())
    pd.testing.assert_frame_equal(remote, obp.sweep(**SWEEP), check_exact=True)


def test_the_command_line_takes_a_scheduler(client, capsys):
    answers = []
    for where in [], ["--scheduler", client.scheduler.address]:
        assert cli.main(["simulate", "d-mp-obp", "--players", "3", "--json", *where]) == 0
        answers.append(json.loads(capsys.readouterr().out))
    assert answers[0] == answers[1]


@pytest.mark.slow
def test_dask_gives_the_same_runs_when_a_worker_is_killed_midway(client, tmp_path):
    marker = str(tmp_path / "killed")

    class Fatal(obp.Bernoulli):
        def block(self, seed, runs, rounds, last):
            if 20 in runs and rounds.start > 0 and not Path(marker).exists():
                Path(marker).write_text(str(os.getpid()))
                os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
            return super().block(seed, runs, rounds, last)

    setting = {"players": 3, "rounds": 20_000, "runs": 40}
    workers = client.run(os.getpid).values()
    doomed = Fatal.uniform(9, high=0.5)
    remote = obp.simulate("d-mp-obp", doomed, **setting, executor=client.get_executor())
    assert int(Path(marker).read_text()) in workers
    assert np.array_equal(remote.regret(0.1), obp.simulate("d-mp-obp", ARMS, **setting).regret(0.1))


def test_an_error_in_a_batch_reaches_the_caller():
    class Broken(obp.Player):
        def choose(self, t):
            return [9]

    with ThreadPoolExecutor(2) as pool, pytest.raises(ValueError, match="no arm 9"):
        obp.simulate(Broken, ARMS, executor=pool)


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_a_long_simulation_shows_progress_and_stops_on_ctrl_c():
    command = [sys.executable, "-m", "obp", "simulate", "obp-ucb", "--rounds", "1e9"]
    environment = os.environ | {"OBP_PROGRESS": "1"}
    with subprocess.Popen(command, stderr=subprocess.PIPE, env=environment) as process:
        try:
            shown, deadline = b"", time.monotonic() + 120
            while b"rounds/s" not in shown and process.poll() is None:
                assert time.monotonic() < deadline
                shown += process.stderr.read1()
            process.send_signal(signal.SIGINT)
            assert b"obp: interrupted" in process.communicate(timeout=120)[1]
            assert process.returncode == 130
        finally:
            process.kill()


NOTEBOOK = """
import distributed, obp, sys

@obp.policy
def function(me, t):
    return [ARM]

class Class(obp.Player):
    def choose(self, t):
        return [ARM]

with distributed.Client(sys.argv[1]) as client:
    for ARM in 0, 1:
        for executor in client.get_executor(), None:
            for policy in function, Class:
                print(obp.simulate(policy, [1, 0], 1, 5, 2, executor=executor).reward(0)[0])
"""


@pytest.mark.slow
def test_a_policy_from_a_notebook_takes_todays_globals_to_dask(client):
    printed = subprocess.check_output([sys.executable, "-c", NOTEBOOK, client.scheduler.address])
    assert printed.split() == [b"5.0"] * 4 + [b"0.0"] * 4


def test_dask_is_sent_a_trace_once_and_a_task_for_each_worker(client, monkeypatch):
    trace = obp.Trace(np.random.default_rng(0).integers(2, size=(50_000, 4)))
    executor, sent = client.get_executor(), []
    submit = executor.submit

    def counted(function, *arguments):
        sent.append((function.__name__, len(pickle.dumps(arguments))))
        return submit(function, *arguments)

    monkeypatch.setattr(executor, "submit", counted)
    setting = {"policies": ["random", "c-mp-obp"], "arms": trace, "rounds": 100, "runs": 20}
    pd.testing.assert_frame_equal(obp.sweep(**setting, executor=executor), obp.sweep(**setting))
    assert sum(size > trace.states.size for _, size in sent) == 1
    assert sum(name == "_run" for name, _ in sent) == 2 * len(client.nthreads())
    assert not client.list_datasets()


IDEAS = """
import obp

ARM = 0

def arm():
    return ARM

@obp.policy
def function(me, t):
    return [arm()]

class Class(obp.Player):
    def choose(self, t):
        return [ARM]
"""


@pytest.mark.slow
def test_a_changed_global_of_an_imported_module_reaches_the_workers(client, tmp_path, monkeypatch):
    (tmp_path / "ideas.py").write_text(IDEAS)
    monkeypatch.syspath_prepend(tmp_path)
    ideas = importlib.import_module("ideas")

    @obp.policy
    def through_the_module(me, t):
        return [ideas.ARM]

    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for ideas.ARM in 0, 1:
            for executor in pool, client.get_executor():
                for policy in ideas.function, ideas.Class, through_the_module:
                    result = obp.simulate(policy, [1, 0], 1, 5, 1, executor=executor)
                    assert result.lists.ravel().tolist() == [ideas.ARM]


def test_cancelled_work_raises():
    class Cancelling(ThreadPoolExecutor):
        def submit(self, *_):
            future = Future()
            future.cancel()
            return future

    with Cancelling() as pool, pytest.raises(RuntimeError, match="cancelled the work"):
        obp.simulate("random", ARMS, executor=pool)


@pytest.mark.slow
def test_the_command_line_reports_a_lost_cluster_in_one_line():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 0, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster:
        words = ["simulate", "random", "--threads", "1", "--scheduler", cluster.scheduler_address]
        process = subprocess.Popen([sys.executable, "-m", "obp", *words], stderr=subprocess.PIPE)
        deadline = time.monotonic() + 120
        while not cluster.scheduler.tasks and time.monotonic() < deadline:
            time.sleep(0.1)
    try:
        (line,) = process.communicate(timeout=120)[1].splitlines()
    finally:
        process.kill()
    assert b"lost its cluster" in line and process.returncode == 1


ARM = 0


@pytest.mark.slow
def test_dask_with_threads_leaves_a_live_class_following_its_globals(monkeypatch):
    class Fixed(obp.Player):
        def choose(self, t):
            return [ARM]

    distributed = pytest.importorskip("distributed")
    where = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.Client(processes=False, **where) as client:
        result = obp.simulate(Fixed, ARMS, rounds=5, runs=2, executor=client.get_executor())
    assert result.lists.ravel().tolist() == [0, 0]
    monkeypatch.setitem(globals(), "ARM", 1)
    assert obp.simulate(Fixed, ARMS, rounds=5, runs=2).lists.ravel().tolist() == [1, 1]
