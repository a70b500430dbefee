"""`green` keeps its promise: each element within 1e-12 (1 + its condition number)."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import jgreen as jg
from jgreen.tails import hypergeometric
from support import draws, oracle

LINES = (Path(__file__).parents[1] / "data" / "green_elements.jsonl").read_text().splitlines()
REFERENCE = [json.loads(line) for line in LINES]
SHEETS = ["physical", "unphysical"]


@pytest.fixture(params=["long double", "doubles only"])
def both_ways(request, monkeypatch):
    """On Windows and Apple's chips, a long double is only a double."""
    if request.param == "doubles only":
        monkeypatch.setattr(hypergeometric, "HAS_LONG_DOUBLE", False)


def assert_promise_kept(H, E, size, sheet="physical"):
    """With and without a long double, which shares the cost of the oracle."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(hypergeometric, "HAS_LONG_DOUBLE", False)
        in_doubles = jg.green(H, E, size, sheet)
    both = np.array([jg.green(H, E, size, sheet), in_doubles])
    assert oracle.worst_error(both, H, E, sheet) <= 1e-12


def reference_error(case, G):
    elements = zip(case["indices"], case["G"], case["condition"], strict=True)
    return np.max([abs(G[i, j] / complex(*g) - 1) / (1 + c) for (i, j), g, c in elements])


def problem(case):
    H = getattr(jg, case["model"])(**case["parameters"])
    return H, complex(*case["E"]), case["size"], case["sheet"]


@pytest.mark.parametrize("region", sorted({case["region"] for case in REFERENCE}))
def test_reference_cases(region, both_ways):
    cases = [case for case in REFERENCE if case["region"] == region]
    assert len(cases) > 40
    for case in cases:
        assert reference_error(case, jg.green(*problem(case))) <= 1e-12, case


def test_the_oracle_reproduces_reference_values_and_condition_numbers():
    for case in REFERENCE[:20]:
        G, condition = oracle.green(*problem(case))
        assert reference_error(case, G) < 1e-15
        assert_allclose([condition[i, j] for i, j in case["indices"]], case["condition"], 0.01)


def test_closed_form_of_g00():
    for case in REFERENCE[::6]:
        H, E, _, sheet = problem(case)
        assert_allclose(H.g00(E, sheet), complex(*case["G"][0]), rtol=1e-15)


# Seeds past the first few are the worst that the accuracy benchmark finds.
@pytest.mark.parametrize("seed", [*range(28), 2060, 5454, 6639])
def test_random_cases(seed):
    assert_promise_kept(*draws.draw(seed))


@pytest.mark.parametrize("seed", [seed for seed in range(100, 121) if seed % 7 != 5])
def test_random_cases_with_a_real_l(seed):
    assert_promise_kept(*draws.draw(seed, real_l=True))


HARD = {
    "fraction cancels among dense poles": (jg.Coulomb(920, 1, 12, 7), -381, 6, "physical"),
    "just below threshold": (jg.Coulomb(0.2147, 1, 6, 4), -6.6e-5, 6, "physical"),
    "node of p at small E": (jg.Coulomb(1, 2), 2e-4, 4, "physical"),
    "a node closer still": (jg.Coulomb((0.5 - 1e-7) * (1 + 1e-9), 1), 1e-7, 4, "physical"),
    "real l, tiny k": (jg.Coulomb(1, 1, 0.3), -1e-9, 4, "physical"),
    "real l, tiny k, second sheet": (jg.Coulomb(-1e-4, 1, -0.2), -1e-9j, 4, "unphysical"),
    "real l, huge k": (jg.Coulomb(1, 1, -0.45), -1e12, 4, "physical"),
    "real l, no charge": (jg.Coulomb(0, 1, -0.49), 1e-11, 6, "physical"),
    "l all but whole": (jg.Coulomb(1, 1, 1 + 1e-13), 1e-10, 4, "physical"),
    "nearly diagonal J": (jg.Coulomb(0.7, 1), -0.5 + 1e-13, 6, "physical"),
    "one step off a pole": (jg.Coulomb(1, 2), np.nextafter(-0.5, 0), 3, "physical"),
    "faint pole of high index": (jg.Oscillator(1, 1.1), 21.5 + 1e-13, 2, "physical"),
    "second sheet at a physical pole": (jg.Coulomb(1, 1), -0.125, 4, "unphysical"),
    "second sheet near a physical pole": (jg.Coulomb(1, 1), -0.1252, 4, "unphysical"),
    "second sheet, far down, large l": (jg.Coulomb(3, 1, 12), -2 - 0.3j, 30, "unphysical"),
    "second sheet, large gamma": (jg.Coulomb(80, 1, 2), 1 - 1j, 10, "unphysical"),
    "second sheet, gap underflows": (jg.Coulomb(-200, 1), 0.3 - 0.4j, 20, "unphysical"),
    "second sheet, negative axis": (jg.Coulomb(-1, 1, 1, 2), -3.0, 8, "unphysical"),
    "tiny k": (jg.Coulomb(1, 1), -1e-9, 4, "physical"),
    "tiny k, second sheet": (jg.Coulomb(-1e-4, 1, 1), -1e-9j, 4, "unphysical"),
    "huge k": (jg.Coulomb(1, 1, 0, 2), -1e12, 4, "physical"),
    "large k, on the cut": (jg.Coulomb(30, 1, 12, 7), 5e4, 100, "physical"),
    "large k, second sheet": (jg.Coulomb(-3, 1, 0, 2), 1e5 - 1e5j, 30, "unphysical"),
    "large k, l = 40": (jg.Coulomb(1, 1, 40), 1e14j, 30, "physical"),
    "tiny k, no charge": (jg.Coulomb(0, 1, 0, 2), 1e-11, 6, "physical"),
    "l = 40": (jg.Coulomb(30, 1, 40), -0.0011, 5, "physical"),
    "far above the ground state": (jg.Oscillator(1, 1.5), 1e4 + 0.1, 4, "physical"),
    "very wrong frequency": (jg.Oscillator(1, 1000), 2.5, 4, "physical"),
    "one dimension": (jg.Oscillator(1, 0.4, D=1), 3.1, 10, "physical"),
}


@pytest.mark.parametrize(("H", "E", "size", "sheet"), HARD.values(), ids=HARD)
def test_hard_cases(H, E, size, sheet):
    assert_promise_kept(H, E, size, sheet)


@pytest.mark.parametrize("sheet", SHEETS)
@pytest.mark.parametrize(
    "H",
    [
        *(jg.Coulomb(1), jg.Coulomb(-1, D=2), jg.Coulomb(3, 2.2, l=2)),
        *(jg.Coulomb(1, l=0.3), jg.Coulomb(-1, l=-0.4), jg.Coulomb(9, 2, l=2 - 1e-9)),
    ],
    ids=str,
)
def test_threshold_is_the_limit_from_above(H, sheet):
    limit = oracle.green(H, 0, 4, sheet)[0]
    assert_allclose(jg.green(H, 1e-4, 4, sheet), limit, rtol=0.02)
    for E in (0, -0.0, 1e-300):
        assert_allclose(jg.green(H, E, 4, sheet), limit, rtol=1e-12)
    assert_allclose(H.g00(0, sheet), limit[0, 0], rtol=1e-12)


@pytest.mark.parametrize(
    ("H", "E"),
    [
        (jg.Coulomb(22.581243572507702, 4.06454385556228, 5, 4), -0.0339242345957638),
        (jg.Coulomb(1.6854649273158204, 0.6608910748197052, 12, 6), -0.00020664378645966972),
        (jg.Coulomb(1.572026496101868, 0.5575030299165364, 12, 7), -0.0001683461136105506),
    ],
)
def test_elements_that_are_well_conditioned_by_accident(H, E):
    assert_promise_kept(H, E, 100)


def test_without_a_long_double_few_energies_need_mpmath(monkeypatch):
    H, E, redone = jg.Oscillator(), np.linspace(0.05, 60, 300), []
    expected, in_mpmath = jg.green(H, E, 10), hypergeometric.in_mpmath
    monkeypatch.setattr(hypergeometric, "HAS_LONG_DOUBLE", False)
    monkeypatch.setattr(hypergeometric, "in_mpmath", lambda *a: redone.append(a) or in_mpmath(*a))
    assert_allclose(jg.green(H, E, 10), expected, rtol=1e-10)
    assert len(redone) < 10


def test_threshold_under_strong_repulsion():
    H = jg.Coulomb(Z=-676, D=5)
    assert oracle.worst_error(jg.green(H, 0, 20), H, 0) <= 1e-12


def test_free_particle_at_threshold():
    # G(r, r') = -2 min(r, r'), between the functions 2 exp(-r).
    assert_allclose(jg.green(jg.Coulomb(Z=0), 0, 1), [[-4]], rtol=1e-15)
    assert np.isnan(jg.green(jg.Coulomb(Z=0, D=2), 0, 2)).all()


@pytest.mark.parametrize("sheet", SHEETS)
def test_energies_in_an_array_get_what_each_gets_alone(sheet):
    H = jg.Coulomb(1, 1.3, l=1)
    E = np.array([0, 1e-7, -0.3, -0.01, 2, 1e4, 1 - 1j, -4 + 1e-9j] * 20).reshape(2, 80)
    E = E * (1 + 1e-3 * np.arange(80))
    E[1:][abs(E[1:]) < 1e-3] = 0.5  # the slow ones appear in the first row only
    G = jg.green(H, E, 3, sheet)
    for index in [(0, j) for j in range(8)] + [(1, j) for j in range(72, 80)]:
        assert_allclose(G[index], jg.green(H, E[index], 3, sheet), rtol=1e-11)


@pytest.mark.parametrize("E", [-0.3, 2.0, 0, -0.5 + 1e-6, 1 - 3j])
def test_size_2000_is_finite_and_solves_the_defining_equation(E):
    H, size = jg.Coulomb(0.7, 1), 2000
    G = jg.green(H, E, size)
    assert np.isfinite(G).all()
    assert_allclose(G[:5, :5], jg.green(H, E, 5), rtol=1e-11)
    column = G[:, 1500]
    assert_allclose(H.jacobi(E, size)[:-1] @ column, np.arange(size - 1) == 1500, atol=1e-9)


def test_more_energies_than_one_block_holds():
    H, E = jg.Coulomb(1, 1.3), np.linspace(-2 - 1j, 4 + 2j, 70_000)
    G = jg.green(H, E, 1)[:, 0, 0]
    assert np.isfinite(G).all()
    assert_allclose(G[::4999], H.g00(E[::4999]), rtol=1e-13)


def test_overflow_on_the_second_sheet_warns_and_spares_the_inverse():
    H, E = jg.Coulomb(1, 1), -0.4 - 0.1j
    with pytest.warns(jg.AccuracyWarning, match="lower size"):
        G = jg.green(H, E, 200, "unphysical")
    assert_allclose(G[:4, :4], oracle.green(H, E, 4, "unphysical")[0], rtol=1e-11)
    assert np.isfinite(jg.inverse_green(H, E, 200, "unphysical")).all()


def test_an_energy_beyond_reach_warns():
    with pytest.warns(jg.AccuracyWarning, match="basis scale"):
        G = jg.green(jg.Coulomb(Z=1, b=1e-8), [0, -1], 1)
    with pytest.warns(jg.AccuracyWarning, match="basis scale"):
        assert np.isnan(jg.Coulomb(Z=1, b=1e-8).g00(0))
    assert np.isnan(G[0, 0, 0])


@pytest.mark.parametrize(
    "H", [jg.Coulomb(1, 2), jg.Coulomb(2, 3, 1), jg.Oscillator(), jg.Oscillator(1, 3, 1)], ids=str
)
def test_the_doubles_next_to_a_level(H):
    for E in np.nextafter(H.levels(5), [[-np.inf], [np.inf]]).flat:
        assert_promise_kept(H, E, 4)
        assert_promise_kept(H, E, 1)


@pytest.mark.parametrize(
    ("H", "E", "size", "sheet"),
    [
        pytest.param(jg.Coulomb(0.500001), 1e-12j, 3, "physical", id="a node at threshold"),
        pytest.param(jg.Coulomb(3.8, l=150), -1.1e-4 + 1.1e-6j, 3, "physical", id="rounding"),
        pytest.param(jg.Coulomb(0.35, l=40), -6.7e-6, 150, "physical", id="all digits lost"),
        pytest.param(jg.Coulomb(5.1, l=1), -0.15, 3, "unphysical", id="among the poles"),
        pytest.param(jg.Coulomb(4.9, l=40), -0.0051, 3, "unphysical", id="a slow fraction"),
        pytest.param(jg.Coulomb(0, l=450), -0.02, 330, "unphysical", id="a gap that underflows"),
        pytest.param(jg.Oscillator(1, 44.7, 80), 191.75, 20, "physical", id="a false plateau"),
    ],
)
def test_cases_that_only_one_safeguard_saves(H, E, size, sheet):
    assert_promise_kept(H, E, size, sheet)
