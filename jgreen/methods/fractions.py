"""Continued fractions as the textbooks write them: approximants, fixed points, Bauer-Muir."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from numbers import Number
from typing import Any

import numpy as np

from ..checks import ACCURACY, HALF_DIGITS, ArrayLike, ComplexArray, arguments, require, warn
from ..models.model import Model, a_model
from ..models.radial import RadialModel
from ..tails.false_convergence import end_of_plateau, rounding_error
from .bauer_muir import MAX_TRANSFORMS, Source, in_batches

Terms = Callable[[int], Any]
NUMBERS = float, complex, np.ndarray, Number  # the last is the slowest to test for

FIRST_TERMS = 4  # `evaluate` starts no deeper, since a list of terms may be short
ROUNDING_SHARE = 0.01  # of the last change: less cannot be what kept a fraction from converging


def as_terms(name: str, value: Terms | ArrayLike) -> Terms:
    """A function of the index, from such a function or from a constant."""
    if callable(value):
        return lambda i: arguments.complex_array(name, value(i))[()]
    constant = arguments.complex_array(name, value)[()]
    return lambda i: constant


def term(name: str, i: int, value: Any) -> Any:
    """A term as it is, if arithmetic with doubles takes it; else converted, or refused by name."""
    ready = abs(value) < arguments.MAX_INDEX if type(value) is int else isinstance(value, NUMBERS)
    return value if ready else arguments.complex_array(f"{name}({i})", value)[()]


@dataclass(frozen=True)
class ContinuedFraction:
    """b0 + a(1) / (b(1) + a(2) / (b(2) + ...)).

    The tail `w` that the methods take is a constant, or a function of the index. They take
    up to 10⁷ terms.

    References: Kónya et al. (1997), Eqs. 4.1 to 4.7.

    Parameters
    ----------
    a, b
        Functions of one integer i = 1, 2, ... If they return arrays, all is done elementwise.
    b0
        The leading term.

    Examples
    --------
    >>> golden = ContinuedFraction(a=lambda i: 1, b=lambda i: 1, b0=1)
    >>> golden.approximants(3).real.round(4).tolist()
    [1.0, 2.0, 1.5, 1.6667]
    >>> print(f"{golden.evaluate().real:.12f}")
    1.618033988750
    """

    a: Terms
    b: Terms
    b0: Any = 0

    def __post_init__(self) -> None:
        for name, terms in ("a", self.a), ("b", self.b):
            require(callable(terms), name, terms, "a function of the index i", TypeError)
        arguments.complex_array("b0", self.b0)

    def approximant(self, n: int, w: Terms | ArrayLike = 0) -> ComplexArray:
        """S_n(w) = b0 + a(1) / (b(1) + ... + a(n) / (b(n) + w)), from the last term to the first.

        References: Kónya et al. (1997), Eq. 4.5.
        """
        return self._watched(self._backward, n, w)

    def approximants(self, n: int, w: Terms | ArrayLike = 0) -> ComplexArray:
        """S_0(w), S_1(w), ..., S_n(w) along the first axis, in one forward pass.

        S_i(w) = (A(i) + w A(i-1)) / (B(i) + w B(i-1)), where A and B both solve
        X(i) = b(i) X(i-1) + a(i) X(i-2).
        """
        return self._watched(self._forward, n, w)

    @np.errstate(all="ignore")
    def evaluate(
        self, tolerance: float = 1e-14, w: Terms | ArrayLike = 0, max_terms: int = 20_000
    ) -> ComplexArray:
        """The limit of S_n(w) to a relative `tolerance`, or a warning that says why not.

        Neighbouring approximants of a slow fraction agree long before they are right, so each
        is compared with the one of about half its depth. Rounding errors below 1e-12 pass.

        References: Kónya et al. (1997), Eq. 4.6.
        """
        tolerance, tail = arguments.real("tolerance", tolerance, positive=True), as_terms("w", w)
        depths = [arguments.integer("max_terms", max_terms, 2, arguments.MAX_COUNT)]
        while depths[-1] > FIRST_TERMS or len(depths) < 2:
            depths.append(depths[-1] // 2)
        terms = self._source()
        plateau = end_of_plateau(terms.original)
        value = self._backward(terms, depths.pop(), tail)
        for n in reversed(depths):
            # S_(n-1) is there so that a periodic fraction cannot agree with itself.
            halfway, before = value, self._backward(terms, n - 1, tail)
            value = self._backward(terms, n, tail)
            change = np.maximum(abs(value - halfway), abs(value - before))
            converged = ((change <= tolerance * abs(value)) & np.isfinite(value)).all()
            if converged and n >= plateau:
                break
        error = rounding_error(terms.original(range(n, 0, -1)), tail(n))
        if terms.tails:
            error = error + abs(self._backward(terms.rounded_otherwise(), n, tail) - value)
        harmless = np.fmax(max(tolerance, ACCURACY) * abs(value), ROUNDING_SHARE * change)
        if np.any(error > harmless):
            warn(
                "rounding has taken digits of this fraction, perhaps all: its terms cancel. Use "
                "another fraction for these arguments, fewer Bauer-Muir transforms, or mpmath"
            )
        elif not converged:
            warn(
                f"the fraction has not converged to {tolerance:g} after {n} terms. Raise "
                "max_terms or close it with a fixed point w; on a cut the plain fraction diverges"
            )
        elif n < plateau:
            warn(f"the approximants may rest on a false plateau. Raise max_terms to {plateau}")
        return value

    def bauer_muir(self, w: Terms | ArrayLike) -> "ContinuedFraction":
        """The fraction whose plain approximants S_n(0) are the S_n(w) of this one.

        It exists only if no miss a(i) - w(i-1) (b(i) + w(i)) is zero, and raises ValueError if
        one is. Apply it again, up to 100 times, for a faster fraction still. Each costs digits,
        and the approximants warn once fewer than 8 are left.

        References: Kónya et al. (1997), Eq. 4.13, which `bauer_muir.transform` spells out.

        Examples
        --------
        >>> slow = ContinuedFraction(a=lambda i: 1 + 1 / i, b=lambda i: 1)
        >>> bool(abs(slow.bauer_muir(0.6).approximant(5) - slow.approximant(5, 0.6)) < 1e-15)
        True
        """
        terms, tail = self._source(), as_terms("w", w)
        if len(terms.tails) == MAX_TRANSFORMS:
            raise ValueError(f"a fraction takes at most {MAX_TRANSFORMS} Bauer-Muir transforms")
        return fraction_of(replace(terms, tails=(*terms.tails, tail)), self.b0 + tail(0))

    def _source(self) -> Source:
        """The source whose a and b these are, or else one that calls a and b for each term."""
        source = getattr(self.a, "__self__", None)
        if isinstance(source, Source) and (self.a, self.b) == (source.a, source.b):
            return source
        a, b = self.a, self.b
        return Source(lambda indices: ((term("a", i, a(i)), term("b", i, b(i))) for i in indices))

    @np.errstate(all="ignore")
    def _watched(self, run: Callable[..., Any], n: int, w: Terms | ArrayLike) -> ComplexArray:
        """Approximants, with a warning if they depend on how their transforms were rounded."""
        n, tail = arguments.integer("n", n, 0, arguments.MAX_COUNT), as_terms("w", w)
        terms = self._source()
        values = run(terms, n, tail)
        if terms.tails:
            again = run(terms.rounded_otherwise(), n, tail)
            error = np.nan_to_num(abs(again / values - 1), posinf=0).max(initial=0)
            if error > HALF_DIGITS:
                warn(
                    "the Bauer-Muir transforms have magnified rounding to a relative error of "
                    f"about {error:.0e}. Use fewer transforms"
                )
        return values

    def _backward(self, terms: Source, n: int, tail: Terms) -> ComplexArray:
        # Numerator and denominator are kept apart, so that a zero on the way does no harm.
        top, bottom = tail(n), 1.0
        for a, b in terms(range(n, 0, -1)):
            top, bottom = a * bottom, b * bottom + top
            norm = abs(top) + abs(bottom)
            top, bottom = top / norm, bottom / norm
        return self.b0 + np.complex128(top) / bottom

    def _forward(self, terms: Source, n: int, tail: Terms) -> ComplexArray:
        top, top_before, bottom, bottom_before = 0j, 1.0, 1.0, 0.0
        values = np.array([self.b0 + tail(0)], complex)
        for i, (a, b) in enumerate(terms(range(1, n + 1)), 1):
            norm, w = abs(bottom) + abs(bottom_before), tail(i)
            top, top_before = (b * top + a * top_before) / norm, top / norm
            bottom, bottom_before = (b * bottom + a * bottom_before) / norm, bottom / norm
            value = np.asarray(self.b0 + (top + w * top_before) / (bottom + w * bottom_before))
            if i == 1 or value.shape != values.shape[1:]:  # the first terms may be mere numbers
                arguments.few_enough(f"n={n} and terms of shape {value.shape}", n * value.size)
                known, values = values, np.empty((n + 1, *value.shape), complex)
                for j in range(i):
                    values[j] = known[j]
            values[i] = value
        return values


def fraction_of(terms: Source, b0: Any = 0) -> ContinuedFraction:
    """The fraction with these terms. It fails now rather than at first use, if that is known."""
    next(terms(range(1, 3)))
    return ContinuedFraction(terms.a, terms.b, b0)


def fixed_points(a: ArrayLike, b: ArrayLike) -> tuple[ComplexArray, ComplexArray]:
    """The two solutions of w = a / (b + w): first the attractive one, which is the smaller.

    On a cut they are equally large and their order means nothing. `Coulomb.fixed_point` gives
    the physical one everywhere.

    References: Kónya et al. (1997), Eqs. 4.10 and 4.11: w = -b/2 ± sqrt(b²/4 + a).

    Examples
    --------
    >>> [f"{w.real:.2f}" for w in fixed_points(a=-1, b=-2.5)]
    ['0.50', '2.00']
    """
    a, b = arguments.complex_array("a", a), arguments.complex_array("b", b)
    unit = np.ldexp(1.0, np.frexp(abs(b) + np.sqrt(abs(a)))[1] - 1)  # or b² could overflow
    root = np.sqrt((b / unit) ** 2 + 4 * (a / unit / unit))
    repulsive = -(b + unit * np.where((root * (b / unit).conj()).real >= 0, root, -root)) / 2
    # The product of the roots is -a, which gives the small one without cancellation.
    return -a / np.where(repulsive == 0, 1, repulsive), repulsive


def pincherle_fraction(H: Model, E: ArrayLike, n: int = 0) -> ContinuedFraction:
    """The paper's fraction for an infinite model. Where it converges it is -G[0,n+1] / G[0,n].

    Its terms are a_i = -J[i,i-1] / J[i,i+1] and b_i = -J[i,i] / J[i,i+1], from i = n + 1 on.

    References: Kónya et al. (1997), Eqs. 4.17 and 5.9. The preprint's 5.9 starts one term too soon.

    Examples
    --------
    >>> import jgreen as jg
    >>> H = jg.Coulomb(Z=-1, b=6)
    >>> J00, J01 = H.jacobi_bands(-100, 0)
    >>> print(f"{(100 / (J00 - J01 * pincherle_fraction(H, -100).approximant(1))).real:.10f}")
    -5.4492231479
    """
    E = arguments.complex_array("E", E).copy()
    n = arguments.integer("n", n, 0, arguments.MAX_INDEX - arguments.MAX_COUNT)
    require(a_model("H", H).dimension is None, "H", H, "an infinite model")

    def batch(indices: range) -> tuple[ComplexArray, ComplexArray]:
        diagonal, off = H.jacobi_bands(E, n + np.arange(indices.start - 1, indices.stop))
        if (off == 0).any():
            allowed = "an energy at which no J[i,i+1] is zero: the terms divide by it. green works"
            raise ValueError(arguments.complaint("E", E.tolist(), allowed + " there too"))
        with np.errstate(invalid="ignore"):
            return -off[..., :-1] / off[..., 1:], -diagonal[..., 1:] / off[..., 1:]

    # A radial model is frozen. Any other may read a variable that the user goes on to change.
    remember = isinstance(H, RadialModel) and not E.ndim
    return fraction_of(Source(partial(in_batches, lru_cache(batch) if remember else batch)))
