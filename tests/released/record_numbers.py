"""Summary indicators and coefficients on real inputs, by whichever library is on the path.

Run it with a release's source as the current folder, and the variables of GROUPS set:

    PYTHONPATH=. python path/to/record_numbers.py > path/to/numbers-RELEASE.jsonl

It uses public names only, and never records a column by age.
"""

import ast
import json
import os
import warnings
from contextlib import redirect_stdout
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

import lifelib as ll

SEXES = ("female", "male")
BUNDLES = ["switzerland", "japan", "usa", "denmark", "denmark-causes", "sweden", "canada"]
BUNDLES += ["england-wales", "australia", "taiwan-insured", "japan-without-kobe"]
load, read = cache(ll.load), cache(ll.read)


def outcome(case):
    """A case's numbers, and whether it warned; or that it was refused."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            numbers = case() | {"warned": bool(caught)}
        except ValueError:
            numbers = {"refused": True}
    return {name: float(f"{x:.10g}") for name, x in numbers.items() if x is not None}


def unless_refused(function, *arguments):
    try:
        return function(*arguments)
    except ValueError:
        return None


def ends(name, interval):
    return {} if interval is None else {f"{name} low": interval[0], f"{name} high": interval[1]}


def indicators(table):
    numbers = {
        "open age": table.age[-1],
        "e first": table.ex[0],
        "e65": unless_refused(table.life_expectancy, 65),
        "e open": table.ex[-1],
        "median": table.median_age_at_death(),
        "last 1%": table.age_at_survival(0.01),
        "mode": unless_refused(table.modal_age_at_death),
        "sd": table.sd_age_at_death(),
        "smoothed from": table.smoothed_from,
        "extrapolated from": table.extrapolated_from,
        "doubtful ages": len(table.doubtful_ages) or None,
    }
    if table.deaths is not None:
        numbers |= {"deaths": table.deaths.sum(), "exposure": table.exposure.sum()}
        numbers |= ends("e first", unless_refused(table.life_expectancy_interval))
    return numbers


def table_cases(subject, builders):
    for name, build in builders.items():
        yield f"table: {subject}, {name}", lambda build=build: indicators(build())


def reshaped(table):
    """The ways to make one table from another."""
    age, sex, new = table.age, table.sex, ll.LifeTable
    return {
        "from rates": lambda: new.from_rates(age, table.mx, sex=sex),
        "from probabilities": lambda: new.from_probabilities(age, table.qx, sex=sex),
        "from survivors": lambda: new.from_survivors(age, table.lx, sex=sex),
        "probabilities to 84": lambda: new.from_probabilities(age[:85], table.qx[:85], sex=sex),
        "rates to 79": lambda: new.from_rates(age[:80], table.mx[:80], sex=sex),
        "rates from 60": lambda: new.from_rates(age[60:], table.mx[60:], sex=sex),
        "abridged": table.abridged,
        "abridged by 10": lambda: table.abridged(10),
        "from abridged rates": lambda: new.from_rates(
            table.abridged().age, table.abridged().mx, sex=sex
        ),
        "extended": lambda: table.closed(extend_to=115),
        "gompertz from 85": lambda: table.closed("gompertz", from_age=85),
        "kannisto from 85": lambda: table.closed("kannisto", from_age=85, extend_to=110),
        "constant from 90": lambda: table.closed("constant", from_age=90, extend_to=110),
        "e90 of 4": lambda: table.closed(4.0, from_age=90),
        "abridged and extended": lambda: table.abridged().closed(extend_to=110),
        "closed and abridged": lambda: table.closed("kannisto", from_age=82).abridged(),
        "senescent": lambda: ll.senescent_table(table, 0.0002),
    }


def recounted(table):
    """The ways from counts to a table."""
    frame = pd.DataFrame({"age": table.age, "deaths": table.deaths, "exposure": table.exposure})

    def from_counts(rows=None, **options):
        return ll.LifeTable.from_counts(*frame[:rows].to_numpy().T, sex=table.sex, **options)

    def from_frame(rows=None, **options):
        named = frame[:rows].assign(sex=table.sex)
        return ll.from_frame(
            named, deaths="deaths", exposure="exposure", sex="sex", **options
        ).get()

    return {
        "counts": from_counts,
        "counts smoothed": partial(from_counts, smooth_from=90),
        "counts open at 90": partial(from_counts, open_age=90),
        "counts in groups": partial(from_counts, groups=5),
        "counts to 79": partial(from_counts, 80),
        "counts to 79 in groups": partial(from_counts, 80, groups=5),
        "counts that stop at 89": partial(from_counts, 90, open_ended=False),
        "frame": from_frame,
        "frame in groups": partial(from_frame, groups=5),
        "frame to 79": partial(from_frame, 80),
    }


def series_cases(subject, tables, year):
    decade = [tables.get(year=year - back) for back in range(10)]
    builders = {
        "pooled": lambda: ll.pool(decade),
        "pooled groups": lambda: ll.pool(table.abridged() for table in decade),
        "moving average": lambda: ll.moving_average(tables, year - 2),
    }
    yield from table_cases(f"{subject} to {year}", builders)


def fitted(law, table, method, ages=None, intervals=False, **options):
    fit = ll.fit(law, table, ages, method=method, **options)
    numbers = {"converged": fit.converged, "ages": len(fit.age)}
    if not fit.converged:
        return numbers
    if law == "broken-exponential":
        # Which of several near-equal optima is found depends on the processor's rounding.
        return numbers | {
            "e50": fit.law.life_expectancy(50),
            "S65": fit.law.survival(65) / fit.law.survival(20),
        }
    numbers |= {"squares": fit.residuals @ fit.residuals, "aic": fit.aic}
    numbers |= {"dispersion": fit.dispersion, "hazard 85": fit.law.hazard(85)}
    numbers |= {"e80": fit.law.life_expectancy(80)} | fit.parameters
    if intervals:
        numbers |= {f"error of {name}": error for name, error in fit.standard_errors.items()}
        numbers |= {f"p of {name}": p for name, p in fit.tests()["p_value"].items()}
        numbers |= ends("hazard 95", fit.interval(lambda law: law.hazard(95)))
    return numbers


def fit_cases(subject, table, intervals=False):
    papers = {"weon": ["shape"], "lin": ["observed-survival"], "broken-exponential": ["survival"]}
    for law in ll.laws.catalogue():
        methods = [*papers.get(law, [])]
        if law != "broken-exponential":
            methods.append("log-rates")
        if table.deaths is not None:
            methods.append("poisson")
        for method in methods:
            case = partial(fitted, law, table, method, intervals=intervals and method == "poisson")
            yield f"fit: {subject}, {law}, {method}", case
    for law in ("logistic", "makeham"):
        yield f"fit: {subject}, background by {law}", partial(background, table, law)


def background(table, law):
    c = ll.background_from_fit(table, law)
    return {"c": c, "senescent e": ll.senescent_life_expectancy(table, c)}


def compared(table):
    laws = ["gompertz", "kannisto", "gamma-gompertz", "lin", "weon", "log-quadratic"]
    scores = ll.compare(laws, table, ages=(80, 94), test_ages=(95, 104))
    return scores[["deviance", "test_deviance", "actual_over_expected"]].pipe(flattened)


def flattened(frame):
    return {f"{row} {name}": x for name in frame for row, x in frame[name].dropna().items()}


def fitted_together(law, tables):
    rows = ll.fit_many(law, tables, ages=(60, 95), progress=False)
    return {"converged": rows["converged"].sum(), "mean b": rows["b"].mean()}


def forecast(method, tables, ages, start):
    future = ll.forecast(method, tables, to=2040, ages=ages, start=start)
    numbers = {"drift": future.drift} | future.life_expectancy(65).loc[2040].to_dict()
    numbers["e first in 2030"] = future.table(2030).ex[0]
    numbers["cohort e65"] = future.cohort(born=1960).life_expectancy(65)
    return numbers | {"scenario": future.scenarios(2, seed=1)[1].table(2040).ex[0]}


def forecast_cases(subject, tables):
    for method in ("lee-carter", "senescent-shift"):
        for ages, start in [(None, "observed"), ((25, 95), "fitted")]:
            name = f"forecast: {subject}, {method}, {start}"
            yield name, partial(forecast, method, tables, ages, start)


def bundled_tables():
    for bundle in BUNDLES:
        tables = list(load(bundle))
        for table in tables[:: 1 + 2 * (len(tables) // 30)]:
            yield from table_cases(
                f"{bundle} {table.year} {table.sex}", {"loaded": lambda t=table: t}
            )
    for bundle, year, sex in [("switzerland", 1880, "male"), ("japan", 2005, "female")]:
        table = load(bundle).get(year=year, sex=sex)
        yield from table_cases(f"{bundle} {year} {sex}", reshaped(table))
    for year, sex in [(1974, "female"), (2010, "male")]:
        table = load("denmark").get(year=year, sex=sex)
        yield from table_cases(f"denmark {year} {sex}", reshaped(table) | recounted(table))
    yield from series_cases("denmark female", load("denmark").select(sex="female"), 2012)
    yield from series_cases("usa male", load("usa").select(sex="male"), 1950)
    for table in list(load("denmark-causes"))[::5]:
        rates = partial(ll.background_from_causes, table, ll.load_causes())
        builders = {"less violence": lambda t=table, rates=rates: ll.senescent_table(t, rates())}
        yield from table_cases(f"denmark-causes {table.year} {table.sex}", builders)


def bundled_fits():
    for bundle, year, sex in [
        ("denmark", 2010, "female"),
        ("denmark", 1980, "male"),
        ("switzerland", 2000, "female"),
        ("japan", 1960, "male"),
        ("usa", 1920, "female"),
    ]:
        table = load(bundle).get(year=year, sex=sex)
        yield from fit_cases(f"{bundle} {year} {sex}", table, intervals=year == 2010)
    yield from fit_cases(
        "denmark 2000 male abridged", load("denmark").get(year=2000, sex="male").abridged()
    )
    for law in ("gompertz", "makeham", "kannisto", "gamma-gompertz"):
        yield f"fit: all of denmark, {law}", partial(fitted_together, law, load("denmark"))


def bundled_forecasts():
    for sex in SEXES:
        yield from forecast_cases(f"denmark {sex}", load("denmark").select(sex=sex))
    men = [load("usa").get(sex="male", year=year) for year in range(1970, 2008)]
    yield from forecast_cases("usa male", men)


def counts_of(folder, code):
    kinds = ("Deaths", "Exposures")
    return read(tuple(folder / f"{kind}_1x1" / f"{code}.{kind}_1x1.txt" for kind in kinds))


def hmd_tables(folder):
    for k, code in enumerate(["SWE", "JPN", "FRATNP", "USA", "NOR", "NZL_NP", "TWN", "PRT"]):
        sex = ("female", "male", "total")[k % 3]
        printed = read(folder).select(population=code, sex=sex, cohort=False)
        for year in (int(printed.to_frame()["last_year"].min()), 1990, 2019):
            builders = {"printed": partial(printed.get, year=year)}
            if k < 3:
                builders["counted"] = partial(counts_of(folder, code).get, year=year, sex=sex)
            yield from table_cases(f"{code} {year} {sex}", builders)
    for code, sex in [("SWE", "female"), ("NOR", "male")]:
        series = read(folder).select(population=code, sex=sex, cohort=False)
        table = series.get(year=2019)
        yield from table_cases(f"{code} 2019 {sex}", reshaped(table) | recounted(table))
        yield from series_cases(f"{code} {sex}", series, 2019)
        cohorts = read(folder).select(population=code, sex=sex, cohort=True)
        born = [cohorts.get(year=year) for year in range(1895, 1900)]
        builders = {"cohort": lambda born=born: born[0], "five cohorts": partial(ll.pool, born)}
        yield from table_cases(f"{code} born 1895 {sex}", builders)


def hmd_fits(folder):
    for code, year, sex in [
        ("SWE", 2019, "male"),
        ("JPN", 2000, "female"),
        ("FRATNP", 1950, "total"),
    ]:
        table = read(folder).get(population=code, year=year, sex=sex, cohort=False)
        yield from fit_cases(f"{code} {year} {sex}", table, intervals=code == "SWE")
        yield f"fit: {code} {year} {sex}, compared", partial(compared, table)


def hmd_forecasts(folder):
    for code, sex in [("SWE", "female"), ("JPN", "male"), ("USA", "total")]:
        series = read(folder).select(population=code, sex=sex, cohort=False)
        tables = [series.get(year=year) for year in range(1980, 2020)]
        yield from forecast_cases(f"{code} {sex}", tables)


def office_files(folder):
    codes = {"sex": {1: "male", 2: "female"}}
    options = {
        "awkward/hld_Bolivia.csv": codes,
        "awkward/soa_t17.csv": {"columns": {"qx": 2}},
        "awkward/austria_females_by_year.csv": {"values": "qx"},
        "awkward/sweden_males_2014.csv": {"columns": {"deaths": 3}},
        "awkward/spain_abridged_rates.csv": {"values": "mx"},
    }
    plain = ["FRATNP.bltper_5x1.txt", "SWE.bltper_1x10.txt", "SWE.fltcoh_1x1.txt", "TWN.Mx_1x1.txt"]
    plain += ["USA.Mx_5x1.txt", "destatis_12621-0001_de.csv", "insee_fm_t68.xlsx"]
    plain += ["nchs_Table01.xlsx", "ons_nationallifetables3yearuk.xlsx"]
    plain += ["awkward/wonder_single_ages.txt", "awkward/ibge_tabua2021.xlsx"]
    plain += ["awkward/cbs_2021_2026.csv"]
    for name in [*plain, *options]:
        yield f"table: all of {name}", partial(whole_file, folder / name, options.get(name, {}))


def whole_file(path, options):
    tables = list(ll.read(path, **options))
    return {
        "tables": len(tables),
        "mean e first": np.mean([table.ex[0] for table in tables]),
        "mean e open": np.mean([table.ex[-1] for table in tables]),
        "mean open age": np.mean([table.age[-1] for table in tables]),
        "with counts": sum(table.deaths is not None for table in tables),
    }


def course_answers(folder):
    """What the hidden tests of the released course expect of one student: each answer's sum."""
    for path in sorted(folder.glob("ce476ac/course/source/*/*.ipynb")):
        for cell in json.loads(path.read_text("utf-8"))["cells"]:
            if "hidden_test(" in (code := "".join(cell["source"])):
                yield f"course: {path.stem}, {cell['id']}", partial(answers, code)


def answers(code):
    call = ast.parse(code).body[-1].value
    solution, expressions = map(ast.literal_eval, call.args[1:])
    variables = {"student": "ab123"}
    with redirect_stdout(None):
        exec(solution, variables)
    values = [eval(expression, variables) for expression in expressions]
    return {f"answer {k}": np.sum(np.asarray(x, float)) for k, x in enumerate(values, 1)}


# Each group of cases, with the variable that names its folder.
GROUPS = {
    bundled_tables: None,
    bundled_fits: None,
    bundled_forecasts: None,
    hmd_tables: "LIFELIB_HMD",
    hmd_fits: "LIFELIB_HMD",
    hmd_forecasts: "LIFELIB_HMD",
    office_files: "LIFELIB_SAMPLES",
    course_answers: "LIFELIB_RELEASED",
}


def outcomes(group, folder=None):
    return {name: outcome(case) for name, case in (group(folder) if folder else group())}


if __name__ == "__main__":
    for group, variable in GROUPS.items():
        for name, numbers in outcomes(group, variable and Path(os.environ[variable])).items():
            print(json.dumps([group.__name__, name, numbers]))
