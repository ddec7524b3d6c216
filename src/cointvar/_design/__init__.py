"""From a specification to regressors, and their compression."""
