"""Compiled kernels. Importing one loads numba, so only simulations do.

They are called through `checked`, which needs no numba and tries each on a problem of `trials`.
"""
