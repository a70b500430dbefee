"""The convolution, against dense Kronecker sums, spectral sums, gftool and published values."""

import tracemalloc

import gftool
import numpy as np
import pytest
from scipy.linalg import eigh

import jgreen as jg
from jgreen.checks import energies

OSCILLATOR = jg.Oscillator(1, 1.4, l=1)
LINE = jg.Chain(lambda n: 0, lambda n: np.where(n == 0, np.sqrt(2), 1))


class Overlapping(jg.Model):
    """A user's model: a chain with an impurity, in a basis whose neighbours overlap."""

    def hamiltonian_bands(self, n):
        return -3.0 * (n == 0), -np.ones(n.shape)

    def overlap_bands(self, n):
        return np.ones(n.shape), np.full(n.shape, 0.2)


def error(result, expected):
    return abs(result - expected).max() / np.abs(expected).max()


def dense(H1, H2, z, size, rows):
    n1, n2 = H1.dimension or rows, H2.dimension or rows
    h1, s1, h2, s2 = H1.hamiltonian(n1), H1.overlap(n1), H2.hamiltonian(n2), H2.overlap(n2)
    G = np.linalg.inv(z * np.kron(s1, s2) - np.kron(h1, s2) - np.kron(s1, h2))
    return G.reshape(n1, n2, n1, n2)[:size, :size, :size, :size].reshape(size**2, size**2)


def summed_over_oscillator(H, z, size):
    levels, vectors = eigh(OSCILLATOR.hamiltonian(80))
    terms = zip(jg.green(H, z - levels, size), vectors[:size].T, strict=True)
    return sum(np.kron(G, np.outer(v, v)) for G, v in terms)


@pytest.mark.parametrize("z", [-9, 2.3, 2 + 0.1j, 40])
@pytest.mark.parametrize("corner", [1, 1e12])
def test_finite_chains(z, corner):
    H1, H2 = jg.Chain([1, -2, 3, corner], [1, 2, 1]), jg.Chain([0, 0, 0], [1, 0])
    assert error(jg.convolve(H1, H2, z, 3), dense(H1, H2, z, 3, 0)) < 1e-11
    assert error(jg.convolve(H2, H1, z, 3), dense(H2, H1, z, 3, 0)) < 1e-11


@pytest.mark.parametrize("z", [-3.5, -4 + 2j])
def test_dense_kronecker_sum(z):
    # Truncation converges like a power of the rows, which is a high one only at large l.
    H1, H2 = jg.Coulomb(1, 2, l=6), jg.Coulomb(2, 2, l=7)
    assert error(jg.convolve(H1, H2, z, 2), dense(H1, H2, z, 2, 28)) < 1e-11
    H1, H2 = jg.Oscillator(), LINE
    assert error(jg.convolve(H1, H2, z, 3), dense(H1, H2, z, 3, 22)) < 1e-12


@pytest.mark.parametrize(
    ("H", "bottom"),
    [
        (jg.Oscillator(), 1.5),
        (jg.Oscillator(1.3e-4, 2e-4), 1.95e-4),
        (jg.Coulomb(1, 2, D=2), -2),
        (jg.Coulomb(-1, 0.05), 0),
        (jg.Coulomb(30, 1e3, l=2), -50),
        (LINE, -2),
    ],
)
def test_any_model_with_an_oscillator(H, bottom):
    z = bottom + 2.5 + np.array([-1e9, -1, -1e-3, -1e-9 + 100j, 0.77, 7.3 - 0.1j, 20 + 1e-3j])
    swap = np.arange(9).reshape(3, 3).T.ravel()
    for each, result in zip(z, jg.convolve(H, OSCILLATOR, z, 3), strict=True):
        assert error(result, summed_over_oscillator(H, each, 3)) < 1e-10
    swapped = jg.convolve(OSCILLATOR, H, z[4], 3)[swap][:, swap]
    assert error(swapped, summed_over_oscillator(H, z[4], 3)) < 1e-10


def test_very_near_the_bottom():
    H = jg.Oscillator(1, 1)
    z = 3 - 2.0**-40
    assert jg.convolve(H, H, z, 1)[0, 0] == pytest.approx(-(2.0**40), rel=1e-12)


def test_a_model_of_ones_own():
    H = Overlapping()
    bottom = 2.5 + eigh(H.hamiltonian(60), H.overlap(60))[0][0]
    for z in bottom - 5, bottom - 1e-4, 1 + 0.1j:
        assert error(jg.convolve(H, OSCILLATOR, z, 2), summed_over_oscillator(H, z, 2)) < 1e-10


def test_spectra_without_a_bottom():
    # The sum of two Gaussian variables is Gaussian.
    x, wider = (jg.Chain(lambda n: 0, lambda n, v=v: np.sqrt(v * (n + 1))) for v in (1, 2))
    assert error(jg.convolve(x, x, 1 + 4j, 1), jg.green(wider, 1 + 4j, 1)) < 1e-11


def test_square_lattice():
    z = np.array([-5, 5, -4 - 1e-6, 1 + 0.01j, -3 - 1e-5j, 50j])
    result = jg.convolve(LINE, LINE, z, 1)[:, 0, 0]
    np.testing.assert_allclose(result, gftool.square_gf_z(z, 4), rtol=1e-10)


def test_two_free_particles_in_two_dimensions():
    # Both G decay like log(E) / E, the slowest there is. Scaling b scales z and nothing else.
    first, second = (jg.Coulomb(0, b, D=2) for b in (1, 32))
    assert error(jg.convolve(first, first, -1, 2), jg.convolve(second, second, -1024, 2)) < 1e-12


def test_van_der_waals_coefficient():
    # With b = 1, r times the ground state is the first p function, whose dual components are S.
    H, size = jg.Coulomb(1, 1, l=1), 2
    source = np.sqrt(1.5) * H.overlap(size)[0]
    pair = np.kron(source, source)
    C6 = -2 / 3 * pair @ jg.convolve(H, H, -1, size).real @ pair
    assert pytest.approx(6.4990267054058, rel=1e-12) == C6


@pytest.mark.parametrize("z", [-2.88, -2.17])
def test_helium_between_the_levels(z):
    H = jg.Coulomb(2, 2.5)
    result = jg.convolve(H, H, z, 4)
    # Diagonalise 1 / (H + 3), because the huge levels of H itself would blur the low ones.
    inverse, vectors = eigh(H.overlap(800), H.hamiltonian(800) + 3 * H.overlap(800))
    expected = vectors[0] ** 2 / inverse @ jg.green(H, z + 3 - 1 / inverse, 1)[:, 0, 0]
    assert error(result[0, 0], expected) < 1e-10
    assert not result.imag.any()


def test_shapes_poles_and_nan():
    H = jg.Coulomb(2, 1)
    result = jg.convolve(H, H, [[-2.5, np.nan], [-3 + 1j, -3 - 1j]], 2)
    assert result.shape == (2, 2, 4, 4)
    assert np.isnan(result[0]).all()
    np.testing.assert_array_equal(result[1, 0], result[1, 1].conj())
    assert jg.convolve(H, H, [], 2).shape == (0, 4, 4)


def test_no_contour_and_no_convergence():
    with pytest.raises(ValueError, match="no contour for z=1"):
        jg.convolve(jg.Coulomb(), jg.Coulomb(), 1, 1)
    with pytest.warns(jg.AccuracyWarning, match="not converged"):
        jg.convolve(LINE, LINE, 1 + 1e-14j, 1)


def test_bad_arguments():
    with pytest.raises(ValueError, match="size"):
        jg.convolve(LINE, LINE, -5, 101)
    with pytest.raises(ValueError, match="values of z.*fewer at a time"):
        jg.convolve(LINE, LINE, np.full(1000, -5), 30)
    with pytest.raises(ValueError, match="size"):
        jg.convolve(LINE, jg.Chain([1], []), -5, 2)
    with pytest.raises(TypeError, match="H2"):
        jg.convolve(LINE, np.eye(2), -5, 1)


@pytest.mark.parametrize("H", [jg.Coulomb(2, 2.5), jg.Chain(np.arange(50), np.ones(49))])
def test_working_memory_stays_near_the_size_of_the_result(H, monkeypatch):
    expected = jg.convolve(H, H, -2.88, 2)
    monkeypatch.setattr(energies, "MEMORY", 2**15)  # so that a small result dwarfs it
    tracemalloc.start()
    result = jg.convolve(H, H, -2.88, 30)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.7 * result.nbytes
    assert error(result.reshape([30] * 4)[:2, :2, :2, :2].reshape(4, 4), expected) < 1e-12
