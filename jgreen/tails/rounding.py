"""Which energies lose too many digits in doubles for the promise, 1e-12 (1 + condition number).

The margins are set by the draws of tests/benchmarks/accuracy.py.
"""

from typing import Any

import numpy as np

from ..checks import ROUNDING, ComplexArray
from .recurrence import Recurrence

FEW_LEVELS = 3  # below this many levels, p and q have too few nodes to swing
NEAR_AXIS = 2  # in level spacings: farther out, the poles are smoothed away
NEAR_THRESHOLD = 0.1  # in |1 - x|: closer in, the condition number is too small to excuse a node
NODE_LOSS = 200  # a pivot that cancels by more than this for each row costs 1e-13
SWING_LOSS = 800  # p and q err by up to 4 roundings of their swing, and 800 of those are 7e-13
SLOPE_STEP = 1e-10  # relative: it shows swings from 1e-3 to 1e9
PHYSICAL_ERROR = 30  # of the physical G away from its poles, in roundings
POLE_ERROR = 4  # of mu, in roundings, which a pole at a distance s magnifies by mu / s
SHEET_LOSS = 2000  # roundings, or 4e-13, that the sum of the two sheets' parts may be off by
LARGEST_EXPONENT = 1e9  # beyond it, not even the size of the gap can be trusted
LOWEST_EXPONENT = -640  # a gap below exp(-640) = 1e-278 is raised to that, clear of underflow


def among_poles(J: Recurrence) -> Any:
    """Whether E lies on or near the real axis above several levels.

    There p and q both swing quickly with E. In some p[i] q[j] the two swings cancel and their
    rounding errors do not, so doubles may miss the accuracy that its condition number allows.
    """
    mu = J.kappa / J.w
    return (mu.real < -FEW_LEVELS) & (abs(mu.imag) < NEAR_AXIS) & np.isfinite(mu)


def swings_cancel(here: ComplexArray, with_E: ComplexArray, with_x: ComplexArray) -> Any:
    """Whether that does happen, given G[n,n] and the ratios, and the same with E or x stepped.

    The roundings act as if E and x changed from row to row. So an element errs by as much as its
    two factors swing, while its condition number is what is left of their swings with E.
    """
    diagonal, ratio = np.log(np.stack([with_E, with_x], axis=2) / here[:, :, None]) / SLOPE_STEP
    q = np.cumsum(np.concatenate([diagonal[:1], ratio[:-1]]), axis=0)  # E q'/q and x q'/q
    p = diagonal - q
    p_swing, q_swing = abs(p).sum(axis=1), abs(q).sum(axis=1)
    sure = np.ones(here.shape[-1], bool)
    for j in range(len(q)):
        condition = abs(p[: j + 1, 0] + q[j, 0])
        sure &= (p_swing[: j + 1] + q_swing[j] <= SWING_LOSS * (1 + condition)).all(axis=0)
    return ~sure


def near_a_node(J: Recurrence, rows: tuple[list[Any], ...]) -> Any:
    """Whether a pivot cancels near threshold, where E is too small to share the blame."""
    close = abs(1 - J.x) < NEAR_THRESHOLD
    if not close.any():
        return close
    ratio, pivots = (abs(np.array(row))[:-1].T for row in rows[1:])  # the last are not in G
    n = np.arange(len(rows[0]) - 1)
    loss = np.maximum(ratio, (n + 2 * J.lam) / pivots)
    return close & (loss > NODE_LOSS * (n + 1)).any(axis=-1)


def sheets_cancel(J: Recurrence, terms: list[Any], share: ComplexArray) -> Any:
    """Whether the sum of the physical G and the gap has lost digits, or left a double's range."""
    mu = J.kappa / J.w
    # The gap is as good as its exponent, and both parts have the physical poles, which cancel.
    to_pole = abs(mu - np.minimum(0, np.rint(mu.real)))
    exponent = sum(map(abs, terms))
    error = exponent * abs(share)
    error += (PHYSICAL_ERROR + POLE_ERROR * abs(mu) / to_pole) * (1 + abs(share))
    trusted = (error < SHEET_LOSS * abs(1 + share)) & (exponent < LARGEST_EXPONENT)
    # p grows, and can bring a gap that was raised into sight.
    trusted &= (sum(terms).real > LOWEST_EXPONENT) | (abs(share) < ROUNDING)
    return ~trusted.all(axis=0)
