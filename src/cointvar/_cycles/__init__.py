"""Common cycles: the equilibrium forms and their cofeatures."""
