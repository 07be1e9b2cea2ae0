"""The interactive page, held to simulations that are run afresh here."""

import math
import re

import numpy as np
import pytest
from scipy import stats

import obp

ROUNDS, RUNS = 2000, 40
ARMS = {
    "scarce": obp.Bernoulli.uniform(9, 0.5),
    "plentiful": obp.Bernoulli.uniform(9, 1, 0.5),
    "alike": obp.Bernoulli([0.3] * 9),
    "bursty": obp.Markov([0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5], 0.9),
}
ROUNDING = 0.000501  # the page prints three decimals of six


def settle(reader):
    reader.until(lambda: reader.find("#controls").get_attribute("aria-busy") == "false")


def choose(reader, tau=None, **values):
    for name, value in values.items():
        reader.find(f"#{name} option[value='{value}']").click()
        settle(reader)
    if tau is not None:
        reader.run("document.getElementById('tau').focus()")
        reader.press("HOME", *["PAGE_UP"] * (round(tau * 100) // 6))  # a tenth of the range
        reader.press(*["ARROW_RIGHT"] * (round(tau * 100) % 6))
        settle(reader)


@pytest.fixture
def page(reader):
    reader.open("book/play.html")
    settle(reader)
    return reader


def table(reader):
    rows = np.reshape(reader.texts("#numbers tbody td"), (-1, 4)).tolist()
    return dict(zip(reader.texts("#numbers tbody th"), rows, strict=True))


def numbers(text):
    return [float(each) for each in re.findall(r"-?\d+(?:\.\d+)?", text.replace("−", "-"))]


def interval(totals):
    mean = totals.mean() / ROUNDS
    half = stats.t.ppf(0.975, RUNS - 1) * totals.std(ddof=1) / ROUNDS / math.sqrt(RUNS)
    return [mean, mean - half, mean + half]


def simulate(policy, arms, players, rule="zero", tau=0):
    looks = math.floor(1 / tau) if tau else None
    return obp.simulate(policy, ARMS[arms], players, ROUNDS, RUNS, collisions=rule, looks=looks)


@pytest.mark.parametrize(
    ("arms", "players", "rule", "tau", "baseline"),
    [
        ("scarce", 1, "zero", 0.1, "blind"),
        ("scarce", 1, "zero", 0.12, "once"),  # the first τ at which nine looks cost too much
        ("plentiful", 2, "share", 0.2, "once"),
        ("bursty", 3, "sense", 0.41, "blind"),
        ("alike", 4, "zero", 0.6, "once"),
    ],
)
def test_every_policys_numbers_are_the_packages(page, arms, players, rule, tau, baseline):
    choose(page, arms=arms, players=players, baseline=baseline)
    choose(page, tau, **({"rule": rule} if players > 1 else {}))
    assert page.texts("#tau-shown") == [f"{tau:.2f}"]
    shown = table(page)
    assert set(shown) == {name for name, p in obp.POLICIES.items() if players == 1 or not p.solo}
    dots = page.run("return dots.data.map(d => [d.name, d.x[0], d.error_x.array[0]])")
    curves = dict(page.run("return curves.data.filter(d => d.name).map(d => [d.name, d.y])"))
    other = simulate("single-opt", arms, players).reward(0 if baseline == "blind" else tau)
    assert [name for name, *_ in dots] == list(shown)
    for name, middle, half in dots:
        result = simulate(name, arms, players, rule, tau)
        mean, _, high = expected = interval(result.reward(tau))
        reward, lead, _, longest = shown[name]
        assert numbers(reward) == pytest.approx(expected, abs=ROUNDING), name
        assert numbers(lead) == pytest.approx(interval(result.reward(tau) - other), abs=ROUNDING)
        drawn = middle, middle + half, curves[name][round(tau * 100)]
        assert drawn == pytest.approx((mean, high, mean), abs=1e-6), name
        uncut = obp.simulate(name, ARMS[arms], players, rounds=1, runs=1).settings.steps
        assert ("cut" in longest) == (uncut * tau > 1), name


def test_looking_stops_paying_where_the_page_says(page):
    last = float(re.search(r"Above (\S+) its lead is gone", page.find("#verdict").text)[1])
    blind = simulate("single-opt", "scarce", 1).reward(0)
    for tau, ahead in (last, True), (last + 0.01, False):
        ours = simulate("obp-ucb", "scarce", 1, tau=tau).reward(tau)
        assert (interval(ours - blind)[1] > 0) == ahead


@pytest.mark.parametrize("rule", ["share", "sense"])
def test_stepping_shows_the_recorded_run(page, rule):
    choose(page, players=3, rule=rule, policy="d-mp-obp")
    replay = simulate("d-mp-obp", "scarce", 3, rule).replay(0, 12)
    assert replay.collided.any()
    page.run("document.getElementById('next').focus()")
    for t in range(1, 13):
        assert page.texts("#board .tile b") == [f"arm {arm}" for arm in replay.round(t)["arm"]]
        assert page.texts("#board .tile small") == list(replay.round(t)["outcome"])
        formulas = [text.split("earns ")[1] for text in page.texts("#board .turn p")]
        sums = [re.sub(r"(\d)τ", r"\1*τ", each).replace("−", "-") for each in formulas]
        assert [eval(each, {"τ": 0.1}) for each in sums] == pytest.approx(
            replay.rewards(0.1)[t - 1]
        )
        page.press("ENTER")
        settle(page)
    page.find("#back").click()
    assert page.texts("#round-shown") == ["12 of 60"]


def test_each_control_is_named_and_works_by_keyboard(page):
    page.run("document.getElementById('tau').focus()")
    for control in "tau", "players", "rule", "arms", "policy", "baseline":
        focused = page.browser.switch_to.active_element
        assert focused.get_attribute("id") == control and focused.accessible_name
        before = page.texts("#verdict, #numbers")
        page.press("ARROW_DOWN")
        settle(page)
        assert page.texts("#verdict, #numbers") != before, control
        page.press("TAB")


def test_the_charts_follow_the_dark_theme(page):
    light = page.run("return curves.layout.font.color")
    page.open("book/play.html", scheme="dark")
    settle(page)
    assert page.run("return curves.layout.font.color") != light


def test_it_also_works_from_a_disk(reader, site):
    reader.open((site / "book/play.html").as_uri())
    settle(reader)
    assert set(table(reader)) == set(obp.POLICIES)
