"""Shared code knows no particular law, and a reader's law can bring all that ours do."""

import ast
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest

import lifelib as ll
from lifelib.fitting.methods import Method, register
from lifelib.laws import Gompertz, Law, Positive

ROOT = Path(ll.__file__).parent
MEN = ll.load("denmark").get(year=2010, sex="male")
LAWS = ll.laws.catalogue()
LAW_FILES = {law.__module__.rpartition(".")[2] for law in LAWS.values()}
PAPERS_METHODS = {name for law in LAWS.values() for name in law._methods} - set(Law._methods)
AUTHORS = {path.stem for path in (ROOT / "fitting/methods").glob("[a-z]*")}
# These only list what there is, or forward the names of an earlier release.
LISTS = {"__init__", "background", "old_pickles"}
SHARED = [
    *(path for path in (ROOT / "fitting").glob("*.py") if path.stem not in LISTS),
    *(path for path in (ROOT / "laws").glob("*.py") if path.stem not in LAW_FILES | LISTS),
    ROOT / "fitting/methods/__init__.py",
]


def particulars_in(source):
    """The laws, papers and papers' methods that some code names. Docstrings may name them."""
    names, strings = set(), set()
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Name(id=name) | ast.Attribute(attr=name) | ast.alias(name=name):
                names.update(name.split("."))
            case ast.ImportFrom(module=name):
                names.update(name.split("."))
            case ast.Constant(value=str(text)):
                strings.add(text)
    classes = {law.__name__ for law in LAWS.values()}
    return names & (classes | LAW_FILES | AUTHORS) | strings & (classes | {*LAWS} | PAPERS_METHODS)


def test_shared_code_names_no_law():
    assert {"search", "fit", "space", "base"} < {path.stem for path in SHARED}
    found = {path.name: particulars_in(path.read_text("utf-8")) for path in SHARED}
    assert {name: words for name, words in found.items() if words} == {}


@pytest.mark.parametrize(
    ("code", "word"),
    [
        ("isinstance(law, laws.Weon)", "Weon"),
        ("from lifelib.laws import Lin as L", "Lin"),
        ("'survival' in law._methods", "survival"),
        ("law.name == 'broken-exponential'", "broken-exponential"),
        ("from lifelib.fitting.methods.tomaschitz.options import Options", "tomaschitz"),
    ],
)
def test_each_way_of_naming_a_law_is_noticed(code, word):
    assert particulars_in(code) == {word}


def test_a_law_brings_its_own_method():
    class ByEye(Gompertz):
        _methods = ("two-points", "poisson")

    def through_two_points(law, table, ages, first=60):
        age = np.array([first, 80])
        b, log_a = np.polyfit(age + 0.5, np.log(table.mx[age]), 1)
        rates = {"observed": table.mx[age], "fitted": table.mx[age], "residuals": np.zeros(2)}
        line = law(np.exp(log_a), b)
        return ll.Fit(law=line, table=table, method="two-points", age=age, width=age * 0, **rates)

    with pytest.raises(ValueError, match="no such method"):
        ll.fit(ByEye, MEN)
    checked = []
    method = Method(through_two_points, "eye", "Miss", check_options=lambda *a: checked.append(a))
    register(ByEye, "two-points", method)
    fit = ll.fit(ByEye, MEN, first=70)
    assert fit.law.hazard([70.5, 80.5]) == pytest.approx(MEN.mx[[70, 80]]) and "by eye" in repr(fit)
    assert checked == [({"first": 70}, "two-points")]
    assert ll.fit_many(ByEye, [MEN], first=70)["b"][0] == fit.law.b
    assert ll.fit(ByEye, MEN, method="poisson").parameters == ll.fit("gompertz", MEN).parameters
    with pytest.raises(ValueError, match="not 'two-points'"):
        ll.fit("gompertz", MEN, method="two-points")


def test_a_law_brings_its_own_penalties():
    class Held(Gompertz):
        def _penalties(self, first, last):
            return 1e6 * (self.b - 0.08)

    assert ll.fit("gompertz", MEN).law.b > 0.09
    assert ll.fit(Held, MEN).law.b == pytest.approx(0.08, abs=1e-4)
    assert ll.fit_many(Held, [MEN, MEN])["b"].tolist() == pytest.approx([0.08] * 2, abs=1e-4)


@dataclass(frozen=True)
class Plain(Law):
    """Gompertz's law as the Library page says to write a law."""

    a: float
    b: float

    name, formula, default_ages = "plain", "", (30, 90)
    ranges = {"a": Positive(1e-20, 1), "b": Positive(0.001, 1)}

    def _hazard(self, x):
        return self.a * np.exp(self.b * x)

    @classmethod
    def _starts(cls, age, rate):
        b, log_a = np.polyfit(age, np.log(rate), 1)
        return [cls(np.exp(log_a), b)]


class ClosedForm(Plain):
    def _cumulative_hazard(self, x):
        return self.a / self.b * np.expm1(self.b * x)


class InColumns(Plain):
    _vectorised = True

    @classmethod
    def _guesses(cls, curves):
        return [curves.line()]


class InColumnsWithStarts(Plain):
    """The first release had no `_guesses`."""

    _vectorised = True

    @classmethod
    def _starts(cls, age, rate):
        return [cls(1e-4, 0.08)]


@pytest.mark.parametrize("method", ["poisson", "log-rates"])
@pytest.mark.parametrize("law", [Plain, ClosedForm, InColumns, InColumnsWithStarts])
def test_each_released_way_of_writing_a_law_works(law, method):
    tables = [MEN, replace(MEN, exposure=2 * MEN.exposure, mx=MEN.mx / 2)]
    ours, theirs = (ll.fit_many(each, tables, method=method) for each in ("gompertz", law))
    for name in ("a", "b", "sum_of_squares"):
        assert list(theirs[name]) == pytest.approx(list(ours[name]), rel=1e-4)
    assert ll.fit(law, MEN, method=method).law.b == pytest.approx(ours["b"][0], rel=1e-5)


def test_a_law_chooses_its_methods_its_ages_and_where_it_holds():
    class Choosy(Plain):
        _methods = ("log-rates",)

        @classmethod
        def _default_ages(cls, table):
            return 60, table.age[-1] - 9

        def _span(self):
            return 50.0, 105.0

    fit = ll.fit(Choosy, MEN)
    assert (fit.method, fit.age[0], fit.age[-1]) == ("log-rates", 60, 90)
    assert fit.law.life_table().age[[0, -1]].tolist() == [50, 104]
