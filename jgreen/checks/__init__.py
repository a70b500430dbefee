"""What all layers share: argument errors, limits, `AccuracyWarning` and the loop over energies."""

from .accuracy import ACCURACY, HALF_DIGITS, NOISE, ROUNDING, TINY, UNDERFLOW, mp, precision, warn
from .arguments import ArrayLike, ComplexArray, IndexArray, RealArray, require
from .energies import blocks, over_energies, upper_half
