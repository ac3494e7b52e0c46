import numpy as np
import pytest

import lifelib as ll
from lifelib.papers.sources import hmd_table, published
from lifelib.papers.tomaschitz import claims, study

QUOTED = {
    "total": (85.98, 90.36, 9.41),
    "female": (88.52, 91.47, 9.52),
    "male": (82.91, 88.57, 9.48),
}


@pytest.mark.parametrize("sex", QUOTED)
def test_table_1_gives_table_2_and_the_captions(sex):
    law = study.published_law(sex)
    assert (law.median(), law.mode(), law.safest_age()) == pytest.approx(QUOTED[sex], abs=0.01)
    rows = published("tomaschitz-table-2", dtype=str).query("sex == @sex")
    assert len(rows) == 16
    for row in rows.itertuples():
        functions = (law.survival, law.hazard, law.survival_probability)
        for printed, function in zip((row.S, row.hazard, row.p), functions, strict=True):
            unit = 0 if printed == "inf" else claims.last_digit(printed)
            assert function(float(row.age)) == pytest.approx(float(printed), abs=unit), row


@pytest.mark.slow
@pytest.mark.parametrize("sex", QUOTED)
def test_france_is_fitted_better_than_by_table_1(hmd, sex):
    table = hmd_table(hmd, "FRATNP", 2021, sex)
    fit = ll.fit(study.LAW, table, (1, 109), factors=5, final_slope=study.FINAL_SLOPES[sex])
    observed = np.cumprod(1 - table.qx[:109])
    ours, papers = (
        (law.survival(np.arange(1, 110)) - observed) / [observed, 1 - observed]
        for law in (fit.law, study.published_law(sex))
    )
    assert (ours**2).sum() < (papers**2).sum() and np.abs(ours).max() < 0.02
    assert [fit.statistics["chi2_S"], fit.statistics["chi2_F"]] == pytest.approx((ours**2).sum(1))
