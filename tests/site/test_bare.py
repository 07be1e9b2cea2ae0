"""What the pages run, tried without a browser in a Python that can import only NumPy and obp."""

import ast
import subprocess
import sys
import textwrap

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from scipy import stats

import obp
from obp.basics import resources


def printed(book, *codes):
    return book("bare").outputs([{"code": textwrap.dedent(code)} for code in codes])


def test_an_exercise_accepts_its_solution_unless_it_needs_another_library(book):
    module = book("exercises")
    notebooks = {path.stem[:2]: nbformat.read(path, 4) for path in resources.notebooks()}
    found = [(n, each) for n in notebooks for each in module.exercises(notebooks[n])]
    assert {number for number, _ in found} >= {"01", "02", "03"}
    obstacles = module.obstacles([each for _, each in found])
    for (number, each), obstacle in zip(found, obstacles, strict=True):
        if obstacle is not None:
            assert number > "03" and "No module named" in obstacle, (number, each.name, obstacle)


def chapter(*earlier, check, solution="return 4"):
    unwritten = new_output("stream", text="Not written yet")
    cells = [new_code_cell(source) for source in ("from obp.teaching import check", *earlier)]
    cells.append(new_code_cell(f"def mine(): ...\n{check}", outputs=[unwritten]))
    cells.append(new_markdown_cell(f"<details>\n```python\ndef mine(): {solution}\n```"))
    return new_notebook(cells=cells)


def test_an_exercise_gets_what_it_uses_and_no_button_if_that_needs_more(book):
    module, check = book("exercises"), "check(mine, right, [()])"
    chapters = [
        chapter("import pandas\na = 1", "a += 3\nslow = 1 / abs(0)", "right = [a]", check=check),
        chapter("def right(): return late()", "def late(): return b", "b = abs(-4)", check=check),
        chapter("right = [0]\nright[0] = 4", check=check),
        chapter("a = 4\nright = [a]\na = 5", check=check),
        chapter("from obp import plots, small\nright = [4 + 0 * small.NO_ARM]", check=check),
        chapter("import math\nright = [4]", check=check, solution="return math.sqrt(16)"),
        chapter("import pandas\nright = pandas.Series([4])", check=check),
        chapter("right = [4]", check=check, solution="import scipy; return 4"),
        chapter("right = [5]", check=check),
    ]
    *fine, pandas, scipy, wrong = module.obstacles([next(module.exercises(c)) for c in chapters])
    assert fine == [None] * 6
    assert "No module named 'pandas'" in pandas and "No module named 'scipy'" in scipy
    assert "the answer is 5" in wrong


def test_the_core_gives_the_engines_numbers_with_only_numpy(book):
    code = """
        from obp import *
        for policy, players in ("obp-ucb", 1), ("d-mp-obp", 2):
            result = simulate(policy, Markov([0.2, 0.6, 0.4], 0.5), players, 50, 2, progress=True)
            print((result.reward(0.1).tolist(), result.replay(1).lists.tolist()), end=",")
    """
    plain, refusal = printed(book, code, "import obp; obp.read_trace([[0, 1]])")
    arms = obp.Markov([0.2, 0.6, 0.4], 0.5)
    results = obp.simulate("obp-ucb", arms, 1, 50, 2), obp.simulate("d-mp-obp", arms, 2, 50, 2)
    expected = [(r.reward(0.1).tolist(), r.replay(1).lists.tolist()) for r in results]
    assert list(ast.literal_eval(plain)) == expected
    assert "No module named" in refusal and "This page has NumPy" in refusal


def test_without_numba_obp_says_so_once():
    code = "import sys; sys.modules['numba'] = None; import obp\n"
    code += "for _ in 1, 2: obp.simulate('obp-ucb', [0.5], rounds=2, runs=1)"
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert ran.stderr.count("obp runs in plain Python") == 1


def test_an_error_shows_the_readers_line(book):
    raised, unparsed, endless, left, flood = printed(
        book,
        "def f(x):\n    return 1 / x\nprint('before')\nf(0)",
        "a = 1\nif a\n    pass",
        "def f(): f()\nf()",
        "import sys; sys.exit('enough')",
        "for i in range(10**5): print(i)",
    )
    assert (
        raised == "before\nLine 4: f(0)\nLine 2: return 1 / x\nZeroDivisionError: division by zero"
    )
    assert unparsed == "Line 2: if a\nSyntaxError: expected ':'"
    assert endless.count("Line") == 2 and "RecursionError" in endless
    assert left.endswith("SystemExit: enough")
    assert len(flood) < 21_000 and flood.endswith("is left out.]\n")


def test_the_pages_t_is_students(book):
    game = book("game")
    assert pytest.approx(stats.t.ppf(0.975, game.FEW_RUNS - 1)) == game.STUDENTS_T


def test_the_pins_have_hashes_and_name_no_host(book):
    folder = book("fetching").BROWSER
    lock, pins = ((folder / name).read_text() for name in ("package-lock.json", "requirements.txt"))
    assert lock.count('"integrity"') == lock.count('"node_modules/') > 0
    assert "--hash=sha256:" in pins and '"resolved"' not in lock and "://" not in pins
