"""A random walk with drift: each year the index takes a step with mean d and deviation σ.

Both are estimated from the n steps of the `past` index.
"""

import numpy as np
import scipy

from lifelib.tables.checks import Array


def drift(past: Array) -> float:
    """d, the mean of the past steps. Chapter 10, "A random walk"."""
    return float(np.diff(past).mean())


def best_guess(past: Array, h: Array) -> Array:
    """k(T) + h d, for h years after the last year T. Chapter 10, "A random walk"."""
    return past[-1] + drift(past) * h


def reach(past: Array, h: Array, level: float) -> Array:
    """t σ √(h + h²/n): how far a prediction interval extends on each side of the best guess.

    The h is for the future steps, and the h²/n for the error in d. The t is Student's, as σ is
    only an estimate. Chapter 10, "A random walk".

    Examples
    --------
    >>> reach(np.array([0, 1, 3, 6]), h=np.array([1, 3]), level=0.8).round(2).tolist()
    [2.18, 4.62]
    """
    steps = np.diff(past)
    n, sigma = len(steps), steps.std(ddof=1)
    t = scipy.special.stdtrit(n - 1, (1 + level) / 2)
    return t * (sigma * np.sqrt(h + h**2 / n))


def random_future(past: Array, h: Array, rng: np.random.Generator) -> Array:
    """One way that the walk could go. σ and d are drawn first, as the past only estimates them."""
    steps = np.diff(past)
    n = len(steps)
    sigma = steps.std(ddof=1) * np.sqrt((n - 1) / rng.chisquare(n - 1))
    d = rng.normal(drift(past), sigma / np.sqrt(n))
    walk = np.append(0, np.cumsum(rng.normal(d, sigma, int(h.max()))))
    return past[-1] + walk[h.astype(int)]
