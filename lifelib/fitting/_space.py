# FORWARD
from lifelib.laws.space import LogRates as LogRates
from lifelib.laws.space import Space as Space
