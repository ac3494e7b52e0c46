# FORWARD
from lifelib.tables.checks import SEXES, Array, name_ages, one_number, sorted_columns

__all__ = ["SEXES", "Array", "name_ages", "one_number", "sorted_columns"]
