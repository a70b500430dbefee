"""Potentials that several tests use. Stored pickles refer to `exponential_well` by name."""

import numpy as np
from scipy.special import erfc, jn_zeros

CRITICAL = jn_zeros(0, 1)[0] ** 2 / 8  # the depth at which -exp(-r) starts to bind


def exponential_well(r):
    return -3 * np.exp(-r)


def nuclear(r, depth=122.694):
    return -depth * np.exp(-0.22 * r**2) - 5.76 * erfc(0.75 * r) / r


def barrier(r):
    return 7.5 * r**2 * np.exp(-r)
