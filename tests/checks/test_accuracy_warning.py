"""A warning points at the user's line, since Python shows each line's warning only once."""

import numpy as np
import pytest

import jgreen as jg

H = jg.Coulomb(1, 2)


@pytest.mark.parametrize(
    "call",
    [
        lambda: jg.green(H, -3, 60, method="A"),
        lambda: jg.pincherle_fraction(H, 20).evaluate(max_terms=50),
        lambda: jg.contour_integral(H, jg.Ellipse(0, 0.3), 1),
        lambda: jg.Perturbed(H, lambda r: -9 * np.exp(-r), 3).phase_shift(1),
    ],
)
def test_a_warning_names_the_callers_line(call):
    with pytest.warns(jg.AccuracyWarning) as caught:
        call()
    assert (caught[0].filename, caught[0].lineno) == (__file__, call.__code__.co_firstlineno)
