"""Our life-table rules against the HMD's own published tables."""

import shutil

import numpy as np
import pytest

import lifelib as ll


@pytest.mark.slow
def test_counts_give_the_hmds_life_expectancy_at_every_age(hmd, hmd_folder, tmp_path):
    for pattern in ("*.Deaths_1x1.txt", "*.Exposures_1x1.txt"):
        for path in hmd_folder.rglob(pattern):
            shutil.copyfile(path, tmp_path / path.name)
    rebuilt = ll.read(tmp_path)
    gaps = [
        np.abs(ours.ex - printed.ex).max()
        for sex in ("female", "male")
        for ours, printed in zip(rebuilt.select(sex=sex), hmd.select(sex=sex), strict=True)
        if printed.year >= 1850
    ]
    assert len(gaps) > 4000
    assert np.mean(np.array(gaps) <= 0.01) >= 0.98


@pytest.mark.slow
def test_abridged_rates_give_the_hmds_life_expectancy(samples):
    for printed in ll.read(samples / "FRATNP.bltper_5x1.txt"):
        ours = ll.LifeTable.from_rates(printed.age, printed.mx, sex="total")
        assert np.abs(ours.ex - printed.ex).max() < 0.05, printed.label
