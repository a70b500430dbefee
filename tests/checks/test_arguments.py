"""Bad input gets an error that names the argument, and good input of any type is taken."""

import math
from decimal import Decimal
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import jgreen as jg

H = jg.Coulomb(1, 2)
ONES = jg.ContinuedFraction(lambda i: 1, lambda i: 1)

BAD = [
    (ValueError, "b=0", lambda: jg.Coulomb(b=0)),
    (ValueError, "a positive finite number", lambda: jg.Coulomb(b=-1)),
    (ValueError, "a finite real number", lambda: jg.Coulomb(Z=math.inf)),
    (ValueError, "from 1 up,", lambda: jg.lanczos(np.eye(2), [1, 0], 0)),
    (ValueError, "at least 0,", lambda: H.basis(0, [1, -1])),
    (ValueError, "real and finite,", lambda: jg.Chain([math.inf], [])),
    (ValueError, "n=", lambda: H.basis([0, -1], 1)),
    (ValueError, "sheet=", lambda: jg.green(H, 1, 2, np.array(["physical"] * 2))),
    (ValueError, "flat sequence", lambda: jg.Chain(np.array(1.0), [])),
    (TypeError, "diagonal=", lambda: jg.Chain(iter([1, 2]), [1])),
    (ValueError, "tail=", lambda: jg.lanczos(np.eye(2), [1, 0], 1, tail=(0, 1, 2))),
    (ValueError, "tail=", lambda: jg.lanczos(np.eye(2), [1, 0], 1, tail=("0", "1"))),
    (ValueError, "A.shape=", lambda: jg.lanczos([1, 2], [1, 0], 1)),
    (TypeError, "A=", lambda: jg.lanczos([["1"]], [1], 1)),
    (ValueError, "Z=nan", lambda: jg.Coulomb(Z=math.nan)),
    (TypeError, "Z=1j", lambda: jg.Coulomb(Z=1j)),
    (TypeError, "l=0.5", lambda: jg.Oscillator(l=0.5)),
    (ValueError, "l=-1", lambda: jg.Oscillator(l=-1)),
    (ValueError, "D=1", lambda: jg.Coulomb(D=1)),
    (ValueError, "D=0", lambda: jg.Oscillator(D=0)),
    (ValueError, "mass=-1", lambda: jg.Coulomb(mass=-1)),
    (TypeError, "hbar='1'", lambda: jg.Oscillator(hbar="1")),
    (ValueError, "basis_omega=0", lambda: jg.Oscillator(basis_omega=0)),
    (ValueError, "Z=-1", lambda: jg.Coulomb(Z=-1).wave_function(0, 1)),
    (ValueError, "r=-1", lambda: H.basis(0, -1)),
    (TypeError, "n=1.5", lambda: H.basis(1.5, 1)),
    (ValueError, "single energy", lambda: H.green_function(1, 2, [1, 2])),
    (TypeError, "off_diagonal", lambda: jg.Chain(lambda n: n, [1])),
    (ValueError, "shorter by one", lambda: jg.Chain([1, 2], [1, 2])),
    (ValueError, "diagonal=0", lambda: jg.Chain(0, 1)),
    (ValueError, "diagonal=", lambda: jg.Chain([], [])),
    (ValueError, "real", lambda: jg.Chain([1j], [])),
    (ValueError, "real", lambda: jg.Chain(lambda n: 1j * n, lambda n: 1)),
    (ValueError, "array of indices", lambda: jg.Chain(lambda n: 0, lambda n: math.sqrt(n))),
    (ValueError, "finite", lambda: jg.Chain(lambda n: 1 / n, lambda n: 1)),
    (ValueError, "size=3", lambda: jg.green(jg.Chain([1, 2], [1]), 1j, 3)),
    (TypeError, "H=", lambda: jg.green(np.eye(2), 1j, 2)),
    (TypeError, "E='1'", lambda: jg.green(H, "1", 2)),
    (TypeError, "E=None", lambda: jg.green(H, None, 2)),
    (ValueError, "E=", lambda: jg.green(H, [1, [2, 3]], 2)),
    (ValueError, "size=0", lambda: jg.green(H, 1, 0)),
    (TypeError, "size=2.0", lambda: jg.green(H, 1, 2.0)),
    (TypeError, "size=True", lambda: jg.inverse_green(H, 1, True)),
    (ValueError, "size=1000000", lambda: jg.green(H, 1, 10**6)),
    (ValueError, "fewer energies", lambda: jg.inverse_green(H, np.ones(10**4), 5000)),
    (ValueError, "'physical' or 'unphysical'", lambda: jg.green(H, 1, 2, "second")),
    (ValueError, "no second sheet", lambda: jg.green(jg.Oscillator(), 1, 2, "unphysical")),
    (ValueError, "no second sheet", lambda: jg.green(jg.Chain([1], []), 0, 1, "unphysical")),
    (ValueError, "method='C'", lambda: jg.green(H, 1, 2, method="C")),
    (ValueError, "digits=30", lambda: jg.green(H, 1, 2, digits=30)),
    (ValueError, "n=-1", lambda: jg.tail_ratio(H, 1, -1)),
    (ValueError, "E=", lambda: jg.pincherle_fraction(H, -2)),
    (ValueError, "an infinite model", lambda: jg.pincherle_fraction(jg.Chain([1], []), 0)),
    (ValueError, "from 0 to 1,", lambda: jg.Chain([1, 2], [1]).jacobi_bands(0, 2)),
    (ValueError, "end at n=50", lambda: jg.green(jg.Chain(lambda n: 1 / (n - 50), np.exp), 1j, 40)),
    (TypeError, "a=", lambda: jg.ContinuedFraction([1], lambda i: 1)),
    (ValueError, "tolerance=0", lambda: ONES.evaluate(0)),
    (ValueError, "l=-0.6", lambda: jg.Coulomb(l=-0.6)),
    (TypeError, "l=True", lambda: jg.Coulomb(l=True)),
    (ValueError, "l=100000", lambda: jg.Coulomb(l=10**5)),
    (ValueError, "l=100000", lambda: jg.Oscillator(l=10**5)),
    (ValueError, "D=100000", lambda: jg.Coulomb(D=10**5)),
    (ValueError, "n=1000000000", lambda: H.basis(10**9, 1)),
    (ValueError, "n=1000000000", lambda: H.wave_function(10**9, 1)),
    (ValueError, "n=1000000000", lambda: jg.Oscillator().wave_function(10**9, 1)),
    (ValueError, "n and r", lambda: H.basis(np.arange(10**5), np.ones(10**5))),
    (ValueError, "r and r_prime", lambda: H.green_function(np.ones((10**5, 1)), np.ones(10**5), 1)),
    (ValueError, "count=500000000", lambda: H.levels(5 * 10**8)),
    (ValueError, "count=500000000", lambda: jg.Oscillator().levels(5 * 10**8)),
    (ValueError, "size=5000", lambda: jg.green(H, 1, 5000, method="A", digits=30)),
    (ValueError, "Z=1000", lambda: jg.Coulomb(Z=10**400)),
    (ValueError, "l=1000", lambda: jg.Coulomb(l=10**400)),
    (ValueError, "E=1000", lambda: jg.green(H, 10**400, 1)),
    (ValueError, "r=", lambda: H.basis(0, [1, 10**400])),
    (ValueError, "n=1000", lambda: H.wave_function(10**400, 1)),
    (ValueError, "Z", lambda: jg.Coulomb(Z=-1e300)),
    (ValueError, "b=1e-300", lambda: jg.Coulomb(b=1e-300)),
    (ValueError, "hbar=1e.300", lambda: jg.Oscillator(hbar=1e300)),
    (ValueError, "in units", lambda: jg.Coulomb(b=1e90)),
    (ValueError, "n=", lambda: H.basis([1, [2, 3]], 1)),
    (ValueError, "n=", lambda: H.jacobi_bands(1, np.uint64(2**63))),
    (ValueError, "n=", lambda: H.jacobi_bands(1, np.ma.array([0, 1], mask=[0, 1]))),
    (ValueError, "diagonal=", lambda: jg.Chain(np.ma.array([0, 1], mask=[0, 1]), [1])),
]


@pytest.mark.parametrize(("error", "words", "call"), BAD)
def test_bad_arguments(error, words, call):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize(
    "E", [3, np.uint8(3), np.float32(3), np.complex64(3), Fraction(3), Decimal(3), mp.mpc(3)]
)
def test_energies_of_any_type(E):
    assert_array_equal(jg.green(H, E, np.int64(2)), jg.green(H, 3.0, 2))


def test_a_masked_energy_is_nan():
    E = np.ma.array([1, 2], mask=[0, 1])
    for energies in (E, [E, E], [1, np.ma.masked]):
        G = jg.green(H, energies, 1).ravel()
        assert G[0] == jg.green(H, 1, 1)
        assert np.isnan(G[1])


def test_no_indices_and_no_energies():
    assert H.basis([], [1, 2]).shape == (0, 2)
    assert jg.pincherle_fraction(H, []).approximant(40).shape == (0,)


def test_si_units():
    hbar, mass, Z = 1.054571817e-34, 9.1093837e-31, 2.307077e-28
    length, energy = hbar**2 / (mass * Z), mass * Z**2 / hbar**2
    G = jg.green(jg.Coulomb(Z, 1.3 / length, mass=mass, hbar=hbar), [0, -0.3 * energy], 3)
    assert_allclose(G * energy * length, jg.green(jg.Coulomb(1, 1.3), [0, -0.3], 3), rtol=1e-12)


def test_the_energies_are_left_as_they_were():
    E = np.array([1 - 1j, complex(2, -0.0)])
    E.flags.writeable = False
    assert np.isfinite(jg.green(H, E, 2)).all()
