"""Very broad poles, by rotation, and very narrow ones, by their outflow."""

import math

import numpy as np
import pytest
from scipy.optimize import newton

import jgreen as jg
from support import radial_equation as ode
from support.potentials import barrier

FREE = jg.Coulomb(Z=0, b=4)
POLES = {
    3.4: 3.4263903101482 - 0.0127744805929j,
    4.8 - 1.1j: 4.8348068410965 - 1.1178766688679j,
    5.3 - 3.4j: 5.277279863984 - 3.389053295254j,
}


def nucleus(r):
    charge = 2 * 82 * 1.44
    sphere = np.where(r < 7.6, charge * ((3 - (r / 7.6) ** 2) / 15.2 - 1 / r), 0)
    return sphere - 122.5 / (1 + np.exp((r - 7.6) / 0.6))


def shell(r):
    return 40 * np.exp(-((r - 2.5) ** 2))


@pytest.mark.parametrize("size", [None, 60])
@pytest.mark.parametrize("guess", POLES)
def test_the_first_three_poles_of_the_barrier(guess, size):
    pole = jg.Perturbed(FREE, barrier, size).resonance(guess)
    assert pole == pytest.approx(POLES[guess], abs=1e-10, rel=0)


@pytest.mark.parametrize(
    ("H", "guess"),
    [
        (jg.Coulomb(Z=1), 4.1 - 0.6j),
        (jg.Coulomb(Z=-1, l=1), 5.6 - 2.3j),
        (jg.Coulomb(Z=0, l=2), 5.5 - 2.9j),
    ],
)
def test_broad_poles_with_a_charge_or_an_angular_momentum(H, guess):
    pole = jg.Perturbed(H, barrier).resonance(guess)
    assert -pole.imag > 0.05 * pole.real
    assert pole == pytest.approx(ode.resonance(H, barrier, pole, [40], angle=0.5), abs=1e-10, rel=0)


@pytest.mark.parametrize(
    "V",
    [
        lambda r: barrier(abs(r)),
        lambda r: barrier(r.real),
        lambda r: 7.5 * r * r * math.exp(-r),
        lambda r: np.where(r < 2, barrier(r), 7.5 * r**2 * np.exp(-abs(r))),
    ],
    ids=["abs", "real", "math", "where"],
)
def test_a_v_that_makes_nonsense_of_a_complex_r_is_not_rotated(V):
    assert jg.Perturbed(FREE, V, 80).resonance(3.4) == pytest.approx(POLES[3.4], abs=1e-9, rel=0)


def test_a_broad_pole_of_a_square_well():
    def mismatch(k):
        inside = np.sqrt(k * k + 40)
        return inside / np.tan(inside) - 1j * k

    exact = newton(mismatch, 4.5 - 1j) ** 2 / 2
    system = jg.Perturbed(FREE, lambda r: np.where(r < 1, -20, 0), tolerance=1e-3)
    assert system.resonance(np.round(exact)) == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize(("size", "error"), [(None, 1e-4), (150, 1e-3), (400, 1e-4)])
def test_the_width_of_an_alpha_decay_improves_as_the_basis_grows(size, error):
    H = jg.Coulomb(Z=-2 * 82 * 1.44, b=10, mass=3657, hbar=197.327)
    pole = jg.Perturbed(H, nucleus, size, tolerance=None).resonance(4.5)
    assert pole.real == pytest.approx(4.563083137343, rel=1e-5)
    assert pole.imag == pytest.approx(-1.31556e-32, rel=error, abs=0)


def test_absorption_adds_to_a_narrow_width():
    def pole(absorption):
        V = lambda r: shell(r) - 1j * absorption * np.exp(-r * r)  # noqa: E731
        return jg.Perturbed(FREE, V, 60, tolerance=None).resonance(4.3)

    # The search itself sees the larger width, which is linear in the absorption.
    own = pole(0).imag
    assert -1e-8 < pole(1e-8).imag < 2 * own < 0
    assert pole(1e-8).imag - own == pytest.approx(1e-4 * (pole(1e-4).imag - own), rel=1e-4, abs=0)


@pytest.mark.usefixtures("brief_advice")
def test_a_width_that_has_not_settled_warns_though_the_energy_has():
    system = jg.Perturbed(FREE, lambda r: 0.3 * shell(r), 22)
    with pytest.warns(jg.AccuracyWarning, match="the width of the pole"):
        system.resonance(2.5)
