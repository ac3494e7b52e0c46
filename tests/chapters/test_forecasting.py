"""What Chapter 10 says in words, across starting years and lengths of history."""

import numpy as np
import pytest

from ..notebook import readout

MODELS = ["lee-carter", "senescent-shift"]


@pytest.fixture
def c(chapter):
    return chapter("10-forecasting")


def test_hand_calculations_agree_with_the_library(c):
    estimate, low, high = c.falling.life_expectancy(65, 0.8).loc[2050]
    assert c.by_hand[0] == pytest.approx(estimate)
    assert 0.15 < c.by_hand[1] - low < 0.5 and 0.15 < high - c.by_hand[2] < 0.5
    assert c.k == pytest.approx(c.falling.index.to_numpy()) and c.b[-5:].max() < c.b.max() / 2
    assert c.table.life_expectancy(65) == pytest.approx(c.sliding.table(2050).ex[40], abs=0.2)


@pytest.mark.parametrize("sex", ["female", "male"])
def test_lee_carters_gains_tail_off_and_the_shifts_do_not(c, sex):
    gains = [
        c.ll.forecast(name, c.americans(sex), 2100, (25, 100)).life_expectancy()["estimate"].diff()
        for name in MODELS
    ]
    assert gains[0][2100] < 0.8 * gains[0][2010] and gains[1][2100] > 0.95 * gains[1][2010]


def test_the_two_anecdotes(c):
    for method in ("Lee-Carter", "Senescent-shift"):
        assert "outside" in readout(c.explorers[1], method=method)
        words = readout(c.explorers[1], method=method, people="US women", last=1983).split()
        assert float(words[4][:-1]) > float(words[8][:-1]) + 1


@pytest.mark.parametrize("window", ["from 1960", "last 20 years"])
def test_the_backtest(c, window):
    rows = c.every.query("window == @window and year == 2019")
    error = rows[c.methods].abs().groupby([rows["sex"], rows["origin"]]).mean()
    assert (error[MODELS].max(axis=1) < 0.8 * error["no change"]).all()
    assert error[MODELS].div(error["straight line"], axis=0).min(axis=None) > 0.7
    marks = c.marks(rows, "origin")
    bias, held = marks[MODELS], marks.drop(columns=MODELS)
    assert bias.loc["female"].abs().max(axis=None) < 1 and held.loc["female"].mean(axis=None) > 0.8
    assert bias.loc["male"].loc[:1990].max(axis=None) < -1
    assert held.loc["male"].loc[1980].max() < 0.4 and bias.loc["male"].loc[2010].abs().max() < 0.4


def test_the_smaller_bias_from_2010_is_not_just_its_shorter_reach(c):
    bias = c.trials.query("sex == 'male' and ahead in (9, 10)").groupby("origin")[MODELS].mean()
    assert (bias.loc[:2000].max() < 2.5 * bias.loc[2010]).all() and (bias < 0).all(axis=None)


def test_the_pandemic_and_the_closing_claim(c):
    jumps = c.pandemic[MODELS].groupby("sex").diff().xs(2020, level="year")
    assert np.allclose(jumps, 0.6, atol=0.15)
    assert c.late.groupby("year").size().loc[2020:].tolist() == [32, 32, 20]
    for method in ("cause", "fit"):
        women, men = (c.study.pace_errors(sex, method) for sex in ("female", "male"))
        assert (women["es"] < women["e0"]).all() and (men["es"] > men["e0"]).all()
        assert (women["es"] - women["A25"]).abs().max() < 0.2


def test_the_three_risks(c):
    chance, law, *future = c.risks["Width"]
    assert 0 < 5 * law < chance < min(future) / 5
    for name in MODELS:
        assert c.futures[name].cohort(1947).life_expectancy(65) > c.period.life_expectancy(65) + 0.9


def test_solutions(c):
    assert -c.jump > 4 * c.yearly and c.full == pytest.approx(0.8, abs=0.02) and c.naive < 0.6
    first, second = c.outlooks.to_numpy()
    assert 0.5 < (second[0] - first[0]) / (first[2] - first[0]) < 1
    assert c.shortfall[65] > 3 * c.shortfall[85] > 0
