"""The columns of a life table."""

from typing import NamedTuple

from lifelib.tables.checks import Array


class Schedule(NamedTuple):
    """The columns that do not depend on the radix, and the rules used to get them."""

    age: Array
    mx: Array
    qx: Array
    ax: Array
    notes: tuple[str, ...]
