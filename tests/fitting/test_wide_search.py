"""Laws with several optima, against a slow search from starts all over their ranges."""

import pytest

import lifelib as ll
from scripts.search_quality import CLOSE, ratios

DENMARK = ll.load("denmark")
pytestmark = pytest.mark.filterwarnings("ignore::lifelib.ConvergenceWarning")


def test_heligman_and_pollards_hump_can_lie_at_its_edge():
    fit = ll.fit("heligman-pollard", DENMARK.get(year=2010, sex="female"))
    assert fit.deviance == pytest.approx(159.0, abs=0.05)
    assert any(note.startswith("F is at the edge") for note in fit.notes)


@pytest.mark.slow
@pytest.mark.parametrize("law", ["heligman-pollard", "siler", "gamma-gompertz-makeham", "lin"])
def test_a_wide_search_finds_nothing_better(law):
    tables = [DENMARK.get(year=year, sex="female") for year in (1980, 1997, 2005)]
    found = ratios(law, tables)
    assert found.max() < 1 + CLOSE
    assert found.min() > 1 - CLOSE  # or the wide search is no test


@pytest.mark.slow
def test_corners_against_a_wide_search():
    """The aim is 1.25. It is missed for 2005, where the ratio is 1.96."""
    tables = [ll.load("japan").get(year=year, sex="male") for year in (1950, 2005)]
    met, missed = ratios("broken-exponential", tables, factors=4)
    assert met < 1.25 and missed < 2


@pytest.mark.slow
def test_two_corners_that_nearly_cancel_are_found(hmd):
    women = hmd.get(population="FRATNP", year=2021, sex="female")
    fit = ll.fit("broken-exponential", women, (1, 109), factors=4, final_slope=0.062)
    assert fit.statistics["chi2_S"] + fit.statistics["chi2_F"] < 0.0024
    assert max(fit.statistics["worst_S"], fit.statistics["worst_F"]) < 0.0155
    assert [b for b, _, _ in fit.law.factors] == pytest.approx([14.7, 42.6, 85.5, 89.7], abs=2)
