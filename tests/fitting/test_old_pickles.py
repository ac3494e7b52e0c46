"""Fits that ce476ac pickled still open. To write the file again, run this with that release."""

import pickle
from pathlib import Path

import pytest

import lifelib as ll

STORED = Path(__file__).with_name("fits-ce476ac.pickle")


def some_fits():
    men = ll.load("denmark").get(year=2010, sex="male")
    return [
        ll.fit("lin", men, (60, 80)),
        ll.fit("weon", men),
        ll.fit("broken-exponential", men, (60, 80), method="poisson", factors=1),
    ]


def test_a_stored_fit_is_as_good_as_a_new_one():
    for old, new in zip(pickle.loads(STORED.read_bytes()), some_fits(), strict=True):
        assert repr(old).split(". ")[0] == repr(new).split(". ")[0]
        if old.method == "poisson":
            assert old.dispersion == pytest.approx(new.dispersion, rel=1e-3)
            then, now = (fit.interval(lambda law: law.hazard(70)) for fit in (old, new))
            assert tuple(then) == pytest.approx(tuple(now), rel=1e-2)


@pytest.mark.parametrize(
    ("module", "name"),
    [("_history", "History"), ("_lee_carter", "LeeCarter"), ("_shift", "SenescentShift")],
)
def test_the_parts_of_a_stored_forecast_are_found(module, name):
    # A whole one holds a DataFrame, which another version of pandas need not open.
    assert pickle.loads(f"clifelib.forecasting.{module}\n{name}\n.".encode()).__name__ == name


if __name__ == "__main__":
    STORED.write_bytes(pickle.dumps(some_fits(), protocol=4))
