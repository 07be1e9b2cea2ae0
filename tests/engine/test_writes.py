"""No write is lost in compiling. Each policy looks at arm 0 until its note says arm 1."""

import numpy as np
import pytest

import obp

noting = obp.policy(notes={"a": 0, "b": 0, "c": 0, "d": 0})


def note_of(me):
    return me.notes.a


def unpacked(me, t):
    a, _, _, _ = me.notes.a, me.notes.b, me.notes.c, me.notes.d
    arms = [a[0] for _ in range(1)]
    a[0] = 1
    return arms


def returned(me, t):
    a = note_of(me)
    arms = np.array([a[0] for _ in range(1)])
    a[:1] = 1
    return arms


def added(me, t):
    a = note_of(me)
    arms = np.array([min(a[0], 1) for _ in range(1)])
    a += 1
    return arms


def inner(me, t):
    def advance():
        for each in (me.notes.a, me.notes.b):
            each[0] = 1

    arms = [me.notes.a[0]]
    advance()
    return arms


def named(me, t):
    a = me.notes.a
    arms = np.array([a[0] for _ in range(1)])
    a[0] = 1
    return arms


def used_again(me, t):
    a = note_of(me)
    arms = np.array([a[0] for _ in range(1)])
    a[0] = 1
    return arms[: a[0]]


def looks(function):
    return obp.simulate(noting(function), [0.5, 0.5], rounds=3, runs=1).replay().lists.ravel()


@pytest.mark.filterwarnings("ignore:.*runs in plain Python")
@pytest.mark.parametrize("function", [unpacked, added, inner])
def test_a_write_under_another_name_takes_effect(function):
    assert looks(function).tolist() == [0, 1, 1]


def test_the_notice_names_the_write():
    with pytest.warns(match=r"`a\[:1\] = 1` \(numba would skip this write"):
        assert looks(returned).tolist() == [0, 1, 1]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("function", [named, used_again])
def test_a_write_that_numba_keeps_is_compiled(function):
    assert looks(function).tolist() == [0, 1, 1]
