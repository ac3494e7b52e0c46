# FORWARD
from lifelib.fitting.methods.lin import fit_on_observed_survival as fit_on_observed_survival
from lifelib.fitting.methods.lin import regress as regress
from lifelib.fitting.methods.lin import survival_within as survival_within
