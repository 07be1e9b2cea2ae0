"""Nothing is lost: a sweep's finished rows, its columns, and a saved result."""

import copy
import pickle
import re
import subprocess
import sys
from pathlib import Path

import cloudpickle
import numpy as np
import pandas as pd
import pytest

import obp
from obp.basics import portable

MEANS, SMALL = [0.2, 0.7], {"rounds": 20, "runs": 2}
ARM = 0


@pytest.mark.parametrize("stop", [KeyboardInterrupt, ZeroDivisionError])
def test_a_stopped_sweep_gives_back_what_it_finished(stop):
    class Stopping(obp.Player):
        def choose(self, t):
            raise stop

    with pytest.raises(stop) as caught:
        obp.sweep(["random", "obp-ucb", Stopping], MEANS, [0.1, 0.2], **SMALL)
    whole = obp.sweep(["random", "obp-ucb"], MEANS, [0.1, 0.2], **SMALL)
    pd.testing.assert_frame_equal(caught.value.finished, whole)
    assert "2 of 3 simulations had finished" in caught.value.__notes__[-1]
    with pytest.raises(stop) as caught:
        obp.sweep(Stopping, MEANS, **SMALL)
    assert caught.value.finished.empty and list(caught.value.finished) == list(whole)


def test_the_manuals_way_to_go_on_gives_the_table_of_an_unbroken_sweep(tmp_path, monkeypatch):
    class StoppingOnce(obp.Bernoulli):
        stopped = False

        def block(self, seed, runs, rounds, last):
            if rounds.stop == 3000 and not self.stopped:  # in the first policy's second simulation
                self.stopped = True
                raise ZeroDivisionError
            return super().block(seed, runs, rounds, last)

    monkeypatch.chdir(tmp_path)
    page = (Path(__file__).parents[1] / "docs" / "experiments.md").read_text(encoding="utf-8")
    scope = {"obp": obp, "arms": StoppingOnce(MEANS)}
    code = re.search(r"## Going on.*?```python\n(.*?)```", page, re.S)[1]
    exec(re.sub(r"(?m)^arms = .*", "", code), scope)
    assert len(pd.read_csv("finished.csv")) == 20
    whole = obp.sweep(scope["policies"], scope["arms"], rounds=scope["horizons"], runs=20)
    pd.testing.assert_frame_equal(scope["table"], whole)


@pytest.mark.filterwarnings("error")
def test_a_parameter_named_as_a_column_gets_its_own_and_a_warning_where_they_differ():
    @obp.policy
    def priced(me, t, tau=0.1, rounds=20):
        return [int(tau > 0.15)]

    table = obp.sweep(priced, MEANS, **SMALL)
    assert (table["policy_tau"] == 0.1).all() and (table["policy_rounds"] == 20).all()
    with pytest.warns(match="own parameter tau=0.2, which sweep's tau=0.1 does not set") as notices:
        table = obp.sweep([priced, priced.using(tau=0.2)], MEANS, **SMALL)
    assert len(notices) == 1
    assert table["policy_tau"].tolist() == [0.1, 0.1, 0.2, 0.2] and set(table["tau"]) == {0.1}


SAVE = """
import pickle, obp, beside

class Mine(obp.Player):
    def choose(self, t):
        return beside.order(self.mean)

class Coins(obp.Bernoulli):
    pass

def timid(mean, n, t):
    return mean + 1 / n

results = [obp.simulate(p, Coins([0.2, 0.7]), rounds=20, runs=2) for p in (Mine, beside.Theirs)]
results.append(obp.simulate("obp-ucb", [0.2, 0.7], rounds=20, runs=2, index=timid))
with open("saved.pickle", "wb") as file:
    pickle.dump([(r, r.reward(0.1).tolist(), r.replay().lists.tolist()) for r in results], file)
"""
BESIDE = """
import obp

def order(means):
    return [0, 1] if means[0] > means[1] else [1, 0]

class Theirs(obp.Player):
    def choose(self, t):
        return order(-self.mean)
"""


def test_a_result_of_a_users_own_code_opens_in_another_script(tmp_path):
    (tmp_path / "beside.py").write_text(BESIDE)
    subprocess.run([sys.executable, "-c", SAVE], cwd=tmp_path, check=True)
    saved = pickle.loads((tmp_path / "saved.pickle").read_bytes())
    assert [result.label for result, _, _ in saved] == ["Mine", "Theirs", "obp-ucb (timid)"]
    for result, reward, lists in saved:
        assert result.reward(0.1).tolist() == reward and result.replay().lists.tolist() == lists


def test_loading_a_result_leaves_its_class_following_the_globals(monkeypatch):
    class Fixed(obp.Player):
        def choose(self, t):
            return [ARM]

    pickle.loads(pickle.dumps(obp.simulate(Fixed, MEANS, **SMALL)))
    monkeypatch.setitem(globals(), "ARM", 1)
    assert obp.simulate(Fixed, MEANS, **SMALL).lists.ravel().tolist() == [1, 1]


class Steady(obp.Arms):
    names, free = ("a", "b"), np.array([True, False])

    def run_means(self, seed, runs):
        return np.tile(self.free * 1.0, (len(runs), 1))

    def block(self, seed, runs, rounds, last):
        return np.tile(self.free, (len(runs), len(rounds), 1))


def test_no_copy_alters_a_live_class_and_each_replays_as_it_was_saved(monkeypatch):
    class Fixed(obp.Player):
        def choose(self, t):
            return [ARM]

    result, agent = obp.simulate(Fixed, Steady(), **SMALL), obp.agent(Fixed, 2, first_look=[1, 1])
    agent.choose()
    stored, deep = pickle.dumps((result, agent)), copy.deepcopy(result)
    monkeypatch.setattr(Steady, "free", np.array([False, True]))
    loaded, _ = pickle.loads(stored)
    monkeypatch.setitem(globals(), "ARM", 1)
    now = obp.simulate(Fixed, Steady(), **SMALL).replay()
    assert (now.states[0].tolist(), now.played[0, 0]) == ([False, True], 1)
    for then in loaded.replay(), deep.replay():
        assert (then.states[0].tolist(), then.played[0, 0]) == ([True, False], 0)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("means", "rounds"), [([1, 0], None), ([1, 0], 3), ([0.5, 0.5], None)])
def test_a_replay_that_is_not_the_recorded_run_warns(means, rounds, monkeypatch):
    class Fixed(obp.Player):
        def choose(self, t):
            return [ARM]

    result = obp.simulate(Fixed, means, **SMALL)
    result.replay(1, rounds)
    monkeypatch.setitem(globals(), "ARM", 1)
    with pytest.warns(match="not the run that was recorded"):
        result.replay(1, rounds)


CACHED = """
import functools, pickle, obp

@functools.cache
def last(count):
    return count - 1

class Helped(obp.Player):
    def choose(self, t):
        return [last(self.K)]

class Coins(obp.Bernoulli):
    def run_means(self, seed, runs):
        return super().run_means(seed, runs) * last(2)

results = [
    obp.simulate(Helped, Coins([0.2, 0.7]), 2, 20, 2, collisions="share"),
    obp.simulate("obp-ucb", [0.2, 0.7], 1, 20, 2, index=lambda mean, n, t: last(2) * mean),
    obp.simulate("obp-ucb", obp.Changing({1: [0.7, 0.2], 9: Coins([0.2, 0.7])}), 1, 20, 2),
]
with open("saved.pickle", "wb") as file:
    pickle.dump([(result, result.to_frame(0.1), repr(result)) for result in results], file)
"""


def test_a_result_whose_code_does_not_load_is_priced_and_saved_again_whole(tmp_path, monkeypatch):
    subprocess.run([sys.executable, "-c", CACHED], cwd=tmp_path, check=True)
    saved = pickle.loads((tmp_path / "saved.pickle").read_bytes())
    for result, table, text in saved:
        assert repr(result) == text and result.reward(0.1).tolist() == table["reward"].tolist()
        with pytest.raises(RuntimeError, match=r"did not load \(AttributeError.*'last'"):
            result.replay()
    assert all(result.to_frame(0.1).equals(table) for result, table, _ in saved[:2])
    with pytest.raises(RuntimeError, match="did not load"):  # it needs each stage's means
        saved[2][0].regret(0.1)
    again = pickle.dumps(saved)
    monkeypatch.setattr(sys.modules["__main__"], "last", lambda count: count - 1, raising=False)
    for result, table, _ in pickle.loads(again):
        assert result.replay().rewards(0.1).sum() == pytest.approx(table["reward"][0])


def test_another_pythons_bytecode_is_never_run(monkeypatch):
    own, built_in = (
        obp.simulate("random", Steady(), **SMALL),
        obp.simulate("random", MEANS, **SMALL),
    )
    with monkeypatch.context() as patch:
        patch.setattr(portable, "PYTHON", "cpython-399")
        stored = pickle.dumps((own, built_in))
    loaded, other = pickle.loads(stored)
    assert loaded.to_frame(0.1).equals(own.to_frame(0.1))
    with pytest.raises(RuntimeError, match="bytecode for cpython-399"):
        loaded.replay()
    assert other.replay().lists.tolist() == built_in.replay().lists.tolist()


def test_a_table_tells_variants_apart():
    options = {}, {"index": "mean"}, {"looks": 1}, {"collisions": "share"}
    tables = [obp.simulate("d-mp-obp", MEANS, 2, **SMALL, **each).to_frame(0.1) for each in options]
    table = pd.concat(tables)
    assert set(table["policy"]) == {"d-mp-obp"} and table["label"].nunique() == 4
    assert " ".join(table) == "policy tau run round reward regret target collided label"


def test_bytecode_that_names_no_python_is_known_by_its_gaps():
    own = test_a_table_tells_variants_apart.__code__
    assert portable.loads(cloudpickle.dumps(own)).co_code == own.co_code
    shifted = own.co_code.replace(bytes(8), bytes(6), 1) + bytes(2)  # one gap is a step shorter
    with pytest.raises(RuntimeError, match="bytecode for another Python"):
        portable.loads(cloudpickle.dumps(own).replace(own.co_code, shifted))
