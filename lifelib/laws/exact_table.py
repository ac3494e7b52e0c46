"""The life table of a law."""

import numpy as np

from lifelib.laws.quadrature import Array
from lifelib.tables import LifeTable
from lifelib.tables.arithmetic import Schedule
from lifelib.tables.life_table import from_schedule


def exact_table(name: str, age: Array, px: Array, mx: Array, years_left: float) -> LifeTable:
    """From survival and the rate in each closed interval, and life expectancy in the open one."""
    if not np.isfinite(years_left):
        raise ValueError(
            f"{name} has no life table: its hazard dies away, so life expectancy at "
            f"{age[-1]:g} is infinite"
        )
    width, qx = np.diff(age), 1 - px
    with np.errstate(all="ignore"):
        # This follows from m = q / (n p + a q), but is lost in rounding where hardly anyone dies.
        ax = np.where(qx > 1e-6, 1 / mx - width * px / qx, width / 2)
        columns = np.append(mx, 1 / np.float64(years_left)), np.append(qx, 1)
    schedule = Schedule(age, *columns, np.append(ax, years_left), ("A law's values, not data.",))
    return from_schedule(schedule, population=f"{name} law")
