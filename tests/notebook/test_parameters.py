"""A notebook's parameters fail in its first cell, or not at all."""

import ast
import random
import re

import nbformat
import pytest

from obp.basics import resources
from obp.notebook import limits, parameters

BOOKS = {path.stem[:2]: path for path in resources.notebooks()}
# Ordinary values, at a size that runs quickly. Some come as papermill hands them over.
GRID = {
    "arms": [1, 2, 3, 5, 9, 12.0, 17, 21],
    "players": [1, 2, 3, 4, 11],
    "rounds": [1, 4, 30, 2e2],
    "horizon": [1, 9, 50, 1e3],
    "stay": [1, 25],
    "runs": [1, 2, 3],
    "long_runs": [1, 2],
    "instances": [1, 2, 5],
    "seed": [0, 7, 2**40],
    "tau": [0, "1e-2", 0.1, 0.15, 0.3, 0.6],
    "taus": [0.3, "[0.01,0.2]", [0, 0.6], [0.6], [0.05, 0.05]],
    "team_taus": [0.1, "[0.05,0.6]", [0.6]],
    "high": [0, 0.05, 0.5, 1, 1.5],
    "highs": [0.5, "[0,1]", [0.3, 0.1]],
    "means": [[0.5], "[0.8,0.3]", [0.5] * 4, [1, 0.6, 0.2, 0], [k / 22 for k in range(1, 22)]],
    "correlation": [0, 0.5, 1, 1.5],
    "correlations": [0.5, "[0,1]", [-0.5, 0.9]],
    "collisions": ["zero", "share", "sense"],
    "width": [1, 3.5, 7],
    "font_size": [6, 10, 14],
}


@pytest.fixture(autouse=True)
def _on_the_stand_in(tmp_path, monkeypatch):
    monkeypatch.setenv("OBP_CACHE", str(tmp_path))
    monkeypatch.setenv("OBP_OFFLINE", "1")
    monkeypatch.delenv("OBP_TRACE", raising=False)
    monkeypatch.chdir(tmp_path)


def drawn(path, seed):
    rng = random.Random(f"{path.stem[:2]} {seed}")
    usual = parameters.defaults(path)
    grid = {name: GRID[name] for name in usual if name in GRID}
    if "trace" in usual:
        del grid["width"]  # there it is a sweep's
    return usual | {name: rng.choice(values) for name, values in grid.items()}


def following_advice(path, values):
    """The values after taking each one that a refusal suggests."""
    for _ in range(12):
        try:
            limits.run_check(path, values)
        except ValueError as error:
            name, value = re.fullmatch(r".*\. Try (\w+) = (.*)", str(error)).groups()
            assert name in values and "looks=" not in str(error)
            values = values | {name: ast.literal_eval(value)}
        else:
            return values
    pytest.fail(f"the advice leads nowhere: {values}")


def code(path):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def run(path, values):
    scope = values | {"__name__": "__main__"}
    for cell in code(path)[1:]:
        exec(compile(cell.source, f"<{cell.id}>", "exec"), scope)
    return scope


@pytest.mark.parametrize("number", BOOKS)
def test_the_first_cell_after_the_parameters_checks_each_number(number):
    path = BOOKS[number]
    assert [cell.metadata.get("tags") for cell in code(path)[:2]] == [["parameters"], ["check"]]
    usual = parameters.defaults(path)
    limits.run_check(path, usual)
    for name, value in usual.items():
        if value != [] and isinstance(value, int | float | list):
            for bad in -1, "many":
                with pytest.raises(ValueError, match=f"^{name} must"):
                    limits.run_check(path, usual | {name: bad})


@pytest.mark.parametrize(
    ("number", "name", "value", "advice"),
    [
        ("13", "arms", 12, "tau = 0.083"),
        ("07", "tau", 0.3, "tau = 0.11"),
        ("06", "arms", 21, "arms = 20"),
        ("04", "rounds", 6000, "rounds = 5200"),
        ("14", "arms", 2, "arms = 3"),
        ("12", "correlation", 1.5, "correlation = 0.9"),
        ("20", "team_taus", [0.5], "team_taus = 0.33"),
    ],
)
def test_a_refusal_names_a_value_that_works(number, name, value, advice):
    values = parameters.defaults(BOOKS[number]) | {name: value}
    with pytest.raises(ValueError, match=f"Try {advice}$"):
        limits.run_check(BOOKS[number], values)
    assert following_advice(BOOKS[number], values) != values


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("number", BOOKS)
def test_values_that_pass_the_check_run_to_the_end(number, seed, tmp_path):
    path = BOOKS[number]
    values = following_advice(path, drawn(path, seed))
    print(values)
    run(path, values)
    assert list((tmp_path / "output").glob("*.pdf"))
