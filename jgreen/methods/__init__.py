"""The paper's methods, which work on any model."""

from .green import green
from .method_b import inverse_green, tail_ratio
from .rozsa import rozsa_factors
