# FORWARD
from lifelib.tables.arithmetic import Schedule
from lifelib.tables.regrouping import highest_open_age

__all__ = ["Schedule", "highest_open_age"]
