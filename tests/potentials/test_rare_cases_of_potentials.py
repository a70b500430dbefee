"""Potentials and questions that reach the guards of `Perturbed`, which ordinary ones pass by."""

import numpy as np
import pytest

import jgreen as jg
from jgreen.potentials.resonances import secant

pytestmark = pytest.mark.usefixtures("brief_advice")

FREE = jg.Coulomb(Z=0, b=2)


def well(r):
    return -3 * np.exp(-r * r)


class TestTheSecant:
    def test_it_may_land_on_the_zero(self):
        assert secant(lambda k: np.log(np.round(k - 2, 12) + 0j), 2.1) == pytest.approx(2, 1e-12)

    @pytest.mark.parametrize("seed", range(4))
    def test_it_stops_at_the_noise(self, seed):
        rng = np.random.default_rng(seed)
        zero = secant(lambda k: np.log(k - 2 + 1e-11 * rng.normal() + 0j), 2.1)
        assert zero == pytest.approx(2, 1e-9)

    def test_it_stops_where_the_function_no_longer_changes(self):
        zero = secant(lambda k: np.log(np.round(k * k - 2, 10) + 3e-11 + 0j), 1.5)
        assert zero == pytest.approx(2**0.5, 1e-9)

    def test_a_step_is_no_zero(self):
        assert np.isnan(secant(lambda k: 99 * (k.imag < -0.1) + 1e-30 * k + 0j, 1))
        assert np.isnan(secant(lambda k: 99.0 * (k == 1) + 0j, 1))

    def test_a_zero_far_from_the_guess_is_not_the_one_that_was_meant(self):
        assert np.isnan(secant(lambda k: np.log(k - 100 + 0j), 1))


def test_a_real_v_has_a_real_scattering_length():
    assert type(jg.Perturbed(FREE, well, 60).scattering_length()) is float


def test_a_wave_function_where_there_is_no_level():
    for V, E in (well, 1e-3), (lambda r: -well(r), -1):
        with pytest.raises(ValueError, match="from bound_states"):
            jg.Perturbed(FREE, V, 40).wave_function(E, 1)


def test_an_energy_that_rounding_has_put_above_the_last_level():
    system = jg.Perturbed(FREE, well, 60)
    (E,) = system.bound_states()
    assert system.wave_function(E * (1 - 2e-6), 1) == pytest.approx(system.wave_function(E, 1))


def test_a_basis_that_is_full_of_levels_warns():
    with pytest.warns(jg.AccuracyWarning, match="others may be missing"):
        assert len(jg.Perturbed(FREE, lambda r: 99 * well(r), 1).bound_states()) == 1


def test_a_level_that_moves_does_not_suggest_that_others_are_missing():
    with pytest.warns(jg.AccuracyWarning, match="moves by") as caught:
        jg.Perturbed(FREE, well, 12, tolerance=1e-6).bound_states()
    assert "missing" not in str(caught[0].message)


def test_advice_is_given_only_if_it_would_do():
    with pytest.warns(jg.AccuracyWarning, match="Leave size out to try more"):
        jg.Perturbed(FREE, lambda r: -3.0 * (r < 1), 20, tolerance=1e-11).bound_states()


def test_an_oscillator_level_at_zero_is_checked_against_its_quantum():
    assert jg.Perturbed(jg.Oscillator(), lambda r: -1.5, 40).bound_states(1) == pytest.approx(
        [0], abs=1e-8
    )


def test_a_v_that_rises_past_all_need_still_confines():
    H = jg.Oscillator(basis_omega=9)
    r_squared = jg.Oscillator(3**0.5, 9).hamiltonian(80) - H.hamiltonian(80)
    dense = np.linalg.eigvalsh((H.hamiltonian(80) + np.linalg.matrix_power(r_squared, 4))[:70, :70])
    assert jg.Perturbed(H, lambda r: r**8).bound_states(2) == pytest.approx(dense[:2], 1e-8)


def test_the_refusal_names_the_power():
    with pytest.raises(ValueError, match="less singular than 1/r² at"):
        jg.Perturbed(FREE, lambda r: np.exp(-r) / r**2)


def test_a_pole_that_is_lost_says_so():
    with pytest.warns(jg.AccuracyWarning, match="is lost"):
        jg.Perturbed(FREE, lambda r: -8.0 * (r < 1), 30).resonance(20 - 9j)
