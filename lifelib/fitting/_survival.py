# FORWARD
from lifelib.fitting.methods.tomaschitz.survival import observed_survival as observed_survival
from lifelib.fitting.methods.tomaschitz.survival import statistics as statistics
