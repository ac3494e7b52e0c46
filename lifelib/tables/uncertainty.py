"""Released programs and pickles find these two classes here. They live in `intervals`."""

from lifelib.tables.intervals import Interval, Scatter

__all__ = ["Interval", "Scatter"]
