"""Compiled kernels. Importing one loads numba, so only simulations do."""
