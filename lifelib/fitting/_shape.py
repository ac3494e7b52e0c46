# FORWARD
from lifelib.fitting.methods.weon import observed_shape as observed_shape
