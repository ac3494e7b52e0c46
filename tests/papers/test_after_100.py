from dataclasses import replace

import numpy as np
import pytest

import lifelib as ll
from lifelib.papers.after_100 import contest, populations, sweep
from lifelib.papers.raw_counts import spread_from
from lifelib.papers.sources import hmd_table


@pytest.fixture(scope="module")
def men():
    return ll.pool(ll.load("denmark").get(year=y, sex="male") for y in range(2003, 2013))


@pytest.mark.parametrize("name", contest.ENTRANTS)
def test_no_law_sees_an_age_outside_its_own(men, name):
    other = replace(men, deaths=men.deaths * np.where(men.age > 92, 2, 1))
    (_, law), (_, again) = contest.fit_each(name, {"a": men, "b": other}, (80, 92))
    assert law.death_rate(95) == pytest.approx(again.death_rate(95))


def test_every_law_enters_and_the_parts_are_those_of_their_laws(men):
    assert {*contest.ENTRANTS, "siler"} == set(ll.laws.catalogue())
    siler, makeham = ll.compare(["siler", "makeham"], men, (80, 97))["deviance"]
    assert siler == pytest.approx(makeham, rel=0.01)
    whole = ll.laws.HeligmanPollard(1e-8, 1, 1, 1e-8, 200, 10, 4e-5, 1.1)
    part, age = contest.OldAgeOdds(4e-5, np.log(1.1)), np.arange(80, 110)
    assert part.survival_probability(age) == pytest.approx(whole.survival_probability(age), 1e-3)


def test_modelled_deaths_are_told_from_scaled_and_split_ones():
    age, exposure = np.arange(80, 111), np.full(31, 1e4)
    whole = np.round(5000 * np.exp(-0.009 * (age - 80) ** 2)) + 1
    modelled = np.where(age >= 100, whole * 1.0371 + 0.19, whole)
    found = [
        spread_from(ll.LifeTable.from_counts(age, deaths, exposure, open_ended=True))
        for deaths in (whole, (whole * 1.0024).round(2), whole + 0.5, modelled.round(2))
    ]
    assert found == [np.inf, np.inf, np.inf, 100]


@pytest.mark.slow
def test_taiwans_open_groups(hmd):
    ages = [spread_from(hmd_table(hmd, "TWN", year, "male")) for year in (1980, 1997, 2000, 2020)]
    assert ages == [95, 95, 100, 100]


def test_a_cohort_is_modelled_only_at_ages_that_it_had_reached():
    rows = sweep.stored("populations").set_index(["population", "sex", "view"])["modelled_from"]
    rows = rows.sort_index()
    # England and Wales has an open group of 105+ from 2015, when the last cohort was 107.
    assert rows["GBRTENW", "female"].to_dict() == {"period": 105, "cohort": 107}
    assert populations.BORN[-1] + 107 + 1 == 2015


@pytest.mark.slow
def test_corners_can_be_fitted_to_the_oldest_ages_of_a_large_country(hmd):
    women = ll.pool(hmd_table(hmd, "ITA", year, "female") for year in populations.YEARS)
    rows = ll.compare(["broken-exponential", "gamma-gompertz"], women, (90, 109))
    assert rows["converged"].all() and rows["deviance"].is_monotonic_increasing
