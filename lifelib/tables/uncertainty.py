"""The earlier home of two classes, for programs that import them from here."""

from lifelib.tables.intervals import Interval, Scatter

__all__ = ["Interval", "Scatter"]
