"""What Chapter 5 and its replication page say in words."""

import numpy as np
import pytest

from lifelib.papers.sources import results
from lifelib.papers.weon_complementarity.study import per_century


@pytest.fixture
def c(chapter):
    return chapter("05-weon-complementarity")


def test_the_pieces_do_not_meet_and_the_hazard_goes_negative(c):
    rows = c.study.pieces(c.women)
    assert c.pieces[2].coef == pytest.approx(c.study.polynomial_of(rows.iloc[2]).coef[:3])
    ours, paper = c.study.pieces_for("CHE", 2002), c.study.published_pieces()
    jumps = c.study.survival_jumps(paper)
    assert c.study.survival_jumps(rows)[80] > 0.01 and jumps[20] < 0 < jumps[80]
    assert c.study.hazard_of(ours.iloc[0], np.arange(1, 20)).min() < 0
    gaps = ours[c.study.COEFFICIENTS] / paper[c.study.COEFFICIENTS] - 1
    assert gaps.abs().max(axis=None) < 0.05
    assert results("weon-complementarity-misprint")["r_squared"].round(3).tolist() == [0.981, 0.999]


@pytest.mark.parametrize("whose", ["published", "ours"])
def test_the_asymptote_rests_on_the_early_years(c, whose):
    both = c.study.trend_points(whose)
    swiss = both.query("population == 'CHE'")
    for points, printed in [(swiss, 123.9), (both, 122.7), (swiss.query("year > 1876"), 123.9)]:
        level, error = c.asymptote(points)
        assert abs(level - printed) < error < 1.25 and abs(level - 122.45) < 2 * error
        assert error == pytest.approx(c.study.limit_trend(points).error, rel=0.01)
    assert c.asymptote(swiss.query("year >= 1930"))[1] > 9


def test_the_yearly_series(c):
    def clearly_falls(code, first, last):
        slope, error = per_century(c.yearly[code]["limit"].loc[first:last])
        return slope < -2 * error

    assert clearly_falls("CHE", None, 2002) and clearly_falls("SWE", None, 2002)
    for last in (2019, None):  # with and without the pandemic
        assert [clearly_falls(code, 2002, last) for code in ("SWE", "CHE")] == [True, False]
    assert not any(clearly_falls("JPN", *span) for span in c.spans.values())
    assert [clearly_falls("SWE", first, 2002) for first in (1940, 1950, 1961, 1980)] == [0, 0, 1, 1]
    assert clearly_falls("CHE", 1980, 2002)


def test_the_intervals(c):
    low, high = np.quantile(c.limits, [0.025, 0.975], method="nearest")
    assert low < 107 and 40 < high - low < 50
    half = (c.intervals["high"] - c.intervals["low"]) / 2
    assert half.drop("Japan 2019").between(2.5, 3.7).all()


@pytest.mark.parametrize(("code", "least", "most"), [("CHE", 0.55, 0.75), ("SWE", 0.2, 0.4)])
def test_the_control_on_calendar_time(c, code, least, most):
    real, shifted, both = (h["limit"] for h in c.study.experiment(code=code).values())
    assert least < per_century(both)[0] / per_century(real)[0] < most
    for start in (1876, 1900, 1950):
        assert per_century(shifted.loc[start:])[0] > 0
    assert per_century(both.loc[1950:])[0] / per_century(real.loc[1950:])[0] > 0.75


@pytest.mark.parametrize("last", [1990, 2002, 2012])
def test_it_gives_about_half_of_the_fall_in_weons_years(c, last):
    real, _, both = (per_century(limit.loc[:last])[0] for limit in c.histories.values())
    assert 0.4 < both / real < 2 / 3


def test_on_its_own_alpha_the_control_would_seem_to_match(c):
    real, _, both = c.study.experiment().values()
    assert both["limit"].tolist() == pytest.approx(c.histories["Shift and steepen"].tolist())
    slopes = [np.polyfit(h["alpha"], h["limit"], 1)[0] for h in (real, both)]
    assert slopes[0] == pytest.approx(slopes[1], rel=0.1)
    assert np.ptp(both["alpha"]) < 0.8 * np.ptp(real["alpha"])


def test_solutions(c):
    assert c.estimate == pytest.approx(c.exact, rel=0.03)
    assert c.new.limit() == pytest.approx(1.1 * c.old.limit()) and c.pinned > 1.5 * c.free
    assert c.other_asymptote < 115 and c.other_r_squared > 0.95
    assert c.share_from(1861) == pytest.approx(1 / 3, abs=0.05)
    assert c.apparent[0.6] < c.apparent[1] < c.apparent[2]
