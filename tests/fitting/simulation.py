"""Tables of deaths drawn from a known law."""

import numpy as np
from scipy.integrate import fixed_quad

import lifelib as ll

SINGLE, ABRIDGED = np.arange(101), np.r_[0, 1, 5:101:5]


def exact_rates(law, age):
    """Deaths over person-years, worked out without the library's own `death_rate`."""
    ends = np.append(age[1:], age[-1] + 1)
    lived = [fixed_quad(law.survival, *pair, n=40)[0] for pair in zip(age, ends, strict=True)]
    return (law.survival(age) - law.survival(ends)) / lived


def simulate(law, age, seed, exposure=2e6):
    return samples(law, age, seed, exposure, count=1)[0]


def samples(law, age, seed, exposure, count, wobble=0):
    """With a `wobble`, each rate is also off by that fraction, at random."""
    age, rng = age[age >= law._span()[0]], np.random.default_rng(seed)
    exposure = np.broadcast_to(exposure, age.shape)
    expected = np.tile(exposure * exact_rates(law, age), (count, 1))
    if wobble:
        expected *= rng.gamma(wobble**-2, wobble**2, expected.shape)
    return [ll.LifeTable.from_counts(age, d, exposure, sex="female") for d in rng.poisson(expected)]
