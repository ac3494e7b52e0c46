# FORWARD
from lifelib.fitting.graduation import tests_of_counts as tests_of_counts
