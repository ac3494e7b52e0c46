"""The life table."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from html import escape
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifelib.tables import _precision, building, indicators, regrouping
from lifelib.tables.arithmetic import Schedule
from lifelib.tables.checks import Array, check_sex, one_number, refuse, sorted_columns
from lifelib.tables.closing import ALWAYS_OPEN_FROM
from lifelib.tables.intervals import Interval

COLUMNS = ("age", "mx", "qx", "ax", "lx", "dx", "Lx", "Tx", "ex")
RADIX = 100_000
_COUNTS = ("deaths", "exposure")


def describe(
    population: str | None,
    period: tuple[int, int] | None,
    sex: str | None,
    cohort: bool,
    keys: Mapping[str, Any] | None = None,
) -> str:
    """Name a table for a reader: 'Switzerland, 1998–2003, females'."""
    years = period and ("born " if cohort else "") + "–".join(map(str, dict.fromkeys(period)))
    people = sex and {"total": "both sexes"}.get(sex, f"{sex}s")
    named = [f"{name} {value}" for name, value in (keys or {}).items()]
    # A region's code is both its population and a key, and reads better as the key.
    is_repeated = (
        population and population.isdigit() and population in map(str, (keys or {}).values())
    )
    return ", ".join(filter(None, [None if is_repeated else population, *named, years, people]))


def _is_frozen(column: object) -> bool:
    """Such a column can be shared between tables. A view could still change with its base."""
    if not isinstance(column, np.ndarray):
        return False
    return not column.flags.writeable and column.base is None and column.dtype == float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LifeTable:
    """How a group of people dies out, age by age.

    Build one with :meth:`from_counts`, :meth:`from_rates`, :meth:`from_probabilities` or
    :meth:`from_survivors`. Ages are the starts of intervals, in any order and of any width.
    The last row is the open group, in which everyone left dies. Series are paired by their labels.

    Each takes your own `ax`, with NaN wherever the usual rule should stand. Among probabilities or
    survivors, the open group's `ax` is its life expectancy, and so closes the table.

    Attributes
    ----------
    age, mx, qx, ax, lx, dx, Lx, Tx, ex : numpy.ndarray
        The columns, read-only.
    deaths, exposure : numpy.ndarray or None
        The raw counts, where the table has them.
    sex : str or None
        ``"female"``, ``"male"`` or ``"total"``.
    population, period, cohort, source
        For a table that was loaded or read: whose it is, its first and last year, whether
        those are years of birth, and where it came from.
    smoothed_from : float or None
        The age from which the rates are known to be a fitted curve.
    extrapolated_from : float or None
        For a table with counts, the age from which it goes on without any.
    keys : dict
        Whatever else tells it from the other tables of its collection, such as a region.
    doubtful_ages : tuple of float
        Ages whose data are known to be faulty. A fit at a law's default ages leaves them out.
    notes : tuple of str
        Each special rule that was needed to build the table.

    Examples
    --------
    >>> table = LifeTable.from_survivors([97, 98, 99, 100], [10, 6, 2, 0])
    >>> round(table.life_expectancy(), 2)
    1.3
    """

    age: Array
    mx: Array
    qx: Array
    ax: Array
    lx: Array
    dx: Array
    Lx: Array
    Tx: Array
    ex: Array
    sex: str | None = None
    deaths: Array | None = None
    exposure: Array | None = None
    population: str | None = None
    period: tuple[int, int] | None = None
    cohort: bool = False
    source: str | None = None
    smoothed_from: float | None = None
    doubtful_ages: tuple[float, ...] = ()
    notes: tuple[str, ...] = ()
    extrapolated_from: float | None = None
    keys: Mapping[str, Any] = field(default_factory=dict)
    # The rule that extrapolates, if it is one that the counts could move.
    _rule: str | None = None
    # A table with the same life expectancies, whose counts say how sure they are.
    _basis: LifeTable | None = None
    # True if the counts of the last row are all from its first year.
    _died_out: bool = False

    def __post_init__(self) -> None:
        for name in (*COLUMNS, *_COUNTS):
            column = getattr(self, name)
            if column is not None and not _is_frozen(column):
                column = np.array(column, dtype=float)
                column.flags.writeable = False
                object.__setattr__(self, name, column)

    @classmethod
    def from_rates(
        cls,
        age: ArrayLike,
        mx: ArrayLike,
        *,
        sex: str | None = None,
        ax: ArrayLike | None = None,
        open_ended: bool | None = None,
    ) -> LifeTable:
        """Build a table from deaths per person-year. The last age is the open group.

        `sex` chooses the infant rule, so a table that starts at birth needs it.

        If the data merely stop, say ``open_ended=False``. The last interval is then as wide as the
        one before, and the table is closed as in :meth:`from_probabilities`. That is also done,
        with a warning, if the last rate is far too low for an open group; ``True`` prevents it.

        Examples
        --------
        A constant rate of 0.02 gives a life expectancy of 1/0.02:

        >>> round(LifeTable.from_rates([20, 25, 30], [0.02] * 3).life_expectancy(), 6)
        50.0
        """
        check_sex(sex)
        ages, rates, own_ax = sorted_columns(age, mx=mx, ax=ax)
        is_open, notes = building.is_open_ended(ages, rates, open_ended)
        schedule = building.schedule_from_rates(ages, rates, sex, own_ax, is_open)
        return cls._from_schedule(schedule._replace(notes=notes + schedule.notes), sex)

    @classmethod
    def from_counts(
        cls,
        age: ArrayLike,
        deaths: ArrayLike,
        exposure: ArrayLike,
        *,
        sex: str | None = None,
        smooth_from: float | None = None,
        open_age: float | None = None,
        groups: ArrayLike | None = None,
        ax: ArrayLike | None = None,
        open_ended: bool | None = None,
    ) -> LifeTable:
        """Build a table from deaths and person-years. The last age is the open group.

        Deaths may be zero or fractional. Zero exposure, or no deaths in the open group, is
        refused unless `smooth_from` or `open_age` covers that age.

        Parameters
        ----------
        smooth_from : float, optional
            From this age on, take the rates from a Kannisto curve fitted to the counts at
            ages 80 and over, as the Human Mortality Database does. The counts stay raw.
        open_age : float, optional
            Pool the counts from this age on into one open group.
        groups : int or list, optional
            First add the counts up in wider groups, as in :meth:`abridged`. This is for a small
            population, with ages at which there is nobody.
        open_ended : bool, optional
            As in :meth:`from_rates`.

        Examples
        --------
        >>> LifeTable.from_counts([80, 85, 90], [60, 55, 40], [1000, 500, 160]).mx.tolist()
        [0.06, 0.11, 0.25]
        """
        check_sex(sex)
        ages, died, exposed, own_ax = sorted_columns(age, deaths=deaths, exposure=exposure, ax=ax)
        notes: tuple[str, ...] = ()
        if groups is not None:
            if ax is not None or open_ended is False:
                raise ValueError("groups cannot be combined with ax, or with open_ended=False")
            rows = regrouping.group_starts(ages, groups)
            open_ended = True if ages[-1] >= ALWAYS_OPEN_FROM else open_ended
            ages, died, exposed = ages[rows], *np.add.reduceat([died, exposed], rows, axis=1)
            open_age = open_age or regrouping.highest_open_age(ages, died, exposed)
        if open_age is not None and open_age != ages[-1]:
            ages, died, exposed = building.pool_counts(ages, died, exposed, open_age)
            own_ax, open_ended = None if ax is None else own_ax[: len(ages)], True
            notes += (f"Counts from age {open_age:g} are pooled into the open group.",)
        rates = building.rates_from_counts(
            ages, died, exposed, smooth_from, open_ended is not False
        )
        if smooth_from is not None:
            notes += (f"Rates from age {smooth_from:g} are a fitted Kannisto curve.",)
        is_open, doubts = building.is_open_ended(ages, rates, open_ended, died)
        schedule = building.schedule_from_rates(ages, rates, sex, own_ax, is_open)
        more: dict[str, Any] = {"deaths": died, "exposure": exposed, "smoothed_from": smooth_from}
        if not is_open:
            more |= {"deaths": np.append(died, 0), "exposure": np.append(exposed, 0)}
            more |= {"extrapolated_from": schedule.age[-1], "_rule": "gompertz"}
        schedule = schedule._replace(notes=notes + doubts + schedule.notes)
        return cls._from_schedule(schedule, sex, **more)

    @classmethod
    def from_probabilities(
        cls, age: ArrayLike, qx: ArrayLike, *, sex: str | None = None, ax: ArrayLike | None = None
    ) -> LifeTable:
        """Build a table from the probability of dying in each interval.

        A last probability of 1 marks the open group. If it is below 1, that interval is as
        wide as the one before and an open group is added. Either way, life expectancy in the
        open group continues the Gompertz trend of the last ten years, and `notes` says so.

        Examples
        --------
        >>> LifeTable.from_probabilities([98, 99], [0.3, 0.33]).age.tolist()
        [98.0, 99.0, 100.0]
        """
        check_sex(sex)
        ages, dying, own_ax = sorted_columns(age, qx=qx, ax=ax)
        refuse(dying > 1, ages, "qx is above 1", "divide values per 1,000 or 100,000 first")
        after_the_end = np.maximum.accumulate(dying == 1) & (dying < 1)
        refuse(after_the_end, ages, "qx is 1 at an earlier age, yet the table goes on")
        if dying[-1] == 1:
            bounds, dying = ages, dying[:-1]
        else:
            bounds = np.append(ages, 2 * ages[-1] - ages[-2])
        schedule = building.schedule_from_probabilities(bounds, dying, sex, own_ax)
        return cls._from_schedule(schedule, sex)

    @classmethod
    def from_survivors(
        cls, age: ArrayLike, lx: ArrayLike, *, sex: str | None = None, ax: ArrayLike | None = None
    ) -> LifeTable:
        """Build a table from the number alive at each exact age, keeping its radix.

        If nobody is left at some age, the table ends there. Otherwise the last age is the open
        group, closed as in :meth:`from_probabilities`.
        """
        check_sex(sex)
        ages, alive, own_ax = sorted_columns(age, lx=lx, ax=ax)
        refuse(np.diff(alive) > 0, ages[1:], "survivors cannot increase, but lx rises")
        refuse(alive[:1] == 0, ages[:1], "there are no survivors to follow: lx is zero")
        dying = np.divide(-np.diff(alive), alive[:-1], np.ones(len(ages) - 1), where=alive[:-1] > 0)
        schedule = building.schedule_from_probabilities(ages, dying, sex, own_ax)
        return cls._from_schedule(schedule, sex, radix=alive[0])

    @classmethod
    def _from_schedule(
        cls, schedule: Schedule, sex: str | None, radix: float = RADIX, **more: Any
    ) -> LifeTable:
        columns: dict[str, Any] = schedule._asdict() | building.survivor_columns(schedule, radix)
        return cls(**columns, sex=sex, **more)

    def _rebuilt(self, schedule: Schedule, **changes: Any) -> LifeTable:
        columns: Any = schedule._asdict() | building.survivor_columns(schedule, self.lx[0])
        return replace(self, **columns, **changes)

    def abridged(self, groups: ArrayLike = 5) -> LifeTable:
        """The same table in wider groups, with the same survivors and life expectancies.

        `groups` lists their starts. Or it is a width: 5 means 0, 1–4, 5–9, …, 85+.

        Examples
        --------
        >>> table = LifeTable.from_rates([60, 61, 62, 63], [0.1, 0.2, 0.3, 0.4])
        >>> round(table.abridged([60, 63]).life_expectancy() - table.life_expectancy(), 9)
        0.0
        """
        rows = regrouping.group_starts(self.age, groups)
        more: dict[str, Any] = {"_basis": self, "_died_out": False}
        if self.deaths is not None and self.exposure is not None:
            counts = np.add.reduceat([self.deaths, self.exposure], rows, axis=1)
            more |= {"deaths": counts[0], "exposure": counts[1]}
        return self._rebuilt(regrouping.abridged(self, rows), **more)

    def closed(
        self,
        rule: str | float | None = None,
        *,
        from_age: float | None = None,
        extend_to: float | None = None,
    ) -> LifeTable:
        """The same table with another ending, whatever it was built from.

        Parameters
        ----------
        rule : str or float, optional
            ``"gompertz"`` or ``"kannisto"`` carries forward the trend of the last ten years, and
            ``"constant"`` holds the last hazard. A number is the life expectancy at `from_age`.
            By default that stays as it is.
        from_age : float, optional
            Set aside the data from this age on. By default, only the open group is replaced.
        extend_to : float, optional
            Add rows up to this new open age.

        Examples
        --------
        >>> table = LifeTable.from_probabilities([97, 98, 99], [0.27, 0.3, 0.33])
        >>> [round(table.closed(rule).life_expectancy(100), 2) for rule in ("kannisto", 2.5)]
        [1.98, 2.5]
        >>> float(table.closed(extend_to=110).age[-1])
        110.0
        """
        last = min(self.extrapolated_from or np.inf, self.age[-1])
        row = self._row(from_age) if from_age is not None else int((self.age < last).sum())
        schedule = regrouping.closed(self, row, rule, extend_to)
        more: dict[str, Any] = {"_basis": self if rule is None else None, "_died_out": False}
        if self.deaths is not None and self.exposure is not None:
            added = 0, len(schedule.age) - row
            more |= {name: np.pad(getattr(self, name)[:row], added) for name in _COUNTS}
            more |= {"extrapolated_from": self.age[row]}
        return self._rebuilt(schedule, _rule=rule if isinstance(rule, str) else None, **more)

    @property
    def year(self) -> int | None:
        """The table's year, or the middle year of its period (rounded down)."""
        return None if self.period is None else sum(self.period) // 2

    @property
    def label(self) -> str:
        """Population, period and sex in words."""
        whose = self.population or (None if self.keys else "Life table")
        return describe(whose, self.period, self.sex, self.cohort, self.keys)

    def to_frame(self) -> pd.DataFrame:
        """The columns ``age, mx, qx, ax, lx, dx, Lx, Tx, ex`` as a new DataFrame."""
        frame = pd.DataFrame({name: getattr(self, name) for name in COLUMNS}, copy=True)
        return frame if (self.age % 1).any() else frame.astype({"age": int})

    def life_expectancy(self, age: ArrayLike | None = None) -> Any:
        """Mean years left at an age or ages that start intervals (default: the first)."""
        if np.ndim(age):  # type: ignore[arg-type]
            return np.array([self.life_expectancy(each) for each in np.asarray(age).tolist()])
        return float(self.ex[self._row(age)])

    def life_expectancy_interval(self, age: float | None = None, level: float = 0.95) -> Interval:
        """A confidence interval for life expectancy at an age, from the table's counts.

        It follows Chiang's method, on a log scale, and includes the open group and any smoothing.
        It is widened if the deaths from age 30 scatter too much about a smooth curve.

        Examples
        --------
        >>> table = LifeTable.from_counts([80, 85, 90], [60, 55, 40], [1000, 500, 160])
        >>> low, high = table.life_expectancy_interval(80)
        >>> round(low, 1), round(table.life_expectancy(80), 1), round(high, 1)
        (8.1, 8.9, 9.8)
        """
        if self.deaths is None or self.exposure is None:
            raise ValueError(f"an interval needs deaths and exposures; {self.label} has none")
        row = self._row(age)
        if self._basis and self.age[row] <= (self.extrapolated_from or np.inf):
            return self._basis.life_expectancy_interval(self.age[row], level)
        return _precision.life_expectancy_interval(self, row, level)

    def age_at_survival(self, share: float) -> float:
        """The age that `share` of those at the first age reach.

        Survivors are interpolated linearly, and exponentially in the open group.
        """
        return indicators.age_at_survival(self.age, self.lx, self.mx[-1], share)

    def median_age_at_death(self) -> float:
        """The age that half of those at the first age reach."""
        return self.age_at_survival(0.5)

    def modal_age_at_death(self, from_age: float = 10) -> float:
        """The commonest age at death from `from_age` on, interpolated by a parabola.

        The default leaves out infancy, which is the highest peak in many old tables.
        """
        return indicators.modal_age(self.age, self.dx, from_age)

    def sd_age_at_death(self, from_age: float | None = None) -> float:
        """Standard deviation of age at death for those who reach `from_age` (default: all)."""
        rows = slice(self._row(from_age), None)
        return indicators.standard_deviation(self.age[rows], self.qx[rows], self.ax[rows])

    def _row(self, age: Any) -> int:
        if age is None:
            return 0
        distance = np.abs(self.age - one_number("age", age))
        if not distance.min() < 1e-9:  # ages made by adding twelfths are not exact
            raise ValueError(
                f"no interval starts at age {age!r}; this table has {len(self.age)} intervals "
                f"from {self.age[0]:g} to {self.age[-1]:g}+"
            )
        return int(distance.argmin())

    def __repr__(self) -> str:
        first = f"{self.age[0]:g}"
        summary = f"{self.label}: ages {first} to {self.age[-1]:g}+, e{first} = {self.ex[0]:.2f}"
        return f"<{summary}{''.join(f'. {note[:-1]}' for note in self.notes)}>"

    def _repr_html_(self) -> str:
        decimals = {"mx": 5, "qx": 5, "ax": 2, "ex": 2}
        people = 0 if self.lx[0] >= 1000 else 3
        formats = {name: f"{{:,.{decimals.get(name, people)}f}}".format for name in COLUMNS[1:]}
        rows = self.to_frame().to_html(index=False, formatters=formats, max_rows=12, border=0)
        notes = "".join(f"<p><small>{escape(note)}</small></p>" for note in self.notes)
        return f"<p><strong>{escape(self.label)}</strong></p>{rows}{notes}"


def from_schedule(schedule: Schedule, **fields: Any) -> LifeTable:
    """The table with these exact columns."""
    return LifeTable._from_schedule(schedule, fields.pop("sex", None), **fields)


def shared_labels(tables: list[LifeTable]) -> dict[str, Any]:
    """Whose the tables are."""
    names = "population", "period", "sex", "cohort", "source", "keys"
    return {name: getattr(tables[0], name) for name in names}
