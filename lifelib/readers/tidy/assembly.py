"""From the columns found for one population, year and sex to a checked life table."""

from dataclasses import replace

import numpy as np

from lifelib.readers.tidy import cross_checks, words
from lifelib.readers.tidy.arguments import Options
from lifelib.readers.tidy.numbers import Numbers
from lifelib.tables import LifeTable
from lifelib.tables.arithmetic import Schedule
from lifelib.tables.checks import Array, refuse
from lifelib.tables.closing import ALWAYS_OPEN_FROM, stops_short
from lifelib.tables.regrouping import group_starts, highest_open_age

_SCALES = 10.0 ** np.arange(7)
_OLD_AGE = 80
_STOPS = "The rate at {:g} is too low for an open group, so the data stop there."


def build(numbers: Numbers, sex: str | None, options: Options) -> LifeTable:
    numbers = _in_plain_units(_trimmed(numbers), options.scale)
    numbers = _at_exact_ages(numbers) if numbers.year_end else numbers
    source, age, values, notes = numbers.source, numbers.age, numbers.values, [*numbers.notes]
    if sex is None and age[0] == 0:
        notes.append("The file names no sex, so the infant rule for both sexes is used.")
    if age[0] == 1:
        notes.append("There is no row for age 0, so life expectancy starts from age 1.")

    rule, ax = sex or "total", values.get("ax", _printed_ax(numbers))
    if source == "deaths":
        table = _from_counts(numbers, rule, options.groups, notes)
    elif source == "mx":
        is_open = _is_open(numbers.is_open, age, values["mx"], None, notes)
        table = LifeTable.from_rates(age, values["mx"], sex=rule, ax=ax, open_ended=is_open)
    elif source == "lx":
        table = LifeTable.from_survivors(age, values["lx"], sex=rule, ax=ax)
    else:
        qx = values["qx"] if source == "qx" else 1 - values["px"]
        table = _from_probabilities(age, qx, numbers.is_open, rule, ax, notes)

    if source != "deaths" and (ax is None or np.isnan(ax[-1])):
        table = _closed_as_printed(table, age, values)
    checked = cross_checks.cross_check(table, numbers)
    if source != "deaths" and "exposure" in checked and np.array_equal(table.age[:-1], age[:-1]):
        table = replace(table, deaths=values["deaths"], exposure=values["exposure"])
    if source != "deaths" and options.groups is not None:
        table = table.abridged(options.groups)
    others = ", ".join(name for name in checked if name != "exposure")
    basis = f"Built from {'deaths and exposure' if source == 'deaths' else source}"
    basis += f", and checked against {others}." if others else ", with nothing to check it against."
    return replace(table, sex=sex, notes=(basis, *notes, *table.notes))


def _printed_ax(numbers: Numbers) -> Array | None:
    """In wide groups ax matters, and the publisher's is implied by Lx, unless rounding hides it."""
    values, width = numbers.values, np.diff(numbers.age)
    if numbers.source in ("mx", "deaths") or not {"lx", "Lx"} <= set(values) or width.max() <= 1:
        return None
    dying = -np.diff(values["lx"])
    ax = (values["Lx"][:-1] - width * values["lx"][1:]) / np.where(dying >= 100, dying, np.nan)
    return None if ((ax <= 0) | (ax > width)).any() else np.append(ax, np.nan)


def _from_counts(numbers: Numbers, sex: str, groups: object, notes: list[str]) -> LifeTable:
    age, ax = numbers.age, numbers.values.get("ax")
    counts = np.array([numbers.values["deaths"], numbers.values["exposure"]])
    for name, column in zip(("deaths", "exposure"), counts, strict=True):
        refuse(np.isnan(column), age, f"{name} is missing")
        refuse(column < 0, age, f"{name} is negative")
    said = numbers.is_open
    if groups is not None:
        if ax is not None:
            raise ValueError("groups cannot be combined with ax")
        # The ages as given show better than wide groups whether the data merely stop.
        if said is None and age[-1] >= ALWAYS_OPEN_FROM:
            said = True
        elif said is None and counts[1].all() and stops_short(age, np.divide(*counts), counts[0]):
            said = False
            notes.append(_STOPS.format(age[-1]))
        rows = group_starts(age, groups)  # type: ignore[arg-type]
        age, counts = age[rows], np.add.reduceat(counts, rows, axis=1)
    open_age = highest_open_age(age, *counts) if said is not False else age[-1]
    is_open: bool | None = True
    if open_age == age[-1] and counts[1].all():
        is_open = _is_open(said, age, counts[0] / counts[1], counts[0], notes)
    end = 2 * numbers.age[-1] - numbers.age[-2]
    if is_open is False and len(age) > 2 and end - age[-1] < age[-1] - age[-2]:
        age, counts = age[:-1], counts[:, :-1]  # the data stop part of the way through a group
    return LifeTable.from_counts(
        age, *counts, sex=sex, ax=ax, open_age=min(open_age, age[-1]), open_ended=is_open
    )


def _is_open(
    said: bool | None, age: Array, mx: Array, deaths: Array | None, notes: list[str]
) -> bool | None:
    """A last row that says nothing is open only if its rate could be that of all later ages."""
    if said is not None:
        return said
    too_long = age[-1] < 90 and 0 < mx[-1] < 1 / (100 - age[-1])
    if (too_long and (deaths is None or deaths[-1] >= 5)) or stops_short(age, mx, deaths):
        notes.append(_STOPS.format(age[-1]))
        return False
    notes.append(f"The last age, {age[-1]:g}, is taken as an open group.")
    return None


def _in_plain_units(numbers: Numbers, scale: float | None) -> Numbers:
    values, notes = dict(numbers.values), numbers.notes
    for name in {"qx", "px", "mx"} & set(values):
        values[name] = values[name] / (per := scale or _scale(numbers, name))
        if per != 1 and name == numbers.source:
            notes += (f"The file's {name} is read as per {per:,.0f}.",)
    numbers = replace(numbers, values=values, notes=notes)
    column = numbers.columns.get("mx")
    if not column or column.named or not words.is_rate_or_probability(column.heading):
        return numbers
    if numbers.source != "mx":
        return replace(numbers, values={k: v for k, v in values.items() if k != "mx"})
    if _holds_probabilities(numbers):
        values["qx"], notes = values.pop("mx"), (*notes, f"{column} is read as qx, not as mx.")
        return replace(
            numbers, values=values, columns=numbers.columns | {"qx": column}, notes=notes
        )
    return numbers


def _holds_probabilities(numbers: Numbers) -> bool:
    """Whether a column called a mortality rate is qx. If its values cannot tell, ask."""
    values = numbers.values["mx"]
    if values[-1] == 1 or np.nanmax(values) > 1 or numbers.is_open:
        return bool(np.nanmax(values) == 1)
    if "lx" in numbers.values:
        with np.errstate(all="ignore"):
            gaps = [np.nanmean(abs(values[:-1] - _implied(numbers, k))[-20:]) for k in ("qx", "mx")]
        return bool(gaps[0] < gaps[1])
    column = numbers.columns["mx"]
    raise ValueError(
        f"{column} could be probabilities of dying or deaths per person-year; say which, with "
        f"columns={{'qx': {column.position + 1}}} or columns={{'mx': {column.position + 1}}}"
    )


def _at_exact_ages(numbers: Numbers) -> Numbers:
    """People who are x at the end of the year spent half of it aged x − 1, on average."""
    source, age = numbers.source, numbers.age
    if source == "lx" or (np.diff(age) != 1).any() or len(age) < 4:
        raise ValueError(
            "its ages are counted at the end of the year, which can be converted only for rates, "
            "probabilities or counts by single age; to take them as they are, say basis='exact'"
        )
    notes = (*numbers.notes, "Ages counted at the end of the year are converted to exact ages.")
    if source in ("qx", "px"):
        qx = numbers.values["qx"] if source == "qx" else 1 - numbers.values["px"]
        refuse(qx > 1, age, "qx is above 1")
        closed = ~np.maximum.accumulate(qx == 1) & ~((age == age[-1]) & bool(numbers.is_open))
        halves = _half_a_year_on(-np.log1p(-qx[closed]), age[0] == 0, 2 / 3)
        values = {"qx": -np.expm1(-halves[:-1])}
        columns = {"qx": numbers.columns[source]}
        return Numbers(age[closed][:-1], False, values, columns, notes=notes)
    if source == "mx":
        # Those born in the year live half of it, so their rate builds up half as much hazard.
        hazard = numbers.values["mx"] * np.where(age == 0, 0.5, 1)
        count = len(age) - 1 - bool(numbers.is_open)
        values = {"mx": _half_a_year_on(hazard, age[0] == 0, 2 / 3)[:count]}
        return Numbers(age[:count], False, values, numbers.columns, notes=notes)
    shares = {"deaths": 2 / 3, "exposure": 1 / 2}
    count = len(age) - 1 - bool(numbers.is_open)
    values = {
        k: _half_a_year_on(numbers.values[k], age[0] == 0, v)[:count] for k, v in shares.items()
    }
    return Numbers(age[:count], False, values, numbers.columns, notes=notes)


def _half_a_year_on(amounts: Array, from_birth: bool, early_share: float) -> Array:
    """Share each amount between its own exact age and the one before, allowing for its trend."""
    own = amounts / 2
    own[3:-2] = np.clip(own[3:-2] + (amounts[4:-1] - amounts[2:-3]) / 16, 0, amounts[3:-2])
    if from_birth:
        # Most deaths of those who turn 1 come before the birthday. Age 2 shows how many are after.
        own[:2] = amounts[0], min(own[1], early_share * amounts[2])
    return own + np.append(amounts[1:] - own[1:], np.nan)


def _trimmed(numbers: Numbers) -> Numbers:
    """Drop the oldest ages if they are blank, or if nobody is left."""
    main = numbers.values[numbers.source]
    known = ~np.isnan(main)
    if numbers.source == "mx":
        known &= main != 0
    elif numbers.source == "deaths":
        known &= ~np.isnan(numbers.values["exposure"])
    count = len(main) - int(np.argmax(known[::-1])) if known.any() else 0
    if numbers.is_open and count == len(main) - 1 and numbers.source in ("qx", "px"):
        count += 1  # the open group's probability goes without saying
    if count == len(main):
        return numbers
    if numbers.age[count] < _OLD_AGE:
        refuse(np.arange(len(main)) >= count, numbers.age, f"{numbers.source} is missing")
    values = {name: column[:count] for name, column in numbers.values.items()}
    notes = (
        *numbers.notes,
        f"There is no usable {numbers.source} from age {numbers.age[count]:g}.",
    )
    return replace(numbers, age=numbers.age[:count], values=values, is_open=None, notes=notes)


def _scale(numbers: Numbers, name: str) -> float:
    """As the heading says; or as the other columns show; or 1, if the values allow it."""
    values, column = numbers.values[name], numbers.columns[name]
    highest = np.nanmax(values, initial=0)
    if highest <= 1 or (name == "mx" and highest < 10 and np.nanmedian(values) < 0.5):
        # Old ages per 1,000 would be far above 1, so these are fractions whatever the heading.
        fractions = highest <= 1 and numbers.age[-1] >= _OLD_AGE
        return 1 if fractions else column.scale or 1
    if column.scale:
        return column.scale
    with np.errstate(all="ignore"):
        ratios = values[:-1] / _implied(numbers, name)
    if (usable := np.isfinite(ratios) & (ratios > 0)).any():
        return float(_SCALES[np.abs(np.log(_SCALES / np.median(ratios[usable]))).argmin()])
    if column.title_scale:  # after the numbers, since "per 100,000" may be about survivors
        return column.title_scale
    if name == "qx" and values[-1] == highest and highest in _SCALES:
        return float(highest)
    raise ValueError(
        f"{name} in {column} goes up to {highest:,.6g}, and the file does not say per how many; "
        "give scale=1000 or scale=100000, or correct the value"
    )


def _implied(numbers: Numbers, name: str) -> Array:
    """Roughly what survivors or counts make of a rate or probability, in the closed intervals."""
    given, widths = numbers.values, np.diff(numbers.age)
    if "lx" in given:
        living = given["lx"][1:] / given["lx"][:-1]
    elif "deaths" in given:
        living = np.exp(-widths * (given["deaths"] / given["exposure"])[:-1])
    else:
        living = widths * np.nan
    return {"qx": 1 - living, "px": living, "mx": -np.log(living) / widths}[name]


def _from_probabilities(
    age: Array, qx: Array, is_open: bool | None, sex: str, ax: Array | None, notes: list[str]
) -> LifeTable:
    if is_open and not qx[-1] >= 1:
        if qx[-1] < 1:
            notes.append(f"The file's qx for {age[-1]:g}+ is replaced by 1, as the group is open.")
        qx = np.append(qx[:-1], 1)
    count = int(np.argmax(qx == 1)) + 1
    if (qx[count - 1 :] == 1).all():
        age, qx, ax = age[:count], qx[:count], None if ax is None else ax[:count]
    return LifeTable.from_probabilities(age, qx, sex=sex, ax=ax)


def _closed_as_printed(table: LifeTable, age: Array, values: dict[str, Array]) -> LifeTable:
    """The publisher knew more about the open group than an extrapolation can."""
    last = min(len(age), len(table.age)) - 1
    if table.qx[-1] < 1 or not any("closed with" in note for note in table.notes):
        return table
    if "ex" in values:
        remaining, basis = values["ex"][last], "life expectancy"
        if last < len(table.age) - 1:  # step on from the last closed interval
            lived = table.Lx[last] / table.lx[last]
            remaining = (remaining - lived) / (1 - table.qx[last])
    elif "mx" in values and last == len(table.age) - 1 and values["mx"][last] > 0:
        remaining, basis = 1 / values["mx"][last], "death rate"
    else:
        return table
    if not table.ex[-1] / 5 < remaining < table.ex[-1] * 3:
        return table
    notes = [note for note in table.notes if "closed with" not in note]
    notes.append(f"The open group {table.age[-1]:g}+ is closed with the file's own {basis}.")
    mx, ax = np.append(table.mx[:-1], 1 / remaining), np.append(table.ax[:-1], remaining)
    schedule = Schedule(table.age, mx, table.qx, ax, tuple(notes))
    return LifeTable._from_schedule(schedule, table.sex, table.lx[0])
