"""Ties in `np.argsort`. NumPy leaves their order open, and compiled code takes another."""

import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np


def sorted_with_ties(work: Callable[[], Any]) -> list[np.ndarray]:
    """The arrays that `work` has NumPy sort, and that hold equal values in one row.

    >>> tables = np.array([[1, 2], [2, 1]]), np.array([[1, 1], [2, 3]])
    >>> [len(sorted_with_ties(lambda: np.argpartition(table, 1))) for table in tables]
    [0, 1]
    """
    found = []

    def watch(frame: Any, event: str, function: Any) -> None:
        if event == "c_call" and function.__name__ in ("argsort", "argpartition"):
            values = np.array(function.__self__, ndmin=1)
            ordered = np.sort(values)
            if (ordered[..., 1:] == ordered[..., :-1]).any():
                found.append(values)

    with ThreadPoolExecutor(1, initializer=sys.setprofile, initargs=(watch,)) as thread:
        thread.submit(work).result()  # there, it disturbs no profiler of the user's
    return found


def only_ties_differ(lists: np.ndarray, others: np.ndarray, indices: Sequence[np.ndarray]) -> bool:
    """Whether each list is the other's, but for arms that are equal under one of the indices.

    >>> index = np.array([0.5, 0.5, 0.1])
    >>> [only_ties_differ(np.array([[0, 2]]), np.array([b]), [index]) for b in ([1, 2], [2, 0])]
    [True, False]
    """
    if np.array_equal(lists, others):
        return True
    if not np.array_equal(lists < 0, others < 0):  # -1 is no arm
        return False
    steps = lists.shape[-1]
    for one, other in zip(lists.reshape(-1, steps), others.reshape(-1, steps), strict=True):
        tied = any(np.array_equal(index[one], index[other]) for index in indices)
        if not tied and not np.array_equal(one, other):
            return False
    return True
