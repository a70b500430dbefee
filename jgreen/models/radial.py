"""What a model must say of itself to be seen in r, and to have a potential added."""

from abc import abstractmethod
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np

from ..checks import ArrayLike, ComplexArray, IndexArray, RealArray, arguments
from .model import Model
from .spectrum import Spectrum

LISTED_LEVELS = 256  # of infinitely many: a contour passes those above as if they were a cut


class RadialModel(Model):
    """H = -u d²/dr² + u (langer - 1/4) / r² + own_potential(r), in a basis of Laguerre functions.

    Their argument is t = (r / length)^power. A subclass is a frozen dataclass. Beyond the bands
    that every model has, what is declared and abstract here is all that `Perturbed` needs.
    """

    l: float
    D: int
    mass: float
    hbar: float
    power: ClassVar[int]
    scale_name: ClassVar[str]  # the field that sets the scale of the basis: t is proportional to it
    continuum_edge: float = np.inf  # for a model that confines, and 0 for any other

    @property
    @abstractmethod
    def length(self) -> float:
        """The r at which t = 1."""

    @property
    @abstractmethod
    def energy_unit(self) -> float:
        """An energy typical of the model and its basis."""

    @abstractmethod
    def own_potential(self, r: Any) -> Any:
        """The potential that H already holds, without the centrifugal term."""

    @abstractmethod
    def basis(self, n: ArrayLike, r: ArrayLike) -> RealArray:
        """The basis functions <r|n>, shaped ``n.shape + r.shape``."""

    @abstractmethod
    def level(self, n: Any) -> Any:
        """The energy of the bound state with n nodes, if there is one."""

    @abstractmethod
    def level_index(self, E: Any) -> Any:
        """The inverse of `level`, as a real number. Below all levels it is negative or NaN."""

    @property
    def u(self) -> float:
        """ħ²/2m, so that E = u k²."""
        return self.hbar**2 / (2 * self.mass)

    @property
    def langer(self) -> float:
        """The centrifugal term, times r²/u, of the equation for psi / sqrt(r) in log r."""
        return (self.l + self.D / 2 - 1) ** 2

    @property
    def origin_power(self) -> float:
        """The power of r with which the square of a regular function starts."""
        return 2 * self.l + self.D - 1

    @property
    def confines(self) -> bool:
        """Whether there is no continuum."""
        return self.continuum_edge == np.inf

    @property
    def level_count(self) -> float:
        """The number of bound states, which may be infinite."""
        return self.levels_below(self.continuum_edge)

    @property
    def scale(self) -> float:
        """The scale of the basis, by whatever name the model has for it."""
        return getattr(self, self.scale_name)

    def with_scale(self, scale: float) -> Self:
        """The same Hamiltonian in the basis of another scale."""
        return replace(self, **{self.scale_name: scale})  # type: ignore[type-var]

    def levels(self, count: int) -> RealArray:
        """The lowest `count` energies, or all if there are fewer."""
        count = arguments.integer("count", count, 0, arguments.MAX_COUNT)
        return self.level(np.arange(int(min(count, self.level_count))))

    @np.errstate(all="ignore")
    def levels_below(self, E: Any) -> Any:
        """Their number, which at the edge of the continuum may be infinite."""
        return np.fmax(0, np.ceil(self.level_index(np.asarray(E))))

    def radius(self, t: Any) -> Any:
        """The r at which the Laguerre functions have the argument t."""
        return self.length * t ** (1 / self.power)

    def turning_point(self, size: int) -> float:
        """The t past which the first `size` basis functions all die away."""
        return 4 * size + 4 * (self.l + self.D / 2) / self.power

    def reach(self, size: int) -> float:
        """The radius of that turning point."""
        return self.radius(self.turning_point(size))

    def resolution(self, size: int, r: Any) -> Any:
        """The largest squared wave number that `size` functions hold at r."""
        t = (r / self.length) ** self.power
        return t * (self.turning_point(size) - t) * (self.power / (2 * r)) ** 2

    def locate_spectrum(self) -> Spectrum:
        points = np.append(self.levels(LISTED_LEVELS + 1), self.continuum_edge)[: LISTED_LEVELS + 1]
        return Spectrum(points[:-1], points[-1], np.inf)

    # A model with a closed form has better answers to these.

    def ratio_for_levels(self, E: ComplexArray, n: int) -> ComplexArray:
        """G[0,n+1] / G[0,n] below the continuum, well enough to place a level if not to give G."""
        return self.closing_ratio(E, n, "physical")

    def corner_on_cut(self, E: ComplexArray, size: int) -> ComplexArray:
        """The term c that G⁻¹ adds to the corner of J at E + i0."""
        return self.jacobi_bands(E, size - 1)[1] * self.closing_ratio(E, size - 1, "physical")

    def rotated_bands(self, n: IndexArray, angle: float) -> tuple[Any, Any] | None:
        """H[n,n] and H[n,n+1] for r -> r exp(i angle), if the model can be rotated."""
        return None
