"""The matrix of V: its accuracy, its damping, and the functions that may serve as V."""

import math

import numpy as np
import pytest
from scipy.integrate import quad_vec
from scipy.special import expit, roots_genlaguerre

import jgreen as jg

FREE = jg.Coulomb(Z=0)


def matrix(V, H=FREE, size=20):
    return jg.Perturbed(H, V, size, damping=False, tolerance=None).potential_matrix


def assert_close(found, exact, tolerance=1e-12):
    assert abs(found - exact).max() <= tolerance * abs(exact).max()


@pytest.mark.parametrize("screening", [1e-5, 1, 1e6])
@pytest.mark.parametrize(("l", "D", "size"), [(0, 3, 40), (0, 2, 40), (20, 3, 40)])
def test_yukawa_of_any_range_against_an_exact_gauss_laguerre_rule(screening, l, D, size):
    H = jg.Coulomb(Z=0, b=1.5, l=l, D=D)
    t, weights = roots_genlaguerre(size + 1, 2 * H.lam - 1)
    r = t / (2 * H.b + screening)
    basis = H.basis(np.arange(size), r)
    exact = (basis * weights * np.exp(t - screening * r) / t ** (2 * H.lam)) @ basis.T
    assert_close(matrix(lambda r: np.exp(-screening * r) / r, H, size), exact)


@pytest.mark.parametrize(("l", "D"), [(0, 2), (0, 3), (20, 3)])
def test_a_very_wide_well_gives_the_overlap_at_size_200(l, D):
    for H in (jg.Coulomb(b=2, l=l, D=D), jg.Oscillator(l=l, D=D - 1)):
        assert_close(matrix(lambda r: r < 1e4, H, 200), H.overlap(200))


@pytest.mark.parametrize(
    ("V", "lower", "upper"),
    [
        (lambda r: -3 if r < 1.2345 else 0, 0, 1.2345),
        (lambda r: 1.0 * (r < 1e-4), 0, 1e-4),
        (lambda r: np.exp(-(((r - 3) / 0.003) ** 2)), 2.97, 3.03),
        (lambda r: (1 + 2j) * np.maximum(0, 2 - r), 0, 2),
    ],
    ids=["edge", "tiny well", "thin shell", "complex with a kink"],
)
def test_rough_potentials_against_adaptive_quadrature(V, lower, upper):
    def integrand(r):
        basis = FREE.basis(np.arange(20), r)
        return V(r) * np.outer(basis, basis)

    assert_close(matrix(V), quad_vec(integrand, lower, upper, epsabs=0, epsrel=1e-13)[0])


def shifts_its_argument(r):
    r -= 1
    return np.exp(-(r**2))


@pytest.mark.parametrize(
    ("awkward", "plain"),
    [
        (lambda r: 0, lambda r: 0 * r),
        (lambda r: math.exp(-r), lambda r: np.exp(-r)),
        (lambda r: 1 / (1 + math.exp((r - 2) / 0.001)), lambda r: expit((2 - r) / 0.001)),
        (lambda r: np.exp(r) / (1 + np.exp(r)) ** 2, lambda r: expit(r) * expit(-r)),
        (lambda r: 1 / (math.exp(r / 10) - 1), lambda r: 1 / np.expm1(r / 10)),
        (lambda r: math.erf(r) / r - 1 / r, np.vectorize(lambda r: -math.erfc(r) / r)),
        (shifts_its_argument, lambda r: np.exp(-((r - 1) ** 2))),
        (lambda r: np.exp(-r) + 0j, lambda r: np.exp(-r)),
    ],
)
def test_awkward_ways_to_write_v(awkward, plain):
    assert np.isrealobj(matrix(awkward))
    assert_close(matrix(awkward), matrix(plain))


def test_damping_follows_its_formula_and_the_matrix_is_read_only():
    system = jg.Perturbed(FREE, lambda r: np.exp(-r), 20)
    s = (1 - np.exp(-((6 * (np.arange(20) - 20) / 20) ** 2))) / (1 - np.exp(-36))
    assert_close(system.potential_matrix, np.outer(s, s) * matrix(lambda r: np.exp(-r)))
    assert (system.H, system.size) == (FREE, 20)
    with pytest.raises(ValueError, match="read-only"):
        system.potential_matrix[0, 0] = 0


@pytest.mark.parametrize(
    ("V", "error", "message"),
    [
        (lambda r: -1 / r, ValueError, r"faster than 1/r.*Coulomb\(Z="),
        (lambda r: np.sin(r) / r, ValueError, "faster than 1/r"),
        (lambda r: 1, ValueError, "subtract a constant"),
        (lambda r: r**2, ValueError, "faster than 1/r"),
        (lambda r: np.sqrt(3 - r), ValueError, "NaN or infinite at r=3"),
        (lambda r: math.nan, ValueError, "NaN"),
        (lambda r: np.where(r < 1, np.inf, 0), ValueError, "hard wall"),
        (lambda r: -np.exp(-r) / r**2, ValueError, "less singular"),
        (lambda r: r**-12 - r**-6, ValueError, "cap a repulsive core"),
        (lambda r: np.exp(-r) / (r * r - 2), ValueError, r"r=1\.41"),
        (lambda r: None, TypeError, r"V\(r\) must be a real or complex number"),
        (lambda r: [r, r], ValueError, "one number for each"),
        (lambda r: r.no_such_name, AttributeError, "no_such_name"),
        (3.0, TypeError, "V must be a function"),
    ],
)
def test_unusable_potentials(V, error, message):
    with pytest.raises(error, match=message):
        matrix(V)


def test_a_noisy_potential_warns():
    with pytest.warns(jg.AccuracyWarning, match="too rough"):
        matrix(lambda r: np.exp(-r) * (1 + 1e-4 * np.sin(1e9 * r)))
