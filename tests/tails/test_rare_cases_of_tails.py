"""Inputs that reach the guards of the tails, which ordinary ones pass by."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import jgreen as jg
from jgreen.checks import mp, precision
from jgreen.tails import threshold
from support import oracle


def test_eulers_integral_is_not_tried_where_it_barely_converges():
    H, E = jg.Oscillator(1, 1000, D=1), 0.5 - 1e-11
    assert oracle.worst_error(jg.green(H, E, 2), H, E) <= 1e-12


@pytest.mark.parametrize("E", [1e-9, 1e-7j, 1e-5])
def test_the_middle_of_a_gap_with_no_edge_state(E):
    H = jg.Chain(lambda n: 0, lambda n: np.where(n % 2, 0.5, 1))
    assert_allclose(jg.green(H, E, 1)[0, 0], -E / 0.75, rtol=1e-9)


def test_a_long_period_of_very_unequal_sites():
    H = jg.Chain(lambda n: np.where(n % 24, 0.1, 1e30), lambda n: 1)
    assert_allclose(jg.green(H, 0.3, 3), np.linalg.inv(H.jacobi(0.3, 24))[:3, :3], rtol=1e-10)


def test_a_diagonal_that_outgrows_a_fast_hopping_sends_nothing_back():
    H = jg.Chain(lambda n: 2.05 * (n + 1.0) ** 1.2, lambda n: (n + 1.0) ** 1.2)
    assert_allclose(jg.green(H, 1j, 2), np.linalg.inv(H.jacobi(1j, 400))[:2, :2], rtol=1e-11)


def test_bands_that_become_constant_just_short_of_the_horizon_are_not_trusted():
    H = jg.Chain(lambda n: np.where(n < 130_000, np.cos(n**2.0) / 100, 0), lambda n: 1)
    with pytest.warns(jg.AccuracyWarning, match="not converged"):
        jg.green(H, 0.3, 1)


def test_a_far_impurity_in_a_periodic_chain():
    def off(n):
        return np.where(n % 3, 0.5, 1)

    g = jg.green(jg.Chain(lambda n: 0, off), 1.2, 1)[0, 0]
    g = 1 / (1 / g - 1)
    for hopping in off(np.arange(60_000))[::-1].tolist():
        g = 1 / (1.2 - hopping**2 * g)
    assert_allclose(jg.green(jg.Chain(lambda n: 1.0 * (n == 60_000), off), 1.2, 1), g, rtol=1e-8)


def test_a_loose_site_at_the_energy_does_not_touch_the_rest():
    assert jg.green(jg.Chain([1, 0], [0]), 0, 1) == -1


def test_the_series_at_threshold_for_a_large_l():
    H = jg.Coulomb(Z=1, b=1, l=40)
    assert oracle.worst_error(jg.green(H, -1e-9, 3), H, -1e-9) <= 1e-12


def test_a_series_whose_terms_die_out_and_come_back():
    with precision(30):
        total = mp.fsum(threshold.series(mp.mpf(1), mp.mpf(300), 1, mp.mpf(-700.5), 0))
    with mpmath.workdps(400):  # so many that the terms never seem to have died out
        assert total == pytest.approx(float(mpmath.hyp1f1(1, -700.5, 300)), 1e-14)


def test_the_largest_energies():
    H, E = jg.Coulomb(), np.array([1e308, -1e308])
    assert_allclose(E * jg.green(H, E, 1)[:, 0, 0], H.b / (H.lam - 0.5), rtol=1e-12)


def test_an_energy_beyond_reach_warns_once():
    with pytest.warns(jg.AccuracyWarning, match="no digit") as caught:
        assert np.isnan(jg.green(jg.Coulomb(b=1e-4), 0, 3)).all()
    assert len(caught) == 1
