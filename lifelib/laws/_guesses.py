# FORWARD
from lifelib.laws.guesses import Curves as Curves
from lifelib.laws.guesses import Guess as Guess
