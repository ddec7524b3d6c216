"""The limit laws of the rank statistics, from the package's own simulated tables."""

from cointvar._inference.law import Distribution
from cointvar._inference.rank_tables import max_eigenvalue, rank

__all__ = ["Distribution", "max_eigenvalue", "rank"]
