import pytest

from lifelib.papers.bongaarts import claims, study
from lifelib.papers.sources import published, results


def test_table_1_is_close_to_the_papers():
    printed = published("bongaarts-tables").set_index("measure")[["1960", "2000"]]
    gap = (claims.table_1(study.means()) - printed).abs().max(axis=1)
    assert gap.drop("es").max() < 0.1 and gap["es"] < 0.3


def test_against_an_independent_implementation():
    means, by_cause = study.means(), study.by_year("es", "cause").loc[2000]
    assert means["es"][[1960, 2000, 2010, 2017]].round(2).tolist() == [76.88, 82.71, 84.43, 85.24]
    assert means["sd"][[1960, 2000]].round(2).tolist() == [11.56, 11.29]
    assert by_cause[["JPN", "SWE", "USA"]].round(2).tolist() == [85.67, 82.96, 81.05]
    background = study.by_year("background", "cause").loc[2000, ["GBRTENW", "USA"]]
    assert background.tolist() == pytest.approx([0.000125, 0.000306], abs=6e-7)


@pytest.mark.parametrize("sex", ["female", "male"])
@pytest.mark.parametrize(("method", "countries"), [("fit", 17), ("cause", 8)])
def test_every_country_has_every_year(method, countries, sex):
    rows = study.by_year("es", method, sex).loc[1960:2000]
    assert rows.shape == (41, countries) and rows.notna().all(axis=None)


@pytest.mark.parametrize("kept", ["population == 'NOR'", "population == 'none'"])
def test_claims_without_their_causes_are_unavailable(kept):
    causes = results("bongaarts-cause").query(kept)
    rows = claims.check(lambda name: causes if name == "bongaarts-cause" else results(name))
    verdicts = rows.set_index("item")["verdict"]
    assert verdicts["Senescent life expectancy, Japan, 2000"] == "unavailable"
    assert verdicts["Table 1: the four conventional measures"] == "close"
