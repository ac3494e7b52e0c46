from functools import cache

import pytest

import lifelib as ll


@pytest.fixture(scope="session")
def counts_of(hmd_folder):
    """The tables from one population's deaths and exposures, without reading the others."""

    @cache
    def read(code):
        kinds = ("Deaths", "Exposures")
        return ll.read([next(hmd_folder.rglob(f"{code}.{kind}_1x1.txt")) for kind in kinds])

    return read


@pytest.fixture(scope="session")
def swe(counts_of):
    return counts_of("SWE").get(year=2019, sex="female")
