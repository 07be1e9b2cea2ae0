"""Files that must stay in step with each other."""

import re
import tomllib
from pathlib import Path

import pandas as pd
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import obp

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_the_conda_environment_has_the_projects_dependencies():
    listed = yaml.safe_load(text("environment.yml"))["dependencies"]
    python, pip = f"python{PROJECT['requires-python']}", {"pip": ["--editable ."]}
    assert listed == [python, *PROJECT["dependencies"], "pip", pip]


def test_every_dependency_is_pinned_within_its_range():
    pins = re.findall(r"^([\w.-]+)==(\S+)", text("requirements.txt"), re.M)
    extras = [each for extra in PROJECT["optional-dependencies"].values() for each in extra]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras):
        versions = [version for name, version in pins if name == canonicalize_name(wanted.name)]
        assert versions and all(version in wanted.specifier for version in versions), wanted


def test_the_readme_counts_the_scorecards_verdicts():
    card = pd.read_csv(ROOT / "figures" / "scorecard.csv")
    rows = re.findall(r"^\| ([a-z ]+) \| (\d+) \| (\d+) \|$", text("README.md"), re.M)
    said = {
        (row[0], kind): int(n) for row in rows for kind, n in (("cell", row[1]), ("claim", row[2]))
    }
    assert {key: n for key, n in said.items() if n} == card.value_counts(
        ["verdict", "kind"]
    ).to_dict()
    assert (card["kind"] == "cell").sum() == 36


def test_the_readmes_example_prints_what_it_says(capsys):
    (code,) = re.findall(r"```python\n(.*?)```", text("README.md"), re.S)
    exec(code, {})
    assert capsys.readouterr().out == code.rpartition("# ")[2]


def test_the_reference_lists_every_policy():
    table = text("docs/reference.md").split("## Python")[0]
    assert set(re.findall(r"^\| `([\w-]+)`", table, re.M)) == set(obp.POLICIES)


@pytest.mark.parametrize("page", [ROOT / "README.md", *ROOT.glob("d*/*.md")], ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^):#]+)[)#]", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
