"""Inputs that reach the guards of the tails, which ordinary ones pass by."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import jgreen as jg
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


def test_the_series_at_threshold_for_a_large_l():
    H = jg.Coulomb(Z=1, b=1, l=40)
    assert oracle.worst_error(jg.green(H, -1e-9, 3), H, -1e-9) <= 1e-12
