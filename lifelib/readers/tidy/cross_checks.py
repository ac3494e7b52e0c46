"""Check a table against the columns of its file that it was not built from."""

import numpy as np

from lifelib.readers.tidy.numbers import Numbers
from lifelib.tables import LifeTable
from lifelib.tables.checks import Array

_LONGEST_MEAN_LIFE = 100
_SHORTEST_MEAN_LIFE = 1


def cross_check(table: LifeTable, numbers: Numbers) -> list[str]:
    """Raise if any column disagrees. Gives the names of those that agree."""
    count = min(len(table.age) - 1, len(numbers.age))
    source, values = numbers.source, numbers.values
    is_regrouped = not np.array_equal(table.age[:count], numbers.age[:count])
    given = {name: column[:count] for name, column in values.items()}
    qx, mx, ex = table.qx[:count], table.mx[:count], table.ex[:count]
    survival = table.lx[:count] / table.lx[0]
    if is_regrouped or len(set(values) - {"Lx", "ax"}) == 1 + (source == "deaths"):
        _check_human(table)
        return []
    rounding = {name: _rounding(column) for name, column in values.items()}

    with np.errstate(all="ignore"):
        # How far qx may be out: by rounding, and by another rule for ax if it came from a rate.
        slack = rounding[source] / (table.lx[:count] if source == "lx" else 1) + 1e-6
        slack = slack * np.diff(table.age)[:count] if source == "mx" else slack
        slack = (0 if source == "deaths" else slack) + qx * (
            0.1 if source in ("mx", "deaths") else 0.02
        )
        expected = {
            "qx": (qx, slack),
            "px": (1 - qx, slack),
            "mx": (mx, np.where(qx < 0.5, 0.15 * mx + 2 * slack, np.inf)),
            "ex": (ex, np.where(survival > 0.1, 0.5, np.inf)),
        }
        if "lx" in values:
            lx, unit = given["lx"], rounding["lx"]
            room = np.append(0, (lx * slack + unit)[:-1])
            expected["lx"] = (np.append(lx[0], (lx * (1 - qx))[:-1]), room)
            expected["dx"] = (lx * qx, lx * slack + unit)

    agreed = []
    for name in (name for name in expected if name in given and name != source):
        ours, room = expected[name]
        if (wrong := np.abs(given[name] - ours) > room + rounding[name]).any():
            row = int(np.argmax(wrong))
            raise ValueError(
                f"its columns disagree: at age {table.age[row]:g}, {numbers.columns[name]} is "
                f"{given[name][row]:.6g}, but {numbers.columns[source]} implies {ours[row]:.6g}. "
                f"Correct the file, give scale=, or use one column alone, as in "
                f"columns={{{source!r}: {numbers.columns[source].position + 1}}}"
            )
        agreed.append(name)
    if source != "deaths" and "deaths" in given:
        # An official table is smoothed, so only the totals can be compared.
        ratio = np.sum(given["deaths"]) / max(np.sum(given["exposure"] * mx), 1e-100)
        agreed += ["deaths", "exposure"] if 0.8 < ratio < 1.25 else []
    _check_human(table)
    return agreed


def _rounding(values: Array) -> float:
    """One unit of the last digit that the column prints."""
    known = values[np.isfinite(values)]
    for unit in 10.0 ** -np.arange(10):
        if np.allclose(known / unit, np.round(known / unit), rtol=0, atol=1e-4):
            return float(unit)
    return 0.0


def _check_human(table: LifeTable) -> None:
    if table.age[0] == 0 and not _SHORTEST_MEAN_LIFE < table.ex[0] < _LONGEST_MEAN_LIFE:
        raise ValueError(
            f"it gives a life expectancy of {table.ex[0]:,.1f}, which no human population has. "
            "Check that no ages are left out, and give scale= or columns= if they were misread"
        )
