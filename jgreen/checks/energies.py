"""The one loop over an array of energies, and the blocks in which all long loops go."""

import math
from collections.abc import Callable

import numpy as np

from .arguments import ComplexArray

MEMORY = 2**21  # numbers in a working array: 32 MB, and larger ones are no faster
CACHE = 2**15  # and those that stay in the processor's cache, for a loop that goes over them often
WORK = 32  # numbers that are held for each energy, however small its result


def blocks(count: int, entries: int, cached: bool = False) -> list[slice]:
    """Slices that cut `count` things, of so many `entries` each, into blocks that fit."""
    step = max(1, (CACHE if cached else MEMORY) // max(1, entries))
    return [slice(start, start + step) for start in range(0, count, step)]


def upper_half(E: ComplexArray) -> ComplexArray:
    """E or its conjugate, whichever has Im E >= +0."""
    return np.where(np.signbit(E.imag), E.conj(), E)


@np.errstate(all="ignore")
def over_energies(compute: Callable, E: ComplexArray, shape: tuple[int, ...]) -> ComplexArray:
    """Apply `compute` to blocks of finite energies with Im E >= 0; G(E*) = G(E)* gives the rest."""
    flat, parts = E.ravel(), blocks(E.size, max(WORK, math.prod(shape)))
    if len(parts) == 1 and np.isfinite(flat).all():  # one large matrix is then never held twice
        result = np.ascontiguousarray(compute(upper_half(flat)), complex)
    else:
        result = np.full(flat.shape + shape, np.nan, complex)
        for part in parts:
            if (finite := np.isfinite(flat[part])).any():
                result[part][finite] = compute(upper_half(flat[part][finite]))
    np.conjugate(result.T, out=result.T, where=flat.imag < 0)
    return result.reshape(E.shape + shape)
