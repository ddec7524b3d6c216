"""The common trends, and the decomposition of the data that they imply."""
