"""Seeded random cases from the range in which the accuracy of `green` is promised, and beyond."""

from functools import partial

import numpy as np

import jgreen as jg

REGIONS = ("bound", "complex", "near_cut", "cut", "second_sheet", "oscillator", "among_poles")


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def draw(seed, real_l=False):
    """A model, an energy, a size and a sheet. The region is REGIONS[seed % 7]."""
    rng, region = np.random.default_rng(seed), REGIONS[seed % len(REGIONS)]
    spread = partial(log_uniform, rng)

    def sign():
        return int(rng.choice([-1, 1]))

    common = {
        "l": int(rng.choice([0, 0, 1, 2, 5, 12, rng.integers(13)])),
        "D": int(rng.integers(2, 8)),
        "mass": spread(0.1, 10),
        "hbar": spread(0.5, 2),
    }
    size = int(rng.choice([1, 2, 6, 30, 100]))
    if region == "oscillator":
        omega = spread(0.1, 10)
        H = jg.Oscillator(omega, omega * spread(0.1, 10), **common)
        E = complex(rng.uniform(-20, 100), sign() * rng.choice([0, spread(1e-9, 30)]))
        return H, E * H.hbar * omega, size, "physical"

    if real_l:
        common["l"] += float(rng.choice([rng.uniform(1 - common["D"] / 2, 1), spread(1e-12, 1e-2)]))
    slant = spread(1e-10, 1e-1) * sign()
    directions = {
        "bound": [-1, -1, -1 + 1j * slant],
        "complex": [np.exp(1j * rng.uniform(-np.pi, np.pi))],
        "near_cut": [1 + 1j * slant],
        "cut": [1],
        "among_poles": [-1, -1, -1 + 1j * slant],
    }
    anywhere = [*directions["complex"] * 4, 1 + 1j * slant, -1 + 1j * slant, 1, -1]
    direction = complex(rng.choice(directions.get(region, anywhere)))
    sheet = "unphysical" if region == "second_sheet" else "physical"
    b, u = spread(0.3, 10), common["hbar"] ** 2 / (2 * common["mass"])
    k = b * spread(0.01, 100)
    gamma = sign() * spread(0.03, 200 if sheet == "physical" else 10) * (rng.random() > 0.1)
    if region == "among_poles":  # where rounding is at its worst
        gamma, size = -rng.uniform(10, 200), 100
    return jg.Coulomb(-2 * u * k * gamma, b, **common), u * k**2 * direction, size, sheet


def draw_beyond(seed):
    """The same with l from 12 to 600, up to 350 rows, and more extreme scales and charges."""
    rng = np.random.default_rng(seed)
    spread = partial(log_uniform, rng)
    l, size, slant = int(spread(12, 600)), int(spread(1, 350)), 1j * spread(1e-4, 1)
    anywhere = np.exp(1j * rng.uniform(0, np.pi))
    direction = complex(rng.choice([-1, -1, 1, slant - 1, slant + 1, anywhere]))
    if rng.random() < 0.2:
        return (
            jg.Oscillator(1, spread(0.01, 100), l),
            -direction * spread(1, 3000),
            size,
            "physical",
        )
    k, gamma = spread(2e-3, 300), rng.choice([-1, -1, -1, 1, 0]) * spread(0.03, 600)
    sheet = "unphysical" if rng.random() < 0.4 else "physical"
    return jg.Coulomb(-k * gamma, 1, l), direction * k**2 / 2, size, sheet
