"""The asymptotic distributions of the rank statistics, from the package's simulated tables."""

from cointvar._inference.distribution import Distribution
from cointvar._rank.distributions import max_eigenvalue, rank

__all__ = ["Distribution", "max_eigenvalue", "rank"]
