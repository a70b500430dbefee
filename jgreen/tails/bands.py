"""Rows of H and S as plain arrays: all that a tail is told of a model without a closed form."""

from typing import Any, NamedTuple

import numpy as np

from ..checks import ComplexArray, RealArray


class Bands(NamedTuple):
    """H[n,n], H[n,n+1], S[n,n] and S[n,n+1]."""

    h: RealArray
    h_off: RealArray
    s: RealArray
    s_off: RealArray

    def take(self, rows: Any) -> "Bands":
        return Bands(*(band[rows] for band in self))

    def jacobi(self, E: np.ndarray, rows: Any) -> tuple[ComplexArray, ComplexArray]:
        """J[n,n] and J[n,n+1] of J = E S - H, shaped (rows, energies)."""
        h, h_off, s, s_off = self.take((rows, None))
        return E * s - h, E * s_off - h_off


def distinct(band: RealArray) -> RealArray:
    """The band, or just its one number if that was broadcast: a constant costs no search."""
    return band if band.strides[0] else band[:1]


def tridiagonal(diagonal: np.ndarray, off_diagonal: np.ndarray) -> np.ndarray:
    """Dense symmetric matrices from bands along the last axis, less the last off-diagonal."""
    n = np.arange(diagonal.shape[-1])
    matrix = np.zeros(diagonal.shape + n.shape, np.result_type(diagonal, off_diagonal, float))
    matrix[..., n, n] = diagonal
    matrix[..., n[:-1], n[1:]] = matrix[..., n[1:], n[:-1]] = off_diagonal[..., :-1]
    return matrix
