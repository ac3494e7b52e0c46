import pytest

import lifelib as ll


@pytest.fixture(scope="session")
def danes():
    return list(ll.load("denmark").select(sex="female"))


@pytest.fixture
def years_of(hmd):
    def tables(code, sex, first, last):
        return list(hmd.select(population=code, sex=sex, year=range(first, last + 1)))

    return tables


@pytest.fixture(params=["lee-carter", "senescent-shift"])
def method(request):
    return request.param
